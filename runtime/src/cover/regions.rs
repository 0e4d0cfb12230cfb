//! A node of a system with no equation: prune from outside, peel off what is inner, and split the
//! rest down to the precision.

use super::node::{Action, Examine, Node};
use crate::boxes::{Boxes, Label, Reason};
use crate::contract::Empty;
use crate::model::Structure;
use crate::proof::InnerContraction;
use boxprune_kernel::{Backend, Interval};

pub(super) struct Regions(InnerContraction);

impl Regions {
    pub fn new(backend: Backend, structure: &Structure) -> Self {
        Self(InnerContraction::new(backend, structure))
    }
}

impl Examine for Regions {
    fn examine(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
        found: &mut Boxes,
    ) -> Result<Action, Empty> {
        node.contract_once(bounds)?;
        if !node.end_contraction(bounds)? {
            return Ok(Action::Interrupted);
        }

        let Node { precision, prover, context, separator, .. } = node;
        let formulas_fail = separator.as_ref().and_then(|separator| separator.doubtful(bounds));
        if self.0.peel(
            bounds,
            formulas_fail.as_deref(),
            precision,
            &mut prover.evaluator,
            context,
            found,
        )? {
            return Ok(Action::Settled);
        }
        context.gaps.fit(bounds)?;
        let leaf = Action::Leaf { trial_nodes: 0 };
        let action = node.split_or(bounds, Action::Split { by_smear: false }, leaf)?;
        let is_inner = action == leaf
            && formulas_fail.is_none()
            && InnerContraction::report_as_written(bounds, &mut node.prover.evaluator, found);
        Ok(if is_inner { Action::Settled } else { action })
    }

    fn label_of_leaf(&mut self, _: &mut Node<'_>, _: &mut [Interval]) -> Result<Label, Empty> {
        Ok(Reason::Edge.into())
    }
}
