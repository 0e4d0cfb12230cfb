//! `diff`, `gradient`, `jacobian` and `hessian`.

use super::Checker;
use super::expression::Operand;
use super::output::FIRST_ABSCISSA;
use super::value::{Value, describe};
use crate::diagnostic::{Checked, Place};
use crate::graph::{AtKinks, FIRST_BOUND, Id, Node};
use crate::limits;

impl Checker<'_> {
    /// The derivative of each element by one variable.
    pub(super) fn diff(
        &mut self,
        function: &Operand,
        by: &Operand,
        place: Place,
    ) -> Checked<Value> {
        if !by.0.is_single() {
            let message = format!(
                "`diff` goes by one variable, but this is {}",
                describe(&by.0.dimensions())
            );
            return Err(self.error(
                by.1,
                message,
                "write `gradient` for a number, or `jacobian` for an array",
            ));
        }
        let slopes = self.slopes(function, by, "diff", place)?;
        Ok(Value::shaped(&function.0.dimensions(), slopes))
    }

    pub(super) fn gradient(
        &mut self,
        function: &Operand,
        by: &Operand,
        name: &str,
        place: Place,
    ) -> Checked<Value> {
        if !function.0.is_single() {
            let message = format!(
                "`{name}` takes a number, but this is {}",
                describe(&function.0.dimensions())
            );
            return Err(self.error(
                function.1,
                message,
                "write `jacobian`, whose rows are the gradients of its elements",
            ));
        }
        let slopes = self.slopes(function, by, name, place)?;
        Ok(Value::shaped(&by.0.dimensions(), slopes))
    }

    /// Row i is the gradient of element i.
    pub(super) fn jacobian(
        &mut self,
        function: &Operand,
        by: &Operand,
        name: &str,
        place: Place,
    ) -> Checked<Value> {
        let rows = self.vector(function, name)?.len();
        let slopes = self.slopes(function, by, name, place)?;
        Ok(Value::shaped(&[rows, slopes.len() / rows].map(|length| length as u32), slopes))
    }

    pub(super) fn hessian(
        &mut self,
        function: &Operand,
        by: &Operand,
        place: Place,
    ) -> Checked<Value> {
        let gradient =
            Value::Array(self.gradient(function, by, "hessian", place)?.elements().into());
        self.jacobian(&(gradient, function.1), by, "hessian", place)
    }

    /// For each element in turn, its derivative by each variable.
    fn slopes(
        &mut self,
        (function, at): &Operand,
        by: &Operand,
        name: &str,
        place: Place,
    ) -> Checked<Vec<Value>> {
        let variables = self.elements(&by.0, by.1)?;
        let variables = variables
            .iter()
            .map(|own| self.real_variable(own, name, by.1))
            .collect::<Checked<Vec<_>>>()?;
        let elements = self.elements(function, *at)?;
        let parts = elements
            .iter()
            .flat_map(|own| own.parts().into_iter().take(1 + usize::from(own.is_complex())));
        let exprs = parts.map(|own| self.real(&own, *at)).collect::<Checked<Vec<_>>>()?;
        self.refuse_an_abscissa(&exprs, *at)?;

        let mut rows = self.derivatives(&exprs, &variables, AtKinks::Doubtful, place)?.into_iter();
        let mut slopes = Vec::new();
        for element in elements {
            let real = rows.next().unwrap_or_default();
            match element.is_complex().then(|| rows.next()).flatten() {
                Some(imaginary) => slopes
                    .extend(real.into_iter().zip(imaginary).map(|(re, im)| Value::complex(re, im))),
                None => slopes.extend(real),
            }
        }
        Ok(slopes)
    }

    /// A row for each expression.
    pub(super) fn derivatives(
        &mut self,
        exprs: &[Id],
        variables: &[Id],
        at_kinks: AtKinks,
        place: Place,
    ) -> Checked<Vec<Vec<Value>>> {
        self.spend(exprs.len() as u64 * variables.len() as u64, place)?;
        exprs.iter().try_for_each(|&expr| self.refuse_atanhc_in(expr, place))?;
        let rows = self.system.graph.derivatives(exprs, variables, at_kinks, limits::UNROLLED);
        self.spend(0, place)?;
        let rows = rows.map_err(|function| {
            self.error(
                place,
                format!("`diff` cannot take `{}`", function.name()),
                "write the derivative out",
            )
        })?;
        rows.into_iter()
            .map(|row| row.into_iter().map(|slope| self.checked(slope, place)).collect())
            .collect()
    }

    fn real_variable(&mut self, value: &Value, name: &str, place: Place) -> Checked<Id> {
        let (found, help) = match *value {
            Value::Node(id) => match self.system.graph[id] {
                Node::Variable(FIRST_BOUND..) => return Ok(id),
                Node::Variable(index @ ..FIRST_ABSCISSA) => {
                    match self.system.variables[index as usize].is_integer {
                        false => return Ok(id),
                        true => ("an integer", "declare it with `var`"),
                    }
                }
                Node::Param(_) => (
                    "a param",
                    "declare it as a variable with one value: `var p in [value, value];`",
                ),
                _ => ("an expression", "declare a variable for it, with an equation of its own"),
            },
            Value::Complex(_) => {
                ("complex", "go by `re(z)`, which gives the complex derivative if there is one")
            }
            _ => ("a constant", "declare a variable for it, with an equation of its own"),
        };
        Err(self.error(
            place,
            format!("`{name}` goes by a real variable, but this is {found}"),
            help,
        ))
    }
}
