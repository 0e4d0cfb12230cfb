//! Picks, for every subexpression, the equivalent form that interval arithmetic does best on.

use super::budget::Budget;
use super::expand::{Distribution, Expander, Expansion};
use super::factor::{Style, write};
use super::pieces::Pieces;
use super::tally::tally;
use crate::graph::{Graph, Id, Node};
use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

pub struct Forms {
    /// The chosen form of each node that has been looked at.
    chosen: HashMap<Id, Id>,
    costs: HashMap<Id, Cost>,
    /// The work that is left for multiplying out.
    budget: Budget,
    pub pieces: Pieces,
    /// What [`restructured`](Self::restructured) puts in place of some nodes.
    pub replacements: HashMap<Id, Id>,
}

/// Occurrences of variables, and then operations. Each extra occurrence is overestimation.
pub type Cost = (u64, u64);

/// Beside such a pole the terms are ∞ − ∞ to intervals, until its factor is taken out.
fn has_a_pole_of_two_orders(graph: &Graph, expansion: &Expansion) -> bool {
    let mut orders = HashMap::new();
    let mut poles = expansion
        .polynomial
        .0
        .keys()
        .flatten()
        .filter(|(atom, _)| matches!(graph[*atom], Node::Quotient(..)));
    poles.any(|&(atom, order)| {
        graph.facts(atom).has_variables && *orders.entry(atom).or_insert(order) != order
    })
}

impl Forms {
    pub fn new(budget: usize) -> Self {
        Self {
            chosen: HashMap::new(),
            costs: HashMap::new(),
            budget: Budget(budget),
            pieces: Pieces::new(),
            replacements: HashMap::new(),
        }
    }

    pub fn cost(&mut self, graph: &Graph, id: Id) -> Cost {
        if !graph.facts(id).has_variables {
            return (0, 0);
        }
        if let Some(&cost) = self.costs.get(&id) {
            return cost;
        }
        let operands = match &graph[id] {
            // A term that is there for its domain alone overestimates nothing.
            Node::Sum(_, terms) => {
                terms.iter().filter(|term| !term.0.is_zero()).map(|term| term.1).collect()
            }
            node => node.operands(),
        };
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
        self.expand_with(
            graph,
            id,
            if distributes { Distribution::All } else { Distribution::None },
        )
    }

    fn expand_with(
        &mut self,
        graph: &mut Graph,
        id: Id,
        distribution: Distribution<'_>,
    ) -> Option<Expansion> {
        Expander { graph, forms: &self.chosen, distribution, budget: &mut self.budget }.expand(id)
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

    /// The same function, with its tables joined and its long chains of matrices multiplied from both ends. That comes before
    /// any other rewriting, which would hide them.
    pub fn restructured(&mut self, graph: &mut Graph, id: Id) -> Id {
        let joined = self.pieces.rewritten(graph, id);
        if self.replacements.is_empty() { joined } else { self.replaced(graph, joined) }
    }

    fn replaced(&mut self, graph: &mut Graph, id: Id) -> Id {
        if let Some(&new) = self.replacements.get(&id) {
            return new;
        } else if !graph.facts(id).has_variables {
            return id;
        }
        let new = graph.rebuilt(id, |graph, operand| self.replaced(graph, operand));
        self.replacements.insert(id, new);
        new
    }

    /// The [best](Self::best) form of an expression as it was written.
    pub fn best_of_a_whole(&mut self, graph: &mut Graph, id: Id) -> Id {
        let restructured = self.restructured(graph, id);
        self.best(graph, restructured)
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
            // Off: twenty steps of the logistic map have no proof, and an equation of state is lost.
            let shared = self.shared_parts(graph, id);
            let with_shared_atoms = (!shared.is_empty()).then_some(Distribution::AllBut(&shared));
            for distribution in
                [Distribution::None, Distribution::All].into_iter().chain(with_shared_atoms)
            {
                let Some(expansion) = self
                    .expand_with(graph, id, distribution)
                    .filter(|expansion| last.as_ref() != Some(expansion))
                else {
                    continue;
                };
                let candidate = self.write(graph, &expansion);
                let is_better = match self.cost(graph, candidate).0.cmp(&self.cost(graph, best).0) {
                    Ordering::Equal => {
                        last.is_none() && has_a_pole_of_two_orders(graph, &expansion)
                    }
                    order => order.is_lt(),
                };
                if is_better {
                    best = candidate;
                }
                last = Some(expansion);
            }
        }
        self.chosen.insert(id, best);
        best
    }

    /// The sums and products that an expression uses more than once, in order.
    fn shared_parts(&mut self, graph: &Graph, expr: Id) -> Vec<Id> {
        let nodes = graph.below(&[expr], |id| graph.facts(id).has_variables);
        self.budget.spend(nodes.len());
        let would_be_expanded = |&id: &Id| {
            let is_a_multiple = graph.as_term(id).1 != id;
            graph.facts(id).has_variables
                && !is_a_multiple
                && matches!(graph[id], Node::Sum(..) | Node::Product(_))
        };
        let operands =
            nodes.iter().flat_map(|&own| graph[own].operands()).filter(would_be_expanded);
        tally(operands).into_iter().filter(|&(_, uses)| uses > 1).map(|(own, _)| own).collect()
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
