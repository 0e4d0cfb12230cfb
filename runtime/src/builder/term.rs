//! What an expression or a condition is inside, and how an operation on such terms is recorded.

use super::Builder;
use super::plain::Plain;
use boxprune_compiler::{Operation, Site, Step};
use std::panic::Location;

#[derive(Clone, Copy, Debug)]
pub(super) enum Term<'b> {
    /// The value of one of a builder's steps.
    Step(&'b Builder, usize),
    /// A value that has met no builder yet, such as a float or an empty sum.
    Plain(Plain),
}

impl<'b> Term<'b> {
    #[track_caller]
    pub fn apply(operation: Operation, operands: &[Self]) -> Self {
        Self::apply_at(operation, operands, Location::caller())
    }

    /// A new step of the operands' builder, or a plain value if they have none.
    pub fn apply_at(operation: Operation, operands: &[Self], site: Site) -> Self {
        let mut values = Vec::new();
        for operand in operands {
            match *operand {
                Self::Step(builder, _) => {
                    return Self::Step(builder, builder.record(operation, operands, site));
                }
                Self::Plain(value) => values.push(value),
            }
        }
        Self::Plain(Plain::computed(&operation, &values))
    }

    /// The call that made it.
    pub fn site(self) -> Option<Site> {
        match self {
            Self::Step(builder, step) => Some(builder.steps.borrow()[step].site),
            Self::Plain(_) => None,
        }
    }
}

impl Builder {
    /// Adds a step, and returns its index.
    pub(super) fn record(&self, operation: Operation, operands: &[Term<'_>], site: Site) -> usize {
        let operands = operands.iter().map(|&operand| self.step_of(operand, site)).collect();
        let mut steps = self.steps.borrow_mut();
        steps.push(Step { operation, operands, site });
        steps.len() - 1
    }

    /// The step that has a term's value.
    pub(super) fn step_of(&self, term: Term<'_>, site: Site) -> usize {
        match term {
            Term::Step(builder, step) if std::ptr::eq(builder, self) => step,
            Term::Step(..) => {
                let message = "this mixes the values of two builders";
                let help = "make all of a model with one";
                self.record(Operation::Mistake(message.to_owned(), help), &[], site)
            }
            Term::Plain(Plain::Float(f64::NEG_INFINITY)) => {
                self.record(Operation::Negate, &[Term::Plain(Plain::Float(f64::INFINITY))], site)
            }
            Term::Plain(value) => self.record(value.operation(), &[], site),
        }
    }
}
