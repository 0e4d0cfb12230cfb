//! Runs statements, and collects the constraints.

use super::expression::Operand;
use super::value::Value;
use super::{Checker, Constraint};
use crate::diagnostic::{Checked, Place};
use crate::graph::{Id, Number};
use crate::syntax::Dialect;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, Statement};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement], top_level: bool) {
        let outer = self.locals.len();
        for statement in statements {
            // The error has been recorded, and the next statement may have one of its own.
            let _ = self.statement(statement, top_level);
        }
        self.locals.truncate(outer);
    }

    fn bind(&mut self, name: &'a Name, value: Checked<Value>, top_level: bool) {
        let value = value.unwrap_or(Value::Poison);
        if top_level {
            // After a duplicate, neither meaning can be trusted.
            self.globals.entry(&name.text).and_modify(|old| *old = Value::Poison).or_insert(value);
        } else {
            self.locals.push((&name.text, value));
        }
    }

    fn statement(&mut self, statement: &'a Statement, top_level: bool) -> Checked<()> {
        match statement {
            Statement::Variables { names, domain, set } => {
                let bounds = domain
                    .as_ref()
                    .map_or(Ok(Value::Bounds([None; 2])), |domain| self.evaluate(domain));
                for declared in names {
                    let place = domain.as_ref().map_or(declared.name.place, |domain| domain.place);
                    let value = bounds
                        .clone()
                        .and_then(|bounds| self.variable(declared, &bounds, place, *set));
                    self.bind(&declared.name, value, top_level);
                }
            }
            Statement::Params(names) => {
                for declared in names {
                    let value = self.param(declared);
                    self.bind(&declared.name, value, top_level);
                }
            }
            Statement::Constant(declared, expr) => {
                let value = self.constant(declared, expr);
                self.bind(&declared.name, value, top_level);
            }
            Statement::Let(name, expr) => {
                let value = self.evaluate(expr);
                self.bind(name, value, top_level);
            }
            Statement::Function(function) => {
                _ = self.functions.insert(&function.name.text, (function, self.dialect))
            }
            Statement::For(range, body) => self.repeat(range, |checker| {
                checker.statements(body, false);
                Ok(())
            })?,
            Statement::If(condition, then, otherwise) => {
                let branch = if self.evaluate_condition(condition)? { then } else { otherwise };
                self.statements(branch, false);
            }
            Statement::Constraint { label, expr, within } => {
                let first = self.system.constraints.len();
                match within {
                    Some(interval) => self.membership(expr, interval)?,
                    None => self.comparisons(expr)?,
                }
                label.iter().for_each(|label| self.label(label, first));
            }
            Statement::Minibex(statements) => {
                self.dialect = Dialect::Minibex;
                self.statements(statements, true);
                self.dialect = Dialect::Macro;
            }
            Statement::Broken(_) | Statement::Unreadable => {}
        }
        Ok(())
    }

    /// Names the constraints from `first` on: `label`, in a loop `label[3]`, in a chain `label.2`.
    fn label(&mut self, label: &Name, first: usize) {
        let name = self
            .counters
            .iter()
            .fold(label.text.clone(), |name, (_, value)| format!("{name}[{value}]"));
        match &mut self.system.constraints[first..] {
            [only] => only.label = Some(name),
            links => (1..)
                .zip(links)
                .for_each(|(number, link)| link.label = Some(format!("{name}.{number}"))),
        }
    }

    fn comparisons(&mut self, expr: &'a Expr) -> Checked<()> {
        let ExprKind::Chain(_, rest) = &expr.kind else {
            return Err(self.error(
                expr.place,
                "this is not a constraint",
                "compare it with something",
            ));
        };
        let mut sides = self.operands(expr.parts())?;
        for side in &mut sides {
            side.0 = self.settled(&side.0, side.1)?;
        }
        for (pair, (operator, _)) in sides.windows(2).zip(rest) {
            let place = pair[0].1.to(pair[1].1);
            let relation = match operator {
                Operator::Equal => Relation::Equal,
                Operator::AtMost => Relation::AtMost,
                Operator::Below => Relation::Below,
                Operator::AtLeast => Relation::AtLeast,
                Operator::Above => Relation::Above,
                _ => {
                    return Err(self.error(
                        place,
                        "`!=` cannot be a constraint",
                        "write `(a - b)^2 > 0`, or solve once with `<` and once with `>`",
                    ));
                }
            };
            for (left, right) in self.element_pairs(&pair[0], &pair[1])? {
                let is_complex = left.is_complex() || right.is_complex();
                if is_complex && relation != Relation::Equal {
                    return Err(self.error(
                        place,
                        "complex values have no order",
                        "compare their `re`, `im` or `abs`",
                    ));
                }
                let parts = left.parts().into_iter().zip(right.parts());
                for (left, right) in parts.take(if is_complex { 2 } else { 1 }) {
                    let (left, right) = (self.real(&left, pair[0].1), self.real(&right, pair[1].1));
                    self.constrain(left?, relation, right?, place)?;
                }
            }
        }
        Ok(())
    }

    /// Arrays are compared element by element, and with a single value too.
    fn element_pairs(&mut self, left: &Operand, right: &Operand) -> Checked<Vec<(Value, Value)>> {
        let is_array = |operand: &&Operand| matches!(operand.0, Value::Array(_));
        let Some(array) = [left, right].into_iter().find(is_array) else {
            return Ok(vec![(left.0.clone(), right.0.clone())]);
        };
        let dimensions = array.0.dimensions();
        let lefts = self.spread(&left.0, &dimensions, left.1)?;
        Ok(lefts.into_iter().zip(self.spread(&right.0, &dimensions, right.1)?).collect())
    }

    fn membership(&mut self, expr: &'a Expr, interval: &'a Expr) -> Checked<()> {
        let sides = self.operands([expr, interval])?;
        let place = expr.place.to(interval.place);
        for (value, bounds) in self.element_pairs(&sides[0], &sides[1])? {
            let value = self.real(&value, expr.place)?;
            match self.ends(&bounds, interval.place)? {
                [Some(lo), Some(hi)] if lo == hi => {
                    self.constrain(value, Relation::Equal, lo, place)?
                }
                [None, None] => {
                    // It must still be defined.
                    let graph = &mut self.system.graph;
                    let (defined, one) =
                        (graph.scaled(Number::ZERO, value), graph.number(Number::ONE));
                    self.constrain(defined, Relation::AtMost, one, place)?;
                }
                [lo, hi] => {
                    lo.map_or(Ok(()), |lo| self.constrain(value, Relation::AtLeast, lo, place))?;
                    hi.map_or(Ok(()), |hi| self.constrain(value, Relation::AtMost, hi, place))?;
                }
            }
        }
        Ok(())
    }

    fn constrain(&mut self, left: Id, relation: Relation, right: Id, place: Place) -> Checked<()> {
        self.spend(4, place)?;
        let known_order =
            self.order(left, right).map(|order| Interval::point((order as i8).into()));
        let graph = &mut self.system.graph;
        let expr = match known_order {
            Some(sign) if sign == Interval::ZERO => graph.number(Number::ZERO),
            _ => graph.difference(left, right),
        };
        if known_order
            .or(graph.facts(expr).enclosure)
            .is_some_and(|sign| relation.never_holds(sign))
        {
            let help = "it has no variable in it, so the model could have no solution: correct it, or skip it with `if`";
            return Err(self.error(place, "this constraint is always false", help));
        }
        self.system.constraints.push(Constraint { label: None, expr, relation, place });
        Ok(())
    }
}
