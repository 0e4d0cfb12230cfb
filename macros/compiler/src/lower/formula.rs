//! Lowers the constraints that have quantifiers.

use super::Lowering;
use super::forward::Source;
use crate::check::BoundVariable;
use crate::graph::{Condition, FIRST_BOUND, Formula};
use boxprune_kernel::plan::{self, Clause, Findings, PlannedForm};
use std::collections::HashMap;

/// The numbers that a formula gives its variables.
struct Numbering {
    numbers: HashMap<u32, u32>,
    size: u32,
}

impl Numbering {
    fn add(&mut self, variables: &[u32]) {
        self.numbers.extend(variables.iter().copied().zip(self.size..));
        self.size += variables.len() as u32;
    }
}

impl Lowering<'_> {
    pub(super) fn bound_variable(&mut self, variable: &BoundVariable) -> plan::BoundVariable {
        let first = self.plan.constants.len() as u32;
        self.ends(variable.range);
        self.constant(Source::of(self.graph, variable.may_be_reached));
        // The checker has compared ends that it could.
        let is_known = |end| self.graph.facts(end).enclosure.is_some();
        let is_ordered = match variable.range {
            [Some(lo), Some(hi)] => lo == hi || (is_known(lo) && is_known(hi)),
            _ => true,
        };
        plan::BoundVariable {
            name: variable.name.clone(),
            ends: first,
            is_ordered,
            may_be_reached: first + 2,
        }
    }

    pub(super) fn formula(&mut self, formula: &Formula, findings: &Findings) -> plan::Formula {
        let mut free = self.graph.variables_in(formula);
        free.retain(|&variable| variable < FIRST_BOUND);
        let mut numbering = Numbering { numbers: HashMap::new(), size: 0 };
        numbering.add(&free);
        let clause = self.clause(formula, &mut numbering);
        plan::Formula { free, size: numbering.size, clause, findings: findings.clone() }
    }

    fn clause(&mut self, formula: &Formula, numbering: &mut Numbering) -> Clause {
        match formula {
            Formula::Plain(condition) => self.plain_clause(condition, numbering),
            Formula::All(parts) => {
                Clause::All(parts.iter().map(|part| self.clause(part, numbering)).collect())
            }
            Formula::Either(ways, is_exhaustive) => {
                // With no `else`, the first block is enough whatever the test says.
                if let [(_, then), (fails, Formula::Plain(Condition::Known(true)))] = &**ways
                    && *is_exhaustive
                {
                    return Clause::Any(vec![
                        self.plain_clause(fails, numbering),
                        self.clause(then, numbering),
                    ]);
                }
                let way = |(condition, then): &(Condition, Formula)| {
                    Clause::All(vec![
                        self.plain_clause(condition, numbering),
                        self.clause(then, numbering),
                    ])
                };
                Clause::Any(ways.iter().map(way).collect())
            }
            Formula::Quantified(quantifier, variables, body) => {
                let first = numbering.size;
                numbering.add(variables);
                let indices: Vec<_> =
                    variables.iter().map(|variable| variable - FIRST_BOUND).collect();
                Clause::Quantified(*quantifier, first, indices, self.clause(body, numbering).into())
            }
        }
    }

    fn plain_clause(&mut self, condition: &Condition, numbering: &Numbering) -> Clause {
        let mut all = |parts: &[Condition]| {
            parts.iter().map(|part| self.plain_clause(part, numbering)).collect()
        };
        match *condition {
            Condition::Known(true) => Clause::All(Vec::new()),
            Condition::Known(false) => Clause::Any(Vec::new()),
            Condition::All(ref parts) => Clause::All(all(parts)),
            Condition::Any(ref parts) => Clause::Any(all(parts)),
            Condition::Atom(expr, relation) => {
                let form = self.new_form(expr);
                let variables: Vec<_> =
                    form.variables.iter().map(|own| numbering.numbers[own]).collect();
                Clause::Atom(PlannedForm { variables, relation, ..form })
            }
        }
    }
}
