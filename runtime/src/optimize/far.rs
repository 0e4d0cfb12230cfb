//! Bounds the unbounded variables of all solutions whose cost is below the cut, by the far model.

use super::{Common, Settings};
use crate::contract::{Context, Narrowed, narrow};
use boxprune_kernel::Interval;

/// The far model is asked for a bound beyond this size.
const RADIUS: f64 = 16.0;
/// It is searched again when the cut has fallen, up to so many times, each with this much work.
const MOST_SEARCHES: usize = 5;
const WORK: u64 = 10_000_000;

#[derive(Default)]
pub(super) struct FarBounds {
    /// For each variable, and then the cost.
    bounds: Vec<Interval>,
    /// The cut of each search so far.
    cuts: Vec<f64>,
}

impl FarBounds {
    /// Narrows an unbounded box.
    pub fn narrow(
        &mut self,
        bounds: &mut [Interval],
        cut: f64,
        common: &Common<'_>,
        context: &mut Context<'_>,
    ) -> Narrowed {
        let is_due =
            self.cuts.last().is_none_or(|&last| cut < last) && self.cuts.len() < MOST_SEARCHES;
        let count = context.structure.variables();
        if self.cuts.is_empty() {
            self.bounds = [&context.instance.outer[..], &[Interval::ENTIRE]].concat();
        }
        if is_due {
            self.cuts.push(cut);
            self.bounds[count] =
                if cut.is_finite() { Interval::point(cut) } else { Interval::ENTIRE };
            let Settings { far_search, backend, .. } = common.settings;
            far_search(&mut self.bounds, RADIUS, WORK, backend, context);
        }
        bounds[..count]
            .iter_mut()
            .zip(&self.bounds)
            .try_for_each(|(bound, far)| narrow(bound, *far))
    }
}
