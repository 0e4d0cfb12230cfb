//! Contracts a box under the constraints and the cut on the cost, which raises its lower bound.

use super::Common;
use crate::contract::{BoxedFilter, Cases, Context, Narrowed, ShavingFilter, can_shave};
use crate::model::OnLanes;
use crate::propagate::HC4_FOR_SLICES;
use crate::relaxation::{Guide, Relaxation};
use boxprune_kernel::Interval;

/// A gain adds up the shares of their widths that variables lose. Shaving ends after a few that gain less.
const GOOD_SHAVE: f64 = 0.6;
const MOST_IDLE_SHAVES: usize = 2;
/// The relaxation is made anew after it has gained this much, or this much for each variable.
const GOOD_RELAXATION: f64 = 1.5;
const GOOD_FOR_EACH: f64 = 0.3;
/// So it is if less than this share of the cost's range is left, and then the variables can wait.
const CLOSING: f64 = 0.01;
const MOST_RELAXATIONS: usize = 5;
/// It bounds at most so many variables, since each takes several steps of the simplex method.
const MOST_BOUNDED: usize = 60;

/// The contractors of a node.
pub(super) struct Contractors<'m> {
    hc4: Box<dyn ShavingFilter<'m> + 'm>,
    /// Unless it is `auto`.
    strategy: Option<BoxedFilter<'m>>,
    cases: Option<Cases>,
    relaxation: Relaxation,
}

impl<'m> Contractors<'m> {
    pub fn new(common: &Common<'m>) -> Self {
        let structure = common.problem.structure;
        let settings = common.settings;
        let backend = settings.backend;
        let is_measured = settings.is_measured;
        Self {
            hc4: <dyn ShavingFilter>::on(backend, (&HC4_FOR_SLICES, structure, is_measured)),
            strategy: (!settings.strategy.is_auto())
                .then(|| settings.strategy.build(backend, structure, is_measured)),
            cases: Cases::new(structure),
            relaxation: Relaxation::new(backend, structure),
        }
    }

    fn shave(
        &mut self,
        order: &[u32],
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        self.hc4.load(bounds, context);
        let mut idle = 0;
        for variable in order.iter().map(|&variable| variable as usize) {
            let gains = can_shave(bounds[variable], context.floor)
                && self.hc4.shave(variable, bounds, context)? >= GOOD_SHAVE;
            idle = if gains { 0 } else { idle + 1 };
            if idle == MOST_IDLE_SHAVES || context.meter.is_interrupted {
                break;
            }
        }
        Ok(())
    }

    fn relax(
        &mut self,
        order: &[u32],
        bounds: &mut [Interval],
        guide: &mut Guide,
        context: &mut Context<'m>,
    ) -> Narrowed {
        let wanted = &order[..order.len().min(MOST_BOUNDED)];
        let good = GOOD_RELAXATION.min(GOOD_FOR_EACH * wanted.len() as f64);
        let cost = context.structure.variables();
        for _ in 0..MOST_RELAXATIONS {
            let range = bounds[cost].width();
            if !self.relaxation.bound_the_cost(bounds, guide, context)? {
                break;
            }
            let is_closing = bounds[cost].width() < CLOSING * range;
            if !is_closing
                && self.relaxation.narrow_columns(wanted, bounds, &mut context.meter)? <= good
            {
                break;
            }
            self.propagate(bounds, context)?;
        }
        Ok(())
    }

    /// Looks once at a node's box.
    pub fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        context.gaps.clear();
        self.strategy.iter_mut().try_for_each(|strategy| strategy.begin(bounds, context))
    }

    /// The cheap ones, or the user's strategy.
    pub fn propagate(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let mut plainly =
            |bounds: &mut [Interval], context: &mut Context<'m>| match &mut self.strategy {
                Some(strategy) => strategy.contract(bounds, context),
                None => self.hc4.contract(bounds, context),
            };
        match &mut self.cases {
            Some(cases) => cases.take_turns(bounds, context, &mut plainly),
            None => plainly(bounds, context),
        }
    }

    /// The costly ones, as far as they pay. `order` has the variables, the most promising first.
    pub fn tighten(
        &mut self,
        order: &[u32],
        bounds: &mut [Interval],
        guide: &mut Guide,
        context: &mut Context<'m>,
    ) -> Narrowed {
        if self.strategy.is_none() {
            context
                .recorded("3bcid", bounds, |bounds, context| self.shave(order, bounds, context))?;
        }
        context.recorded("relaxation", bounds, |bounds, context| {
            self.relax(order, bounds, guide, context)
        })
    }
}
