//! Contraction toward the inside of a region.
//!
//! Contracting a box with an inequality's opposite leaves a box that holds all points that violate
//! it. What lies outside those boxes, for all inequalities, is inner (Benhamou and Goualard,
//! *Universally Quantified Interval Constraints*, 2000).

use super::evaluation::{Evaluator, Truth};
use crate::boxes::{Boxes, Kind};
use crate::contract::{Context, Empty};
use crate::model::{Call, Structure};
use crate::precision::Precision;
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Interval, Intervals, Lanes};

/// A slab is peeled off if it is at least this share of the box. Thinner ones would only add boxes.
const THINNEST: f64 = 0.1;

pub(crate) struct InnerContraction<L> {
    lanes: Vec<Intervals<L>>,
    /// Holds every point of the box that may be no solution.
    doubtful: Vec<Interval>,
}

impl<L: Lanes> InnerContraction<L> {
    pub fn new(structure: &Structure) -> Self {
        Self {
            lanes: vec![Intervals::splat(Interval::ENTIRE); structure.variables()],
            doubtful: Vec::new(),
        }
    }

    /// Reports the inner parts of a box, and leaves the rest in it. Returns whether none is left.
    pub fn peel(
        &mut self,
        bounds: &mut [Interval],
        precision: &Precision,
        evaluator: &mut Evaluator<'_>,
        context: &mut Context<'_, L>,
        found: &mut Boxes,
    ) -> Result<bool, Empty> {
        let variables = self.lanes.len();
        // A bound that is no float leaves a sliver, of which nothing is known.
        for (variable, &domain) in context.instance.inner.iter().enumerate() {
            let sure = bounds[variable].intersect(domain);
            if !sure.is_empty() && sure != bounds[variable] {
                for sliver in outside(bounds[variable], sure) {
                    report_slab(Kind::Unknown, (variable, sliver), bounds, found);
                }
                bounds[variable] = sure;
            }
        }
        match evaluator.conditions(bounds) {
            Truth::Never => return Err(Empty),
            Truth::Always => {
                found.push(Kind::Inner, bounds);
                return Ok(true);
            }
            Truth::Perhaps
                if !self.find_doubtful(bounds, context) || !evaluator.surroundings_hold(bounds) =>
            {
                return Ok(false);
            }
            Truth::Perhaps => {}
        }
        if self.doubtful[0].is_empty() {
            found.push(Kind::Inner, bounds);
            return Ok(true);
        }
        for variable in 0..variables {
            let (whole, doubtful) = (bounds[variable], self.doubtful[variable]);
            let thinnest =
                (THINNEST * whole.width()).min(f64::MAX).max(0.5 * precision.absolute[variable]);
            // One float further out, since the slab is closed.
            let mut rest =
                whole.intersect(Interval::new(doubtful.lo().next_down(), doubtful.hi().next_up()));
            for slab in outside(whole, rest) {
                if slab.width() >= thinnest {
                    report_slab(Kind::Inner, (variable, slab), bounds, found);
                } else {
                    rest = rest.hull(slab);
                }
            }
            bounds[variable] = rest;
        }
        Ok(false)
    }

    /// Returns false if some constraint may be undefined in the box, or has no opposite.
    fn find_doubtful(&mut self, bounds: &[Interval], context: &mut Context<'_, L>) -> bool {
        self.doubtful.clear();
        self.doubtful.resize(self.lanes.len(), Interval::EMPTY);
        for form in
            context.structure.conditions.iter().map(|&index| &context.structure.constraints[index])
        {
            let (value, faults) =
                context.machine.evaluate(form, &form.evaluate, bounds, &mut self.lanes);
            if faults.partial != 0 || (form.relation == Relation::Equal && value != Interval::ZERO)
            {
                return false;
            }
            if form.relation.always_holds(value) {
                continue;
            }
            self.lanes
                .iter_mut()
                .zip(bounds)
                .for_each(|(lanes, bound)| *lanes = Intervals::splat(*bound));
            let opposite = Call { target: -form.relation.target(), ..form.call(&form.project) };
            let faults = context.machine.run(opposite, &mut self.lanes, 1);
            context.meter.spend(2 * form.project.work);
            if faults.dead & 1 == 0 && self.lanes.iter().all(|lanes| !lanes.lane(0).is_empty()) {
                self.doubtful
                    .iter_mut()
                    .zip(&self.lanes)
                    .for_each(|(doubtful, lanes)| *doubtful = doubtful.hull(lanes.lane(0)));
            }
        }
        true
    }
}

/// The parts of `whole` below and above `part`.
fn outside(whole: Interval, part: Interval) -> impl Iterator<Item = Interval> {
    let sides = [(whole.lo(), part.lo()), (part.hi(), whole.hi())];
    sides.into_iter().filter(|(lo, hi)| lo < hi).map(|(lo, hi)| Interval::new(lo, hi))
}

fn report_slab(
    kind: Kind,
    (variable, slab): (usize, Interval),
    bounds: &mut [Interval],
    found: &mut Boxes,
) {
    let whole = std::mem::replace(&mut bounds[variable], slab);
    found.push(kind, bounds);
    bounds[variable] = whole;
}
