//! What only Minibex has: its indices, `<centre, radius>`, `chi`, `diff` and `integer`.

use super::Checker;
use super::expression::Operand;
use super::matrix::matrix_dimensions;
use super::value::Value;
use crate::builtin::{Builtin, Symbol};
use crate::diagnostic::{Checked, Place};
use crate::graph::{Id, Node, Number};
use crate::syntax::Dialect;
use crate::syntax::ast::{Expr, ExprKind, Function};
use boxprune_kernel::plan::Relation;
use std::collections::HashMap;

fn calls_diff(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call(name, _) if name.text.eq_ignore_ascii_case("diff"))
        || expr.parts().into_iter().any(calls_diff)
}

impl<'a> Checker<'a> {
    /// `array(i)` and `array(i, j)`, where each index may be a range.
    pub(super) fn pick(&mut self, (array, place): Operand, indices: &'a [Expr]) -> Checked<Value> {
        let array = match (&array.dimensions()[..], indices.len()) {
            (_, 0) => {
                return Err(self.error(
                    place,
                    "an index is missing",
                    "write it between the brackets",
                ));
            }
            // One index of a row gives an element, or a shorter row.
            ([1, _], 1) => {
                let picked =
                    self.picked((Value::Array(array.elements().into()), place), indices)?;
                return if picked.is_single() {
                    Ok(picked.unwrapped().clone())
                } else {
                    self.transpose(&picked, place)
                };
            }
            ([length], 2) => Value::shaped(&[*length, 1], self.elements(&array, place)?),
            _ => array,
        };

        let picked = self.picked((array, place), indices)?;
        let is_span = |index: &Expr| matches!(index.kind, ExprKind::Span(_));
        Ok(match picked.dimensions()[..] {
            _ if picked.is_single() => picked.unwrapped().clone(),
            // A single index of a matrix gives a row.
            [_] if !is_span(&indices[indices.len().saturating_sub(2)]) => {
                Value::Array([picked].into())
            }
            ref dimensions => {
                Value::shaped(&matrix_dimensions(dimensions), self.elements(&picked, place)?)
            }
        })
    }

    fn picked(&mut self, array: Operand, indices: &'a [Expr]) -> Checked<Value> {
        let Some((index, rest)) = indices.split_first() else { return Ok(array.0) };
        let element = |checker: &mut Self, position: Value| {
            let element = checker.element(&array, &(position, index.place), 1)?;
            checker.picked((element, array.1), rest)
        };

        let (first, last) = match &index.kind {
            ExprKind::Span(None) => {
                (1, array.0.dimensions().first().map_or(1, |&length| length.into()))
            }
            ExprKind::Span(Some(ends)) => (
                self.evaluate_integer(&ends[0], "an index")?,
                self.evaluate_integer(&ends[1], "an index")?,
            ),
            _ => return self.evaluate(index).and_then(|position| element(self, position)),
        };
        if first > last {
            return Err(self.error(
                index.place,
                "this range of indices is empty",
                "put the lower index first",
            ));
        }
        let elements = (first..=last).map(|position| {
            self.spend(1, index.place)?;
            element(self, Value::Number(Number::integer(position)))
        });
        Ok(Value::Array(elements.collect::<Checked<_>>()?))
    }

    /// `<centre, radius>`
    pub(super) fn ball(
        &mut self,
        centre: &Operand,
        radius: &Operand,
        place: Place,
    ) -> Checked<Value> {
        let [lo, hi] = [true, false]
            .map(|negated| self.add(&[(false, centre.clone()), (negated, radius.clone())], place));
        self.bounds(&(lo?, place), &(hi?, place), place)
    }

    /// `chi(a, b, c)` is b where a ≤ 0, and else c.
    pub(super) fn chi(&mut self, arguments: &[Operand], place: Place) -> Checked<Value> {
        let links =
            self.links(&arguments[0], Relation::AtMost, &(Value::Number(Number::ZERO), place))?;
        self.real(&arguments[0].0, arguments[0].1)?;
        let condition = self.all_hold(links)?;
        self.chosen(condition, &arguments[1], &arguments[2], place)
    }

    /// The variables that some arguments consist of.
    fn variables_in(&mut self, arguments: &[Operand], function: &str) -> Checked<Vec<Id>> {
        let mut variables = Vec::new();
        for (argument, place) in arguments {
            for element in self.elements(argument, *place)? {
                match element {
                    Value::Node(id) if matches!(self.system.graph[id], Node::Variable(_)) => {
                        variables.push(id)
                    }
                    _ => {
                        let help = "declare a variable for it, with an equation of its own";
                        return Err(self.error(
                            *place,
                            format!("`{function}` needs a variable here"),
                            help,
                        ));
                    }
                }
            }
        }
        Ok(variables)
    }

    /// `diff(f, x, …)` has a row for each element of f, and a column for each variable.
    pub(super) fn derivative(&mut self, arguments: &[Operand], place: Place) -> Checked<Value> {
        let (variables, (function, at)) =
            (self.variables_in(&arguments[1..], "diff")?, &arguments[0]);
        let (rows, mut slopes) = (self.vector(&arguments[0], "diff")?, Vec::new());
        for row in &rows {
            let row = self.real(row, *at)?;
            for &variable in &variables {
                self.spend(1, place)?;
                let slope = self.system.graph.derivative(row, variable).map_err(|function| {
                    self.error(
                        place,
                        format!("`diff` cannot take `{}`", function.name()),
                        "write the derivative out",
                    )
                })?;
                slopes.push(self.checked(slope, place)?);
            }
        }
        let dimensions = match variables.len() {
            1 => function.dimensions(),
            columns => matrix_dimensions(&[rows.len() as u32, columns as u32]),
        };
        Ok(Value::shaped(&dimensions, slopes))
    }

    /// Runs a function. One with `diff` in it runs on new variables, and gets its arguments after.
    pub(super) fn run_minibex(
        &mut self,
        function: &'a Function,
        mut arguments: Vec<Operand>,
    ) -> Checked<Value> {
        if !function.locals.iter().map(|local| &local.1).chain([&function.body]).any(calls_diff) {
            return self.run(function, arguments);
        }

        let mut values = HashMap::new();
        for (argument, place) in &mut arguments {
            *argument = self.map_elements(argument, *place, |checker, element| {
                checker.placeholders += 1;
                let placeholder =
                    checker.system.graph.insert(Node::Variable(u32::MAX - checker.placeholders));
                values.insert(placeholder, checker.real(&element, *place)?);
                Ok(Value::Node(placeholder))
            })?;
        }
        let (result, place) = (self.run(function, arguments)?, function.body.place);
        self.map_elements(&result, place, |checker, element| {
            let general = checker.real(&element, place)?;
            let id = checker.system.graph.substituted(general, &values);
            checker.checked(id, place)
        })
    }

    /// Runs `integer(x);` or the definition of a name. Returns false for any other statement.
    pub(super) fn declares(&mut self, statement: &'a Expr, top_level: bool) -> Checked<bool> {
        if self.dialect != Dialect::Minibex {
            return Ok(false);
        }
        let is_new = |name: &str| self.lookup(name).is_none() && !self.functions.contains_key(name);
        if let Some((name, expr)) = statement.as_definition()
            && is_new(name)
            && Symbol::named(name, true).is_none()
        {
            let value = self.evaluate(expr).and_then(|value| self.settled(&value, expr.place));
            self.bind(name, value, top_level);
            return Ok(true);
        }

        let ExprKind::Call(name, arguments) = &statement.kind else { return Ok(false) };
        if !(is_new(&name.text)
            && matches!(Builtin::named(&name.text, true), Some(Builtin::Integer)))
        {
            return Ok(false);
        }
        let arguments = self.operands(arguments)?;
        for variable in self.variables_in(&arguments, "integer")? {
            if let Node::Variable(index) = self.system.graph[variable] {
                self.system.variables[index as usize].is_integer = true;
            }
        }
        Ok(true)
    }

    /// Ibex reads `f = [1, 2]` as `f in [1, 2]`.
    pub(super) fn warn_of_a_thick_equation(&mut self, (right, place): &Operand) {
        if self.dialect == Dialect::Minibex
            && matches!(right, Value::Bounds([lo, hi]) if lo != hi || lo.is_none())
        {
            let message =
                "this interval is one uncertain number here, and in Ibex a range to lie in";
            let help = "for a range write `in`; for an uncertain number, name it under `constants`";
            self.diagnostics.warn(*place, message.to_owned(), help);
        }
    }
}
