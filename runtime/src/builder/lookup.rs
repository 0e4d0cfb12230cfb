//! Finds a builder's variable in a box.

use super::Expr;
use super::term::Term;
use crate::model::Untyped;
use crate::report::{Named, Solution};
use boxprune_compiler::{NumberSet, Operation};
use boxprune_kernel::Interval;

impl Expr<'_> {
    /// Its name in a report, if it is an output.
    fn as_output(self) -> Option<String> {
        let Term::Step(builder, index) = self.0 else { return None };
        let steps = builder.steps.borrow();
        let inner = &steps[*steps[index].operands.first()?].operation;
        match (&steps[index].operation, inner) {
            (Operation::Output(name), _) => Some(name.clone()),
            (Operation::Element(element), Operation::Output(name)) => {
                Some(format!("{name}[{element}]"))
            }
            (Operation::Re, Operation::Output(name)) => Some(format!("{name}.re")),
            (Operation::Im, Operation::Output(name)) => Some(format!("{name}.im")),
            _ => None,
        }
    }

    /// Its position in a box and its name there, if it is a real variable or a part of a complex one.
    fn as_variable(self) -> Option<(usize, String)> {
        let Term::Step(builder, index) = self.0 else { return None };
        let steps = builder.steps.borrow();
        let position =
            |index: usize| builder.variables.borrow().partition_point(|&own| own < index);
        let inner = steps[index].operands.first().copied().unwrap_or(index);

        use Operation::{Element, Im, Re, Variable};
        match (&steps[index].operation, &steps[inner].operation) {
            (Variable(name, _, NumberSet::Reals | NumberSet::Integers), _) => {
                Some((position(index), name.clone()))
            }
            (Element(element), Variable(name, ..)) => {
                Some((position(index), format!("{name}[{element}]")))
            }
            (Re, Variable(name, _, NumberSet::Complex)) => {
                Some((position(inner), format!("{name}.re")))
            }
            (Im, Variable(name, _, NumberSet::Complex)) => {
                Some((position(inner) + 1, format!("{name}.im")))
            }
            _ => None,
        }
    }
}

impl<T: Copy> Named<T, Untyped> {
    /// The value of a builder's variable or output, as in [`Solution::of`].
    pub fn of(&self, variable: Expr<'_>) -> Option<T> {
        if let Some(name) = variable.as_output() {
            return self.get(&name);
        }
        let (position, name) = variable.as_variable()?;
        self.values().get(position).copied().filter(|_| self.names[position] == name)
    }
}

impl Solution<Untyped> {
    /// The interval of a [`Builder`](crate::Builder)'s variable or output, or of `z.re()` or `z.im()` for a
    /// complex one. It is `None` for any other expression.
    pub fn of(&self, variable: Expr<'_>) -> Option<Interval> {
        self.variables.of(variable)
    }
}
