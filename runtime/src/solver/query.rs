//! A model's generated code without a search: values, derivatives and contraction.

use super::{Solver, choose_backend};
use crate::clock;
use crate::contract::Contractor;
use crate::error::{Error, ErrorKind, check_arithmetic};
use crate::model::{
    CodeTable, Form, Instance, Model, OnLanes, Routine, RunOnBox, Structure, Variables,
};
use crate::proof::{Evaluator, Truth};
use crate::propagate::Propagation;
use crate::search::Goal;
use crate::statistics::Statistics;
use crate::strategy::Strategy;
use boxprune_kernel::{Backend, Faults, Interval, plan};

/// The constraints on one box.
struct Evaluation<'a> {
    structure: &'a Structure,
    instance: &'a Instance,
    bounds: Vec<Interval>,
    machine: Box<dyn RunOnBox>,
}

impl<'a> Evaluation<'a> {
    fn new(
        structure: &'a Structure,
        instance: &'a Instance,
        bounds: Vec<Interval>,
    ) -> Result<Self, Error> {
        let machine = <dyn RunOnBox>::on(choose_backend(None)?, structure);
        Ok(Self { structure, instance, bounds, machine })
    }

    fn run(&mut self, form: &Form, routine: &Routine) -> (Interval, Faults) {
        let (value, faults) =
            self.machine.evaluate(form.call(routine), self.instance, &self.bounds);
        (if self.instance.leaves_undefined(form) { Interval::EMPTY } else { value }, faults)
    }

    /// `generated` is the code that only evaluation uses.
    fn values(&mut self, generated: CodeTable) -> Vec<Interval> {
        let Structure { constraints, plan, .. } = self.structure;
        let value = |(form, planned): (&Form, &plan::Constraint)| {
            let program = plan.shapes[planned.form.shape as usize].evaluate;
            let code =
                generated.iter().find(|(index, _)| *index == program).map(|(_, code)| code());
            self.run(form, &Routine { code: code.or(form.evaluate.code), ..form.evaluate.clone() })
                .0
        };
        constraints
            .iter()
            .zip(&plan.constraints)
            .take(plan.written_constraints())
            .map(value)
            .collect()
    }

    fn jacobian(&mut self) -> Vec<Vec<Interval>> {
        let constraints = &self.structure.constraints[..self.structure.plan.written_constraints()];
        let row = |form: &Form| {
            let (value, faults) = self.run(form, &form.gradient);
            if value.is_empty() {
                return vec![value; self.bounds.len()];
            }
            let mut row = vec![Interval::ZERO; self.bounds.len()];
            for (output, &variable) in (1..).zip(&form.variables) {
                row[variable as usize] = if faults.non_lipschitz == 0 {
                    self.machine.output(output)
                } else {
                    Interval::ENTIRE
                };
            }
            row
        };
        constraints.iter().map(row).collect()
    }
}

impl<V> Model<V> {
    fn checked(
        &self,
        bounds: impl ExactSizeIterator<Item = Interval>,
    ) -> Result<Vec<Interval>, Error> {
        let names = self.variables();
        let given = bounds.len();
        if given != names.len() {
            return Err(Error::new(
                ErrorKind::Argument,
                format!("the model has {} variables, but the box has {given}", names.len()),
            ));
        }
        let check = |(bound, name): (Interval, &String)| match bound.is_empty() {
            true => Err(Error::new(
                ErrorKind::Argument,
                format!("the value of `{name}` is empty, infinite or NaN"),
            )),
            false => Ok(bound),
        };
        bounds.zip(names).map(check).collect()
    }

    fn evaluation(&self, at: &[impl Into<Interval> + Clone]) -> Result<Evaluation<'_>, Error> {
        let bounds = self.checked(at.iter().cloned().map(Into::into))?;
        Evaluation::new(&self.bare.structure, self.bare.instance()?, bounds)
    }

    /// For each of the [`constraints`](Self::constraints), its left side minus its right side, on a box of intervals or at a point
    /// of floats. That is empty where the constraint is nowhere defined.
    ///
    /// ```
    /// let model = boxprune::constraints! { var x, y; x * y == 1; };
    /// assert!(model.evaluate(&[2.0, 3.0])?[0].contains(5.0));
    /// assert!(model.jacobian(&[2.0, 3.0])?[0][1].contains(2.0));
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a param is bad, or the box has the wrong length or an empty interval.
    pub fn evaluate(&self, at: &[impl Into<Interval> + Clone]) -> Result<Vec<Interval>, Error>
    where
        V: Variables,
    {
        Ok(self.evaluation(at)?.values(V::EVALUATION))
    }

    /// For each constraint, the derivative of what [`evaluate`](Self::evaluate) gives by each
    /// variable. It is the whole line where the constraint may have a pole, a jump or an infinite
    /// slope.
    ///
    /// # Errors
    /// As for [`evaluate`](Self::evaluate).
    pub fn jacobian(
        &self,
        at: &[impl Into<Interval> + Clone],
    ) -> Result<Vec<Vec<Interval>>, Error> {
        Ok(self.evaluation(at)?.jacobian())
    }

    /// Narrows a box by HC4 propagation. See [`Contraction::contract`].
    ///
    /// # Errors
    /// As for [`evaluate`](Self::evaluate).
    pub fn contract(&self, bounds: &mut [Interval]) -> Result<bool, Error> {
        self.contractor(&Propagation::hc4().into())?.contract(bounds)
    }

    /// A strategy on this model, to be run on boxes without a search.
    ///
    /// # Errors
    /// If a param or a setting of the strategy is bad.
    pub fn contractor(&self, strategy: &Strategy) -> Result<Contraction<V>, Error> {
        Solver::new().strategy(strategy.clone()).contractor(self)
    }
}

impl Solver {
    /// This solver's strategy on a model, to be run on boxes without a search. The back end, the
    /// precision, the time limit and profiling apply too.
    ///
    /// # Errors
    /// If a param or a setting is bad.
    pub fn contractor<V>(&self, model: &Model<V>) -> Result<Contraction<V>, Error> {
        self.goal(&model.bare)?;
        Ok(Contraction { solver: self.clone(), model: model.clone() })
    }
}

/// A strategy on a model, which narrows boxes without a search.
///
/// It is itself a [`Contractor`], so one model can join another's strategy, as in a union.
#[derive(Debug)]
pub struct Contraction<V> {
    solver: Solver,
    model: Model<V>,
}

impl<V> Clone for Contraction<V> {
    fn clone(&self) -> Self {
        Self { solver: self.solver.clone(), model: self.model.clone() }
    }
}

impl<V> Contraction<V> {
    /// Narrows a box, and keeps every point of it that satisfies the constraints. The declared
    /// domains play no part. If no point does, all intervals become empty and it returns false.
    ///
    /// A model with an objective may also lose the points outside its domains, and those where the
    /// objective is undefined.
    ///
    /// # Errors
    /// If the box has the wrong length or an empty interval.
    pub fn contract(&self, bounds: &mut [Interval]) -> Result<bool, Error> {
        let mut one = [bounds];
        self.contract_all(&mut one)?;
        Ok(!one[0][0].is_empty())
    }

    /// Narrows many boxes with one set-up, and returns the counts of the work.
    ///
    /// # Errors
    /// As for [`contract`](Self::contract).
    pub fn contract_all(&self, boxes: &mut [impl AsMut<[Interval]>]) -> Result<Statistics, Error> {
        let instance = self.model.bare.instance()?;
        let mut cover = self.solver.goal(&self.model.bare)?;
        let started = clock::now();
        let mut explorer = cover.explorer();
        cover.set_instance(instance)?;
        cover.prepare(&mut explorer, &self.solver.control.deadline(started));

        let mut extended = Vec::new();
        for bounds in boxes.iter_mut().map(AsMut::as_mut) {
            if bounds.len() != self.model.variables().len()
                || bounds.iter().any(|bound| bound.is_empty())
            {
                self.model.checked(bounds.iter().copied())?;
            }
            self.model.bare.structure.extend(bounds, &mut extended);
            let is_kept =
                !instance.is_undefined && explorer.node.contract_alone(&mut extended).is_ok();
            // A user's contractor has run, and may have changed the mode.
            check_arithmetic()?;
            match is_kept {
                true => bounds.copy_from_slice(&extended[..bounds.len()]),
                false => bounds.fill(Interval::EMPTY),
            }
        }

        let mut counts =
            Statistics { seconds: clock::since(started).as_secs_f64(), ..Statistics::default() };
        explorer.node.context.meter.hand_over(&mut counts);
        Ok(cover.named(counts))
    }
}

impl<V> Contractor for Contraction<V> {
    fn contract(&self, bounds: &mut [Interval]) {
        // Its model's variables are the first of the box.
        if let Some(own) = bounds.get_mut(..self.model.variables().len()) {
            // After an error the box is as it was, which loses nothing.
            let _ = Self::contract(self, own);
        }
    }

    fn variables(&self) -> Option<Vec<usize>> {
        Some((0..self.model.variables().len()).collect())
    }

    fn holds(&self, bounds: &[Interval]) -> bool {
        let (structure, Ok(instance)) = (&self.model.bare.structure, self.model.bare.instance())
        else {
            return false;
        };
        let mut evaluator =
            Evaluator::new(Backend::Portable, structure, instance, &self.solver.method.strategy);
        let all: Vec<_> = (0..structure.constraints.len()).collect();
        bounds.get(..structure.variables()).is_some_and(|own| {
            !instance.is_doubtful
                && evaluator.integers_are_whole(own)
                && self.solver.method.strategy.holds(own)
                && evaluator.all(&all, own) == Truth::Always
                && evaluator.formulas(own) == Truth::Always
        })
    }
}
