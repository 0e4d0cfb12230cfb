//! Cuts a cost that is a sum into groups of terms.
//!
//! The relaxation encloses each group between planes of its own, which is far tighter than a few planes for
//! the whole. A small group that shares no variable with anything else is minimised alone.

use crate::check::System;
use crate::graph::{Graph, Id, Node, Number, Term};
use crate::rewrite::{Budget, with_entropies};

/// Sums that share their parts could have exponentially many terms.
const MOST_OPENED_SUMS: usize = 20_000;
/// A group in more variables is left to the search.
const MOST_INDEPENDENT_VARIABLES: usize = 3;
/// Each group is a column of the relaxation. With more for each variable, groups are joined.
const MOST_GROUPS_FOR_EACH_VARIABLE: usize = 6;
/// Terms that share a long part each go through all of it. They are grouped if that takes no more visits than this,
/// and this for each node of the cost.
const MOST_VISITS: usize = 1_000_000;
const VISITS_FOR_EACH_NODE: usize = 8;

pub struct Group {
    pub expr: Id,
    /// Its variables are real, and occur in no constraint and no other term.
    pub is_independent: bool,
}

/// The cost is the sum of the groups and the rest.
pub struct Terms {
    pub groups: Vec<Group>,
    pub rest: Id,
}

impl Terms {
    /// The constraint `ignored` only gives the value of a carrier.
    pub fn of(system: &mut System, cost: Id, ignored: Option<usize>) -> Self {
        if system.as_written {
            return Self { groups: Vec::new(), rest: cost };
        }
        let terms = flattened(&mut system.graph, cost);
        let terms = with_entropies(&mut system.graph, terms);
        let cost = system.graph.sum(Number::ZERO, terms.clone());
        let Some(mut keys) = variables_of_each(system, &terms, cost) else {
            return Self { groups: Vec::new(), rest: cost };
        };
        let is_independent = join_independent_terms(system, &mut keys, ignored);
        let mut by_key = grouped(&terms, &keys);
        if by_key.len() > MOST_GROUPS_FOR_EACH_VARIABLE * system.variables.len() {
            for key in &mut keys {
                key.truncate(1);
            }
            by_key = grouped(&terms, &keys);
        }

        // What is constant or linear needs no planes.
        let graph = &mut system.graph;
        let mut groups = Vec::new();
        let mut rest = Vec::new();
        for (key, terms) in by_key {
            let is_linear = terms.iter().all(|&(_, id)| matches!(graph[id], Node::Variable(_)));
            match key.first() {
                Some(&variable) if !is_linear => groups.push(Group {
                    expr: graph.sum(Number::ZERO, terms),
                    is_independent: is_independent[variable],
                }),
                _ => rest.extend(terms),
            }
        }
        match groups[..] {
            [Group { is_independent: false, .. }] => Self { groups: Vec::new(), rest: cost },
            _ => Self { groups, rest: graph.sum(Number::ZERO, rest) },
        }
    }
}

/// The variables of each term of a cost, unless they are too many together.
fn variables_of_each(system: &System, terms: &[Term], cost: Id) -> Option<Vec<Vec<usize>>> {
    let graph = &system.graph;
    let mut budget = Budget(MOST_VISITS + VISITS_FOR_EACH_NODE * graph.length(cost));
    let variables = |&(_, term): &Term| {
        budget.spend(graph.length(term))?;
        Some(system.variables_of(term))
    };
    terms.iter().map(variables).collect()
}

/// The terms of each key, in the order of the keys.
fn grouped(terms: &[Term], keys: &[Vec<usize>]) -> Vec<(Vec<usize>, Vec<Term>)> {
    let mut order: Vec<_> = (0..terms.len()).collect();
    order.sort_by_key(|&index| &keys[index]);
    let group = |members: &[usize]| {
        (keys[members[0]].clone(), members.iter().map(|&index| terms[index].clone()).collect())
    };
    order.chunk_by(|&a, &b| keys[a] == keys[b]).map(group).collect()
}

/// Finds the small sets of variables that the terms, whose variables are `keys`, tie to nothing else. Gives
/// all terms of such a set one key. Returns for each variable whether it is in one.
fn join_independent_terms(
    system: &System,
    keys: &mut [Vec<usize>],
    ignored: Option<usize>,
) -> Vec<bool> {
    let count = system.variables.len();
    let mut is_tied = system.is_in_a_formula();
    for (is_tied, own) in is_tied.iter_mut().zip(&system.variables) {
        *is_tied |= own.is_integer;
    }
    for index in (0..system.constraints.len()).filter(|&index| Some(index) != ignored) {
        for own in system.variables_of(system.constraints[index].expr) {
            is_tied[own] = true;
        }
    }

    // A forest whose trees are the connected sets.
    let mut parents: Vec<_> = (0..count).collect();
    let root = |parents: &mut [usize], mut variable: usize| {
        while parents[variable] != variable {
            parents[variable] = parents[parents[variable]];
            variable = parents[variable];
        }
        variable
    };
    for pair in keys.iter().flat_map(|key| key.windows(2)) {
        let [a, b] = [pair[0], pair[1]].map(|variable| root(&mut parents, variable));
        parents[a] = b;
    }
    let roots: Vec<_> = (0..count).map(|variable| root(&mut parents, variable)).collect();

    let mut sizes = vec![0; count];
    for (&root, is_tied) in roots.iter().zip(is_tied) {
        sizes[root] += if is_tied { MOST_INDEPENDENT_VARIABLES + 1 } else { 1 };
    }
    let is_independent: Vec<_> =
        roots.iter().map(|&root| sizes[root] <= MOST_INDEPENDENT_VARIABLES).collect();
    for key in keys {
        if let Some(&variable) = key.first().filter(|&&variable| is_independent[variable]) {
            *key = vec![roots[variable]];
        }
    }
    is_independent
}

/// The terms of an expression, with the sums inside sums opened, also under a constant factor.
pub fn flattened(graph: &mut Graph, expr: Id) -> Vec<Term> {
    let mut open = vec![(Number::ONE, expr)];
    let mut terms = Vec::new();
    let mut opened = 0;
    while let Some((factor, id)) = open.pop() {
        let Some(inner) = (opened < MOST_OPENED_SUMS).then(|| terms_of(graph, id)).flatten() else {
            terms.push((factor, id));
            continue;
        };
        opened += 1;
        open.extend(inner.into_iter().rev().map(|(own, id)| (&factor * &own, id)));
    }
    terms
}

/// Those of a sum that has variables, or of a constant times one.
fn terms_of(graph: &mut Graph, id: Id) -> Option<Vec<Term>> {
    let varies = |id: &Id| graph.facts(*id).has_variables;
    let (varying, constants): (Vec<Id>, Vec<Id>) = match &graph[id] {
        Node::Product(factors) => factors.iter().partition(|id| varies(id)),
        _ => ([id].into_iter().filter(varies).collect(), Vec::new()),
    };
    let [only] = varying[..] else { return None };
    let node = graph.shared(only);
    let Node::Sum(constant, terms) = &*node else { return None };

    let constant = (constant.clone(), graph.number(Number::ONE));
    let times_the_constants = |(factor, id): Term| {
        (factor, graph.product(Number::ONE, constants.iter().copied().chain([id])))
    };
    Some(terms.iter().cloned().chain([constant]).map(times_the_constants).collect())
}
