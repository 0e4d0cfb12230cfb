//! Gives a subexpression that several constraints have a variable of its own.
//!
//! What one constraint learns of it then reaches the others, and it is computed once (Araya, Neveu
//! and Trombettoni, *Exploiting Common Subexpressions in Numerical CSPs*, 2008). Such a variable is
//! defined at every solution, since its expression is a part of a constraint.

use super::Reduction;
use crate::graph::{Graph, Id, Node};
use boxprune_kernel::plan::Relation;
use std::collections::HashMap;

/// A product or a square is so cheap that its variable pays only with this many users.
const USERS_OF_A_PRODUCT: usize = 4;

/// The variables that stand for expressions.
pub struct Auxiliaries {
    /// The number of the first.
    pub first: usize,
    pub expressions: Vec<Id>,
}

impl Auxiliaries {
    pub fn add(&mut self, graph: &mut Graph, expr: Id) -> Id {
        self.expressions.push(expr);
        graph.variable(self.first + self.expressions.len() - 1)
    }
}

/// Whether a node has a function, a division or a high power at its top.
fn is_costly(node: &Node) -> bool {
    matches!(node, Node::Unary(..) | Node::Binary(..) | Node::Quotient(..) | Node::Power(_, 3..))
}

pub fn share(graph: &mut Graph, reductions: &mut Vec<Reduction>, auxiliaries: &mut Auxiliaries) {
    // From the top down, each node learns which constraints, or shared nodes, use it.
    let mut owners: HashMap<Id, Vec<usize>> = HashMap::new();
    reductions
        .iter()
        .enumerate()
        .for_each(|(index, reduction)| owners.entry(reduction.expr).or_default().push(index));
    let roots: Vec<_> = reductions.iter().map(|reduction| reduction.expr).collect();
    let nodes = graph.below(&roots, |id| graph.facts(id).has_variables);
    let mut shared = Vec::new();

    for &id in nodes.iter().rev() {
        let mut own = owners.remove(&id).unwrap_or_default();
        own.sort_unstable();
        own.dedup();
        let is_worth_it = match &graph[id] {
            Node::Variable(_) => false,
            Node::Sum(_, terms) => terms.len() > 1,
            node => is_costly(node) || own.len() >= USERS_OF_A_PRODUCT,
        };
        if own.len() > 1 && is_worth_it {
            own = vec![reductions.len() + shared.len()];
            shared.push(id);
        }
        graph[id]
            .operands()
            .into_iter()
            .for_each(|operand| owners.entry(operand).or_default().extend(&own));
    }
    let mut replaced: HashMap<Id, Id> = HashMap::new();
    let mut definitions = Vec::new();
    for id in nodes {
        let mut new =
            graph.rebuilt(id, |_, operand| replaced.get(&operand).copied().unwrap_or(operand));
        if shared.pop_if(|next| *next == id).is_some() {
            let variable = auxiliaries.add(graph, new);
            definitions.push(Reduction {
                expr: graph.difference(new, variable),
                relation: Relation::Equal,
                constraint: None,
            });
            new = variable;
        }
        replaced.insert(id, new);
    }
    reductions.iter_mut().for_each(|reduction| {
        reduction.expr = replaced.get(&reduction.expr).copied().unwrap_or(reduction.expr)
    });
    reductions.splice(..0, definitions);
}
