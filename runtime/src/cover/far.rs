//! Bounds the solutions of a model with unbounded variables, by searching its *far model*.
//!
//! That has t = 1/s and uᵢ = xᵢ/s in place of those variables, where s is the largest |xᵢ|. All that
//! is far out is then a small bounded box in which nothing overflows, and one of the uᵢ is ±1. If the
//! box with uᵢ = 1 and t ≤ 1/ρ is empty, no solution has an xᵢ ≥ ρ as its largest variable.

use super::history::History;
use super::node::Node;
use super::sides::Side;
use super::stack::{Order, Stack};
use crate::contract::Context;
use crate::meter::Meter;
use crate::model::{Instance, Structure};
use crate::precision::Precision;
use crate::split::Split;
use crate::strategy::Strategy;
use boxprune_kernel::{Backend, Interval};
use std::sync::{Arc, LazyLock};

/// A box that is this narrow and not empty may hold a solution, so the bound moves outward by a factor.
const NARROWEST: f64 = 1e-6;
const FACTOR: f64 = 8.0;
/// With solutions this far out, there are probably some at infinity.
const FURTHEST: f64 = 1e13;

static AUTO: LazyLock<Strategy> = LazyLock::new(Strategy::auto);

struct FarSearch<'m> {
    /// The variables that the far model divides by s.
    scaled: &'m [u32],
    node: Node<'m>,
}

/// Narrows a box to what the far model allows beyond `radius`, with so much work.
pub(crate) fn bound_far_out(
    bounds: &mut [Interval],
    radius: f64,
    work: u64,
    backend: Backend,
    context: &mut Context<'_>,
) {
    if let Some(mut search) = FarSearch::new(backend, context.structure, &context.instance) {
        // The far model's constraints are not those of the profile.
        let tally = context.meter.tally.take();
        search.bound(bounds, radius, work, &mut context.meter);
        context.meter.tally = tally;
    }
}

impl<'m> FarSearch<'m> {
    /// `None` if the model has no far model.
    fn new(backend: Backend, structure: &'m Structure, instance: &Instance) -> Option<Self> {
        let far = structure.far.as_deref()?;
        let instance = Arc::new(Instance::with_params(far, instance.params.clone()).ok()?);
        let mut node = Node::new(backend, far, &instance, &AUTO, Split::smear(), false);
        node.prepare(&instance, &Arc::new(Precision::uniform(far, NARROWEST)), Meter::default());
        (!instance.is_undefined).then_some(Self { scaled: &structure.plan.scaled, node })
    }

    /// Narrows `base` to a bound on its solutions, where it finds one beyond `radius` with so much work.
    fn bound(&mut self, base: &mut [Interval], radius: f64, work: u64, meter: &mut Meter) {
        std::mem::swap(&mut self.node.context.meter, meter);
        let last_work = self.node.context.meter.work + work;
        let sides = Side::of(&mut self.scaled.iter().map(|&variable| variable as usize));

        if let [_, _] = sides[..] {
            // With one variable the sides have nothing to do with each other.
            for side in sides {
                let bound = self.bound_of(side, base, radius, last_work);
                side.clip(base, f64::NEG_INFINITY, bound.unwrap_or(f64::INFINITY));
            }
        } else if let Some(bound) = sides
            .iter()
            .try_fold(radius, |radius, &side| self.bound_of(side, base, radius, last_work))
        {
            for side in &sides {
                side.clip(base, f64::NEG_INFINITY, bound);
            }
        }
        std::mem::swap(&mut self.node.context.meter, meter);
    }

    /// A ρ ≥ `radius` such that no solution in `base` has its largest variable on this side, beyond ρ.
    fn bound_of(
        &mut self,
        side: Side,
        base: &[Interval],
        mut radius: f64,
        last_work: u64,
    ) -> Option<f64> {
        let structure = self.node.context.structure;
        let t = structure.variables() - 1;
        let allowed = |radius: f64| Interval::new(0.0, (1.0 / radius).next_up());
        if side.view(base).hi() <= radius {
            return Some(radius);
        }

        let mut bounds = Vec::new();
        structure.extend(&base[..t], &mut bounds);
        bounds[t] = allowed(radius);
        for &variable in self.scaled {
            let u = &mut bounds[variable as usize];
            *u = (*u * allowed(radius)).intersect(Interval::new(-1.0, 1.0));
        }
        bounds[side.variable] = Interval::point(side.sign);
        let mut stack = Stack::new(structure.size(), Order::DepthFirst);
        stack.push(&bounds, History::default());

        while let Some(history) = stack.pop(&mut bounds) {
            self.node.recall(history);
            bounds[t] = bounds[t].intersect(allowed(radius));
            // No solution has t = 0.
            let is_empty = bounds[t].is_empty()
                || self
                    .node
                    .begin(&bounds)
                    .and_then(|()| self.node.contract_once(&mut bounds))
                    .is_err()
                || bounds[t].hi() == 0.0;
            let meter = &mut self.node.context.meter;
            if !meter.spend(bounds.len()) || meter.work > last_work || radius > FURTHEST {
                return None;
            } else if is_empty {
                continue;
            }

            let is_wide = |&variable: &u32| self.node.is_wide(variable, &bounds);
            self.node.candidates = (0..t as u32).filter(is_wide).collect();
            if self.node.candidates.is_empty() {
                radius = FACTOR * radius.max(1.0 / bounds[t].hi());
                stack.push(&bounds, history);
            } else {
                self.node.split(&bounds, true, &mut stack);
            }
        }
        Some(radius)
    }
}
