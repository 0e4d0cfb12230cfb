//! The relaxation of a model with an objective: a bound on the cost, and hints for the search.

use super::Relaxation;
use super::columns::Column;
use crate::contract::{Context, Empty};
use boxprune_kernel::Interval;

/// What the relaxation and the search tell each other. Nothing in it is rigorous.
#[derive(Debug, Default)]
pub(crate) struct Guide {
    /// A value for each of the model's variables.
    pub point: Vec<f64>,
    /// For each constraint, the size of its multiplier: how much the cost would gain if it gave way by one.
    /// It is empty if no program has been solved.
    pub duals: Vec<f64>,
    /// The best solution with its auxiliaries, if there is one. Around it, one more plane of each form touches
    /// there, which is all that a convex problem needs.
    pub focus: Vec<f64>,
}

impl Relaxation {
    /// Raises the cost's lower bound. Returns whether there is a feasible point, from which
    /// [`narrow_columns`](Self::narrow_columns) can go on.
    pub fn bound_the_cost(
        &mut self,
        bounds: &mut [Interval],
        guide: &mut Guide,
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        let structure = context.structure;
        self.program.expect_a_cost();
        self.columns.choose(0..bounds.len(), bounds, context.floor);
        let is_near = |(value, bound): (&f64, &Interval)| {
            (bound.lo() - value).max(value - bound.hi())
                <= bound.width() + 1e-6 * (1.0 + value.abs())
        };
        let is_around = guide.focus.iter().zip(&bounds[..structure.variables()]).all(is_near);
        let focus = if is_around { &guide.focus[..] } else { &[] };
        if !self.find_vertex(&mut structure.reductions.iter(), focus, bounds, context)? {
            return Ok(false);
        }

        guide.duals.clear();
        if let Some(cost) =
            self.columns.positions[structure.variables()].map(|column| column as usize)
        {
            let least = self.program.least(cost, &mut context.meter);
            // The column is scaled to [−1, 1], and NaN is no bound.
            if least > -1.0 {
                self.columns.list[cost].narrow(1.0, least, bounds)?;
            }
            guide.duals.resize(structure.constraints.len(), 0.0);
            self.program.add_duals(cost, self.columns.list[cost].radius, &mut guide.duals);
        }

        for (unknown, &Column { variable, centre, radius }) in self.columns.list.iter().enumerate()
        {
            let value = centre + radius * self.program.value(unknown);
            if variable < guide.point.len() && value.is_finite() {
                guide.point[variable] = value;
            }
        }
        Ok(true)
    }
}
