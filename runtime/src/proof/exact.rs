//! Roots that are seen by exact evaluation at a simple point.
//!
//! **Theorem.** If every equation is defined at a point and has the exact value zero there, that point
//! is a root. No derivative is needed, and the equations may be any in number.

use super::evaluation::{Evaluator, Truth};
use crate::local::simplest;
use crate::model::{EXACT_WORK, Exact, Instance, RunOnBox};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Faults, Fraction, Interval};

/// A value that has been pinned may pin another in an earlier equation, which takes one more round.
const MOST_PINNING_ROUNDS: usize = 8;

/// A point at which the system's equations hold exactly.
pub(super) struct ExactRoot {
    pub enclosure: Vec<Interval>,
    /// Whether everything else holds there.
    pub conditions: Truth,
}

impl Evaluator<'_> {
    /// The simplest float or the simplest fraction of a box, in each variable, if that is a root.
    pub(super) fn exact_root(&mut self, bounds: &[Interval]) -> Option<ExactRoot> {
        let float = |bound: Interval| Exact::from(Interval::point(simplest(bound)));
        let fraction = |bound: Interval| {
            let exact = Fraction::simplest(bound).map(Exact::from);
            exact.filter(|exact| exact.enclosure.is_subset(bound)).unwrap_or_else(|| float(bound))
        };
        self.root_at(bounds, &float).or_else(|| self.root_at(bounds, &fraction))
    }

    /// Narrows to a single float each unknown to which the equations leave no other, at the ends of domains and at zero. That
    /// is x in x·f = 0 where f is not zero, and then the last of some fractions that add up to one.
    ///
    /// The box must hold a root, and keeps all that it has, as under any projection.
    pub(super) fn pin_exact_values(&mut self, root: &mut [Interval]) {
        let structure = self.structure;
        let is_open = |variable: u32, root: &[Interval], instance: &Instance| {
            let own = root[variable as usize];
            own.width() > 0.0
                && !structure.is_given(variable)
                && (own.contains(0.0) || !own.is_subset(instance.inner[variable as usize]))
        };
        for _ in 0..MOST_PINNING_ROUNDS {
            let mut has_pinned = false;
            for form in structure.whole.rows.iter().map(|&row| &structure.constraints[row]) {
                if !form.variables.iter().any(|&own| is_open(own, root, &self.instance)) {
                    continue;
                }
                let faults = self.machine.run(form.call(&form.project), &self.instance, root);
                for &variable in form.variables.iter().filter(|_| faults.dead == 0) {
                    let left = self.machine.domain(variable as usize);
                    if left.lo() == left.hi() && is_open(variable, root, &self.instance) {
                        root[variable as usize] = left;
                        has_pinned = true;
                    }
                }
            }
            for &row in &structure.whole.rows {
                has_pinned |= self.pin_to_a_face(row, root);
            }
            if !has_pinned {
                break;
            }
        }
    }

    /// Narrows to the end of its domain each unknown of an equation that lies across that, if the equation leaves it no other
    /// value. That is x in x = tanh(r·x). Returns whether there was one.
    ///
    /// **Theorem.** If the equation holds with x at that end, whatever the others are in the box, and its slope in x is nowhere
    /// zero there, then it holds for no other x.
    fn pin_to_a_face(&mut self, row: usize, root: &mut [Interval]) -> bool {
        let structure = self.structure;
        let form = &structure.constraints[row];
        let mut has_pinned = false;
        for (position, &variable) in form.variables.iter().enumerate() {
            let own = root[variable as usize];
            let domain = self.instance.inner[variable as usize];
            let end = [domain.lo(), domain.hi()].into_iter().find(|&end| own.contains(end));
            let Some(end) = end.filter(|_| !own.is_subset(domain) && !structure.is_given(variable))
            else {
                continue;
            };

            let faults = self.machine.run(form.call(&form.gradient), &self.instance, root);
            let slope = self.machine.output(1 + position);
            if faults == Faults::default() && (slope.lo() > 0.0 || slope.hi() < 0.0) {
                root[variable as usize] = Interval::point(end);
                let holds = self.in_both_forms(row, root) == Truth::Always;
                root[variable as usize] = if holds { Interval::point(end) } else { own };
                has_pinned |= holds;
            }
        }
        has_pinned
    }

    pub fn has_an_exact_root(&mut self, bounds: &[Interval]) -> bool {
        self.exact_root(bounds).is_some()
    }

    /// About the work of [`exact_root`](Self::exact_root) where it fails at the first equation.
    pub(super) fn work_of_an_exact_root(&self) -> usize {
        let forms = &self.structure.constraints;
        let longest = forms.iter().map(|form| form.evaluate.table.instructions.len()).max();
        EXACT_WORK * (4 * longest.unwrap_or(0) + self.structure.variables())
    }

    fn root_at(
        &mut self,
        bounds: &[Interval],
        choose: &dyn Fn(Interval) -> Exact,
    ) -> Option<ExactRoot> {
        let structure = self.structure;
        let coordinate = |variable: usize| match structure.is_fixed[variable] {
            true => Exact::variable(variable, bounds[variable], structure, &self.instance),
            false => choose(bounds[variable]),
        };
        let point: Vec<_> = (0..structure.variables()).map(coordinate).collect();
        let enclosure: Vec<_> = point.iter().map(|value| value.enclosure).collect();

        // Intervals are far quicker, and nearly always tell.
        let mut truth = |&index: &usize| match self.constraint(index, &enclosure) {
            Truth::Perhaps => self.exactly(index, &|variable| point[variable]),
            truth => truth,
        };
        structure.whole.rows.iter().all(|row| truth(row) == Truth::Always).then_some(())?;
        let constraints = structure.conditions.iter().map(truth).min().unwrap_or(Truth::Always);

        let rest =
            if self.holds_but_for_the_domains(&enclosure) { Truth::Always } else { Truth::Perhaps };
        let plain = constraints.min(rest).min(self.lies_in_the_domains(&point));
        Some(ExactRoot { conditions: self.with_formulas(plain, &enclosure), enclosure })
    }

    fn lies_in_the_domains(&self, point: &[Exact]) -> Truth {
        let bound = |index: usize| Exact::constant(index, self.structure, &self.instance);
        let is_at_most = |a: Exact, b: Exact| {
            Truth::of(Relation::AtMost, a.minus(b).enclosure, Faults::default())
        };
        let truth = |(variable, &value): (usize, &Exact)| match self.structure.is_fixed[variable] {
            true => Truth::Always,
            false => is_at_most(bound(2 * variable), value)
                .min(is_at_most(value, bound(2 * variable + 1))),
        };
        point.iter().enumerate().map(truth).min().unwrap_or(Truth::Always)
    }
}
