//! Moves the *cuts*: the ordinary constraints that stand for a `forall` at some values of its variables.
//!
//! This is the exchange method of semi-infinite programming. The value that is worst at a point replaces the cut
//! that has most room there. For lower bounds the cuts are as they are. For the local search each is tightened by
//! a margin, so that its point satisfies the `forall` between the cuts too, after Mitsos, *Global optimization of
//! semi-infinite programs via restriction of the right-hand side* (2011).

use super::Common;
use crate::local::LocalSearch;
use crate::meter::Meter;
use crate::model::{Formula, Instance, Sample, Sampler, Structure};
use crate::quantify::Separator;
use crate::ranking::Ranking;
use boxprune_kernel::Interval;
use std::ops::Range;
use std::sync::Arc;

/// The share of the gap that the margins may cost.
const MARGIN_OF_THE_GAP: f64 = 0.1;
/// A value is worth a cut if it is worse than those of all cuts by this share.
const WORSE: f64 = 0.05;

/// The cuts of one formula.
struct Group<'m> {
    formula: &'m Formula,
    rows: Range<usize>,
    /// The first of their params, and how many each has. The margin is its last.
    first: usize,
    stride: usize,
}

pub(super) struct Cuts<'m> {
    structure: &'m Structure,
    groups: Vec<Group<'m>>,
    /// With no margins.
    params: Vec<Interval>,
    /// For finding solutions, with the margins; and for contraction, without them.
    pub exact: Arc<Instance>,
    pub relaxed: Arc<Instance>,
    sample: Sample,
}

impl<'m> Cuts<'m> {
    /// They start evenly spread along the first variable, and scattered along the others.
    pub fn new(common: &Common<'m>) -> Self {
        let structure = common.problem.structure;
        let mut groups = Vec::new();
        let mut params = Vec::new();
        let mut row = structure.plan.written_constraints();
        for planned in structure.plan.cuts() {
            let count = planned.count as usize;
            let stride = planned.params as usize;
            let formula = &structure.formulas[planned.formula as usize];
            groups.push(Group { formula, rows: row..row + count, first: params.len(), stride });
            row += count;
            for cut in 0..count {
                // The multiples of an irrational number spread evenly modulo 1, and each variable takes another.
                let scattered =
                    (1..stride - 1).map(|at| (cut as f64 * (at as f64 + 1.5).ln()).fract());
                let places = [cut as f64 / (count - 1) as f64].into_iter().chain(scattered);
                params.extend(places.chain([0.0]).map(Interval::point));
            }
        }

        let exact = Arc::clone(&common.exact);
        let relaxed = Arc::clone(&common.relaxed);
        let mut cuts =
            Self { structure, groups, params, exact, relaxed, sample: Sample::default() };
        if !cuts.groups.is_empty() {
            cuts.apply();
        }
        cuts
    }

    /// The most exchanges that are worth making for one point.
    pub fn most_exchanges(&self) -> usize {
        self.groups.iter().map(|group| 20 + 8 * group.rows.len()).max().unwrap_or(0)
    }

    fn apply(&mut self) {
        self.exact = self.exact.with_cuts(self.structure, &self.params).into();
        self.relaxed = self.relaxed.with_cuts(self.structure, &self.params).into();
    }

    /// Gives each formula a cut at its worst value, if it is violated there by more than `bar`, and more than at its
    /// cuts. Returns whether any has moved.
    pub fn exchange(
        &mut self,
        point: &[f64],
        bar: f64,
        sampler: &mut dyn Sampler,
        separator: &mut Separator<'_>,
        meter: &mut Meter,
    ) -> bool {
        let mut has_moved = false;
        for group in &self.groups {
            let forms = &self.structure.constraints[group.rows.clone()];
            sampler.set_point(0, point);
            // The sampler takes its last row apart, since that is usually the cost.
            let (last, others) = forms.split_last().expect("a formula has several cuts");
            sampler.run(others, last, &self.relaxed, meter);
            let violation = |cut: usize| forms[cut].violations(sampler.value(cut, 0).range).hi();
            let most = (0..forms.len()).map(violation).fold(f64::NEG_INFINITY, f64::max);
            let least_needed = (0..forms.len()).least_by(|&cut| violation(cut));

            let bar = bar.max(most + WORSE * most.abs());
            let worst = separator.worst(group.formula, point, bar, &self.relaxed, meter);
            if let Some((cut, places)) = least_needed.zip(worst) {
                let own = &mut self.params[group.first + cut * group.stride..];
                for (param, place) in own.iter_mut().zip(places) {
                    *param = Interval::point(place);
                }
                has_moved = true;
            }
        }
        if has_moved {
            self.apply();
        }
        has_moved
    }

    /// The margin that raises the local search's cost by a share of the gap.
    pub fn margin(&self, local: &LocalSearch<'_>, gap: f64) -> f64 {
        let price: f64 = self.groups.iter().map(|group| local.price_of(group.rows.clone())).sum();
        MARGIN_OF_THE_GAP * gap / price.max(gap.sqrt()).max(f64::MIN_POSITIVE)
    }

    /// Tightens the cuts of `exact`. One that hardly depends on the variables at the point gets less, or it could
    /// not be met.
    pub fn tighten(
        &mut self,
        margin: f64,
        gap: f64,
        point: &[f64],
        sampler: &mut dyn Sampler,
        meter: &mut Meter,
    ) {
        let mut params = self.params.clone();
        for group in &self.groups {
            for (cut, form) in self.structure.constraints[group.rows.clone()].iter().enumerate() {
                sampler.set_point(0, point);
                sampler.run(&[], form, &self.relaxed, meter);
                sampler.read(0, &mut self.sample);
                let steepness: f64 =
                    self.sample.slopes(0, form).map(|(_, slope)| slope.magnitude()).sum();
                let own = margin.min(MARGIN_OF_THE_GAP * gap.sqrt() * steepness).max(0.0);
                params[group.first + (cut + 1) * group.stride - 1] = Interval::point(own);
            }
        }
        self.exact = self.exact.with_cuts(self.structure, &params).into();
    }
}
