//! Decides, by exactly rounded evaluation, what can be claimed of a box.

use crate::boxes::Kind;
use crate::model::{BoxMachine, Form, Instance, RunOnBox, Structure};
use crate::precision::Precision;
use crate::strategy::Strategy;
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Faults, Interval, Intervals};
use std::sync::Arc;

/// Whether the points of a box satisfy something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    Never,
    Perhaps,
    Always,
}

pub(crate) struct Evaluator<'m> {
    structure: &'m Structure,
    strategy: &'m Strategy,
    instance: Arc<Instance>,
    machine: BoxMachine<f64>,
    point: Vec<Interval>,
}

impl<'m> Evaluator<'m> {
    pub fn new(structure: &'m Structure, instance: &Arc<Instance>, strategy: &'m Strategy) -> Self {
        Self {
            structure,
            strategy,
            instance: Arc::clone(instance),
            machine: BoxMachine::new(structure),
            point: Vec::new(),
        }
    }

    pub fn set_instance(&mut self, instance: &Arc<Instance>) {
        self.instance = Arc::clone(instance);
    }

    pub fn evaluate(&mut self, form: &Form, bounds: &[Interval]) -> (Interval, Faults) {
        self.machine.evaluate(form.call(&form.evaluate), &self.instance, bounds)
    }

    fn constraint(&mut self, index: usize, bounds: &[Interval]) -> Truth {
        let form = &self.structure.constraints[index];
        let (value, faults) = self.evaluate(form, bounds);
        if form.relation.never_holds(value) {
            Truth::Never
        } else if form.relation.always_holds(value) && faults.partial == 0 {
            Truth::Always
        } else {
            Truth::Perhaps
        }
    }

    pub fn all(&mut self, constraints: &[usize], bounds: &[Interval]) -> Truth {
        constraints
            .iter()
            .map(|&index| self.constraint(index, bounds))
            .min()
            .unwrap_or(Truth::Always)
    }

    /// Everything but the system's equations: the domains, the integers, the other constraints, and
    /// the users' own.
    pub fn conditions(&mut self, bounds: &[Interval]) -> Truth {
        let (structure, bounds) = (self.structure, &bounds[..self.structure.variables()]);
        if bounds
            .iter()
            .zip(&self.instance.outer)
            .any(|(bound, domain)| bound.intersect(*domain).is_empty())
        {
            return Truth::Never;
        }
        let at_best = if self.surroundings_hold(bounds) { Truth::Always } else { Truth::Perhaps };
        self.all(&structure.conditions, bounds).min(at_best)
    }

    /// Whether a box leaves the domains and the inequalities by no more than the precision.
    pub fn conditions_nearly_hold(&mut self, bounds: &[Interval], precision: &Precision) -> bool {
        let structure = self.structure;
        let shrunk = |(variable, &bound): (usize, &Interval)| {
            let margin = precision.of(variable, bound).max(1e-11 * bound.magnitude());
            Interval::new(bound.lo() + margin, bound.hi() - margin)
        };
        // A variable that is no wider than the precision has an empty core.
        let core: Vec<_> = bounds[..structure.variables()].iter().enumerate().map(shrunk).collect();
        if core.iter().zip(&self.instance.outer).any(|(core, domain)| !core.is_subset(*domain)) {
            return false;
        }

        let or_whole =
            |(core, whole): (&Interval, &Interval)| *if core.is_empty() { whole } else { core };
        let inside: Vec<_> = core.iter().zip(bounds).map(or_whole).collect();
        structure.conditions.iter().all(|&index| {
            let mut variables = structure.constraints[index].variables.iter();
            variables.all(|&variable| core[variable as usize].is_empty())
                || self.constraint(index, &inside) == Truth::Always
        })
    }

    /// Whether all that is not one of the model's constraints holds on all of a box.
    pub fn surroundings_hold(&self, bounds: &[Interval]) -> bool {
        !self.instance.is_doubtful
            && bounds
                .iter()
                .zip(&self.instance.inner)
                .all(|(bound, domain)| bound.is_subset(*domain))
            && self.integers_are_whole(bounds)
            && self.strategy.holds(&bounds[..self.structure.variables()])
    }

    pub fn integers_are_whole(&self, bounds: &[Interval]) -> bool {
        let is_whole = |value: Interval| value.lo() == value.hi() && value.lo().fract() == 0.0;
        self.structure.plan.integers.iter().all(|&variable| is_whole(bounds[variable as usize]))
    }

    /// Every constraint.
    pub fn solution(&mut self, bounds: &[Interval]) -> Truth {
        match self.all(&self.structure.whole.rows, bounds) {
            Truth::Never => Truth::Never,
            equations => equations.min(self.conditions(bounds)),
        }
    }

    /// The simplest point of a box, if the equations hold there exactly.
    fn exact_root(&mut self, bounds: &[Interval]) -> Option<Vec<Interval>> {
        let mut point = std::mem::take(&mut self.point);
        point.clear();
        point.extend(
            bounds[..self.structure.variables()]
                .iter()
                .map(|&bound| Interval::point(simplest(bound))),
        );
        if self
            .structure
            .whole
            .rows
            .iter()
            .all(|&row| self.constraint(row, &point) == Truth::Always)
        {
            return Some(point);
        }
        self.point = point;
        None
    }

    /// The kind of a box in which the equations of a square part have exactly one root, or `None` if
    /// that root is no solution. The box becomes the root itself where that settles more.
    pub fn root(&mut self, bounds: &mut [Interval]) -> Option<Kind> {
        let structure = self.structure;
        let mut equations_hold = structure.whole.is_square();
        let mut truth = self.conditions(bounds);
        if truth == Truth::Perhaps || !equations_hold {
            // With the integers fixed, an exact root in the box is the one root.
            if let Some(point) = self.exact_root(bounds) {
                bounds[..point.len()].copy_from_slice(&point);
                (equations_hold, truth, self.point) = (true, self.conditions(bounds), point);
            }
        }
        let is_equation =
            |index: &&usize| structure.constraints[**index].relation == Relation::Equal;
        let mut other_equations = structure.conditions.iter().filter(is_equation);
        equations_hold &= !self.instance.is_doubtful
            && other_equations.all(|&index| self.constraint(index, bounds) == Truth::Always);
        match truth {
            Truth::Never => None,
            _ if !equations_hold => {
                (self.solution(bounds) != Truth::Never).then_some(Kind::Unknown)
            }
            Truth::Always => Some(Kind::Unique),
            Truth::Perhaps => Some(Kind::Boundary),
        }
    }

    /// Whether a box holds a solution, by an exact root or, with one unknown, a change of sign.
    pub fn holds_a_solution(&mut self, bounds: &[Interval]) -> bool {
        if let Some(point) = self.exact_root(bounds) {
            let is_solution = self.conditions(&point) == Truth::Always;
            self.point = point;
            return is_solution;
        }
        let whole = &self.structure.whole;
        let (&[row], &[variable]) = (&whole.rows[..], &whole.unknowns[..]) else { return false };
        let (form, domain) = (&self.structure.constraints[row], bounds[variable as usize]);
        if !domain.is_bounded()
            || self.conditions(bounds) != Truth::Always
            || self.evaluate(form, bounds).1.non_lipschitz != 0
        {
            return false;
        }
        let mut end = bounds.to_vec();
        let [first, last] = [domain.lo(), domain.hi()].map(|value| {
            end[variable as usize] = Interval::point(value);
            self.evaluate(form, &end).0
        });
        (first.hi() <= 0.0 && last.lo() >= 0.0) || (first.lo() >= 0.0 && last.hi() <= 0.0)
    }

    /// Whether overflow or underflow blinds some constraint on all of a box, so that splitting the
    /// box cannot help.
    pub fn overflows(&mut self, bounds: &[Interval]) -> bool {
        let is_beyond = |value: &Intervals<f64>| {
            value.neg_lo.min(value.hi) <= -1e300
                || (value.magnitude() < 1e-300 && value.width() > 0.0)
        };
        self.structure.constraints.iter().any(|form| {
            let is_unbounded = !self.evaluate(form, bounds).0.is_bounded();
            let steps =
                form.evaluate.table.instructions.iter().zip(&self.machine.machine.registers);
            let mut values =
                steps.filter(|(instruction, _)| instruction.has_value()).map(|(_, value)| value);
            if !is_unbounded || !values.any(is_beyond) {
                return false;
            }
            self.point.clear();
            self.point.extend(
                bounds[..self.structure.variables()]
                    .iter()
                    .map(|&bound| Interval::point(simplest(bound))),
            );
            let value =
                self.machine.evaluate(form.call(&form.evaluate), &self.instance, &self.point).0;
            value.is_empty() || !value.is_bounded()
        })
    }
}

/// The float of an interval with the fewest significant bits.
fn simplest(interval: Interval) -> f64 {
    if interval.contains(0.0) {
        return 0.0;
    }
    let size = interval.abs();
    let (low, high) = (size.lo().to_bits(), size.hi().min(f64::MAX).to_bits());
    // Of the bits in which the ends differ, keep the highest.
    let dropped = ((low - 1) ^ high).ilog2();
    f64::from_bits(high >> dropped << dropped).copysign(interval.lo())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_point_has_the_fewest_bits() {
        let cases = [
            (0.999, 1.001, 1.0),
            (-2.51, -2.4, -2.5),
            (3.0, 3.0, 3.0),
            (1.0, 1.3, 1.0),
            (-1.0, 7.0, 0.0),
        ];
        for (lo, hi, simple) in cases {
            assert_eq!(simplest(Interval::new(lo, hi)), simple);
        }
    }
}
