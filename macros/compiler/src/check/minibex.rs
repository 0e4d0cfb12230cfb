//! What only Minibex has: its indices, `<centre, radius>`, `chi`, `atanhc`, `diff` and `integer`.

use super::Checker;
use super::expression::Operand;
use super::matrix::matrix_dimensions;
use super::value::Value;
use crate::builtin::{Builtin, Symbol};
use crate::diagnostic::{Checked, Place};
use crate::graph::{AtKinks, Id, Node, Number, Test};
use crate::syntax::Dialect;
use crate::syntax::ast::{Expr, ExprKind, Function};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Binary, Unary};
use std::collections::HashMap;

/// The calls in an expression that are spelt like `diff`, each with its name.
fn calls_of_diff<'e>(expr: &'e Expr, calls: &mut Vec<(&'e str, &'e [Expr])>) {
    if let ExprKind::Call(name, arguments) = &expr.kind
        && name.text.eq_ignore_ascii_case("diff")
    {
        calls.push((&name.text, arguments));
    }
    for part in expr.parts() {
        calls_of_diff(part, calls);
    }
}

/// Whether an expression is this name, or elements of it.
fn refers_to(expr: &Expr, name: &str) -> bool {
    match &expr.kind {
        ExprKind::Name(own) => own == name,
        ExprKind::Call(own, _) => own.text == name,
        ExprKind::Index(pair) => refers_to(&pair[0], name),
        ExprKind::Pick(array, _) => refers_to(array, name),
        _ => false,
    }
}

impl<'a> Checker<'a> {
    /// `array(i)` and `array(i, j)`, where each index may be a range. One element is always a number.
    ///
    /// | of | with | gives |
    /// |---|---|---|
    /// | a row | `(i:k)` | a row |
    /// | a column | `(i:k)`, `(i:k, 1)` | a column |
    /// | a matrix | `(i)`, `(i, j:l)` | a row |
    /// | a matrix | `(i:k, j)` | a column |
    /// | a matrix | `(i:k)`, `(i:k, j:l)` | a matrix |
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
        // Of several indices, the last picks columns and the one before it rows.
        let rows = &indices[indices.len().saturating_sub(2)];
        Ok(match picked.dimensions()[..] {
            _ if picked.is_single() => picked.unwrapped().clone(),
            [_] if !matches!(rows.kind, ExprKind::Span(_)) => Value::Array([picked].into()),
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
        Ok(Value::Array(elements.collect::<Result<Vec<_>, _>>()?.into()))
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
        self.interval(&(lo?, place), &(hi?, place), place)
    }

    /// `chi(a, b, c)` is b where a ≤ 0, and else c.
    pub(super) fn chi(&mut self, arguments: &[Operand], place: Place) -> Checked<Value> {
        let links =
            self.links(&arguments[0], Relation::AtMost, &(Value::Number(Number::ZERO), place))?;
        self.real(&arguments[0].0, arguments[0].1)?;
        let condition = self.all_hold(links)?;
        self.chosen(condition, &arguments[1], &arguments[2], place)
    }

    /// atanh(x)/x, and 1 at 0. Intervals see no bound on that quotient around 0, so it is held between two that
    /// follow from its series 1 + x²/3 + x⁴/5 + …:
    ///
    /// 1 + x²/3 ≤ atanhc(x) ≤ 1 + x²/(3·(1 − x²))
    pub(super) fn atanhc(&mut self, (argument, at): &Operand, place: Place) -> Checked<Value> {
        let x = self.real(argument, *at)?;
        self.has_atanhc = true;
        let graph = &mut self.system.graph;
        let one = graph.number(Number::ONE);
        let third = Number::integer(3).reciprocal();

        let is_not_zero = Test::Positive(graph.unary(Unary::Abs, x));
        let dividend = graph.unary(Unary::Atanh, x);
        let divisor = graph.branch(is_not_zero, x, one);
        let quotient = graph.quotient(dividend, divisor);

        // At 0 that quotient is 0, and the lower bound makes it 1.
        let square = graph.power(x, 2);
        let lower = graph.sum(Number::ONE, [(third.clone(), square)]);
        let room = graph.difference(one, square);
        let series = graph.quotient(square, room);
        let upper = graph.sum(Number::ONE, [(third, series)]);
        let raised = graph.binary(Binary::Max, quotient, lower);
        let value = graph.binary(Binary::Min, raised, upper);
        self.checked(value, place)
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
        let variables = self.variables_in(&arguments[1..], "diff")?;
        let (function, at) = &arguments[0];
        let rows = self.vector(&arguments[0], "diff")?;
        let rows = rows.iter().map(|row| self.real(row, *at)).collect::<Checked<Vec<_>>>()?;
        let slopes = self.derivatives(&rows, &variables, AtKinks::Ignored, place)?.concat();
        let dimensions = match variables.len() {
            1 => function.dimensions(),
            columns => matrix_dimensions(&[rows.len() as u32, columns as u32]),
        };
        Ok(Value::shaped(&dimensions, slopes))
    }

    /// At 0, the derivatives of `atanhc` would be those of the bounds that hold it, and the fourth is wrong. Rewriting
    /// leaves no mark of it in an expression but its `atanh`.
    pub(super) fn refuse_atanhc_in(&mut self, expr: Id, place: Place) -> Checked<()> {
        if !self.has_atanhc {
            return Ok(());
        }
        let graph = &self.system.graph;
        let parts = graph.below(&[expr], |id| graph.facts(id).has_variables);
        if parts.iter().any(|&id| matches!(graph[id], Node::Unary(Unary::Atanh, _))) {
            let message = "`diff` cannot take `atanhc`, nor `atanh` in a model that has both";
            return Err(self.error(place, message.to_owned(), "write the derivative out"));
        }
        self.spend(parts.len() as u64, place)
    }

    /// What the built-in `diff` takes derivatives by, in a function's text.
    fn differentiated_by(&self, function: &'a Function) -> Vec<&'a Expr> {
        let mut own: Vec<_> =
            function.arguments.iter().map(|argument| argument.name.text.as_str()).collect();
        let mut variables = Vec::new();
        let locals = function.locals.iter().map(|(name, expr)| (Some(name.text.as_str()), expr));
        for (defined, expr) in locals.chain([(None, &function.body)]) {
            let mut calls = Vec::new();
            calls_of_diff(expr, &mut calls);
            calls.retain(|(name, _)| !own.contains(name) && self.is_free(name));
            variables.extend(calls.into_iter().flat_map(|(_, arguments)| arguments.iter().skip(1)));
            own.extend(defined);
        }
        variables
    }

    /// Whether the model has not taken a name.
    fn is_free(&self, name: &str) -> bool {
        self.lookup(name).is_none() && !self.functions.contains_key(name)
    }

    /// Runs a function. One with `diff` in it runs on new variables, and gets its arguments after. A
    /// constant argument stays one unless `diff` goes by it, since it may be an index or a whole exponent.
    pub(super) fn run_minibex(
        &mut self,
        function: &'a Function,
        mut arguments: Vec<Operand>,
    ) -> Checked<Value> {
        let variables = self.differentiated_by(function);
        if variables.is_empty() {
            return self.run(function, arguments);
        }

        let mut values = HashMap::new();
        for ((argument, place), declared) in arguments.iter_mut().zip(&function.arguments) {
            let is_a_variable =
                variables.iter().any(|variable| refers_to(variable, &declared.name.text));
            *argument = self.map_elements(argument, *place, |checker, element| {
                let value = checker.real(&element, *place)?;
                if !is_a_variable && !checker.system.graph.facts(value).has_variables {
                    return checker.checked(value, *place);
                }
                // They are numbered from the top, where no variable of the model can be.
                checker.placeholders += 1;
                let placeholder =
                    checker.system.graph.insert(Node::Variable(u32::MAX - checker.placeholders));
                values.insert(placeholder, value);
                Ok(Value::Node(placeholder))
            })?;
        }
        let result = self.run(function, arguments)?;
        let place = function.body.place;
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
        if let Some((name, expr)) = statement.as_definition()
            && self.is_free(name)
            && Symbol::named(name, true).is_none()
        {
            let value = self.evaluate(expr).and_then(|value| self.settled(&value, expr.place));
            self.bind(name, value, top_level);
            return Ok(true);
        }

        let ExprKind::Call(name, arguments) = &statement.kind else { return Ok(false) };
        if !(self.is_free(&name.text)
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
