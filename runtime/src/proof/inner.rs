//! The claim `inner`: every point of a box is a solution.
//!
//! **Theorem** (Benhamou and Goualard, *Universally Quantified Interval Constraints*, 2000). Let an
//! inequality be defined on all of a box. Contracting the box with its opposite keeps every point
//! that violates it. So what lies outside those contracted boxes, for all inequalities, is inner.

use super::evaluation::{Evaluator, Truth};
use crate::boxes::{Boxes, Kind, Label, Reason, hull_into};
use crate::contract::{Context, Empty};
use crate::model::{BoxMachine, Call, Instance, RunOnBox, Structure};
use crate::precision::Precision;
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Interval, Lanes};

/// A slab is peeled off if it is at least this share of the box. Thinner ones would only add boxes.
const THINNEST: f64 = 0.1;

pub(crate) struct InnerContraction {
    machine: Box<dyn RunOnBox>,
    /// Holds every point of the box that may be no solution.
    doubtful: Vec<Interval>,
    /// The same for one constraint.
    violators: Vec<Interval>,
}

impl InnerContraction {
    pub fn new<L: Lanes>(structure: &Structure) -> Self {
        Self {
            machine: Box::new(BoxMachine::<L>::new(structure)),
            doubtful: Vec::new(),
            violators: Vec::new(),
        }
    }

    /// Reports the inner parts of a box, and leaves the rest in it. Returns whether none is left.
    pub fn peel(
        &mut self,
        bounds: &mut [Interval],
        precision: &Precision,
        evaluator: &mut Evaluator<'_>,
        context: &mut Context<'_>,
        found: &mut Boxes,
    ) -> Result<bool, Empty> {
        cut_off_slivers(bounds, &context.instance, found);

        let is_inner = match evaluator.conditions(bounds) {
            Truth::Never => return Err(Empty),
            Truth::Always => true,
            Truth::Perhaps
                if self.find_doubtful(bounds, context) && evaluator.surroundings_hold(bounds) =>
            {
                self.doubtful[0].is_empty()
            }
            Truth::Perhaps => return Ok(false),
        };
        if is_inner {
            found.push(Kind::Inner, bounds);
        } else {
            self.peel_slabs(bounds, precision, found);
        }
        Ok(is_inner)
    }

    /// Reports the slabs of a box that lie outside the doubtful one, and leaves the rest in it.
    fn peel_slabs(&self, bounds: &mut [Interval], precision: &Precision, found: &mut Boxes) {
        for (variable, doubtful) in self.doubtful.iter().enumerate() {
            let whole = bounds[variable];
            let thinnest =
                (THINNEST * whole.width()).min(f64::MAX).max(0.5 * precision.absolute[variable]);
            // One float further out, since the slab is closed.
            let mut rest =
                whole.intersect(Interval::new(doubtful.lo().next_down(), doubtful.hi().next_up()));
            for slab in outside(whole, rest) {
                if slab.width() >= thinnest {
                    report_slab(Kind::Inner.into(), variable, slab, bounds, found);
                } else {
                    rest = rest.hull(slab);
                }
            }
            bounds[variable] = rest;
        }
    }

    /// Returns false if some constraint may be undefined in the box, or has no opposite.
    fn find_doubtful(&mut self, bounds: &[Interval], context: &mut Context<'_>) -> bool {
        self.doubtful.clear();
        self.doubtful.resize(context.structure.variables(), Interval::EMPTY);
        for form in
            context.structure.conditions.iter().map(|&index| &context.structure.constraints[index])
        {
            let (value, faults) =
                self.machine.evaluate(form.call(&form.evaluate), &context.instance, bounds);
            if faults.partial != 0 || (form.relation == Relation::Equal && value != Interval::ZERO)
            {
                return false;
            }
            if form.relation.always_holds(value) {
                continue;
            }
            let opposite = Call { target: -form.relation.target(), ..form.call(&form.project) };
            let faults = self.machine.run(opposite, &context.instance, bounds);
            context.meter.spend(2 * form.project.work);

            bounds[..self.doubtful.len()].clone_into(&mut self.violators);
            for &variable in &form.variables {
                self.violators[variable as usize] = self.machine.domain(variable as usize);
            }
            if faults.dead == 0 && !self.violators.contains(&Interval::EMPTY) {
                hull_into(&mut self.doubtful, &self.violators);
            }
        }
        true
    }
}

/// A bound that is no float leaves a sliver of the box, of which nothing is known.
fn cut_off_slivers(bounds: &mut [Interval], instance: &Instance, found: &mut Boxes) {
    for (variable, &domain) in instance.inner.iter().enumerate() {
        let sure = bounds[variable].intersect(domain);
        if !sure.is_empty() && sure != bounds[variable] {
            for sliver in outside(bounds[variable], sure) {
                report_slab(Reason::Edge.into(), variable, sliver, bounds, found);
            }
            bounds[variable] = sure;
        }
    }
}

/// The parts of `whole` below and above `part`.
fn outside(whole: Interval, part: Interval) -> impl Iterator<Item = Interval> {
    let sides = [(whole.lo(), part.lo()), (part.hi(), whole.hi())];
    sides.into_iter().filter(|(lo, hi)| lo < hi).map(|(lo, hi)| Interval::new(lo, hi))
}

fn report_slab(
    label: Label,
    variable: usize,
    slab: Interval,
    bounds: &mut [Interval],
    found: &mut Boxes,
) {
    let whole = std::mem::replace(&mut bounds[variable], slab);
    found.push(label, bounds);
    bounds[variable] = whole;
}
