//! The strategy `auto`: propagation, and then shaving and linear relaxation as far as each pays.
//!
//! Variables are shaved in the order of their smear until that stops gaining, in the spirit of ACID
//! (Neveu, Trombettoni and Araya, 2015). A method whose gain for its work is far behind the other's
//! is skipped at the next few nodes. Work is counted and never timed, so a run repeats exactly.

use crate::contract::{BoxedLaneFilter, Context, Empty, Filter, Narrowed, Shaver};
use crate::model::{Block, Class, Structure};
use crate::newton::{Newton, Smear};
use crate::propagate::Propagation;
use crate::relaxation::Relaxation;
use boxprune_kernel::{Interval, Lanes};

/// Lanes keep each other's constraints awake, so propagation stops earlier than it would for one box.
static HC4: Propagation = Propagation::hc4().ratio(0.4);
/// A gain adds up the shares of their widths that variables lose. A shave that gains less is idle.
const GOOD_SHAVE: f64 = 0.6;
/// In a sparse block a shave reaches few variables, and costs little beside a node.
const GOOD_SPARSE_SHAVE: f64 = 0.15;
/// Sparse elimination repeats while some unknown loses this share of its width.
const GOOD_ELIMINATION: f64 = 0.1;
/// Shaving ends after this many idle variables in a row, and one more for every ten in the block.
const PATIENCE: usize = 4;
const MOST_SWEEPS: usize = 3;
/// In a larger block the declared order, which tends to follow a band, does better than smear.
const MOST_SORTED: usize = 50;
/// The relaxation is made anew after it has gained this much.
const GOOD_RELAXATION: f64 = 1.5;
/// A method pays if it gains at least this share of what the other gains for the same work.
const WORTH_IT: f32 = 0.3;
/// Newton's method alone finishes a box whose widths are below this share of the domains, or of 10.
const SMALL: f64 = 1e-4;

pub(super) struct Adaptive<'m, L> {
    hc4: BoxedLaneFilter<'m, L>,
    shaver: Shaver<L>,
    relaxation: Relaxation<L>,
    newton: Newton,
    smear: Smear,
    order: Vec<usize>,
    before: Vec<Interval>,
}

impl<'m, L: Lanes> Adaptive<'m, L> {
    pub fn new(structure: &'m Structure, is_measured: bool) -> Self {
        let hc4 = HC4.build(structure, is_measured);
        Self {
            shaver: Shaver::new(structure.size(), hc4.scratch()),
            hc4,
            relaxation: Relaxation::new(structure),
            newton: Newton::new::<L>(structure),
            smear: Smear::default(),
            order: Vec::new(),
            before: Vec::new(),
        }
    }

    /// Runs a method, and returns its gain for each unit of work.
    fn rate(
        &mut self,
        is_shaving: bool,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f32, Empty> {
        let since = context.meter.work;
        if context.meter.tally.is_some() {
            bounds[..context.structure.variables()].clone_into(&mut self.before);
        }
        let (name, gain) = match is_shaving {
            true => ("3bcid", self.shave(block, bounds, context)),
            false => ("relaxation", self.relax(block, bounds, context)),
        };
        context.meter.record(name, since, &self.before, gain.is_ok().then_some(bounds));
        Ok((gain? / (context.meter.work - since + 1) as f64) as f32)
    }

    /// In a region, most of every box holds solutions, and there is little to remove. But many
    /// inequalities, as in a fit, pin a small region down together, as equations would.
    fn contract_a_region(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        if context.structure.conditions.len() >= 2 * block.unknowns.len()
            && context.memory.payoffs[1].is_due()
        {
            let since = context.meter.work;
            let rate = self.rate(false, block, bounds, context)?;
            let rival = GOOD_SHAVE / (context.meter.work - since + 1) as f64;
            context.memory.payoffs[1].learn(rate, rival as f32);
        }
        Ok(())
    }

    fn relax(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        let (mut total, good) = (0.0, GOOD_RELAXATION.min(0.5 * block.unknowns.len() as f64));
        loop {
            let gain = self.relaxation.narrow(&block.unknowns, bounds, context)?;
            total += gain;
            if gain <= good || is_small(block, bounds, context) {
                return Ok(total);
            }
            self.hc4.contract(bounds, context)?;
            self.eliminate(block, bounds, context)?;
            if is_small(block, bounds, context) {
                return Ok(total);
            }
        }
    }

    /// Newton steps by elimination. On a sparse block they cost so little that they go before each
    /// other method, and they may end the search from a wide box.
    fn eliminate(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        while block.is_sparse()
            && !is_small(block, bounds, context)
            && self.newton.eliminate(block, bounds, context)? > GOOD_ELIMINATION
        {}
        Ok(())
    }

    fn shave(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        let count = block.unknowns.len();
        self.order.clear();
        self.order.extend(0..count);
        if count <= MOST_SORTED {
            self.newton.linearize(block, bounds, context)?;
            self.smear.sort(&mut self.order, block, &self.newton.linearization.jacobian, bounds);
        }
        self.shaver.load(bounds);
        let (mut idle, mut total) = (0, 0.0);
        let good = if block.is_sparse() { GOOD_SPARSE_SHAVE } else { GOOD_SHAVE };
        for &column in self.order.iter().cycle().take(MOST_SWEEPS * count) {
            let variable = block.unknowns[column] as usize;
            let gain =
                match Shaver::<L>::can_shave(bounds[variable], small_width(variable, context)) {
                    true => self.shaver.shave(&mut *self.hc4, variable, bounds, context)?,
                    false => 0.0,
                };
            total += gain;
            idle = if gain < good { idle + 1 } else { 0 };
            if idle >= count.min(PATIENCE + count.div_ceil(10)) || context.meter.is_interrupted {
                break;
            }
        }
        Ok(total)
    }
}

fn small_width(variable: usize, context: &Context<'_>) -> f64 {
    (SMALL * context.instance.outer[variable].raw().width().min(10.0)).max(context.floor)
}

fn is_small(block: &Block, bounds: &[Interval], context: &Context<'_>) -> bool {
    block.unknowns.iter().all(|&variable| {
        bounds[variable as usize].raw().width() <= small_width(variable as usize, context)
    })
}

impl<'m, L: Lanes> Filter<'m> for Adaptive<'m, L> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.hc4.contract(bounds, context)?;
        let Some(block) = context.block() else { return Ok(()) };
        if context.structure.class == Class::Region {
            return self.contract_a_region(block, bounds, context);
        }

        let [shaving, relaxation] = context.memory.payoffs;
        let first = usize::from(relaxation.rate > shaving.rate);
        for method in [first, 1 - first] {
            self.eliminate(block, bounds, context)?;
            if !is_small(block, bounds, context) && context.memory.payoffs[method].is_due() {
                let rate = self.rate(method == 0, block, bounds, context)?;
                let rival = WORTH_IT * context.memory.payoffs[1 - method].rate;
                context.memory.payoffs[method].learn(rate, rival);
            }
        }
        Ok(())
    }
}
