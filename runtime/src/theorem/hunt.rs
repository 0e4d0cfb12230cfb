//! The local search for a decisive value, on a formula's recast. It only suggests points.
//!
//! Newton's method finds those that have room around them, or that solve regular equations. A *dive* finds those at which many
//! bounds are met exactly: it fixes one variable after another at a simple value, and propagates after each.

use crate::contract::{Context, ShavingFilter};
use crate::local::{Random, RootFinder, simplest};
use crate::model::{OnLanes, Structure};
use crate::propagate::hc4_with_shaving;
use boxprune_kernel::{Backend, Interval};

/// Each of the two methods gets this much work at once, and then this share of the search's.
const FIRST_CREDIT: f64 = 100_000.0;
const SHARE: f64 = 0.2;
/// A dive tries so many values for a variable, each less than this above the simplest that is left, or below it.
const TRIES: usize = 4;
const SPREAD: u64 = 4;

pub(super) struct Hunt<'m> {
    finder: Box<dyn RootFinder>,
    hc4: Box<dyn ShavingFilter<'m> + 'm>,
    random: Random,
    /// The work that each method may do now.
    for_newton: f64,
    for_dives: f64,
}

impl<'m> Hunt<'m> {
    pub fn new(backend: Backend, structure: &'m Structure, seed: u64) -> Self {
        Self {
            finder: <dyn RootFinder>::on(backend, structure),
            hc4: hc4_with_shaving(backend, structure, false),
            random: Random(Random(seed).next()),
            for_newton: FIRST_CREDIT,
            for_dives: FIRST_CREDIT,
        }
    }

    /// Takes note of work that the search has done.
    pub fn note(&mut self, work: u64) {
        self.for_newton += SHARE * work as f64;
        self.for_dives += SHARE * work as f64;
    }

    /// Goes on while its credit lasts, with most of Newton's starts in a box. Returns what `confirm` makes of the first point
    /// that it accepts.
    pub fn run<T>(
        &mut self,
        bounds: &[Interval],
        context: &mut Context<'m>,
        confirm: &mut dyn FnMut(&[f64], &mut Context<'m>) -> Option<T>,
    ) -> Option<T> {
        while self.for_newton.max(self.for_dives) > 0.0 && context.meter.spend(bounds.len()) {
            let since = context.meter.work;
            let is_a_dive = self.for_dives > self.for_newton;
            let points = if is_a_dive {
                Vec::from_iter(self.dive(context))
            } else {
                self.step(bounds, context)
            };
            if let Some(confirmed) = points.iter().find_map(|point| confirm(point, context)) {
                return Some(confirmed);
            }
            let credit = if is_a_dive { &mut self.for_dives } else { &mut self.for_newton };
            *credit -= (1 + context.meter.work - since) as f64;
        }
        None
    }

    /// One step of Newton's method in all lanes. Returns the points of those that have ended at a solution.
    fn step(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Vec<Vec<f64>> {
        let Self { finder, random, .. } = self;
        finder.fill(&mut Vec::new(), &mut |point| {
            random.start(bounds, &context.instance.outer, context.structure, point)
        });
        let ended = finder.step(context);
        (0..finder.lanes())
            .filter(|lane| ended >> lane & 1 == 1)
            .map(|lane| finder.point(lane))
            .collect()
    }

    fn dive(&mut self, context: &mut Context<'m>) -> Option<Vec<f64>> {
        let count = context.structure.variables();
        let mut bounds = Vec::new();
        context.structure.extend(&context.instance.outer, &mut bounds);
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by_cached_key(|_| self.random.next());

        let mut point = vec![0.0; count];
        for variable in order {
            let mut fixed = |_| {
                let value = self.simple_value(bounds[variable]);
                let mut own = bounds.clone();
                own[variable] = Interval::point(value);
                let is_left =
                    context.on_part(|context| self.hc4.contract(&mut own, context)).is_ok();
                (is_left && context.meter.spend(own.len())).then_some((value, own))
            };
            (point[variable], bounds) = (0..TRIES).find_map(&mut fixed)?;
        }
        Some(point)
    }

    fn simple_value(&mut self, bound: Interval) -> f64 {
        let nearest = 0f64.clamp(bound.lo(), bound.hi());
        let first = simplest(bound.intersect(Interval::new(-1.0, 1.0) + nearest));
        let step = (self.random.next() % SPREAD) as f64;
        let sides = if self.random.share() < 0.5 {
            [first + step, first - step]
        } else {
            [first - step, first + step]
        };
        sides.into_iter().find(|&value| bound.contains(value)).unwrap_or(first)
    }
}
