//! What the slopes of the cost tell of a box: the first-order conditions, and the mean value form.
//!
//! Let the cost rise with a variable on a box, and let no constraint there be harmed by lowering that
//! variable. Then each solution in the box has one at least as good on the box's lower face, so the box
//! shrinks to that face. If the rise is strict and the domain goes on below the face, each solution can be
//! improved by a fixed amount, so none is near the optimum, and the box is dropped.

use super::Common;
use crate::contract::{Context, Empty, narrow};
use crate::local::Problem;
use crate::model::{Sample, Sampler};
use boxprune_kernel::Interval;

const BOX_LANE: usize = 0;
const CENTRE_LANE: usize = 1;

#[derive(Default)]
pub(super) struct Slopes {
    /// Of the constraints and the cost, on a box one float wider than the last that was examined.
    pub sample: Sample,
    /// The cost has left the floats at the centre of that box.
    pub overflows: bool,
    wider: Vec<Interval>,
    centre: Vec<f64>,
    /// For each variable, whether lowering it, and whether raising it, may violate a constraint.
    is_blocked: Vec<[bool; 2]>,
}

impl Slopes {
    /// Returns whether the box has shrunk to a face.
    pub fn examine(
        &mut self,
        bounds: &mut [Interval],
        sampler: &mut dyn Sampler,
        common: &Common<'_>,
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        let Problem { structure, objective, .. } = common.problem;
        let own = &bounds[..structure.variables()];
        let row = common.problem.cost_row();
        let widened = |(bound, domain): (&Interval, &Interval)| {
            Interval::new(bound.lo().next_down(), bound.hi().next_up()).intersect(*domain)
        };
        self.wider.clear();
        self.wider.extend(own.iter().zip(&context.instance.outer).map(widened));
        for &at in &structure.plan.integers {
            self.wider[at as usize] = own[at as usize];
        }
        self.centre.clear();
        self.centre.extend(own.iter().map(|bound| bound.mid()));

        sampler.set_box(BOX_LANE, &self.wider);
        sampler.set_point(CENTRE_LANE, &self.centre);
        sampler.run(
            &structure.constraints,
            &objective.substituted,
            &context.instance,
            &mut context.meter,
        );
        sampler.read(BOX_LANE, &mut self.sample);
        let at_the_centre = sampler.value(row, CENTRE_LANE);
        self.overflows = at_the_centre.is_defined
            && !at_the_centre.range.is_bounded()
            && !context.instance.has_uncertainty();
        if !(self.sample.values[row].is_lipschitz && at_the_centre.is_defined) {
            return Ok(false);
        }

        // f(x) ∈ f(c) + Σ ∂ⱼf(box) · (xⱼ − cⱼ)
        let change =
            |(variable, slope): (usize, Interval)| slope * (own[variable] - self.centre[variable]);
        let changes = self.sample.slopes(row, &objective.substituted).map(change);
        let range = changes.fold(at_the_centre.range, |sum, change| sum + change);
        // Off: work × 1.02 on 43 models, and 1 is lost.
        if !range.is_empty() {
            narrow(&mut bounds[structure.variables()], range)?;
        }

        if !common.settings.strategy.holds(&self.wider) || context.instance.is_doubtful {
            return Ok(false);
        }
        self.find_blocked(common);
        self.follow_the_slopes(bounds, common)
    }

    fn find_blocked(&mut self, common: &Common<'_>) {
        let problem = common.problem;
        self.is_blocked.clear();
        self.is_blocked.resize(self.wider.len(), [false; 2]);
        for &variable in problem.structure.formulas.iter().flat_map(|formula| &formula.free) {
            self.is_blocked[variable] = [true; 2];
        }
        let can_be_carried =
            self.sample.values[problem.cost_row()].range.lo() >= common.least_carried;
        for (row, form) in problem.structure.constraints.iter().enumerate() {
            let value = self.sample.values[row];
            let allowed = form.relation.target();
            if (value.is_defined && form.relation.always_holds(value.range))
                || (can_be_carried && problem.objective.is_carried_through(row))
            {
                continue;
            }
            for (variable, slope) in self.sample.slopes(row, form) {
                // A change of the value that is allowed itself keeps an allowed value allowed.
                let is_harmless =
                    |change: Interval| value.is_lipschitz && change.is_subset(allowed);
                let [down, up] = &mut self.is_blocked[variable];
                (*down, *up) = (*down || !is_harmless(-slope), *up || !is_harmless(slope));
            }
        }
    }

    /// Off: work × 1.25 on 23 models.
    fn follow_the_slopes(
        &self,
        bounds: &mut [Interval],
        common: &Common<'_>,
    ) -> Result<bool, Empty> {
        let Problem { structure, objective, .. } = common.problem;
        let is_bounded = self
            .wider
            .iter()
            .enumerate()
            .all(|(variable, bound)| bound.is_bounded() || objective.is_carried_by(variable));
        let mut has_shrunk = false;
        for (variable, slope) in
            self.sample.slopes(common.problem.cost_row(), &objective.substituted)
        {
            for (side, is_blocked) in self.is_blocked[variable].into_iter().enumerate() {
                // Mirrored, the way down is always toward the lower end.
                let turned = |interval: Interval| if side == 0 { interval } else { -interval };
                let rise = turned(slope).lo();
                let bound = turned(bounds[variable]);
                let may_move = rise > 0.0 || (rise == 0.0 && !common.settings.target.wants_all);
                if is_blocked
                    || !may_move
                    || slope.is_empty()
                    || structure.is_fixed[variable]
                    || bound.lo().is_infinite()
                {
                    continue;
                }

                let end = turned(common.exact.inner[variable]).lo();
                let face = match structure.is_integer[variable] {
                    true => bound.lo().max(end).ceil(),
                    false if rise > 0.0 && is_bounded && bound.lo() > end => return Err(Empty),
                    false => bound.lo().max(end),
                };
                if face < bound.hi() {
                    bounds[variable] = turned(Interval::new(bound.lo(), face));
                    has_shrunk = true;
                }
            }
        }
        Ok(has_shrunk)
    }
}
