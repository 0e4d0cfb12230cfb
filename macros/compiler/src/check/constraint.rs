//! Turns comparisons and conditions into the system's constraints.

use super::expression::Operand;
use super::value::Value;
use super::{Checker, Constraint};
use crate::diagnostic::{Checked, Place};
use crate::graph::{Condition, Formula, Id, LISTED_DEPTH, Number, Test};
use crate::syntax::Dialect;
use crate::syntax::ast::{Expr, ExprKind, Operator};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;

/// A comparison of two real values.
pub(super) struct Link {
    pub left: Id,
    pub relation: Relation,
    pub right: Id,
    pub place: Place,
}

impl<'a> Checker<'a> {
    /// An expression that stands as a statement.
    pub(super) fn constraint(&mut self, expr: &'a Expr) -> Checked<()> {
        // A plain comparison stays a constraint even if it is known to hold, so that all keep their numbers.
        let links = match &expr.kind {
            _ if self.collected.is_some() => return self.any_constraint(expr),
            ExprKind::Within(pair) => self.membership(&pair[0], &pair[1])?,
            ExprKind::Chain(_, rest) if rest.iter().all(|link| link.0.relation().is_some()) => {
                let sides = self.operands(expr.parts())?;
                if rest[0].0 == Operator::Equal {
                    self.warn_of_a_thick_equation(&sides[1]);
                }
                let sides = self.all_settled(sides)?;
                let mut links = Vec::new();
                for (pair, relation) in
                    sides.windows(2).zip(rest.iter().filter_map(|link| link.0.relation()))
                {
                    links.extend(self.links(&pair[0], relation, &pair[1])?);
                }
                links
            }
            _ => return self.any_constraint(expr),
        };
        links.into_iter().try_for_each(|link| self.constrain(&link))
    }

    fn any_constraint(&mut self, expr: &'a Expr) -> Checked<()> {
        let value = self.evaluate(expr)?;
        if !matches!(value, Value::Condition(_)) {
            let equals = if self.dialect == Dialect::Macro { "==" } else { "=" };
            let help = format!(
                "compare it with something, as in `… {equals} 0;`; an `if` that is a value goes in round brackets"
            );
            return Err(self.error(expr.place, "this is not a constraint", help));
        }
        let condition = self.condition(&value, expr.place)?;
        self.require(condition, expr.place)
    }

    pub(super) fn all_settled(&mut self, sides: Vec<Operand>) -> Checked<Vec<Operand>> {
        sides.into_iter().map(|(value, place)| Ok((self.settled(&value, place)?, place))).collect()
    }

    /// A link for each element, and for each part of a complex one.
    pub(super) fn links(
        &mut self,
        left: &Operand,
        relation: Relation,
        right: &Operand,
    ) -> Checked<Vec<Link>> {
        let place = left.1.to(right.1);
        let mut links = Vec::new();
        for (a, b) in self.element_pairs(left, right)? {
            let is_complex = a.is_complex() || b.is_complex();
            if is_complex && relation != Relation::Equal {
                return Err(self.error(
                    place,
                    "complex values have no order",
                    "compare their `re`, `im` or `abs`",
                ));
            }
            for (a, b) in a.parts().into_iter().zip(b.parts()).take(if is_complex { 2 } else { 1 })
            {
                let (a, b) = (self.real(&a, left.1), self.real(&b, right.1));
                links.push(Link { left: a?, relation, right: b?, place });
            }
        }
        Ok(links)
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

    pub(super) fn membership(&mut self, expr: &'a Expr, interval: &'a Expr) -> Checked<Vec<Link>> {
        let sides = self.operands([expr, interval])?;
        let place = expr.place.to(interval.place);
        let mut links = Vec::new();
        for (value, bounds) in self.element_pairs(&sides[0], &sides[1])? {
            let left = self.real(&value, expr.place)?;
            let link = |relation, right| Link { left, relation, right, place };
            match self.ends(&bounds, interval.place)? {
                [Some(lo), Some(hi)] if lo == hi => links.push(link(Relation::Equal, lo)),
                [None, None] => {
                    // It must still be defined.
                    let graph = &mut self.system.graph;
                    let defined = graph.scaled(Number::ZERO, left);
                    let one = graph.number(Number::ONE);
                    links.push(Link { left: defined, ..link(Relation::AtMost, one) });
                }
                [lo, hi] => {
                    links.extend(lo.map(|lo| link(Relation::AtLeast, lo)));
                    links.extend(hi.map(|hi| link(Relation::AtMost, hi)));
                }
            }
        }
        Ok(links)
    }

    /// Left minus right, and an interval with its sign if it is a constant.
    pub(super) fn difference(&mut self, link: &Link) -> Checked<(Id, Option<Interval>)> {
        self.spend(4, link.place)?;
        let sign =
            self.order(link.left, link.right).map(|order| Interval::point((order as i8).into()));
        let graph = &mut self.system.graph;
        let expr = match sign {
            Some(sign) if sign == Interval::ZERO => graph.number(Number::ZERO),
            _ => graph.difference(link.left, link.right),
        };
        Ok((expr, sign.or(graph.facts(expr).enclosure)))
    }

    fn constrain(&mut self, link: &Link) -> Checked<()> {
        match self.difference(link)? {
            (_, Some(sign)) if link.relation.never_holds(sign) => self.always_false(link.place),
            (expr, _) => self.require(Condition::Atom(expr, link.relation), link.place),
        }
    }

    fn always_false(&mut self, place: Place) -> Checked<()> {
        if self.may_be_false {
            let expr = self.system.graph.number(Number::ONE);
            let relation = Relation::AtMost;
            self.system.constraints.push(Constraint { label: None, expr, relation, place });
            return Ok(());
        }
        let help = "it has no variable in it, so the model could have no solution: correct it, or skip it with `if`";
        Err(self.error(place, "this constraint is always false", help))
    }

    /// Makes a condition hold at every solution, or in the block that is being collected.
    pub(super) fn require(&mut self, condition: Condition, place: Place) -> Checked<()> {
        if let Some(collected) = &mut self.collected {
            collected.push(Formula::Plain(condition));
            return Ok(());
        }
        match condition {
            Condition::Known(true) => return Ok(()),
            Condition::Known(false) => return self.always_false(place),
            Condition::All(parts) => {
                return parts.into_iter().try_for_each(|part| self.require(part, place));
            }
            Condition::Atom(expr, relation) => {
                if self
                    .system
                    .graph
                    .facts(expr)
                    .enclosure
                    .is_some_and(|value| relation.never_holds(value))
                {
                    return self.always_false(place);
                }
                self.system.constraints.push(Constraint { label: None, expr, relation, place })
            }
            Condition::Any(_) => self.require_one(&condition, place)?,
        }

        condition.exprs().into_iter().try_for_each(|expr| self.count_program(expr, place))?;
        let graph = &mut self.system.graph;
        let listed = condition
            .mapped(LISTED_DEPTH, &mut |expr, relation| graph.alternatives(expr, relation));
        self.system.cases.extend(matches!(listed, Condition::Any(_)).then_some(listed));
        self.spend(0, place)
    }

    /// Adds the constraints that say that one of some alternatives holds.
    fn require_one(&mut self, alternatives: &Condition, place: Place) -> Checked<()> {
        let first = self.system.constraints.len();
        let lowered = self.system.lowered(alternatives);
        let test = match lowered.test {
            Test::Known(true) => None,
            Test::Known(false) => return self.always_false(place),
            Test::Positive(expr) => Some((expr, Relation::Above)),
            Test::NotNegative(expr) => Some((expr, Relation::AtLeast)),
        };
        for (expr, relation) in
            lowered.equations.into_iter().map(|expr| (expr, Relation::Equal)).chain(test)
        {
            self.checked(expr, place)?;
            self.system.constraints.push(Constraint { label: None, expr, relation, place });
        }
        self.system.disjunctions.push((alternatives.clone(), first..self.system.constraints.len()));
        Ok(())
    }
}
