//! Tells when a box is so small that Newton's method alone finishes it.

use crate::contract::Context;
use crate::model::Block;
use boxprune_kernel::Interval;

/// An interval is small below this share of its domain, where a wide domain counts as so wide.
/// Off: work × 1.16 on 135 models.
const SHARE_OF_THE_DOMAIN: f64 = 1e-4;
const WIDEST_DOMAIN: f64 = 10.0;
/// Roots can be far smaller than their domains. So a box that comes to a node is not small, whatever its
/// widths, until they are below this share of the widest.
const SHARE_OF_THE_NODE: f64 = 1e-2;

/// Tells which intervals are small at a node.
#[derive(Clone, Copy)]
pub(super) struct Small {
    widest: f64,
}

impl Small {
    /// For where no Newton step follows: only what is below the precision is small.
    pub const AT_THE_PRECISION: Self = Self { widest: 0.0 };

    pub fn at_node(block: &Block, bounds: &[Interval]) -> Self {
        let widths = block.unknowns.iter().map(|&unknown| bounds[unknown as usize].raw().width());
        Self { widest: SHARE_OF_THE_NODE * widths.fold(0.0, f64::max) }
    }

    /// The greatest width of a variable that is small.
    pub fn width(self, variable: usize, context: &Context<'_>) -> f64 {
        let domain = context.instance.outer[variable].raw().width().min(WIDEST_DOMAIN);
        (SHARE_OF_THE_DOMAIN * domain).min(self.widest).max(context.floor)
    }

    pub fn holds_for(self, block: &Block, bounds: &[Interval], context: &Context<'_>) -> bool {
        block.unknowns.iter().all(|&variable| {
            bounds[variable as usize].raw().width() <= self.width(variable as usize, context)
        })
    }
}
