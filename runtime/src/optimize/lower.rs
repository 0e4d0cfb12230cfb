//! Contracts a box under the constraints and the cut on the cost, which raises its lower bound.

use super::Common;
use crate::contract::{BoxedFilter, BoxedLaneFilter, Cases, Context, Narrowed, Shaver};
use crate::propagate::Propagation;
use crate::relaxation::{Guide, Relaxation};
use boxprune_kernel::{Interval, Lanes};

static HC4: Propagation = Propagation::hc4().ratio(0.3);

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

/// The contractors of a node, on whatever back end.
pub(super) trait Contract<'m>: Send {
    /// Looks once at a node's box.
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed;

    /// The cheap ones, or the user's strategy.
    fn propagate(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed;

    /// The costly ones, as far as they pay. `order` has the variables, the most promising first.
    fn tighten(
        &mut self,
        order: &[u32],
        bounds: &mut [Interval],
        guide: &mut Guide,
        context: &mut Context<'m>,
    ) -> Narrowed;
}

pub(super) struct Contractors<'m, L> {
    hc4: BoxedLaneFilter<'m, L>,
    /// Unless it is `auto`.
    strategy: Option<BoxedFilter<'m>>,
    cases: Option<Cases>,
    shaver: Shaver<L>,
    relaxation: Relaxation,
}

impl<'m, L: Lanes> Contractors<'m, L> {
    pub fn new(common: &Common<'m>) -> Self {
        let (structure, settings) = (common.problem.structure, common.settings);
        let hc4 = HC4.build(structure, settings.is_measured);
        Self {
            shaver: Shaver::new(structure.size(), hc4.scratch()),
            hc4,
            strategy: (!settings.strategy.is_auto())
                .then(|| settings.strategy.build::<L>(structure, settings.is_measured)),
            cases: Cases::new(structure),
            relaxation: Relaxation::new::<L>(structure),
        }
    }

    fn shave(
        &mut self,
        order: &[u32],
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        self.shaver.load(bounds);
        let mut idle = 0;
        for variable in order.iter().map(|&variable| variable as usize) {
            let can_shave = Shaver::<L>::can_shave(bounds[variable], context.floor);
            let gains = can_shave
                && self.shaver.shave(&mut *self.hc4, variable, bounds, context)? >= GOOD_SHAVE;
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
}

impl<'m, L: Lanes> Contract<'m> for Contractors<'m, L> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        context.gaps.clear();
        self.strategy.iter_mut().try_for_each(|strategy| strategy.begin(bounds, context))
    }

    fn propagate(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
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

    fn tighten(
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
