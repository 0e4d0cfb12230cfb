//! The strategies that have names.

use super::Strategy;
use crate::error::{Error, Preset, find_preset};
use crate::propagate::Narrowing::{
    BoxConsistency, Limited, LimitedSplitFirst, Newton, NewtonFixpoint,
};
use crate::propagate::{Extension, Mohc, Narrowing, Propagation, Schedule};

/// w of the kB presets, as a share of each domain.
const SLICE: f64 = 0.05;

fn mohc(is_lazy: bool) -> Strategy {
    Propagation::mohc(Mohc::new().lazy(is_lazy)).into()
}

fn hc4() -> Strategy {
    Propagation::hc4().into()
}

fn box_consistency() -> Strategy {
    Propagation::narrowings([BoxConsistency(0.1)], Extension::Natural)
        .schedule(Schedule::Fifo)
        .into()
}

/// One of Monfroy's sets: these functions, and IBC.
fn monfroy(weaker: &[Narrowing]) -> Strategy {
    let narrowings = weaker.iter().copied().chain([BoxConsistency(1e-6)]);
    Propagation::narrowings(narrowings, Extension::Distributed).ratio(0.01).into()
}

fn two_b() -> Strategy {
    Propagation::hc4().schedule(Schedule::Simultaneous).ratio(0.01).into()
}

const SPLIT_FIRST: [Narrowing; 3] =
    [LimitedSplitFirst(0.1), LimitedSplitFirst(0.01), LimitedSplitFirst(0.0001)];

const PRESETS: [Preset<Strategy>; 22] = [
    ("auto", Strategy::auto),
    ("hc4", hc4),
    ("3bcid-hc4", || hc4().shave()),
    ("mohc", || mohc(false)),
    ("lazy-mohc", || mohc(true)),
    ("3bcid-mohc", || mohc(false).shave()),
    ("3bcid-lazy-mohc", || mohc(true).shave()),
    ("3bcid-monotest", || Strategy::monotonicity_test().then(hc4().shave())),
    ("box", box_consistency),
    ("3bcid-box", || box_consistency().shave()),
    ("s1", || monfroy(&[])),
    ("s2", || monfroy(&[Limited(0.1)])),
    ("s3", || monfroy(&[Limited(0.1), Limited(0.01)])),
    ("s4", || monfroy(&[Limited(0.1), Limited(0.01), Limited(0.0001)])),
    ("s5", || monfroy(&[&[NewtonFixpoint], &SPLIT_FIRST[..]].concat())),
    ("s6", || monfroy(&[&[Newton, NewtonFixpoint], &SPLIT_FIRST[..]].concat())),
    ("s7", || monfroy(&[Newton, NewtonFixpoint, LimitedSplitFirst(0.01)])),
    ("3b", || two_b().refute(SLICE)),
    ("4b", || two_b().refute(SLICE).refute(SLICE)),
    ("fast-3b", || two_b().refute_fast(SLICE)),
    ("fast-4b", || two_b().refute_fast(SLICE).refute_fast(SLICE)),
    ("primitive", || Propagation::primitive().into()),
];

impl Strategy {
    /// The names of the presets.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|(name, _)| *name)
    }
}

impl std::str::FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        find_preset("strategy", name, &PRESETS)
    }
}
