//! Runs statements.

use super::Checker;
use super::value::Value;
use crate::diagnostic::{Checked, Place};
use crate::graph::{Condition, Formula};
use crate::syntax::Dialect;
use crate::syntax::ast::{Expr, Name, NumberSet, Statement, Variables};
use boxprune_kernel::plan::Sense;

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement], top_level: bool) {
        let outer = self.locals.len();
        for statement in statements {
            // The error has been recorded, and the next statement may have one of its own.
            let _ = self.statement(statement, top_level);
        }
        self.locals.truncate(outer);
    }

    pub(super) fn bind(&mut self, name: &'a str, value: Checked<Value>, top_level: bool) {
        let value = value.unwrap_or(Value::Poison);
        if top_level {
            // After a duplicate, neither meaning can be trusted.
            self.globals.entry(name).and_modify(|old| *old = Value::Poison).or_insert(value);
        } else {
            self.locals.push((name, value));
        }
    }

    fn statement(&mut self, statement: &'a Statement, top_level: bool) -> Checked<()> {
        match statement {
            Statement::Variables(set, groups) => {
                for group in groups {
                    self.variables(*set, group);
                }
            }
            Statement::Params(names) => {
                for declared in names {
                    let value = self.param(declared);
                    self.bind(&declared.name.text, value, top_level);
                }
            }
            Statement::Constant(declared, expr) => {
                let value = if top_level {
                    self.settable_constant(declared, expr)
                } else {
                    self.constant(declared, expr)
                };
                self.bind(&declared.name.text, value, top_level);
            }
            Statement::Let(name, expr) => {
                let value =
                    if top_level { self.top_level_let(name, expr) } else { self.evaluate(expr) };
                self.bind(&name.text, value, top_level);
            }
            Statement::Output(name, expr) => {
                let value = self.output(name, expr);
                self.bind(&name.text, value, top_level);
            }
            Statement::Function(function) => {
                _ = self.functions.insert(&function.name.text, (function, self.dialect))
            }
            Statement::For(range, body) => self.repeat(range, |checker| {
                checker.statements(body, false);
                Ok(())
            })?,
            Statement::If(condition, then, otherwise) => {
                self.if_statement(condition, then, otherwise)?
            }
            Statement::Quantified(quantifier, place, groups, block) => {
                self.quantified(*quantifier, *place, groups, block)?
            }
            Statement::Constraint { label, expr } => {
                let first = self.system.constraints.len();
                if !self.declares(expr, top_level)? {
                    self.constraint(expr)?;
                }
                if let Some(label) = label {
                    self.label(label, first);
                }
            }
            Statement::Objective(sense, place, expr) => self.objective(*sense, *place, expr)?,
            Statement::Minibex(statements) => {
                self.dialect = Dialect::Minibex;
                self.statements(statements, true);
                self.dialect = Dialect::Macro;
            }
            Statement::Broken(_) | Statement::Unreadable => {}
        }
        Ok(())
    }

    /// A test that is known picks its block. Any other makes a formula of both.
    fn if_statement(
        &mut self,
        test: &'a Expr,
        then: &'a [Statement],
        otherwise: &'a [Statement],
    ) -> Checked<()> {
        let holds = self.evaluate_condition(test)?;
        if let Condition::Known(holds) = holds {
            self.statements(if holds { then } else { otherwise }, false);
            return Ok(());
        }

        self.system.has_rigid_equations |= holds.has_an_equation();
        let fails = holds.negated();
        let ways = [(holds, then), (fails, otherwise)].map(|(way, block)| {
            self.assumed.push(way.clone());
            let constraints = self.collect(block);
            self.assumed.pop();
            (way, constraints)
        });
        let formula = self.system.graph.conditional(ways, self.quantifiers > 0);
        self.require_formula(formula, test.place)
    }

    fn variables(&mut self, set: NumberSet, Variables { names, domain }: &'a Variables) {
        let bounds =
            domain.as_ref().map_or(Ok(Value::Bounds([None; 2])), |domain| self.evaluate(domain));
        for declared in names {
            let place = domain.as_ref().map_or(declared.name.place, |domain| domain.place);
            let value =
                bounds.clone().and_then(|bounds| self.variable(declared, &bounds, place, set));
            self.bind(&declared.name.text, value, true);
        }
    }

    fn objective(&mut self, sense: Sense, place: Place, expr: &'a Expr) -> Checked<()> {
        if self.quantifiers > 0 {
            let help = "for the worst case, declare `var worst;`, write `… <= worst;` here, and `minimize worst;` after the block";
            return Err(self.error(place, "an objective cannot stand under a quantifier", help));
        }
        if self.collected.is_some() {
            let help = "move it out, and choose inside it: `minimize if … { a } else { b };`";
            let message = "an objective cannot stand under a condition on unknowns or params";
            return Err(self.error(place, message, help));
        }
        if self.system.objective.is_some() {
            let help = "keep one, and make the other a constraint or a weighted term of it";
            return Err(self.error(place, "the model already has an objective", help));
        }
        let value = self.evaluate(expr)?;
        let value = self.settled(&value, expr.place)?;
        self.system.objective = Some((sense, self.real(&value, expr.place)?));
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
            links => {
                for (number, link) in (1..).zip(links) {
                    link.label = Some(format!("{name}.{number}"));
                }
            }
        }
    }

    /// The constraints of a block, as one.
    pub(super) fn collect(&mut self, block: &'a [Statement]) -> Formula {
        let outer = self.collected.replace(Vec::new());
        self.statements(block, false);
        Formula::all(std::mem::replace(&mut self.collected, outer).unwrap_or_default())
    }
}
