//! What the property tests draw from: seeds, back ends, strategies and splits.

use crate::load;
use boxprune::*;
use boxprune_tests::expression::Family;
use fastrand::Rng;

/// `BOXPRUNE_TEST_ROUNDS=50` runs fifty times as many seeds.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng, Family)> {
    let rounds = std::env::var("BOXPRUNE_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    (0..count * rounds).map(|seed| {
        (
            seed,
            Rng::with_seed(seed),
            if seed % 3 == 0 { Family::Polynomial } else { Family::Everything },
        )
    })
}

pub fn both_forms(text: &str) -> [Model<Untyped>; 2] {
    [load(text), load(&format!("#![as_written] {text}"))]
}

pub fn backend(random: &mut Rng) -> Backend {
    random.choice(Backend::available().collect::<Vec<_>>()).unwrap()
}

/// A linear form in x[0] to x[size − 1], in brackets.
pub fn line(random: &mut Rng, size: usize) -> String {
    let terms: Vec<_> = (0..size).map(|at| format!("{} * x[{at}]", random.i32(-5..=5))).collect();
    format!("({})", terms.join(" + "))
}

/// Sets each expression in x equal to its own value at `root`.
pub fn equations_with_root(sides: &[String], root: &[f64]) -> String {
    let equation = |side: &String| {
        let value = root.iter().enumerate().fold(side.clone(), |text, (at, coordinate)| {
            text.replace(&format!("x[{at}]"), &format!("({coordinate})"))
        });
        format!("{side} == {value};")
    };
    sides.iter().map(equation).collect()
}

/// Every preset, and what only the builders make.
pub fn strategies() -> Vec<Strategy> {
    let always = Mohc::new().tau(2.0).epsilon(0.01);
    let narrowings = [Narrowing::Newton, Narrowing::Limited(0.1), Narrowing::BoxConsistency(0.01)];
    let propagations = [
        Propagation::hc4_on_unions(),
        Propagation::mohc(always),
        Propagation::mohc(always.lazy(true)),
        Propagation::mohc(always.unions(true)),
        Propagation::narrowings(narrowings, Extension::Taylor),
        Propagation::narrowings(narrowings, Extension::Distributed).pre_evaluation(false),
        Propagation::narrowings(narrowings, Extension::Natural).schedule(Schedule::Simultaneous),
        Propagation::primitive().schedule(Schedule::Rigid),
        Propagation::primitive().schedule(Schedule::Simultaneous),
        Propagation::hc4().schedule(Schedule::Gain).min_gain(0.01),
        Propagation::hc4().schedule(Schedule::Simultaneous).simplify_cycles(true).ratio(1e-4),
    ];
    let hc4 = || Strategy::from(Propagation::hc4());
    let combined = [
        Strategy::linear_relaxation().fixpoint(0.1),
        Strategy::newton().shave(),
        Strategy::from(Propagation::mohc(always)).shave(),
        Strategy::from(Propagation::primitive()).shave(),
        hc4().shave().shave(),
        hc4().union(Strategy::linear_relaxation()),
    ];
    Strategy::presets()
        .map(|name| name.parse().unwrap())
        .chain(propagations.map(Strategy::from))
        .chain(combined)
        .collect()
}

pub fn splits() -> Vec<Split> {
    use {GapSelection::*, GapSplitting::*};
    let selections = [
        LargestWidth,
        SmallestWidth,
        LargestRelativeWidth,
        SmallestRelativeWidth,
        LargestTotalWidth,
        SmallestTotalWidth,
    ];
    let validations =
        [GapValidation::All, GapValidation::Hansen, GapValidation::Large, GapValidation::All];
    let rules = (0..12).map(|at| {
        GapRules::new()
            .selection(selections[at % 6])
            .validation(validations[at % 4])
            .splitting([OneGap, AllGaps, ThreeDomains][at / 4])
    });
    Split::presets()
        .map(|name| name.parse().unwrap())
        .chain(rules.map(|rules| Split::round_robin().at_gaps(rules)))
        .collect()
}
