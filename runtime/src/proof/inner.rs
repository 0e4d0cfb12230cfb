//! The claim `inner`: every point of a box is a solution.
//!
//! **Theorem** (Benhamou and Goualard, *Universally Quantified Interval Constraints*, 2000). Let an
//! inequality be defined on all of a box. Contracting the box with its opposite keeps every point
//! that violates it. So what lies outside those contracted boxes, for all inequalities, is inner.

use super::evaluation::{Evaluator, Truth};
use crate::boxes::{Boxes, Kind, Reason, hull_into};
use crate::contract::{Context, Empty};
use crate::model::{Call, Instance, OnLanes, RunOnBox, Structure};
use crate::precision::Precision;
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Backend, Interval};
use std::sync::Arc;

/// A slab is peeled off if it is at least this share of the box. Thinner ones would only add boxes.
/// From 0.02 to 0.3, the mean work changes by under 1%.
const THINNEST: f64 = 0.1;
/// It must also be half the precision thick, or else this share of the box.
/// Off: work × 1.15 on 22 test models, though with fewer boxes. At 0.1: × 0.98 on 12, with more.
const THICK: f64 = 0.3;

pub(crate) struct InnerContraction {
    machine: Box<dyn RunOnBox>,
    /// The constraints that are not seen to hold on all of the box.
    open: Vec<usize>,
    /// Holds every point of the box that may be no solution.
    doubtful: Vec<Interval>,
    /// The same for one constraint.
    violators: Vec<Interval>,
}

impl InnerContraction {
    pub fn new(backend: Backend, structure: &Structure) -> Self {
        Self {
            machine: <dyn RunOnBox>::on(backend, structure),
            open: Vec::new(),
            doubtful: Vec::new(),
            violators: Vec::new(),
        }
    }

    /// Reports the inner parts of a box, and leaves the rest in it. Returns whether none is left.
    /// `formulas_fail` holds the points of the box at which a formula may be false, if there are any.
    pub fn peel(
        &mut self,
        bounds: &mut [Interval],
        formulas_fail: Option<&[Interval]>,
        precision: &Precision,
        evaluator: &mut Evaluator<'_>,
        context: &mut Context<'_>,
        found: &mut Boxes,
    ) -> Result<bool, Empty> {
        let structure = context.structure;
        let instance = Arc::clone(&context.instance);
        let mut report = |part: &[Interval]| report_solutions(part, structure, &instance, found);
        self.doubtful.clear();
        self.doubtful.resize(structure.variables(), Interval::EMPTY);
        self.open.clear();
        for &index in &structure.conditions {
            match evaluator.constraint(index, bounds) {
                Truth::Never => return Err(Empty),
                Truth::Perhaps => self.open.push(index),
                Truth::Always => {}
            }
        }
        let has_an_opposite = |&index: &usize| {
            structure.constraints[index].relation != Relation::Equal
                && evaluator.is_defined(index, bounds)
        };
        if !self.open.iter().all(has_an_opposite) || !evaluator.holds_but_for_the_domains(bounds) {
            return Ok(false);
        }
        self.find_doubtful(bounds, context);
        if let Some(own) = &formulas_fail {
            hull_into(&mut self.doubtful, own);
        }

        let is_inner = self.doubtful[0].is_empty();
        if is_inner {
            report(bounds);
        } else {
            self.peel_slabs(bounds, precision, structure, &mut report);
        }
        Ok(is_inner)
    }

    /// Reports a box on which the formulas hold, if its other constraints are seen to hold as they were written.
    /// Returns whether they are.
    pub fn report_as_written(
        bounds: &[Interval],
        evaluator: &mut Evaluator<'_>,
        found: &mut Boxes,
    ) -> bool {
        let structure = evaluator.structure;
        let holds =
            structure.conditions.iter().all(|&index| match evaluator.constraint(index, bounds) {
                Truth::Perhaps if structure.plan.constraints[index].written.is_some() => {
                    evaluator.in_both_forms(index, bounds) == Truth::Always
                }
                truth => truth == Truth::Always,
            }) && evaluator.holds_but_for_the_domains(bounds);
        if holds {
            report_solutions(bounds, structure, &evaluator.instance, found);
        }
        holds
    }

    /// Reports the slabs of a box that lie outside the doubtful one, and leaves the rest in it.
    fn peel_slabs(
        &self,
        bounds: &mut [Interval],
        precision: &Precision,
        structure: &Structure,
        report: &mut dyn FnMut(&[Interval]),
    ) {
        for variable in structure.whole.unknowns.iter().map(|&variable| variable as usize) {
            let whole = bounds[variable];
            let doubtful = self.doubtful[variable];
            let worth_a_box = (0.5 * precision.absolute[variable]).min(THICK * whole.width());
            let thinnest = (THINNEST * whole.width()).min(f64::MAX).max(worth_a_box);
            // One float further out, since the slab is closed.
            let mut rest =
                whole.intersect(Interval::new(doubtful.lo().next_down(), doubtful.hi().next_up()));
            for slab in outside(whole, rest) {
                if slab.width() >= thinnest {
                    bounds[variable] = slab;
                    report(bounds);
                } else {
                    rest = rest.hull(slab);
                }
            }
            bounds[variable] = rest;
        }
    }

    /// The open constraints must be inequalities that are defined on all of the box.
    fn find_doubtful(&mut self, bounds: &[Interval], context: &mut Context<'_>) {
        for form in self.open.iter().map(|&index| &context.structure.constraints[index]) {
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
    }
}

/// Reports a box on which all constraints hold. A bound of a domain that is no float leaves a sliver,
/// which may lie outside it. The interval of a fixed variable that is no float only holds its value.
fn report_solutions(
    bounds: &[Interval],
    structure: &Structure,
    instance: &Instance,
    found: &mut Boxes,
) {
    let mut sure = bounds[..structure.variables()].to_vec();
    for variable in structure
        .whole
        .unknowns
        .iter()
        .chain(&structure.plan.integers)
        .map(|&variable| variable as usize)
    {
        let whole = sure[variable];
        let inside = sure[variable].intersect(instance.inner[variable]);
        if inside.is_empty() {
            return found.push(Reason::Edge, &sure);
        }
        for sliver in outside(whole, inside) {
            sure[variable] = sliver;
            found.push(Reason::Edge, &sure);
        }
        sure[variable] = inside;
    }

    let is_a_float = |&variable: &usize| instance.outer[variable].width() == 0.0;
    found.push(
        if structure.fixed.iter().all(is_a_float) { Kind::Inner } else { Kind::Exists },
        &sure,
    );
}

/// The parts of `whole` below and above `part`.
fn outside(whole: Interval, part: Interval) -> impl Iterator<Item = Interval> {
    let sides = [(whole.lo(), part.lo()), (part.hi(), whole.hi())];
    sides.into_iter().filter(|(lo, hi)| lo < hi).map(|(lo, hi)| Interval::new(lo, hi))
}
