//! Contracts a box to the hull of what the alternatives of a constraint leave of it.
//!
//! This is constructive disjunction (Van Hentenryck, Saraswat and Deville, *Design, Implementation,
//! and Evaluation of the Constraint Language cc(FD)*, 1998). It is scalar, and costs a projection or
//! two for each form. Where the alternatives leave a gap between them, the search may split there.

use super::{Context, Empty, Narrowed, Union, has_shrunk, narrow};
use crate::model::{BoxMachine, Case, Form, RunOnBox, Structure};
use boxprune_kernel::Interval;

/// A smaller loss of width is not worth another round of the strategy.
const WORTH_A_ROUND: f64 = 0.1;
/// The most times that other contractors and the hull of the alternatives take turns on one box.
const MOST_ROUNDS: usize = 8;

pub(crate) struct Cases {
    machine: BoxMachine<f64>,
    before: Vec<Interval>,
}

impl Cases {
    /// `None` for a model without alternatives.
    pub fn new(structure: &Structure) -> Option<Self> {
        (!structure.cases.is_empty())
            .then(|| Self { machine: BoxMachine::new(structure), before: Vec::new() })
    }

    /// Runs other contractors, and then takes turns with them while that pays.
    pub fn take_turns<'m>(
        &mut self,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
        others: &mut dyn FnMut(&mut [Interval], &mut Context<'m>) -> Narrowed,
    ) -> Narrowed {
        for _ in 0..MOST_ROUNDS {
            others(bounds, context)?;
            if !self.contract(bounds, context)? {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether the box has shrunk enough for other contractors to try again.
    pub fn contract(
        &mut self,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        bounds.clone_into(&mut self.before);
        for case in &context.structure.cases {
            self.case(case, bounds, context)?;
        }
        Ok(has_shrunk(&self.before, bounds, WORTH_A_ROUND, context.floor))
    }

    fn case(
        &mut self,
        case: &Case,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        match case {
            _ if context.meter.is_interrupted => Ok(()),
            Case::Form(form) => self.form(form, bounds, context),
            // The second pass lets a condition see what its equation has left.
            Case::All(parts) => {
                let again = parts.iter().filter(|part| matches!(part, Case::Form(_)));
                parts.iter().chain(again).try_for_each(|part| self.case(part, bounds, context))
            }
            Case::Any(alternatives, variables) => {
                self.any(alternatives, variables, bounds, context)
            }
        }
    }

    fn form(
        &mut self,
        form: &Form,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        context.meter.spend(form.project.work);
        let (value, _) = self.machine.evaluate(form.call(&form.project), &context.instance, bounds);
        if form.relation.never_holds(value) || context.instance.leaves_undefined(form) {
            return Err(Empty);
        }
        let mut variables = form.variables.iter().map(|&variable| variable as usize);
        variables
            .try_for_each(|variable| narrow(&mut bounds[variable], self.machine.domain(variable)))
    }

    fn any(
        &mut self,
        alternatives: &[Case],
        variables: &[u32],
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        // For each variable its domain, and what the alternatives so far leave of it.
        let start = |&variable: &u32| {
            (variable as usize, bounds[variable as usize], Union::from(Interval::EMPTY))
        };
        let mut domains: Vec<_> = variables.iter().map(start).collect();

        let mut is_possible = false;
        for alternative in alternatives {
            let may_hold =
                context.on_part(|context| self.case(alternative, bounds, context)).is_ok();
            is_possible |= may_hold;
            for (variable, whole, left) in &mut domains {
                let own = std::mem::replace(&mut bounds[*variable], *whole);
                left.insert(if may_hold { own } else { Interval::EMPTY });
            }
            if !context.meter.spend(domains.len()) {
                return Ok(());
            }
        }

        for (variable, _, left) in domains {
            bounds[variable] = left.hull();
            context.gaps.restrict(variable, left);
        }
        if is_possible { Ok(()) } else { Err(Empty) }
    }
}
