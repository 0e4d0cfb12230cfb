//! A node of a system with isolated roots: prune, prove the one root, or else split.

use super::node::{Examine, Node, Verdict};
use crate::boxes::{Boxes, Label, Reason};
use crate::contract::Empty;
use crate::meter::bits_gained;
use crate::model::Block;
use crate::newton::NewtonStep;
use crate::proof::Root;
use boxprune_kernel::Interval;

/// The nodes that a box at the precision gets, to be settled after all. Distinct roots can be
/// closer than the precision.
const TRIAL_NODES: u32 = 32;
/// A straddling root is paved with boxes of about 2 to minus this power of its volume. With many
/// unknowns even a coarse precision would take far more.
const PAVING_BITS: f64 = 12.0;

pub(super) struct Roots;

impl Examine for Roots {
    fn examine(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
        found: &mut Boxes,
    ) -> Result<Verdict, Empty> {
        let step = prune(node, bounds)?;
        if !node.end_contraction(bounds)? {
            return Ok(Verdict::Interrupted);
        }

        // Under uncertain constants a root is as wide as they make it, so no block ever gets narrow.
        let (is_thick, is_solved) =
            (node.context.instance.is_thick, node.context.block().is_none());
        if is_solved || (is_thick && step.is_regular) {
            match node.prover.isolate(bounds, &node.precision, &mut node.context)? {
                Root::Isolated(label, root) => {
                    found.push(label, root);
                    return Ok(Verdict::Settled);
                }
                Root::Straddling(root) if !node.is_in_trial => {
                    let root = root.to_vec();
                    return Ok(pave(node, bounds, &root));
                }
                Root::Straddling(_) | Root::Unproved => {}
            }
        }

        let may_gain = node.has_newton && (is_thick || !step.is_rounding_bound);
        let leaf = Verdict::Leaf { trial_nodes: if may_gain { TRIAL_NODES } else { 0 } };
        node.split_or(bounds, Verdict::Split { by_smear: true }, leaf)
    }

    fn label_of_leaf(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
    ) -> Result<Label, Empty> {
        let whole = &node.context.structure.whole;
        let reason = if node.context.instance.is_thick {
            Reason::Uncertain
        } else if !node.prover.evaluator.is_lipschitz(&whole.rows, bounds) {
            Reason::NotSmooth
        } else if whole.rows.len() > whole.unknowns.len() || whole.rows.is_empty() {
            Reason::Overdetermined
        } else {
            Reason::Singular
        };
        Ok(reason.into())
    }
}

/// The strategy and Newton steps, on one block after another while each gets solved. Returns the
/// last step.
fn prune(node: &mut Node<'_>, bounds: &mut [Interval]) -> Result<NewtonStep, Empty> {
    let is_open = |node: &Node<'_>, block: &Block, bounds: &[Interval]| {
        block.unknowns.iter().any(|&variable| node.is_wide(variable, bounds))
    };
    let mut step = NewtonStep::default();
    node.contract(bounds)?;
    while let Some(block) = node.context.block() {
        step = node.newton_steps(block, bounds, node.context.floor)?;
        let is_rounding_bound = step.is_rounding_bound
            && (step.is_regular || !node.context.instance.is_thick)
            && node.prover.evaluator.integers_are_whole(bounds);
        if node.context.meter.is_interrupted || (!is_rounding_bound && is_open(node, block, bounds))
        {
            break;
        }

        node.context.memory.block += 1;
        // A block that propagation has already solved needs none of its own.
        if node.context.block().is_some_and(|next| is_open(node, next, bounds)) {
            node.contract(bounds)?;
        }
    }
    Ok(step)
}

/// Goes on, in all unknowns at once, with a box that holds a part of a straddling root.
fn pave(node: &mut Node<'_>, bounds: &[Interval], root: &[Interval]) -> Verdict {
    let unknowns = node.context.structure.whole.unknowns.iter().copied();
    node.candidates = unknowns.filter(|&variable| node.is_wide(variable, bounds)).collect();
    let bits = |&variable: &u32| {
        let index = variable as usize;
        let inside = root[index].intersect(node.context.instance.outer[index]);
        bits_gained(inside.width(), bounds[index].width())
    };
    if node.candidates.is_empty() || node.candidates.iter().map(bits).sum::<f64>() >= PAVING_BITS {
        return Verdict::Leaf { trial_nodes: 0 };
    }
    node.context.memory.block = 0;
    Verdict::Split { by_smear: false }
}
