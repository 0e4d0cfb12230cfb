//! When a node turns to Taylor forms, and for how long.

use super::history::Cluster;
use super::node::{NEWTON_GAIN, Node};
use crate::contract::{Context, Empty, has_shrunk};
use crate::model::Block;
use crate::newton::NewtonStep;
use crate::strategy::NewtonUse;
use boxprune_kernel::Interval;

/// Taylor forms are tried on a box whose widths are at most this share of its variables' sizes. With
/// few unknowns they cost little, and that share is 1.
/// With no Taylor forms: work × 2.1 on 18 models, and 2 are lost.
const TAYLOR_SHARE: f64 = 0.01;
/// At 0: work × 1.26 on 16 models.
const FEW_UNKNOWNS: usize = 2;

impl Node<'_> {
    /// Reductions by Taylor forms, while they pay. They follow a Newton step that has left a block
    /// unsolved. Returns whether rounding bounds the box, if any was made.
    pub(super) fn taylor_steps(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        step: NewtonStep,
    ) -> Result<Option<bool>, Empty> {
        if !self.wants_taylor_forms(block, bounds, step) {
            return Ok(None);
        }

        self.has_used_taylor_forms = true;
        let mut is_rounding_bound = None;
        loop {
            bounds[..self.context.structure.variables()].clone_into(&mut self.before);
            let reduced = self.context.recorded("taylor", bounds, |bounds, context| {
                self.newton.reduce(block, bounds, context)
            });
            is_rounding_bound =
                reduced?.map(|reduced| reduced.is_rounding_bound).or(is_rounding_bound);
            if !has_shrunk(&self.before, bounds, NEWTON_GAIN, self.context.floor)
                || self.context.meter.is_interrupted
            {
                return Ok(is_rounding_bound);
            }
        }
    }

    /// They cost as much as several nodes, so there must be a sign that nothing else will do.
    fn wants_taylor_forms(&mut self, block: &Block, bounds: &[Interval], step: NewtonStep) -> bool {
        let Context { structure, instance, .. } = &self.context;
        if self.newton_use != NewtonUse::WhereItPays
            || instance.is_thick
            || !self.newton.linearization.is_usable
        {
            return false;
        }
        let is_small = |share: f64| {
            block.unknowns.iter().map(|&variable| variable as usize).all(|variable| {
                let size =
                    bounds[variable].magnitude().max(instance.outer[variable].width().min(1.0));
                bounds[variable].width() <= share * size
            })
        };
        let is_promising = match block.unknowns.len() <= FEW_UNKNOWNS {
            true => is_small(1.0),
            false => {
                is_small(TAYLOR_SHARE)
                    && (self.singularities.cluster == Cluster::Beside
                        || self.newton.linearization.has_cancellation(block, structure))
            }
        };
        (step.is_rounding_bound || is_promising) && self.newton.has_polynomials(block, structure)
    }

    /// Whether Taylor forms, which see through rounding, show that a small box has no root of a block.
    pub(super) fn is_refuted_sharply(&mut self, block: &Block, bounds: &mut [Interval]) -> bool {
        let newton = &mut self.newton;
        self.context.on_part(|context| newton.reduce(block, bounds, context).is_err())
    }
}
