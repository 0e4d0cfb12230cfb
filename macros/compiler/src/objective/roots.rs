//! Rewrites √(A² + c) ± A, the root of a quadratic. Where its terms nearly cancel, intervals cannot even tell that it is positive.
//!
//! For c > 0 it is √c · exp(asinh(±A/√c)), which has A only once.

use super::logarithms::ranges;
use crate::check::System;
use crate::graph::{Graph, Id, Node, Number, Term};
use boxprune_kernel::{Interval, Unary};
use std::collections::HashMap;

/// A longer sum is not searched for such a pair.
const MOST_TERMS: usize = 8;

/// An expression with the same domain and the same value inside the variables' domains.
pub fn without_cancelling_roots(system: &mut System, expr: Id) -> Id {
    let ranges = ranges(system, expr);
    let graph = &mut system.graph;
    let mut changed = HashMap::new();
    for id in graph.below(&[expr], |id| graph.facts(id).has_variables) {
        let new = rewritten(graph, id, &ranges, &changed);
        let new = new.unwrap_or_else(|| {
            graph.rebuilt(id, |_, operand| changed.get(&operand).copied().unwrap_or(operand))
        });
        changed.insert(id, new);
    }
    changed.get(&expr).copied().unwrap_or(expr)
}

/// A sum, with one such pair of its terms joined.
fn rewritten(
    graph: &mut Graph,
    id: Id,
    ranges: &HashMap<Id, Interval>,
    changed: &HashMap<Id, Id>,
) -> Option<Id> {
    let node = graph.shared(id);
    let Node::Sum(constant, terms) = &*node else { return None };
    (terms.len() <= MOST_TERMS).then_some(())?;
    let mut pairs =
        (0..terms.len()).flat_map(|root| (0..terms.len()).map(move |other| [root, other]));
    let ([root, other], (own, rest)) = pairs.find_map(|pair| {
        Some((pair, beside_the_square(graph, &terms[pair[0]], &terms[pair[1]], ranges)?))
    })?;

    let new = |(factor, id): &Term| (factor.clone(), changed.get(id).copied().unwrap_or(*id));
    let rest = graph.sum(own, rest.iter().map(new));
    let scale = graph.unary(Unary::Sqrt, rest);
    let (factor, base) = new(&terms[other]);
    let base = graph.scaled(&factor * &terms[root].0.reciprocal(), base);
    let quotient = graph.quotient(base, scale);
    let exponent = graph.unary(Unary::Asinh, quotient);
    let power = graph.unary(Unary::Exp, exponent);
    let joined = (terms[root].0.clone(), graph.product(Number::ONE, [scale, power]));
    let others =
        (0..terms.len()).filter(|at| ![root, other].contains(at)).map(|at| new(&terms[at]));
    Some(graph.sum(constant.clone(), others.chain([joined])))
}

/// For the terms α·√S and β·A with S = (βA/α)² + c, the constant and the terms of c, if that is positive.
fn beside_the_square(
    graph: &Graph,
    (alpha, root): &Term,
    (beta, base): &Term,
    ranges: &HashMap<Id, Interval>,
) -> Option<(Number, Vec<Term>)> {
    let Node::Unary(Unary::Sqrt, radicand) = graph[*root] else { return None };
    let Node::Sum(constant, terms) = &graph[radicand] else { return None };
    let is_the_square = |(factor, id): &Term| {
        let is_of_the_base =
            graph[*id] == Node::Power(*base, 2) || graph[*id] == Node::Product(vec![*base; 2]);
        is_of_the_base && !alpha.is_zero() && &(factor * alpha) * alpha == beta * beta
    };
    let mut rest = terms.clone();
    rest.remove(terms.iter().position(is_the_square)?);
    let add =
        |sum: Interval, (factor, id): &Term| Some(sum + factor.enclosure() * *ranges.get(id)?);
    (rest.iter().try_fold(constant.enclosure(), add)?.lo() > 0.0).then(|| (constant.clone(), rest))
}
