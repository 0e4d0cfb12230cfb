//! Runs the blocks of `forall` and `exists`.

use super::expression::Operand;
use super::value::Value;
use super::{BoundVariable, Checker};
use crate::diagnostic::{Checked, Place};
use crate::graph::{Condition, FIRST_BOUND, Formula, Id, Node, Number};
use crate::limits;
use crate::syntax::ast::{Declared, Expr, Statement, Variables};
use boxprune_kernel::plan::Quantifier;

impl<'a> Checker<'a> {
    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        place: Place,
        groups: &'a [Variables],
        block: &'a [Statement],
    ) -> Checked<()> {
        let outer = self.locals.len();
        let first = self.system.bound.len() as u32;
        let may_be_reached = self.may_be_reached();
        let mut declared = Ok(());
        for Variables { names, domain } in groups {
            let ranges = self.ranges(quantifier, domain.as_ref());
            for name in names {
                let place = domain.as_ref().map_or(name.name.place, |domain| domain.place);
                let value = ranges
                    .clone()
                    .and_then(|own| self.bound_variable(name, &(own, place), may_be_reached));
                declared = declared.and(value.clone().map(drop));
                self.bind(&name.name.text, value, false);
            }
        }
        let variables: Vec<_> =
            (first..self.system.bound.len() as u32).map(|index| FIRST_BOUND + index).collect();

        self.quantifiers += 1;
        let mut body = self.collect(block);
        self.quantifiers -= 1;
        self.locals.truncate(outer);
        declared?;

        let graph = &mut self.system.graph;
        if !self.system.as_written && quantifier == Quantifier::ForAll {
            let smooth = |part: Formula| match part {
                Formula::Plain(Condition::Atom(expr, relation)) => {
                    Formula::Plain(graph.without_its_abs(expr, relation))
                }
                _ => part,
            };
            body = Formula::all(body.conjuncts().into_iter().map(smooth));
        }
        let formula = graph.quantified(quantifier, &variables, body);
        self.spend(0, place)?;
        self.require_formula(formula, place)
    }

    /// See [`BoundVariable::may_be_reached`].
    fn may_be_reached(&mut self) -> Id {
        let graph = &mut self.system.graph;
        let assumed = Condition::all(self.assumed.iter().cloned());
        graph.visits += assumed.size();

        // A condition has no `!` in it, so taking a comparison to hold can only make it hold more often.
        let on_constants = assumed.mapped(usize::MAX, &mut |expr, relation| {
            if graph.facts(expr).has_variables {
                Condition::Known(true)
            } else {
                Condition::Atom(expr, relation)
            }
        });
        let test = graph.lowered(&on_constants, &|_, _| false).test;
        let [one, zero] = [Number::ONE, Number::ZERO].map(|number| graph.number(number));
        graph.branch(test, one, zero)
    }

    /// An interval, or an array of them. None has a variable. With no range, it is the whole line.
    fn ranges(&mut self, quantifier: Quantifier, domain: Option<&'a Expr>) -> Checked<Value> {
        let Some(domain) = domain else { return Ok(Value::Bounds([None, None])) };
        let value = self.evaluate(domain)?;
        self.map_elements(&value, domain.place, |checker, own| {
            Ok(Value::Bounds(checker.range(quantifier, &own, domain.place)?))
        })
    }

    fn range(
        &mut self,
        quantifier: Quantifier,
        value: &Value,
        place: Place,
    ) -> Checked<[Option<Id>; 2]> {
        let ends = self.ends(value, place)?;
        if ends.iter().flatten().any(|&end| self.system.graph.facts(end).has_variables) {
            let help = match quantifier {
                Quantifier::ForAll => {
                    "take a fixed range, and put the body under `if`, as in `if t <= x { … }`"
                }
                Quantifier::Exists => {
                    "take a fixed range, and write that bound in the body, as in `t <= x;`"
                }
            };
            return Err(self.error(place, "a range cannot depend on a variable", help));
        }
        if let [Some(lo), Some(hi)] = ends
            && let [Some(first), Some(last)] =
                [lo, hi].map(|end| self.system.graph.facts(end).enclosure)
            && self.order(lo, hi).is_none()
            && first.hi() > last.lo()
        {
            let help = "make sure that the lower end is not above the upper one";
            return Err(self.error(place, "this range may be empty", help));
        }
        Ok(ends)
    }

    fn bound_variable(
        &mut self,
        declared: &'a Declared,
        (ranges, place): &Operand,
        may_be_reached: Id,
    ) -> Checked<Value> {
        let field = self.field(declared, self.system.bound.len(), false)?;
        let ranges = self.spread(ranges, &field.dimensions, *place)?;
        let element = |(name, range): (String, Value)| {
            let Value::Bounds(range) = range else { unreachable!("a range is an interval") };
            let index = FIRST_BOUND + self.system.bound.len() as u32;
            self.system.bound.push(BoundVariable { name, range, may_be_reached });
            Value::Node(self.system.graph.insert(Node::Variable(index)))
        };
        Ok(Value::shaped(
            &field.dimensions,
            field.element_names().into_iter().zip(ranges).map(element).collect(),
        ))
    }

    /// Makes a formula hold at every solution, or in the block that is being collected.
    pub(super) fn require_formula(&mut self, formula: Formula, place: Place) -> Checked<()> {
        if let Some(collected) = &mut self.collected {
            collected.push(formula);
            return Ok(());
        }
        for part in formula.conjuncts() {
            let (depth, variables) = part.depth_and_variables();
            match part {
                Formula::Plain(condition) => self.require(condition, place)?,
                _ if depth > limits::FORMULA_DEPTH => {
                    let message = format!(
                        "quantifiers and conditions are nested more than {} deep",
                        limits::FORMULA_DEPTH
                    );
                    return Err(self.error(place, message, "make the blocks flatter"));
                }
                _ if variables > limits::BOUND_VARIABLES => {
                    let message =
                        format!("this binds more than {} variables", limits::BOUND_VARIABLES);
                    return Err(self.error(
                        place,
                        message,
                        "use fewer: a search in so many would never end",
                    ));
                }
                _ => {
                    part.exprs()
                        .into_iter()
                        .try_for_each(|expr| self.count_program(expr, place))?;
                    self.system.has_rigid_equations |= part.has_an_equation();
                    self.system.formulas.push(part);
                }
            }
        }
        Ok(())
    }
}
