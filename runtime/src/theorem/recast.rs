//! The methods of `solve`, on a formula's *recast*: an ordinary model of which each decisive value is a solution. They narrow a
//! piece, and suggest points in it. No claim rests on a point until the formula itself has confirmed it.

use super::hunt::Hunt;
use crate::contract::{BoxedFilter, Cases, Context, Empty, GapSearch, Memory, Narrowed, narrow};

use crate::meter::Meter;
use crate::model::{Form, Instance, Structure};
use crate::relaxation::Convexity;
use crate::strategy::{Credit, FarSearch, Strategy};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Backend, Interval};
use std::sync::Arc;

/// The far model is asked for a bound beyond this size. It gets this much work, and so many times as much at each new try, once
/// the search has done that much too.
const RADIUS: f64 = 16.0;
const FIRST_FAR_WORK: u64 = 1_000_000;
const FAR_GROWTH: u64 = 8;

pub(super) struct Recast<'m> {
    context: Context<'m>,
    strategy: BoxedFilter<'m>,
    cases: Option<Cases>,
    /// For each inequality in which a variable repeats. The compiler has written each with zero as its upper bound.
    convexities: Vec<(Convexity<'m>, Credit)>,
    backend: Backend,
    /// A box of the variables and the auxiliaries.
    extended: Vec<Interval>,
    /// The work of this thread on the formula.
    work: u64,

    far_search: FarSearch,
    /// What the far model allows of the ranges, and the work of its last search.
    far_bounds: Vec<Interval>,
    far_work: u64,

    hunt: Hunt<'m>,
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
        let is_worth_it =
            |form: &&Form| form.relation.closed() == Relation::AtMost && !form.repeated.is_empty();
        let convexities =
            structure.constraints.iter().filter(is_worth_it).filter_map(Convexity::of);
        Some(Self {
            convexities: convexities.map(|own| (own, Credit::default())).collect(),
            context: Context::new(structure, &instance, GapSearch::Off),
            strategy: Strategy::build_for_a_theorem(backend, structure),
            cases: Cases::new(structure),
            backend,
            extended: Vec::new(),
            work: 0,
            far_search,
            far_bounds: instance.outer.clone(),
            far_work: 0,
            hunt: Hunt::new(backend, structure, seed),
        })
    }

    /// Takes note of the work of a node, without that of the local search.
    pub fn note(&mut self, work: u64) {
        self.work += work;
        self.hunt.note(work);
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
            recast.refute_by_convexity(bounds)?;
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

    fn refute_by_convexity(&mut self, bounds: &[Interval]) -> Narrowed {
        // A credit rewards the share of a cost's interval that a run removes. Here that is all of it or none, so any interval will do.
        const ANY: Interval = Interval::new(0.0, 1.0);
        for (convexity, credit) in &mut self.convexities {
            credit.count_a_box();
            if credit.is_left(&self.context.meter) {
                let since = self.context.meter.work;
                let is_refuted = convexity.is_positive(bounds, &mut self.context);
                credit.settle(since, ANY, (!is_refuted).then_some(ANY), &self.context.meter);
                if is_refuted {
                    return Err(Empty);
                }
            }
        }
        Ok(())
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

    /// See [`Hunt::run`].
    pub fn hunt<T>(
        &mut self,
        bounds: &[Interval],
        meter: &mut Meter,
        confirm: &mut dyn FnMut(&[f64], &mut Meter) -> Option<T>,
    ) -> Option<T> {
        self.metered(meter, |Self { context, hunt, .. }| {
            hunt.run(bounds, context, &mut |point, context| confirm(point, &mut context.meter))
        })
    }

    fn metered<T>(&mut self, meter: &mut Meter, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.context.meter, meter);
        let result = work(self);
        std::mem::swap(&mut self.context.meter, meter);
        result
    }
}
