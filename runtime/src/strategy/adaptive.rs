//! The strategy `auto`: propagation, and then shaving and linear relaxation as far as each pays.
//!
//! Variables are shaved in the order of their smear until that stops gaining, in the spirit of ACID
//! (Neveu, Trombettoni and Araya, 2015). A method whose gain for its work is far behind the other's
//! is skipped at the next few nodes. Work is counted and never timed, so a run repeats exactly.
//! Regions and large systems have orders of their own.

use super::lookahead::look_ahead;
use crate::contract::{
    Context, Empty, Filter, GapSearch, Narrowed, Payoff, ShavingFilter, can_shave,
};
use crate::model::{Block, Class, OnLanes, Structure};
use crate::newton::{Newton, Smear};
use crate::propagate::{HC4_FOR_SLICES, OneBlock};
use crate::relaxation::{Relaxation, open_intervals};
use boxprune_kernel::{Backend, Interval};

/// A gain adds up the shares of their widths that variables lose. A shave that gains less is idle.
const GOOD_SHAVE: f64 = 0.6;
/// In a sparse block a shave reaches few variables, and costs little beside a node.
const GOOD_SPARSE_SHAVE: f64 = 0.15;
/// Sparse elimination repeats while some unknown loses this share of its width.
const GOOD_ELIMINATION: f64 = 0.1;
/// A variable is shaved again at once if less than this share of it is left: its slices are finer then.
const SHAVE_AGAIN: f64 = 0.6;
const MOST_SHAVES_IN_A_ROW: usize = 2;
/// Shaving ends after this many idle variables in a row, and one more for every ten in the block.
const PATIENCE: usize = 4;
const MOST_SWEEPS: usize = 3;
/// In a larger block the order along the band does better than smear.
const MOST_SORTED: usize = 50;
/// The relaxation is made anew after it has gained this much.
const GOOD_RELAXATION: f64 = 1.5;
/// A method pays if it gains at least this share of what the other gains for the same work.
const WORTH_IT: f32 = 0.3;
/// In a system of more intervals, a small block is solved alone, and the relaxation is a last resort.
const LARGE: usize = 200;
const MOST_ROUNDS_ALONE: usize = 20;
/// A method has stalled if it has gained less than this for each unknown.
const STALLED: f64 = 0.1;
/// Newton's method alone finishes a box whose widths are below this share of the domains, or of 10.
const SMALL: f64 = 1e-4;
/// Roots can be far smaller than their domains. So a box that comes to a node is not small, whatever its
/// widths, until they are below this share of the widest.
const SMALL_BESIDE_THE_NODE: f64 = 1e-2;

/// The costly methods, in the order of their payoffs in a box's memory.
#[derive(Clone, Copy)]
enum Method {
    Shaving,
    Relaxation,
}

impl Method {
    fn payoff<'a>(self, context: &'a mut Context<'_>) -> &'a mut Payoff {
        &mut context.memory.payoffs[self as usize]
    }
}

pub(super) struct Adaptive<'m> {
    /// On the whole system, and on a block alone.
    hc4: [Box<dyn ShavingFilter<'m> + 'm>; 2],
    relaxation: Relaxation,
    newton: Newton,
    smear: Smear,
    order: Vec<u32>,
    small: Small,
}

impl<'m> Adaptive<'m> {
    pub fn new(backend: Backend, structure: &'m Structure, is_measured: bool) -> Self {
        Self {
            hc4: [
                <dyn ShavingFilter>::on(backend, (&HC4_FOR_SLICES, structure, is_measured)),
                <dyn ShavingFilter>::on(backend, OneBlock(structure)),
            ],
            relaxation: Relaxation::new(backend, structure),
            newton: Newton::new(backend, structure),
            smear: Smear::default(),
            order: Vec::new(),
            small: Small { widest: 0.0 },
        }
    }

    /// Runs a method, and returns its gain, and that for each unit of work.
    fn rate(
        &mut self,
        method: Method,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<(f64, f32), Empty> {
        let since = context.meter.work;
        let gain = match method {
            Method::Shaving => context
                .recorded("3bcid", bounds, |bounds, context| self.shave(block, bounds, context)),
            Method::Relaxation => context.recorded("relaxation", bounds, |bounds, context| {
                self.relax(block, bounds, context)
            }),
        }?;
        Ok((gain, (gain / (context.meter.work - since + 1) as f64) as f32))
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
            && !is_large(bounds, context)
            && Method::Relaxation.payoff(context).is_due()
        {
            let since = context.meter.work;
            let (_, rate) = self.rate(Method::Relaxation, block, bounds, context)?;
            let rival = GOOD_SHAVE / (context.meter.work - since + 1) as f64;
            Method::Relaxation.payoff(context).learn(rate, rival as f32);
        }
        Ok(())
    }

    fn contract_by_payoff(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        let (mut first, mut second) = (Method::Shaving, Method::Relaxation);
        if second.payoff(context).rate > first.payoff(context).rate {
            (first, second) = (second, first);
        }
        for (method, other) in [(first, second), (second, first)] {
            self.eliminate(block, bounds, context)?;
            if !self.small.holds_for(block, bounds, context) && method.payoff(context).is_due() {
                let (_, rate) = self.rate(method, block, bounds, context)?;
                let rival = WORTH_IT * other.payoff(context).rate;
                method.payoff(context).learn(rate, rival);
            }
        }
        Ok(())
    }

    /// A split copies the whole box. Beside that both methods are cheap, so they go on while they gain.
    fn contract_alone(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        self.hc4[Subsystem::Block as usize].contract(bounds, context)?;
        look_ahead(&mut *self.hc4[Subsystem::Whole as usize], bounds, context)?;
        for _ in 0..MOST_ROUNDS_ALONE {
            let mut gain = 0.0;
            for method in [Method::Shaving, Method::Relaxation] {
                self.eliminate(block, bounds, context)?;
                if !self.small.holds_for(block, bounds, context) {
                    gain += self.rate(method, block, bounds, context)?.0;
                }
            }
            if gain < STALLED * block.unknowns.len() as f64 {
                break;
            }
        }
        Ok(())
    }

    /// One relaxation costs as much as many nodes here. So it waits until shaving has stalled and a
    /// split has not helped, and after a failure it waits for long.
    fn contract_a_large_block(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        let little = STALLED * block.unknowns.len() as f64;
        self.eliminate(block, bounds, context)?;
        if self.small.holds_for(block, bounds, context)
            || self.rate(Method::Shaving, block, bounds, context)?.0 >= little
        {
            return self.eliminate(block, bounds, context);
        }

        let is_due = context.memory.depth > 0 && Method::Relaxation.payoff(context).is_due();
        if is_due && self.rate(Method::Relaxation, block, bounds, context)?.0 < little {
            Method::Relaxation.payoff(context).rest();
        }
        Ok(())
    }

    fn relax(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        let mut total = 0.0;
        let good = GOOD_RELAXATION.min(0.5 * block.unknowns.len() as f64);
        loop {
            let gain = match is_alone(block, context) {
                true => self.relaxation.narrow_alone(block, bounds, context)?,
                false => self.relaxation.narrow(&block.unknowns, bounds, context)?,
            };
            total += gain;
            if gain <= good || self.small.holds_for(block, bounds, context) {
                return Ok(total);
            }
            self.hc4[subsystem(block, context) as usize].contract(bounds, context)?;
            self.eliminate(block, bounds, context)?;
            if self.small.holds_for(block, bounds, context) {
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
            && !self.small.holds_for(block, bounds, context)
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
        self.order.clone_from(&block.order);
        if count <= MOST_SORTED {
            self.newton.linearize(block, bounds, context)?;
            self.smear.sort(&mut self.order, block, &self.newton.linearization.jacobian, bounds);
        }
        let hc4 = &mut self.hc4[subsystem(block, context) as usize];
        hc4.load(bounds, context);

        let mut idle = 0;
        let mut total = 0.0;
        let good = if block.is_sparse() { GOOD_SPARSE_SHAVE } else { GOOD_SHAVE };
        for &column in self.order.iter().cycle().take(MOST_SWEEPS * count) {
            let variable = block.unknowns[column as usize] as usize;
            let mut gain = 0.0;
            let mut before = f64::INFINITY;
            for _ in 0..MOST_SHAVES_IN_A_ROW {
                let domain = bounds[variable];
                if domain.raw().width() >= SHAVE_AGAIN * before
                    || !can_shave(domain, self.small.width(variable, context))
                {
                    break;
                }
                before = domain.raw().width();
                gain += hc4.shave(variable, bounds, context)?;
            }
            total += gain;
            idle = if gain < good { idle + 1 } else { 0 };
            if idle >= count.min(PATIENCE + count.div_ceil(10)) || context.meter.is_interrupted {
                break;
            }
        }
        Ok(total)
    }
}

/// Tells which intervals are small at a node.
#[derive(Clone, Copy)]
struct Small {
    widest: f64,
}

impl Small {
    fn at_node(block: &Block, bounds: &[Interval], context: &Context<'_>) -> Self {
        // Beside a multiple root the costly methods gain nothing, at any scale.
        if context.is_near_a_multiple_root {
            return Self { widest: f64::INFINITY };
        }
        let widths = block.unknowns.iter().map(|&unknown| bounds[unknown as usize].raw().width());
        Self { widest: SMALL_BESIDE_THE_NODE * widths.fold(0.0, f64::max) }
    }

    fn width(self, variable: usize, context: &Context<'_>) -> f64 {
        let beside_the_domain = SMALL * context.instance.outer[variable].raw().width().min(10.0);
        beside_the_domain.min(self.widest).max(context.floor)
    }

    fn holds_for(self, block: &Block, bounds: &[Interval], context: &Context<'_>) -> bool {
        block.unknowns.iter().all(|&variable| {
            bounds[variable as usize].raw().width() <= self.width(variable as usize, context)
        })
    }
}

/// Whether a block is so small a part of the system that to look at the rest would cost more than all
/// its own work. Integers, cases and gaps tie the blocks together.
fn is_alone(block: &Block, context: &Context<'_>) -> bool {
    let structure = context.structure;
    structure.size() > LARGE.max(block.rows.len().pow(2) / 4)
        && context.blocks.len() > 1
        && structure.plan.integers.is_empty()
        && structure.cases.is_empty()
        && context.gaps.search != GapSearch::All
}

/// The constraints that HC4 works on.
enum Subsystem {
    Whole,
    Block,
}

fn subsystem(block: &Block, context: &Context<'_>) -> Subsystem {
    if is_alone(block, context) { Subsystem::Block } else { Subsystem::Whole }
}

fn is_large(bounds: &[Interval], context: &Context<'_>) -> bool {
    bounds.len() > LARGE && open_intervals(bounds, context.floor) > LARGE
}

impl<'m> Filter<'m> for Adaptive<'m> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let alone = context.block().filter(|block| is_alone(block, context));
        if alone.is_none() || (context.memory.depth, context.memory.block) == (0, 0) {
            self.hc4[Subsystem::Whole as usize].contract(bounds, context)?;
        }
        let Some(block) = context.block() else { return Ok(()) };
        self.small = Small::at_node(block, bounds, context);
        if context.structure.class == Class::Region {
            self.contract_a_region(block, bounds, context)
        } else if alone.is_some() {
            self.contract_alone(block, bounds, context)
        } else if is_large(bounds, context) {
            self.contract_a_large_block(block, bounds, context)
        } else {
            self.contract_by_payoff(block, bounds, context)
        }
    }
}
