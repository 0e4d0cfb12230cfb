//! The second opinion on the witness of an optimum.

use super::{Checker, Recheck, Second};
use crate::error::Error;
use crate::model::{Block, Model, Objective};
use crate::report::Optimum;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;
use std::collections::BTreeSet;

impl<V> Optimum<V> {
    /// Checks on inari's arithmetic that the [`witness`](Self::witness) holds a solution, and that its objective
    /// is as good as the [`value`](Self::value) says. The other bound rests on the whole search, and is not checked.
    ///
    /// # Errors
    /// As for [`Report::recheck`](crate::Report::recheck).
    pub fn recheck(&self, model: &Model<V>) -> Result<Recheck, Error> {
        let model = model.bare.to_optimize()?;
        self.outcome.check_model(model, "the optimum")?;
        let mut checker = Checker::new(&model.structure, model.instance()?)?;
        let Some([bounds @ .., cost]) = self.standing.witness.as_deref() else {
            return Ok(Recheck::NoClaim);
        };
        let bounds: Vec<Second> = bounds.iter().map(|&bound| bound.into()).collect();
        Ok(checker.check_witness(model.objective()?, &bounds, cost.hi(), self.equality_tolerance()))
    }
}

impl Checker<'_> {
    fn check_witness(
        &mut self,
        objective: &Objective,
        bounds: &[Second],
        most_cost: f64,
        tolerance: f64,
    ) -> Recheck {
        let structure = self.structure;
        let faults = self.run(&objective.written, bounds);
        let cost = Interval::from(self.outputs[0]);
        if cost.lo() > most_cost {
            return Recheck::Refuted;
        }

        // An equation that does not hold on all of the box must have a root in it.
        let mut is_confirmed = faults.partial == 0 && cost.hi() <= most_cost && !self.is_doubtful;
        let mut unsettled = Vec::new();
        let allowed = Interval::new(-tolerance, tolerance);
        for (index, form) in structure.constraints.iter().enumerate() {
            let faults = self.run(form, bounds);
            let value = Interval::from(self.outputs[0]);
            let (never, always) = match form.relation {
                Relation::Equal => (value.intersect(allowed).is_empty(), value.is_subset(allowed)),
                relation => (relation.never_holds(value), relation.always_holds(value)),
            };
            if never {
                return Recheck::Refuted;
            } else if !always || faults.partial != 0 {
                let equation = structure.equation_of(index);
                is_confirmed &= equation.is_some();
                unsettled.extend(equation);
            }
        }

        // Exact roots of the others are roots of a redundant one.
        unsettled
            .retain(|&index| tolerance > 0.0 || !structure.plan.constraints[index].is_redundant);
        let has_room = |&variable: &u32| {
            !structure.is_given(variable) && !bounds[variable as usize].is_singleton()
        };
        let unknowns = (0..bounds.len() as u32).filter(has_room).collect();
        let block = Block::new(
            &structure.constraints,
            Vec::from_iter(BTreeSet::from_iter(unsettled)),
            unknowns,
        );
        is_confirmed = is_confirmed
            && self.root(&block, bounds, false).is_some_and(|root| self.lies_in_the_domains(&root));
        if is_confirmed { Recheck::Confirmed } else { Recheck::Undecided }
    }
}
