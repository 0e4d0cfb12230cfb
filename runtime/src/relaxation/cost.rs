//! The relaxation of a model with an objective: the least cost, and what its multipliers tell.

use super::{Column, Relaxation};
use crate::contract::{Context, Empty, Narrowed};
use crate::model::{Form, Structure};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Interval, Lanes, Vector};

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

impl<L: Lanes> Relaxation<L> {
    /// Raises the cost's lower bound, and narrows the variables that would raise the cost too far. Returns
    /// whether there is a feasible point, from which [`narrow_columns`](Self::narrow_columns) can go on.
    pub fn bound_the_cost(
        &mut self,
        bounds: &mut [Interval],
        guide: &mut Guide,
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        let structure = context.structure;
        self.simplex.rows.has_a_cost = true;
        self.choose_columns(0..bounds.len(), bounds, context.floor);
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
        if let Some(cost) = self.positions[structure.variables()].map(|column| column as usize) {
            let least = self.simplex.least(cost, &mut context.meter);
            self.narrow_by_reduced_costs(cost, least, bounds)?;
            guide.duals.resize(structure.constraints.len(), 0.0);
            for (row, multiplier) in self.simplex.multipliers(cost) {
                if let (Some(constraint), scale) = self.simplex.rows.origins[row] {
                    guide.duals[constraint] += multiplier.abs() * scale * self.columns[cost].radius;
                }
            }
        }

        for (unknown, &Column { variable, centre, radius }) in self.columns.iter().enumerate() {
            let value = centre + radius * self.simplex.value(unknown);
            if variable < guide.point.len() && value.is_finite() {
                guide.point[variable] = value;
            }
        }
        Ok(true)
    }

    /// The sign of the only side on which a form needs planes, in a program with a cost. An inequality limits one
    /// side. So does the definition of a cost, in effect, since the program only ever lowers that.
    #[inline(always)]
    pub(super) fn only_side(&self, form: &Form, structure: &Structure) -> Option<f64> {
        let objective = structure.objective.as_ref().filter(|_| self.simplex.rows.has_a_cost)?;
        let costs =
            structure.variables() as u32..=(structure.variables() + objective.groups) as u32;
        match form.relation {
            Relation::AtMost | Relation::Below => Some(1.0),
            Relation::AtLeast | Relation::Above => Some(-1.0),
            Relation::Equal => form.variables.iter().any(|own| costs.contains(own)).then_some(1.0),
        }
    }

    /// Let each column be scaled to a tⱼ in [−1, 1]. With r the residuals of the bound, which counts each rⱼ·tⱼ at its least, the scaled cost c has
    ///
    /// 1 ≥ c ≥ least + rⱼ·tⱼ + |rⱼ|,  and so  −sign(rⱼ)·tⱼ ≥ 1 − (1 − least)/|rⱼ|.
    ///
    /// The bound's allowance for rounding covers the residuals for all such t.
    fn narrow_by_reduced_costs(
        &self,
        cost: usize,
        least: f64,
        bounds: &mut [Interval],
    ) -> Narrowed {
        if least.is_nan() {
            return Ok(());
        }
        if least > -1.0 {
            self.columns[cost].narrow(1.0, least, bounds)?;
        }

        let room = 1f64.add_up(-least).max(0.0);
        for (column, &residual) in self.columns.iter().zip(&self.simplex.rows.residuals) {
            if 2.0 * residual.abs() > room {
                let most = room.div_up(residual.abs()).add_up(-1.0);
                column.narrow(-residual.signum(), -most, bounds)?;
            }
        }
        Ok(())
    }
}
