//! Gives a subexpression that several constraints have a variable of its own.
//!
//! What one constraint learns of it then reaches the others, and it is computed once (Araya, Neveu
//! and Trombettoni, *Exploiting Common Subexpressions in Numerical CSPs*, 2008). Such a variable is
//! defined at every solution, since its expression is a part of a constraint.

use super::Reduction;
use crate::graph::{Graph, Id, Node, Number};
use boxprune_kernel::plan::Relation;
use std::collections::{BTreeSet, HashMap};
use std::iter::once;

/// A product or a square is so cheap that its variable pays only with this many users.
/// With no such variables: work × 1.1 on 18 models.
const USERS_OF_A_PRODUCT: usize = 4;
/// A longer product has too many pairs of factors to count.
/// With no pairs: work × 1.15 on 2 models.
const MOST_PAIRED_FACTORS: usize = 8;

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
    matches!(
        node,
        Node::Unary(..)
            | Node::Binary(..)
            | Node::Quotient(..)
            | Node::Power(_, 3..)
            | Node::Lookup(..)
    )
}

pub fn share(graph: &mut Graph, reductions: &mut Vec<Reduction>, auxiliaries: &mut Auxiliaries) {
    bracket_common_factors(graph, reductions);

    // From the top down, each node learns which constraints, or shared nodes, use it.
    let mut owners: HashMap<Id, Vec<usize>> = HashMap::new();
    for (index, reduction) in reductions.iter().enumerate() {
        owners.entry(reduction.expr).or_default().push(index);
    }
    let nodes = varying_nodes(graph, reductions);
    let mut shared = Vec::new();

    for &id in nodes.iter().rev() {
        let mut own = Vec::from_iter(BTreeSet::from_iter(owners.remove(&id).unwrap_or_default()));
        let is_worth_it = match &graph[id] {
            Node::Variable(_) => false,
            Node::Sum(_, terms) => terms.len() > 1,
            node => is_costly(node) || own.len() >= USERS_OF_A_PRODUCT,
        };
        if own.len() > 1 && is_worth_it {
            own = vec![reductions.len() + shared.len()];
            shared.push(id);
        }
        for operand in graph[id].operands() {
            owners.entry(operand).or_default().extend(&own);
        }
    }

    // From the bottom up, each shared node gives way to its variable.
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
    replace(reductions, &replaced);
    reductions.splice(..0, definitions);
}

/// Writes a·b·c as (a·c)·b where many products have both a and c, so that they have a node in common.
fn bracket_common_factors(graph: &mut Graph, reductions: &mut [Reduction]) {
    let nodes = varying_nodes(graph, reductions);
    let mut users: HashMap<[Id; 2], usize> = HashMap::new();
    for pair in nodes.iter().flat_map(|&id| pairs_of_factors(graph, id)) {
        *users.entry(pair).or_default() += 1;
    }

    let mut replaced: HashMap<Id, Id> = HashMap::new();
    for id in nodes {
        let new_of = |id: Id| replaced.get(&id).copied().unwrap_or(id);
        let commonest =
            pairs_of_factors(graph, id).into_iter().max_by_key(|pair| (users[pair], *pair));
        let new = match commonest.filter(|pair| users[pair] >= USERS_OF_A_PRODUCT) {
            Some(pair) => {
                let mut others = graph[id].operands();
                for factor in pair {
                    let at = others.iter().position(|&other| other == factor);
                    others.remove(at.expect("the pair is two of the factors"));
                }
                let both = graph.product(Number::ONE, pair.map(new_of));
                graph.product(Number::ONE, once(both).chain(others.into_iter().map(new_of)))
            }
            None => graph.rebuilt(id, |_, operand| new_of(operand)),
        };
        replaced.insert(id, new);
    }
    replace(reductions, &replaced);
}

/// Each two factors of a product that are not constant, in the order of their ids.
fn pairs_of_factors(graph: &Graph, id: Id) -> Vec<[Id; 2]> {
    let Node::Product(factors) = &graph[id] else { return Vec::new() };
    let mut varying: Vec<_> =
        factors.iter().copied().filter(|&factor| graph.facts(factor).has_variables).collect();
    if varying.len() > MOST_PAIRED_FACTORS {
        return Vec::new();
    }
    varying.sort_unstable();
    let positions =
        (0..varying.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    positions.map(|pair| pair.map(|at| varying[at])).collect()
}

/// With operands before their users.
fn varying_nodes(graph: &Graph, reductions: &[Reduction]) -> Vec<Id> {
    let roots: Vec<_> = reductions.iter().map(|reduction| reduction.expr).collect();
    graph.below(&roots, |id| graph.facts(id).has_variables)
}

fn replace(reductions: &mut [Reduction], replaced: &HashMap<Id, Id>) {
    for Reduction { expr, .. } in reductions {
        *expr = replaced.get(expr).copied().unwrap_or(*expr);
    }
}
