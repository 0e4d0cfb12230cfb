//! Picks, for every subexpression, the equivalent form that interval arithmetic does best on.

use super::budget::Budget;
use super::expand::{Expander, Expansion};
use super::factor::{Style, write};
use crate::graph::{Graph, Id, Node};
use std::collections::{HashMap, HashSet};

pub struct Forms {
    /// The chosen form of each node that has been looked at.
    chosen: HashMap<Id, Id>,
    costs: HashMap<Id, Cost>,
    /// The work that is left for multiplying out.
    budget: Budget,
}

/// Occurrences of variables, and then operations. Each extra occurrence is overestimation.
pub type Cost = (u64, u64);

impl Forms {
    pub fn new(budget: usize) -> Self {
        Self { chosen: HashMap::new(), costs: HashMap::new(), budget: Budget(budget) }
    }

    pub fn cost(&mut self, graph: &Graph, id: Id) -> Cost {
        if !graph.facts(id).has_variables {
            return (0, 0);
        }
        if let Some(&cost) = self.costs.get(&id) {
            return cost;
        }
        let operands = graph[id].operands();
        let own: Cost = match graph[id] {
            Node::Variable(_) => (1, 0),
            Node::Sum(..) => (0, operands.len() as u64),
            Node::Product(_) => (0, 4 * (operands.len() as u64 - 1)),
            Node::Power(_, 2) => (0, 3),
            _ => (0, 10),
        };
        let cost = operands.into_iter().fold(own, |sum, operand| {
            let (occurrences, operations) = self.cost(graph, operand);
            (sum.0.saturating_add(occurrences), sum.1.saturating_add(operations))
        });
        self.costs.insert(id, cost);
        cost
    }

    /// The expression as a polynomial in the chosen forms of its atoms.
    pub fn expand(&mut self, graph: &mut Graph, id: Id, distributes: bool) -> Option<Expansion> {
        Expander { graph, forms: &self.chosen, distributes, budget: &mut self.budget }.expand(id)
    }

    /// The best way to write an expansion.
    pub fn write(&mut self, graph: &mut Graph, expansion: &Expansion) -> Id {
        let atoms: Vec<_> = expansion.polynomial.atoms().collect();
        self.budget.spend(4 * atoms.len().max(expansion.polynomial.weight()));
        if atoms.iter().collect::<HashSet<_>>().len() == atoms.len() {
            return write(graph, expansion, Style::Distributed);
        }
        // Without Horner's form: work × 1.12 on 33 models.
        let candidates =
            [Style::OwnTermsFirst, Style::Horner].map(|style| write(graph, expansion, style));
        if self.cost(graph, candidates[1]).0 < self.cost(graph, candidates[0]).0 {
            candidates[1]
        } else {
            candidates[0]
        }
    }

    /// The form with the fewest occurrences. Among equals, the one that was written stays.
    pub fn best(&mut self, graph: &mut Graph, id: Id) -> Id {
        if let Some(&chosen) = self.chosen.get(&id) {
            return chosen;
        }
        if !graph.facts(id).has_variables || graph.kept_whole.contains(&id) {
            return id;
        }
        let mut best = graph.rebuilt(id, |graph, operand| self.best(graph, operand));
        if matches!(graph[id], Node::Sum(..) | Node::Product(_) | Node::Quotient(..))
            && self.has_repeats(graph, best)
        {
            let mut last = None;
            for distributes in [false, true] {
                let Some(expansion) = self
                    .expand(graph, id, distributes)
                    .filter(|expansion| last.as_ref() != Some(expansion))
                else {
                    continue;
                };
                let candidate = self.write(graph, &expansion);
                if self.cost(graph, candidate).0 < self.cost(graph, best).0 {
                    best = candidate;
                }
                last = Some(expansion);
            }
        }
        self.chosen.insert(id, best);
        best
    }

    fn has_repeats(&mut self, graph: &Graph, id: Id) -> bool {
        if self.budget.0 == 0 {
            return false;
        }
        let nodes = graph.below(&[id], |id| graph.facts(id).has_variables);
        self.budget.spend(nodes.len());
        self.cost(graph, id).0
            > nodes.iter().filter(|&&id| matches!(graph[id], Node::Variable(_))).count() as u64
    }
}
