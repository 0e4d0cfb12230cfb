//! Conditions, and the values that `if` chooses between.

use super::Checker;
use super::constraint::Link;
use super::expression::Operand;
use super::value::Value;
use crate::diagnostic::{Checked, Place, Reported};
use crate::graph::{Condition, Connective, Test};
use crate::syntax::ast::{Expr, Operator};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;

impl From<Condition> for Value {
    fn from(condition: Condition) -> Self {
        Self::Condition(condition.into())
    }
}

impl<'a> Checker<'a> {
    pub(super) fn condition(&mut self, value: &Value, place: Place) -> Checked<Condition> {
        match value {
            Value::Condition(condition) => {
                self.spend(condition.size() - 1, place)?;
                Ok(Condition::clone(condition))
            }
            Value::Poison => Err(Reported),
            _ => Err(self.error(
                place,
                "expected a condition",
                "compare it with something, as in `i > 0`",
            )),
        }
    }

    pub(super) fn evaluate_condition(&mut self, expr: &'a Expr) -> Checked<Condition> {
        let value = self.evaluate(expr)?;
        self.condition(&value, expr.place)
    }

    /// Whether the filter of a `sum` or a `prod` holds.
    pub(super) fn passes(&mut self, filter: &'a Expr) -> Checked<bool> {
        match self.evaluate_condition(filter)? {
            Condition::Known(holds) => Ok(holds),
            _ => Err(self.error(
                filter.place,
                "this condition cannot be decided at build time",
                "move it into the term, as in `sum(j in 0..N, if x[j] > 0 { x[j] } else { 0 })`",
            )),
        }
    }

    /// `&&` or `||`. As in Rust, the rest is not evaluated once the answer is known.
    pub(super) fn connect(
        &mut self,
        exprs: impl Iterator<Item = &'a Expr>,
        connective: Connective,
    ) -> Checked<Condition> {
        let mut parts = Vec::new();
        for expr in exprs {
            parts.push(self.evaluate_condition(expr)?);
            if parts.last().is_some_and(|part| connective.is_decided_by(part)) {
                break;
            }
        }
        Ok(self.system.graph.in_order(parts, connective))
    }

    /// A chain of comparisons.
    pub(super) fn compared(
        &mut self,
        sides: Vec<Operand>,
        rest: &[(Operator, Expr)],
    ) -> Checked<Condition> {
        let sides = self.all_settled(sides)?;
        let mut parts = Vec::new();
        for (pair, &(operator, _)) in sides.windows(2).zip(rest) {
            if operator == Operator::NotEqual && pair.iter().any(|(side, _)| !side.is_single()) {
                let help = "for some element that differs, write `!(u == v)`; for all, use a loop";
                return Err(self.error(
                    pair[0].1.to(pair[1].1),
                    "`!=` between arrays has two meanings",
                    help,
                ));
            }
            let own = operator.relation().unwrap_or(Relation::Equal);
            let holds = if let (Value::Number(a), Value::Number(b)) = (&pair[0].0, &pair[1].0) {
                Condition::Known(own.always_holds(Interval::point((a.cmp(b) as i8).into())))
            } else {
                let links = self.links(&pair[0], own, &pair[1])?;
                self.all_hold(links)?
            };
            parts.push(if operator == Operator::NotEqual { holds.negated() } else { holds });
        }
        Ok(self.system.graph.in_order(parts, Connective::And))
    }

    /// The links of one comparison. It is defined only where all of them are, also under a `!`.
    pub(super) fn all_hold(&mut self, links: Vec<Link>) -> Checked<Condition> {
        let mut parts = links.iter().map(|link| self.holds(link)).collect::<Result<Vec<_>, _>>()?;
        if parts.len() > 1 {
            parts = self.system.graph.defined_together(parts);
        }
        Ok(Condition::all(parts))
    }

    fn holds(&mut self, link: &Link) -> Checked<Condition> {
        const HELP: &str =
            "its sides are constants that are equal, or nearly: compare exact numbers instead";
        match self.difference(link)? {
            (_, Some(sign)) if link.relation.always_holds(sign) => Ok(Condition::Known(true)),
            (_, Some(sign)) if link.relation.never_holds(sign) => Ok(Condition::Known(false)),
            (expr, Some(_)) if !self.system.graph.facts(expr).has_uncertain_constants => {
                Err(self.error(link.place, "rounding hides whether this condition holds", HELP))
            }
            (expr, _) => Ok(Condition::Atom(expr, link.relation)),
        }
    }

    /// `if condition { then } else { otherwise }`
    pub(super) fn choice(
        &mut self,
        [condition, then, otherwise]: &'a [Expr; 3],
        place: Place,
    ) -> Checked<Value> {
        match self.evaluate_condition(condition)? {
            Condition::Known(holds) => self.evaluate(if holds { then } else { otherwise }),
            condition => {
                let arms = self.operands([then, otherwise])?;
                self.chosen(condition, &arms[0], &arms[1], place)
            }
        }
    }

    pub(super) fn chosen(
        &mut self,
        condition: Condition,
        then: &Operand,
        otherwise: &Operand,
        place: Place,
    ) -> Checked<Value> {
        if let Condition::Known(holds) = condition {
            return Ok(if holds { then } else { otherwise }.0.clone());
        }
        self.system.has_rigid_equations |= condition.has_an_equation();
        if matches!(then.0, Value::Condition(_)) {
            let (a, b) =
                (self.condition(&then.0, then.1)?, self.condition(&otherwise.0, otherwise.1)?);
            let fails = condition.negated();
            let graph = &mut self.system.graph;
            let ways =
                [[condition, a], [fails, b]].map(|way| graph.in_order(way.into(), Connective::And));
            return Ok(graph.in_order(ways.into(), Connective::Or).into());
        }

        // Zero has every shape.
        let dimensions =
            if then.0.is_zero() { otherwise.0.dimensions() } else { then.0.dimensions() };
        if !otherwise.0.is_zero() && otherwise.0.dimensions() != dimensions {
            return Err(self.mismatch(&then.0, otherwise));
        }
        let [lefts, rights] = [then, otherwise].map(|(arm, at)| self.spread(arm, &dimensions, *at));

        let test = self.system.graph.test_of(&condition);
        let mut elements = Vec::new();
        for (a, b) in lefts?.into_iter().zip(rights?) {
            let (left, right) = (a.parts(), b.parts());
            let mut part = |at: usize| {
                self.branch(test, (&left[at], then.1), (&right[at], otherwise.1), place)
            };
            elements.push(if a.is_complex() || b.is_complex() {
                Value::complex(part(0)?, part(1)?)
            } else {
                part(0)?
            });
        }
        Ok(Value::shaped(&dimensions, elements))
    }

    /// Only the arm that is taken must be defined.
    fn branch(
        &mut self,
        test: Test,
        then: (&Value, Place),
        otherwise: (&Value, Place),
        place: Place,
    ) -> Checked<Value> {
        let then = self.real(then.0, then.1)?;
        let otherwise = self.real(otherwise.0, otherwise.1)?;
        let graph = &mut self.system.graph;
        let fails = graph.not(test);
        let then = graph.guarded(then, test);
        let otherwise = graph.guarded(otherwise, fails);
        let id = graph.branch(test, then, otherwise);
        self.spend(4, place)?;
        self.checked(id, place)
    }
}
