//! Calls of a model's own functions, and of the built-in ones.

use super::Checker;
use super::expression::Operand;
use super::value::{Value, describe};
use crate::builtin::Builtin;
use crate::diagnostic::{Checked, Place, Reported};
use crate::graph::Number;
use crate::syntax::Dialect;
use crate::syntax::ast::{Expr, Function, Name};
use boxprune_kernel::Binary;

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        name: &'a Name,
        arguments: &'a [Expr],
        place: Place,
    ) -> Checked<Value> {
        let minibex = self.dialect == Dialect::Minibex;
        if minibex && self.lookup(&name.text).is_some() {
            let array = (self.named(&name.text)?, name.place);
            return self.pick(array, arguments);
        }

        let arguments = self.operands(arguments)?;
        if let Some(&(function, dialect)) = self.functions.get(name.text.as_str()) {
            // While it runs it is unknown, so a recursion, which has been reported, ends at once.
            self.functions.remove(name.text.as_str());
            let outer = (self.frame, self.dialect);
            self.frame = self.locals.len();
            self.dialect = dialect;
            let value = match dialect {
                Dialect::Macro => self.run(function, arguments),
                Dialect::Minibex => self.run_minibex(function, arguments),
            };
            self.locals.truncate(self.frame);
            (self.frame, self.dialect) = outer;
            self.functions.insert(&function.name.text, (function, dialect));
            return value;
        }

        let builtin = Builtin::named(&name.text, minibex).ok_or(Reported)?;
        if !builtin.arity().contains(&arguments.len()) {
            return Err(Reported);
        }
        self.builtin(builtin, &arguments, place)
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Operand], place: Place) -> Checked<Value> {
        let first = &arguments[0];
        match builtin {
            Builtin::Unary(function) => {
                self.for_each_element(arguments, place, |checker, own| match &own[0].0 {
                    value @ Value::Complex(_) => checker.complex_function(function, value, place),
                    value => {
                        let operand = Value::Node(checker.real(value, first.1)?);
                        checker.unary(function, &operand, place)
                    }
                })
            }
            Builtin::Binary(function) => self.binary(function, arguments, place),
            Builtin::Diff => self.diff(first, &arguments[1], place),
            Builtin::Gradient => self.gradient(first, &arguments[1], "gradient", place),
            Builtin::Jacobian => self.jacobian(first, &arguments[1], "jacobian", place),
            Builtin::Hessian => self.hessian(first, &arguments[1], place),
            Builtin::Interpolate(interpolation) => {
                self.interpolate(interpolation, arguments, place)
            }
            Builtin::Sum => self.total(first, place),
            Builtin::Length => self.length(first),
            Builtin::Abscissa => self.abscissa(first, place),
            Builtin::Float => {
                self.for_each_element(arguments, place, |checker, own| checker.float(&own[0]))
            }
            Builtin::Square => {
                self.power(first, &(Value::Number(Number::integer(2)), place), place)
            }
            Builtin::Power => self.power(first, &arguments[1], place),
            Builtin::Chi => self.chi(arguments, place),
            Builtin::Atanhc => self.atanhc(first, place),
            Builtin::Derivative => self.derivative(arguments, place),
            Builtin::Integer => Err(self.error(
                place,
                "`integer` has no value",
                "write `integer(x);` as a constraint of its own",
            )),
            Builtin::Transpose => self.transpose(&first.0, first.1),
            Builtin::Dot => self.dot(first, &arguments[1], place),
            Builtin::Cross => self.cross(first, &arguments[1], place),
            Builtin::Norm => self.norm(first, place),
            Builtin::Determinant => self.determinant(first, place),
            Builtin::Re | Builtin::Im => self.map_elements(&first.0, place, |checker, value| {
                checker.part(&value, matches!(builtin, Builtin::Im).into(), first.1)
            }),
            Builtin::Conjugate => self
                .map_elements(&first.0, place, |checker, value| checker.conjugate(&value, first.1)),
        }
    }

    fn float(&mut self, (value, place): &Operand) -> Checked<Value> {
        let nearest = if let Value::Number(number) = value { number.nearest_float() } else { None };
        nearest.and_then(Number::from_float).map(Value::Number).ok_or_else(|| {
            self.error(
                *place,
                "`float` takes a fraction within the range of floats",
                "give it a literal, as in `float(0.1)`",
            )
        })
    }

    /// A function of two arguments on any number of them, as a balanced tree.
    pub(super) fn pairwise(
        &mut self,
        function: Binary,
        arguments: &[Operand],
        place: Place,
    ) -> Checked<Value> {
        let mut ids = arguments
            .iter()
            .map(|(value, place)| self.real(value, *place))
            .collect::<Result<Vec<_>, _>>()?;
        let graph = &mut self.system.graph;
        while ids.len() > 1 {
            ids = ids
                .chunks(2)
                .map(|pair| pair.get(1).map_or(pair[0], |&b| graph.binary(function, pair[0], b)))
                .collect();
        }
        self.checked(ids[0], place)
    }

    pub(super) fn run(
        &mut self,
        function: &'a Function,
        arguments: Vec<Operand>,
    ) -> Checked<Value> {
        if arguments.len() != function.arguments.len() {
            return Err(Reported);
        }

        for (declared, (value, place)) in function.arguments.iter().zip(arguments) {
            let wanted = self.dimensions(declared)?;
            if !wanted.is_empty() && wanted != value.dimensions() {
                let message = format!(
                    "expected {}, found {}",
                    describe(&wanted),
                    describe(&value.dimensions())
                );
                return Err(self.error(
                    place,
                    message,
                    format!("see how `{}` declares `{}`", function.name.text, declared.name.text),
                ));
            }
            let value = self.settled(&value, place)?;
            self.locals.push((&declared.name.text, value));
        }

        for (name, expr) in &function.locals {
            let value = self.evaluate(expr)?;
            let value = self.settled(&value, expr.place)?;
            self.locals.push((&name.text, value));
        }
        self.evaluate(&function.body)
    }
}
