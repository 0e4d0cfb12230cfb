//! Which integer to split: the one whose splits have raised the bound most so far, on both sides.
//!
//! A variable's *pseudocost* is the mean rise of the bound for each unit that a split has moved it. Until that has been seen a few
//! times, it is probed by some steps of the simplex method. After Achterberg, Koch and Martin, *Branching rules revisited* (2005).

use crate::meter::Meter;
use crate::relaxation::Outer;
use boxprune_kernel::Interval;

/// A pseudocost is trusted after so many observations.
const RELIABLE: f64 = 3.0;
/// A probe takes at most so many steps, and probing ends after so many variables in a row that are not the best.
const PROBING_STEPS: usize = 20;
const MOST_IN_VAIN: usize = 6;

/// The split that a box has come from.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    variable: usize,
    /// 0 for the lower part, and 1 for the upper.
    side: usize,
    /// How far it moves the variable from the program's solution, and the program's least cost before it.
    distance: f64,
    least: f64,
}

impl Origin {
    /// The parts of a variable's range on both sides of a fraction.
    pub fn parts(
        (variable, value): (usize, f64),
        range: Interval,
        least: f64,
    ) -> [(Interval, Self); 2] {
        let lower = (
            Interval::new(range.lo(), value.floor()),
            Self { variable, side: 0, distance: value - value.floor(), least },
        );
        let upper = (
            Interval::new(value.ceil(), range.hi()),
            Self { variable, side: 1, distance: value.ceil() - value, least },
        );
        [lower, upper]
    }
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

pub(super) struct Pseudocosts {
    /// For each variable and side, and of all together.
    means: Vec<[Mean; 2]>,
    overall: Mean,
    candidates: Vec<(f64, (usize, f64))>,
}

impl Pseudocosts {
    pub fn new(variables: usize) -> Self {
        Self {
            means: vec![Default::default(); variables],
            overall: Mean::default(),
            candidates: Vec::new(),
        }
    }

    /// Takes note of the program's least cost after a split.
    pub fn observe(&mut self, origin: Origin, least: f64) {
        let rate = (least - origin.least).max(0.0) / origin.distance;
        for mean in [&mut self.means[origin.variable][origin.side], &mut self.overall] {
            if rate.is_finite() {
                *mean = Mean { sum: mean.sum + rate, count: mean.count + 1.0 };
            }
        }
    }

    pub fn expected_rise(&self, origin: Origin) -> f64 {
        let own = self.means[origin.variable][origin.side];
        let mean = if own.count > 0.0 { own } else { self.overall };
        origin.distance * (mean.sum + 1e-30) / mean.count.max(1.0)
    }

    /// The product of the rises on both sides. One that is far below the usual counts as that little, so that the other decides.
    fn score(&self, rises: [f64; 2]) -> f64 {
        let least = 1e-4 * self.overall.sum / self.overall.count.max(1.0) + 1e-100;
        rises[0].clamp(least, 1e100 + least) * rises[1].clamp(least, 1e100 + least)
    }

    /// One of some integers with their fractions. The program must be solved on the box, with this least cost.
    pub fn choose(
        &mut self,
        fractional: &[(usize, f64)],
        bounds: &[Interval],
        least: f64,
        outer: &mut Outer,
        meter: &mut Meter,
    ) -> (usize, f64) {
        let parts = |own: (usize, f64)| Origin::parts(own, bounds[own.0], least);
        let most = bounds[self.means.len()].hi();
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        candidates.extend(
            fractional
                .iter()
                .map(|&own| (self.score(parts(own).map(|part| self.expected_rise(part.1))), own)),
        );
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.0.cmp(&b.1.0)));

        let mut best = (f64::NEG_INFINITY, candidates[0].1);
        let mut in_vain = 0;
        for &(mut score, own) in &candidates {
            if self.means[own.0].iter().any(|mean| mean.count < RELIABLE)
                && in_vain < MOST_IN_VAIN
                && !meter.is_interrupted
            {
                let rises = parts(own).map(|(part, origin)| {
                    let after = outer.probe(own.0, part, most, PROBING_STEPS, meter);
                    self.observe(origin, after.min(most));
                    after - least
                });
                score = self.score(rises);
                in_vain = if score > best.0 { 0 } else { in_vain + 1 };
            }
            best = if score > best.0 { (score, own) } else { best };
        }
        self.candidates = candidates;
        best.1
    }
}
