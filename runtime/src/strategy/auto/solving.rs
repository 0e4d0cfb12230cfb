//! The steps of `auto` in a search for solutions. They work on the block of equations that is being solved.

use super::lookahead::look_ahead;
use super::scheduler::{Aim, GOOD_GAIN, Step, When, run_round};
use super::shaving::{Effort, shave};
use super::small::Small;
use crate::contract::{Context, Empty, Filter, GapSearch, Narrowed, ShavingFilter};
use crate::model::{Block, Class, OnLanes, Structure};
use crate::newton::{Newton, Smear};
use crate::propagate::{OneBlock, hc4_with_shaving};
use crate::relaxation::{Affine, Relaxation, open_intervals};
use boxprune_kernel::{Backend, Interval};

/// In a sparse block a shave reaches few variables, and costs little beside a node.
/// This, [`MOST_SHAVES_IN_A_ROW`] and [`MOST_SORTED`] pay together: with all off, Broyden's banded systems take up to 40
/// times the work, and the models whose work is above 5 million take 5% less.
const GOOD_SPARSE_SHAVE: f64 = 0.15;
/// Sparse elimination repeats while some unknown loses this share of its width.
/// Off: work × 1.8 on 29 models, and 11,000 on the worst.
const GOOD_ELIMINATION: f64 = 0.1;
/// A variable that has shrunk gets finer slices, so it is shaved again.
const MOST_SHAVES_IN_A_ROW: usize = 2;
/// Shaving ends after this many idle variables in a row, and one more for every ten in the block.
const PATIENCE: usize = 4;
const MOST_SWEEPS: usize = 3;
/// A larger block is shaved along its band, and not by smear. Off: work × 1.2 on 4 of the corpus. On Broyden's systems it
/// goes both ways, from × 0.07 to × 2.4.
const MOST_SORTED: usize = 50;
/// In a system of more intervals, a small block is solved alone, and the relaxation is a last resort.
/// With no block alone: work × 18 on 1 model. With the relaxation as in a small system: work × 7 on 2 models.
const LARGE: usize = 200;
/// With one round: work × 1.17 on 1 model.
const MOST_ROUNDS_ALONE: usize = 20;

pub(crate) struct Solving<'m> {
    hc4: Box<dyn ShavingFilter<'m> + 'm>,
    /// For a block that is solved alone. It is made when first needed.
    block_hc4: Option<Box<dyn ShavingFilter<'m> + 'm>>,
    backend: Backend,
    relaxation: Relaxation,
    /// Only for a model with deep expressions.
    affine: Option<Affine>,
    newton: Newton,
    smear: Smear,
    order: Vec<u32>,
    /// Most of every box is expected to hold solutions.
    is_a_region: bool,

    // These are set anew for each box.
    block: &'m Block,
    is_alone: bool,
    small: Small,
}

impl<'m> Filter<'m> for Solving<'m> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.is_alone = context.block().is_some_and(|block| is_alone(block, context));
        let is_the_first_box = context.memory.depth == 0 && context.memory.block == 0;
        if !self.is_alone || is_the_first_box {
            self.hc4.contract(bounds, context)?;
        }
        let Some(block) = context.block() else { return Ok(()) };
        self.block = block;
        self.small = Small::at_node(block, bounds);
        self.run_the_steps(bounds, context)
    }
}

impl<'m> Solving<'m> {
    pub fn new(backend: Backend, structure: &'m Structure, is_measured: bool) -> Self {
        Self {
            hc4: hc4_with_shaving(backend, structure, is_measured),
            block_hc4: None,
            backend,
            relaxation: Relaxation::new(backend, structure),
            affine: Affine::for_a_deep_model(structure),
            newton: Newton::new(backend, structure),
            smear: Smear::default(),
            order: Vec::new(),
            is_a_region: structure.class == Class::Region,
            block: &structure.whole,
            is_alone: false,
            small: Small::AT_THE_PRECISION,
        }
    }

    pub fn expecting_no_solution(self) -> Self {
        Self { is_a_region: false, ..self }
    }

    fn run_the_steps(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let shaving = |when| Step::new("3bcid", Self::shave, when);
        let relaxation = |when| Step::new("relaxation", Self::relax, when).repeated();

        if self.is_a_region {
            // There is little to remove. But many inequalities, as in a
            // fit, pin a small region down together, as equations would.
            // Off: work × 7.6 on 1 model.
            let has_many = context.structure.conditions.len() >= 2 * self.variables();
            if has_many && !is_large(bounds, context) {
                run_round(&[relaxation(When::WhileItGains)], self, bounds, context)?;
            }
        } else if self.is_alone {
            // A split copies the whole box, which costs more than any step on so small a block. So the steps go on
            // while they gain.
            self.propagate(bounds, context)?;
            look_ahead(&mut *self.hc4, bounds, context)?;
            let steps = [shaving(When::Always), relaxation(When::Always)];
            for _ in 0..MOST_ROUNDS_ALONE {
                if !run_round(&steps, self, bounds, context)? {
                    break;
                }
            }
        } else if is_large(bounds, context) {
            // One relaxation costs as much as many nodes here.
            let steps = [shaving(When::Always), relaxation(When::AsALastResort)];
            run_round(&steps, self, bounds, context)?;
        } else if self.affine.is_some() {
            let affine = Step::new("affine", Self::keep_dependence, When::WhileItKeepsUp);
            let steps = [shaving(When::WhileItKeepsUp), relaxation(When::WhileItKeepsUp), affine];
            run_round(&steps, self, bounds, context)?;
        } else {
            let steps = [shaving(When::WhileItKeepsUp), relaxation(When::WhileItKeepsUp)];
            run_round(&steps, self, bounds, context)?;
        }
        Ok(())
    }

    fn shave(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Result<f64, Empty> {
        let block = self.block;
        let count = block.unknowns.len();
        self.order.clone_from(&block.order);
        if count <= MOST_SORTED && !block.rows.is_empty() {
            self.newton.linearize(block, bounds, context)?;
            self.smear.sort(&mut self.order, block, &self.newton.linearization.jacobian, bounds);
        }
        let mut order = std::mem::take(&mut self.order);
        for column in &mut order {
            *column = block.unknowns[*column as usize];
        }

        let effort = Effort {
            good_gain: if block.is_sparse() { GOOD_SPARSE_SHAVE } else { GOOD_GAIN },
            most_idle_in_a_row: count.min(PATIENCE + count.div_ceil(10)),
            most_shaves_in_a_row: MOST_SHAVES_IN_A_ROW,
            most_sweeps: MOST_SWEEPS,
        };
        let small = self.small;
        let gain =
            shave(self.propagation(context.structure), &order, effort, small, bounds, context);
        self.order = order;
        gain
    }

    fn relax(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Result<f64, Empty> {
        if self.is_alone {
            self.relaxation.narrow_alone(self.block, bounds, context)
        } else {
            self.relaxation.narrow(&self.block.unknowns, bounds, context)
        }
    }

    fn keep_dependence(
        &mut self,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        self.affine.as_mut().map_or(Ok(0.0), |affine| affine.narrow(bounds, context))
    }

    /// HC4 on the constraints that the steps work on.
    fn propagation(&mut self, structure: &'m Structure) -> &mut dyn ShavingFilter<'m> {
        if self.is_alone {
            let new = || <dyn ShavingFilter>::on(self.backend, OneBlock(structure));
            &mut **self.block_hc4.get_or_insert_with(new)
        } else {
            &mut *self.hc4
        }
    }
}

impl<'m> Aim<'m> for Solving<'m> {
    fn variables(&self) -> usize {
        self.block.unknowns.len()
    }

    fn is_met(&self, bounds: &[Interval], context: &Context<'m>) -> bool {
        self.small.holds_for(self.block, bounds, context)
    }

    /// Newton steps by elimination. On a sparse block they cost little, and they may end the search from a wide box.
    fn prepare(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        while self.block.is_sparse()
            && !self.is_met(bounds, context)
            && self.newton.eliminate(self.block, bounds, context)? > GOOD_ELIMINATION
        {}
        Ok(())
    }

    fn propagate(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.propagation(context.structure).contract(bounds, context)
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

fn is_large(bounds: &[Interval], context: &Context<'_>) -> bool {
    bounds.len() > LARGE && open_intervals(bounds, context.floor) > LARGE
}
