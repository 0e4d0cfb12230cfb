//! A model as a local search sees it.

use crate::model::{Form, Instance, Objective, Sample, Structure, Value};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;

#[derive(Clone, Copy)]
pub(crate) struct Problem<'m> {
    pub structure: &'m Structure,
    pub objective: &'m Objective,
    /// On equations.
    pub tolerance: f64,
}

/// A slope as a float. One that is infinite tells nothing of how far to go.
pub(super) fn finite(slope: Interval) -> f64 {
    if slope.magnitude() < 1e150 && !slope.is_empty() { slope.raw().centre() } else { 0.0 }
}

impl<'m> Problem<'m> {
    /// The row of the cost in a sample, which follows the constraints.
    pub fn cost_row(&self) -> usize {
        self.structure.constraints.len()
    }

    /// The constraints that a point must be moved to satisfy, with their indices.
    pub fn constraints(&self) -> impl Iterator<Item = (usize, &'m Form)> + Clone + use<'m> {
        let planned = &self.structure.plan.constraints;
        let is_exact = self.tolerance == 0.0;
        let all = self.structure.constraints.iter().enumerate();
        all.filter(move |(index, _)| !(is_exact && planned[*index].is_redundant))
    }

    /// The values that a constraint may take.
    pub fn allowed(&self, form: &Form) -> Interval {
        match form.relation {
            Relation::Equal => Interval::new(-self.tolerance, self.tolerance),
            relation => relation.target(),
        }
    }

    /// How far a value is outside those, which is infinite if it may be undefined.
    pub fn violation(&self, form: &Form, value: Value) -> f64 {
        let allowed = self.allowed(form);
        match value.is_defined && value.range.is_bounded() {
            true => (allowed.lo() - value.range.hi()).max(value.range.lo() - allowed.hi()).max(0.0),
            false => f64::INFINITY,
        }
    }

    /// Whether a constraint holds. A strict one has no violation at zero, and yet fails there.
    pub fn holds(&self, form: &Form, value: Value) -> bool {
        self.violation(form, value) == 0.0
            && (form.relation == Relation::Equal || form.relation.always_holds(value.range))
    }

    /// How much rounding, also of the point itself, can change a constraint's value.
    pub fn noise(&self, row: usize, sample: &Sample, point: &[f64]) -> f64 {
        let slopes = sample.slopes(row, &self.structure.constraints[row]);
        let size: f64 =
            slopes.map(|(variable, slope)| (finite(slope) * point[variable]).abs()).sum();
        sample.values[row].range.raw().width() + f64::EPSILON * size
    }

    /// The points that a search in a box may take for a variable. It is never empty.
    pub fn limit(&self, variable: usize, bound: Interval, instance: &Instance) -> Interval {
        let finite = Interval::new(f64::MIN, f64::MAX);
        let domain = match instance.inner[variable] {
            inner if inner.is_empty() => Interval::point(instance.outer[variable].mid()),
            inner => inner.intersect(finite),
        };
        let nearest = |end: f64| end.clamp(domain.lo(), domain.hi());
        let (lo, hi) = (nearest(bound.lo()), nearest(bound.hi()));
        match self.structure.is_integer[variable] {
            true => Interval::new(lo.ceil(), hi.floor().max(lo.ceil())),
            false => Interval::new(lo, hi),
        }
    }
}
