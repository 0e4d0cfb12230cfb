//! A node of a system with fewer equations than unknowns: prune, and split down to the precision.
//! There, prove that the curve or the surface passes through the box.

use super::node::{Action, Examine, Node};
use crate::boxes::{Boxes, Label};
use crate::contract::Empty;
use boxprune_kernel::Interval;

pub(super) struct Curves;

impl Examine for Curves {
    fn examine(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
        _found: &mut Boxes,
    ) -> Result<Action, Empty> {
        node.contract_once(bounds)?;
        if !node.end_contraction(bounds)? {
            return Ok(Action::Interrupted);
        }
        let split = Action::Split { by_smear: node.always_splits_by_smear() };
        node.split_or(bounds, split, Action::Leaf { trial_nodes: 0 })
    }

    fn label_of_leaf(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
    ) -> Result<Label, Empty> {
        node.prover.label_on_a_curve(bounds, &mut node.context)
    }
}
