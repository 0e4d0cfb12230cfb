//! The methods of `solve`, on a formula's *recast*: an ordinary model of which each decisive value is a solution. They narrow a
//! piece, and suggest points in it. No claim rests on a point until the formula itself has confirmed it.

use crate::contract::{BoxedFilter, Cases, Context, GapSearch, Memory, Narrowed, narrow};
use crate::local::{Random, RootFinder};
use crate::meter::Meter;
use crate::model::{Instance, OnLanes, Structure};
use crate::strategy::{FarSearch, Strategy};
use boxprune_kernel::{Backend, Interval};
use std::sync::Arc;

/// The local search gets this much work at once, and then this share of all the rest.
const FIRST_CREDIT: f64 = 100_000.0;
const LOCAL_SHARE: f64 = 0.3;
/// The far model is asked for a bound beyond this size. It gets this much work, and so many times as much at each new try, once
/// the search has done that much too.
const RADIUS: f64 = 16.0;
const FIRST_FAR_WORK: u64 = 1_000_000;
const FAR_GROWTH: u64 = 8;

pub(super) struct Recast<'m> {
    context: Context<'m>,
    strategy: BoxedFilter<'m>,
    cases: Option<Cases>,
    backend: Backend,
    /// A box of the variables and the auxiliaries.
    extended: Vec<Interval>,
    /// The work of this thread on the formula.
    work: u64,

    far_search: FarSearch,
    /// What the far model allows of the ranges, and the work of its last search.
    far_bounds: Vec<Interval>,
    far_work: u64,

    finder: Box<dyn RootFinder>,
    random: Random,
    credit: f64,
}

impl<'m> Recast<'m> {
    /// `None` if the params may leave one of its constants undefined.
    pub fn new(
        structure: &'m Structure,
        params: &[Interval],
        backend: Backend,
        far_search: FarSearch,
        seed: u64,
    ) -> Option<Self> {
        let instance = Instance::with_params(structure, params.to_vec()).ok();
        let instance = Arc::new(instance.filter(|own| !own.is_undefined && !own.is_doubtful)?);
        Some(Self {
            context: Context::new(structure, &instance, GapSearch::Off),
            strategy: Strategy::build_for_a_theorem(backend, structure),
            cases: Cases::new(structure),
            backend,
            extended: Vec::new(),
            work: 0,
            far_search,
            far_bounds: instance.outer.clone(),
            far_work: 0,
            finder: <dyn RootFinder>::on(backend, structure),
            random: Random(Random(seed).next()),
            credit: FIRST_CREDIT,
        })
    }

    /// Takes note of the work of a node, without that of the local search.
    pub fn note(&mut self, work: u64) {
        self.work += work;
        self.credit += LOCAL_SHARE * work as f64;
    }

    /// Keeps each decisive value of a box.
    pub fn contract(
        &mut self,
        bounds: &mut [Interval],
        memory: &mut Memory,
        meter: &mut Meter,
    ) -> Narrowed {
        self.context.memory = *memory;
        let result = self.metered(meter, |recast| {
            recast.context.structure.extend(bounds, &mut recast.extended);
            recast.run_the_strategy()?;
            bounds.copy_from_slice(&recast.extended[..bounds.len()]);
            recast.bound_far_out(bounds)
        });
        *memory = self.context.memory;
        result
    }

    fn run_the_strategy(&mut self) -> Narrowed {
        let Self { context, strategy, cases, extended, .. } = self;
        context.gaps.clear();
        strategy.begin(extended, context)?;
        match cases {
            Some(cases) => cases.take_turns(extended, context, &mut |bounds, context| {
                strategy.contract(bounds, context)
            }),
            None => strategy.contract(extended, context),
        }
    }

    fn bound_far_out(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let is_unbounded = |bounds: &[Interval]| !bounds.iter().all(|bound| bound.is_bounded());
        if is_unbounded(bounds)
            && is_unbounded(&self.far_bounds)
            && self.work >= FAR_GROWTH * self.far_work
        {
            self.far_work = FIRST_FAR_WORK.max(FAR_GROWTH * self.far_work);
            (self.far_search)(
                &mut self.far_bounds,
                RADIUS,
                self.far_work,
                self.backend,
                &mut self.context,
            );
        }
        bounds.iter_mut().zip(&self.far_bounds).try_for_each(|(bound, far)| narrow(bound, *far))
    }

    /// Goes on with the local search while its credit lasts. New starts lie mostly in the box. Returns what `confirm` makes of
    /// the first point that it accepts.
    pub fn hunt<T>(
        &mut self,
        bounds: &[Interval],
        meter: &mut Meter,
        confirm: &mut dyn FnMut(&[f64], &mut Meter) -> Option<T>,
    ) -> Option<T> {
        self.metered(meter, |Self { context, finder, random, credit, .. }| {
            let mut point = Vec::new();
            while *credit > 0.0 && context.meter.spend(bounds.len()) {
                let since = context.meter.work;
                finder.fill(&mut point, &mut |point| {
                    random.start(bounds, &context.instance.outer, context.structure, point)
                });
                let ended = finder.step(context);
                let mut lanes = (0..finder.lanes()).filter(|lane| ended >> lane & 1 == 1);
                if let Some(confirmed) =
                    lanes.find_map(|lane| confirm(&finder.point(lane), &mut context.meter))
                {
                    return Some(confirmed);
                }
                *credit -= (1 + context.meter.work - since) as f64;
            }
            None
        })
    }

    fn metered<T>(&mut self, meter: &mut Meter, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.context.meter, meter);
        let result = work(self);
        std::mem::swap(&mut self.context.meter, meter);
        result
    }
}
