//! Shaves variables in a given order until that stops gaining, in the spirit of ACID (Neveu, Trombettoni and Araya, 2015).

use super::small::Small;
use crate::contract::{Context, Empty, ShavingFilter, can_shave};
use boxprune_kernel::Interval;

/// A variable is shaved again at once only if less than this share of it is left: its slices are finer then.
const SHAVE_AGAIN: f64 = 0.6;

/// When shaving ends.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// A variable is *idle* if shaving it gains less.
    pub good_gain: f64,
    pub most_idle_in_a_row: usize,
    /// Of one variable, before the next gets its turn.
    pub most_shaves_in_a_row: usize,
    /// Through all variables.
    pub most_sweeps: usize,
}

/// Returns the gain.
pub(super) fn shave<'m>(
    filter: &mut dyn ShavingFilter<'m>,
    variables: &[u32],
    effort: Effort,
    small: Small,
    bounds: &mut [Interval],
    context: &mut Context<'m>,
) -> Result<f64, Empty> {
    filter.load(bounds, context);
    let mut idle = 0;
    let mut total = 0.0;
    for &variable in variables.iter().cycle().take(effort.most_sweeps * variables.len()) {
        let variable = variable as usize;
        let mut gain = 0.0;
        let mut width_before = f64::INFINITY;
        for _ in 0..effort.most_shaves_in_a_row {
            let domain = bounds[variable];
            if domain.raw().width() >= SHAVE_AGAIN * width_before
                || !can_shave(domain, small.width(variable, context))
            {
                break;
            }
            width_before = domain.raw().width();
            gain += filter.shave(variable, bounds, context)?;
        }
        total += gain;
        idle = if gain < effort.good_gain { idle + 1 } else { 0 };
        if idle >= effort.most_idle_in_a_row || context.meter.is_interrupted {
            break;
        }
    }
    Ok(total)
}
