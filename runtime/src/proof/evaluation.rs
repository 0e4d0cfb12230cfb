//! Whether constraints hold on a box, by evaluation. It runs on the lanes first, and again with exact rounding if the
//! value ends near zero.
//!
//! **Theorem** (Moore's fundamental theorem). The interval value of an expression on a box holds its
//! value at every point at which it is defined. If no step reports that it may be undefined, that is
//! every point. So a value inside the target proves a constraint, and one outside refutes it.

use crate::local::simplest;
use crate::meter::{Deadline, Meter};
use crate::model::{
    BoxMachine, Exact, ExactCall, ExactMachine, Form, Instance, OnLanes, RunOnBox, Structure, THIN,
};
use crate::precision::Precision;
use crate::quantify::Separator;
use crate::strategy::Strategy;
use boxprune_kernel::plan::Relation;
use boxprune_kernel::program::Instruction;
use boxprune_kernel::{Backend, Faults, Interval, Intervals};
use std::sync::Arc;

/// A value on the lanes leaves a constraint open if it passes zero by this share of its width, and by so many times what rounding
/// adds at the box's centre. Otherwise exact rounding might settle it.
const CLEAR_SHARE: f64 = 1e-6;
const CLEAR_OF_NOISE: f64 = 1e3;

/// Whether the points of a box satisfy something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    Never,
    Perhaps,
    Always,
}

impl Truth {
    pub(super) fn of(relation: Relation, value: Interval, faults: Faults) -> Self {
        if faults.dead != 0 || relation.never_holds(value) {
            Self::Never
        } else if relation.always_holds(value) && faults.partial == 0 {
            Self::Always
        } else {
            Self::Perhaps
        }
    }
}

/// The last evaluation of a constraint on the lanes. A node of a paving asks for the same one up to four times.
#[derive(Clone, Default)]
struct LastEvaluation {
    /// The intervals of the constraint's variables. There are none before the first evaluation.
    domains: Vec<Interval>,
    value_and_noise: Option<(Interval, f64)>,
}

pub(crate) struct Evaluator<'m> {
    pub(super) structure: &'m Structure,
    pub(super) strategy: &'m Strategy,
    pub(super) instance: Arc<Instance>,
    pub(super) machine: BoxMachine<f64>,
    /// It is several times as fast, and rounds a few floats further out.
    on_lanes: Box<dyn RunOnBox>,
    /// For each constraint.
    last: Vec<LastEvaluation>,
    exact: ExactMachine,
    point: Vec<Interval>,
    separator: Option<Separator<'m>>,
    /// For the formulas, which alone can take long.
    meter: Meter,
}

impl<'m> Evaluator<'m> {
    pub fn new(
        backend: Backend,
        structure: &'m Structure,
        instance: &Arc<Instance>,
        strategy: &'m Strategy,
    ) -> Self {
        Self {
            structure,
            strategy,
            instance: Arc::clone(instance),
            machine: BoxMachine::new(structure),
            on_lanes: <dyn RunOnBox>::on(backend, structure),
            last: vec![LastEvaluation::default(); structure.constraints.len()],
            exact: ExactMachine::default(),
            point: Vec::new(),
            separator: Separator::new(backend, structure),
            meter: Meter::default(),
        }
    }

    /// Takes a model value, for a new search.
    pub fn prepare(&mut self, instance: &Arc<Instance>, deadline: &Deadline) {
        self.instance = Arc::clone(instance);
        self.meter = Meter::new(deadline.clone(), None);
        for last in &mut self.last {
            last.domains.clear();
        }
    }

    /// The constraints that have quantifiers. It is costly, so it is asked last.
    pub fn formulas(&mut self, bounds: &[Interval]) -> Truth {
        let Some(separator) = &mut self.separator else { return Truth::Always };
        match separator.truth(bounds, &self.instance, &mut self.meter) {
            Some(true) if !self.instance.is_doubtful => Truth::Always,
            Some(false) => Truth::Never,
            _ => Truth::Perhaps,
        }
    }

    /// The work on the formulas so far, which no other meter has counted.
    pub fn work_on_formulas(&self) -> u64 {
        self.meter.work
    }

    /// What holds of some constraints and the formulas together.
    pub(super) fn with_formulas(&mut self, others: Truth, bounds: &[Interval]) -> Truth {
        if others == Truth::Never { others } else { others.min(self.formulas(bounds)) }
    }

    pub fn evaluate(&mut self, form: &Form, bounds: &[Interval]) -> (Interval, Faults) {
        self.machine.evaluate(form.call(&form.evaluate), &self.instance, bounds)
    }

    /// See [`RunOnBox::value_and_noise`]. It is only asked of a bounded box, which has a centre.
    fn value_and_noise(&mut self, index: usize, bounds: &[Interval]) -> Option<(Interval, f64)> {
        let form = &self.structure.constraints[index];
        let domains = form.variables.iter().map(|&variable| bounds[variable as usize]);
        let last = &mut self.last[index];
        if last.domains.is_empty() || !domains.clone().eq(last.domains.iter().copied()) {
            last.domains.clear();
            last.domains.extend(domains);
            last.value_and_noise = if last.domains.iter().all(|domain| domain.is_bounded()) {
                self.on_lanes.value_and_noise(form.call(&form.evaluate), &self.instance, bounds)
            } else {
                None
            };
        }
        last.value_and_noise
    }

    /// Whether a constraint is seen to be defined on all of a box.
    pub(super) fn is_defined(&mut self, index: usize, bounds: &[Interval]) -> bool {
        self.value_and_noise(index, bounds).is_some()
            || self.evaluate(&self.structure.constraints[index], bounds).1.partial == 0
    }

    pub(super) fn constraint(&mut self, index: usize, bounds: &[Interval]) -> Truth {
        let form = &self.structure.constraints[index];
        if let Some((value, noise)) = self.value_and_noise(index, bounds) {
            let truth = Truth::of(form.relation, value, Faults::default());
            let clear = (CLEAR_SHARE * value.raw().width()).max(CLEAR_OF_NOISE * noise);
            if truth != Truth::Perhaps || value.hi().min(-value.lo()) > clear {
                return truth;
            }
        }

        let (value, faults) = self.evaluate(form, bounds);
        let structure = self.structure;
        let is_settled = |&variable: &u32| {
            structure.is_fixed[variable as usize]
                || (structure.is_integer[variable as usize]
                    && bounds[variable as usize].width() == 0.0)
        };
        // Rounding may hide a value that is exact, or which side of a jump a given value is on.
        let mut variables = form.variables.iter();
        let may_be_exact = match faults.non_lipschitz {
            0 => variables.all(is_settled),
            _ => variables.any(is_settled),
        };
        match Truth::of(form.relation, value, faults) {
            Truth::Perhaps if may_be_exact => self.in_both_forms(index, bounds),
            truth => truth,
        }
    }

    /// A constraint on a box, as written and as rewritten, with all that is rational taken exactly.
    pub(super) fn in_both_forms(&mut self, index: usize, bounds: &[Interval]) -> Truth {
        let structure = self.structure;
        let instance = Arc::clone(&self.instance);
        self.exactly(index, &|variable| {
            Exact::variable(variable, bounds[variable], structure, &instance)
        })
    }

    /// The same, for any values of the variables.
    pub(super) fn exactly(&mut self, index: usize, variable: &dyn Fn(usize) -> Exact) -> Truth {
        let structure = self.structure;
        let form = &self.structure.constraints[index];
        let written = structure.plan.constraints[index].written.as_ref().map(|written| ExactCall {
            program: &written.program,
            slots: &written.slots,
            constants: written.constants as usize,
        });
        let mut truths = written.into_iter().chain([form.exact_call(&form.evaluate)]).map(|call| {
            let faults = self.exact.run(call, structure, &self.instance, variable);
            Truth::of(form.relation, self.exact.outputs[0], faults)
        });
        truths.find(|truth| *truth != Truth::Perhaps).unwrap_or(Truth::Perhaps)
    }

    pub fn all(&mut self, constraints: &[usize], bounds: &[Interval]) -> Truth {
        constraints
            .iter()
            .map(|&index| self.constraint(index, bounds))
            .min()
            .unwrap_or(Truth::Always)
    }

    /// Whether some constraints are defined on all of a box, with finite slopes.
    pub fn is_lipschitz(&mut self, constraints: &[usize], bounds: &[Interval]) -> bool {
        let forms = &self.structure.constraints;
        constraints.iter().all(|&index| self.evaluate(&forms[index], bounds).1.non_lipschitz == 0)
    }

    /// Everything but the system's equations: the domains, the integers, the other constraints, and
    /// the users' own.
    pub fn conditions(&mut self, bounds: &[Interval]) -> Truth {
        let plain = self.plain_conditions(bounds);
        self.with_formulas(plain, bounds)
    }

    /// The same, without the formulas.
    fn plain_conditions(&mut self, bounds: &[Interval]) -> Truth {
        let structure = self.structure;
        let bounds = &bounds[..self.structure.variables()];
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
            let margin = precision.of(variable, bound).max(THIN * bound.magnitude());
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
        // A fixed variable stands for its one value, so its interval must hold that.
        let is_in_its_domain = |variable: usize| match self.structure.is_fixed[variable] {
            true => self.instance.outer[variable].is_subset(bounds[variable]),
            false => bounds[variable].is_subset(self.instance.inner[variable]),
        };
        (0..self.structure.variables()).all(is_in_its_domain)
            && self.holds_but_for_the_domains(bounds)
    }

    /// The same, whatever the domains are.
    pub(super) fn holds_but_for_the_domains(&self, bounds: &[Interval]) -> bool {
        !self.instance.is_doubtful
            && self.integers_are_whole(bounds)
            && self.strategy.holds(&bounds[..self.structure.variables()])
    }

    pub fn has_own_constraints(&self) -> bool {
        self.strategy.has_own_constraints()
    }

    pub fn integers_are_whole(&self, bounds: &[Interval]) -> bool {
        let is_whole = |value: Interval| value.lo() == value.hi() && value.lo().fract() == 0.0;
        self.structure.plan.integers.iter().all(|&variable| is_whole(bounds[variable as usize]))
    }

    /// Whether evaluation shows that a box holds no solution.
    pub fn refutes(&mut self, bounds: &[Interval]) -> bool {
        self.all(&self.structure.whole.rows, bounds) == Truth::Never
            || self.plain_conditions(bounds) == Truth::Never
    }

    /// A form's value at the point of a box that `choose` picks from each interval.
    fn value_at(
        &mut self,
        form: &Form,
        bounds: &[Interval],
        choose: fn(Interval) -> f64,
    ) -> Interval {
        let mut point = std::mem::take(&mut self.point);
        point.clear();
        for &bound in &bounds[..self.structure.variables()] {
            point.push(Interval::point(choose(bound)));
        }
        let value = self.evaluate(form, &point).0;
        self.point = point;
        value
    }

    /// Whether overflow or underflow hides some constraint's value on all of a box, so that splitting the
    /// box cannot help.
    pub fn overflows(&mut self, bounds: &[Interval]) -> bool {
        const HUGE: f64 = 1e300;
        let is_beyond = |(instruction, value): (&Instruction, &Intervals<f64>)| {
            // A constant near the edge of the range hides nothing while a normal float can hold it.
            let fits = matches!(instruction, Instruction::Constant(_))
                && value.hi.is_normal()
                && value.neg_lo.is_normal();
            let is_huge = value.neg_lo.min(value.hi) <= -HUGE;
            let is_tiny = value.magnitude() < 1e-300 && value.width() > 0.0;
            instruction.has_value() && !fits && (is_huge || is_tiny)
        };
        self.structure.constraints.iter().enumerate().any(|(index, form)| {
            if self.value_and_noise(index, bounds).is_some_and(|(value, _)| value.is_bounded()) {
                return false;
            }

            // Some step's value is out of range on all of the box,
            let is_unbounded = !self.evaluate(form, bounds).0.is_bounded();
            let mut steps =
                form.evaluate.table.instructions.iter().zip(&self.machine.machine.registers);
            if !is_unbounded || !steps.any(is_beyond) {
                return false;
            }

            // and even a single point has no bounded value. A pole at the simplest one does not count.
            let mut value = self.value_at(form, bounds, simplest);
            if value.is_empty() {
                value = self.value_at(form, bounds, beside_the_simplest);
            }
            value.is_empty() || !value.is_bounded()
        })
    }
}

/// A float of an interval that is near its simplest one, and unlikely to be a pole.
fn beside_the_simplest(interval: Interval) -> f64 {
    // Any share will do that no model is likely to give.
    const SHARE: f64 = std::f64::consts::LOG10_E;
    let centre = simplest(interval);
    let radius = centre.abs().max(1.0);
    let lo = interval.lo().max(centre - radius).max(f64::MIN);
    let hi = interval.hi().min(centre + radius).min(f64::MAX);
    (lo * (1.0 - SHARE) + hi * SHARE).max(lo).min(hi)
}
