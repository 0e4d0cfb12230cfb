//! Minimises, one by one, the terms of the cost whose few variables occur nowhere else.
//!
//! A sum of n such terms is then n small problems, and not one in n dimensions. Each is a best-first search
//! on the natural and the mean value form, with boxes and their centres in the lanes.

use super::Common;
use crate::contract::{Context, Narrowed, narrow};
use crate::model::{Form, Sample, Sampler};
use crate::ranking::Ranking;
use crate::split::halves;
use boxprune_kernel::Interval;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// The compiler makes no independent term with more variables.
const MOST_VARIABLES: usize = 3;
/// The search of one term ends after so many boxes for each of its variables.
const MOST_BOXES: usize = 4_000;
/// All terms together are minimised to this share of the gap.
const SHARE_OF_THE_GAP: f64 = 0.05;

/// A box of a term's variables, and a lower bound of the term on it.
#[derive(Clone, Copy, PartialEq)]
struct Part {
    lower: f64,
    bounds: [Interval; MOST_VARIABLES],
}

/// The greatest has the lowest bound.
impl Ord for Part {
    fn cmp(&self, other: &Self) -> Ordering {
        other.lower.total_cmp(&self.lower)
    }
}

impl PartialOrd for Part {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for Part {}

#[derive(Default)]
pub(super) struct Independent {
    open: BinaryHeap<Part>,
    /// Those that cannot be split, and those in the lanes.
    finished: Vec<Part>,
    batch: Vec<Part>,
    /// An upper bound of the term at the best point so far.
    best: f64,
    sample: Sample,
}

impl Independent {
    /// Narrows each term's variables to where its minimum may be, and puts its best point in `point`.
    ///
    /// A solution at which a term is above that term's best value is improved by changing those variables alone,
    /// so it is no optimiser.
    pub fn narrow(
        &mut self,
        bounds: &mut [Interval],
        point: &mut [f64],
        sampler: &mut dyn Sampler,
        common: &Common<'_>,
        context: &mut Context<'_>,
    ) -> Narrowed {
        let terms = &common.problem.objective.independent;
        if terms.is_empty() || !common.settings.strategy.holds(&bounds[..point.len()]) {
            return Ok(());
        }
        sampler.set_box(0, bounds);
        sampler.run(
            &[],
            &common.problem.objective.substituted,
            &context.instance,
            &mut context.meter,
        );
        if sampler.value(0, 0).range.lo() < common.least_carried {
            return Ok(());
        }

        for (form, auxiliary) in terms {
            let mut whole =
                Part { lower: bounds[*auxiliary].lo(), bounds: [Interval::ZERO; MOST_VARIABLES] };
            for (own, &variable) in whole.bounds.iter_mut().zip(&form.variables) {
                *own = bounds[variable as usize];
            }
            if whole.bounds.iter().all(|bound| bound.is_bounded()) && !form.variables.is_empty() {
                self.search(form, whole, point, sampler, common, context);
                self.narrow_to_what_is_left(form, *auxiliary, bounds)?;
            }
        }
        Ok(())
    }

    fn narrow_to_what_is_left(
        &self,
        form: &Form,
        auxiliary: usize,
        bounds: &mut [Interval],
    ) -> Narrowed {
        let left = self.open.iter().chain(&self.finished).filter(|part| part.lower <= self.best);
        for (at, &variable) in form.variables.iter().enumerate() {
            let hull = left.clone().fold(Interval::EMPTY, |hull, part| hull.hull(part.bounds[at]));
            narrow(&mut bounds[variable as usize], hull)?;
        }
        let least = left.map(|part| part.lower).fold(f64::INFINITY, f64::min);
        narrow(&mut bounds[auxiliary], Interval::new(least, f64::INFINITY))
    }

    fn search(
        &mut self,
        form: &Form,
        whole: Part,
        point: &mut [f64],
        sampler: &mut dyn Sampler,
        common: &Common<'_>,
        context: &mut Context<'_>,
    ) {
        self.open.clear();
        self.finished.clear();
        self.open.push(whole);
        self.best = f64::INFINITY;
        let share = SHARE_OF_THE_GAP / common.problem.objective.independent.len() as f64;

        for _ in (0..MOST_BOXES * form.variables.len()).step_by(sampler.lanes() / 2) {
            let enough = self.best - share * common.settings.target.gap_at(self.best);
            self.batch.clear();
            while 2 * self.batch.len() < sampler.lanes()
                && self.open.peek().is_some_and(|part| part.lower < enough)
            {
                self.batch.extend(self.open.pop());
            }
            if self.batch.is_empty() || context.meter.is_interrupted {
                return self.finished.append(&mut self.batch);
            }

            for (pair, part) in self.batch.iter().enumerate() {
                for (&variable, bound) in form.variables.iter().zip(part.bounds) {
                    sampler.set(2 * pair, variable as usize, bound);
                    sampler.set(2 * pair + 1, variable as usize, Interval::point(bound.mid()));
                }
            }
            sampler.run(&[], form, &context.instance, &mut context.meter);
            for pair in 0..self.batch.len() {
                self.examine(pair, form, point, sampler, common);
            }
        }
    }

    /// Bounds and splits the part whose box and centre are in a pair of lanes.
    fn examine(
        &mut self,
        pair: usize,
        form: &Form,
        point: &mut [f64],
        sampler: &dyn Sampler,
        common: &Common<'_>,
    ) {
        sampler.read(2 * pair, &mut self.sample);
        let mut part = self.batch[pair];
        let on_the_box = self.sample.values[0];
        let at_the_centre = sampler.value(0, 2 * pair + 1);
        let centre = part.bounds.map(Interval::mid);
        let variables = form.variables.iter().map(|&variable| variable as usize);
        let is_inside = variables
            .clone()
            .zip(centre)
            .all(|(variable, value)| common.exact.inner[variable].contains(value));
        if at_the_centre.is_defined && is_inside && at_the_centre.range.hi() < self.best {
            self.best = at_the_centre.range.hi();
            for (variable, value) in variables.zip(centre) {
                point[variable] = value;
            }
        }

        // f(x) ∈ f(c) + Σ ∂ⱼf(box) · (xⱼ − cⱼ), and where a slope has one sign the least is on a face.
        part.lower = part.lower.max(on_the_box.range.lo());
        let before = part.bounds;
        if on_the_box.is_lipschitz && at_the_centre.is_defined {
            let mut range = at_the_centre.range;
            for (at, (variable, slope)) in self.sample.slopes(0, form).enumerate() {
                let bound = before[at];
                let domain = common.exact.inner[variable];
                range = range + slope * (bound - centre[at]);
                if slope.lo() > 0.0 {
                    part.bounds[at] =
                        Interval::new(bound.lo(), bound.lo().max(domain.lo())).intersect(bound);
                } else if slope.hi() < 0.0 {
                    part.bounds[at] =
                        Interval::new(bound.hi().min(domain.hi()), bound.hi()).intersect(bound);
                }
            }
            part.lower = part.lower.max(range.lo());
        }

        if part.lower > self.best || on_the_box.range.is_empty() {
            return;
        }
        let widest = (0..MOST_VARIABLES).greatest_by(|&at| before[at].width()).unwrap_or(0);
        match halves(before[widest], false) {
            _ if part.bounds != before => self.open.push(part),
            Some(halves) => self.open.extend(halves.map(|half| {
                part.bounds[widest] = half;
                part
            })),
            None => self.finished.push(part),
        }
    }
}
