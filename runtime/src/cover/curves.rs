//! A node of a system with fewer equations than unknowns: prune, and split down to the precision. There, prove that the curve or the
//! surface passes through the box. A curve is settled sooner, once all that a box has of it is one arc.

use super::node::{Action, Examine, Node};
use crate::boxes::{Boxes, Label};
use crate::contract::Empty;
use boxprune_kernel::Interval;

/// An arc is tried on a box that is at most so many times as wide as the precision.
const WIDEST_ARC: f64 = 32.0;
/// The nodes that a box at the precision gets, to be settled by arcs after all.
/// Off: 16% of the boxes of a bifurcation diagram in 12 unknowns are proved, not 99.9%.
const TRIAL_NODES: u32 = 32;

pub(super) struct Curves;

impl Examine for Curves {
    fn examine(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
        found: &mut Boxes,
    ) -> Result<Action, Empty> {
        let step = node.contract_once(bounds)?;
        if !node.end_contraction(bounds)? {
            return Ok(Action::Interrupted);
        }
        // Uncertain constants make a band of a curve, which no box would show as an arc.
        let has_curves = node.context.structure.has_curves() && !node.context.instance.is_thick;
        if has_curves && step.is_regular && is_covered_as_an_arc(node, bounds, found)? {
            return Ok(Action::Settled);
        }
        let split = Action::Split { by_smear: node.always_splits_by_smear() };
        let trial_nodes = if has_curves { TRIAL_NODES } else { 0 };
        node.split_or(bounds, split, Action::Leaf { trial_nodes })
    }

    fn label_of_leaf(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
    ) -> Result<Label, Empty> {
        node.prover.label_on_a_curve(bounds, &mut node.context)
    }
}

fn is_covered_as_an_arc(
    node: &mut Node<'_>,
    bounds: &[Interval],
    found: &mut Boxes,
) -> Result<bool, Empty> {
    let Node { prover, precision, context, .. } = node;
    let mut units = Vec::new();
    for &variable in &context.structure.whole.unknowns {
        let own = bounds[variable as usize];
        let unit = precision.of(variable as usize, own);
        if own.width() >= WIDEST_ARC * unit {
            return Ok(false);
        }
        units.push(unit);
    }
    let arc = prover.arc_around(bounds, &units, context)?;
    Ok(arc.is_some_and(|arc| prover.cover_an_arc(&arc, bounds, precision, context, found)))
}
