//! Takes logarithms of products apart, where the domains make each factor positive.
//!
//! Entropies and free energies have many terms such as x·ln(x/y), whose parts x·ln(x) cancel or add up to a
//! convex function. And the relaxation of exp(p·Σ ln xᵢ) is far tighter than that of (Π xᵢ)^p.

use crate::check::System;
use crate::graph::{Graph, Id, Node, Number, Term};
use boxprune_kernel::{Binary, Interval, Unary};
use std::collections::HashMap;

/// An expression with the same domain and the same value inside the variables' domains.
pub fn with_logarithms_apart(system: &mut System, expr: Id) -> Id {
    let ranges = ranges(system, expr);
    let graph = &mut system.graph;
    let mut changed = HashMap::new();
    for id in graph.below(&[expr], |id| graph.facts(id).has_variables) {
        let new = match graph[id] {
            Node::Unary(Unary::Ln, operand) => logarithm(graph, operand, &ranges, &changed),
            Node::Binary(Binary::Pow, base, exponent) if !graph.facts(exponent).has_variables => {
                logarithm(graph, base, &ranges, &changed).map(|logarithm| {
                    let product = graph.product(Number::ONE, [exponent, logarithm]);
                    graph.unary(Unary::Exp, product)
                })
            }
            _ => None,
        };
        let new = new.unwrap_or_else(|| {
            graph.rebuilt(id, |_, operand| changed.get(&operand).copied().unwrap_or(operand))
        });
        changed.insert(id, new);
    }
    changed.get(&expr).copied().unwrap_or(expr)
}

/// The range of each part of an expression that is defined on all of the domains, and has no param.
pub(super) fn ranges(system: &System, expr: Id) -> HashMap<Id, Interval> {
    let graph = &system.graph;
    let mut ranges = HashMap::new();
    let end = |bound: Option<Id>| {
        bound.and_then(|id| graph.facts(id).enclosure).unwrap_or(Interval::ENTIRE)
    };
    for id in graph.below(&[expr], |_| true) {
        let range = match graph[id] {
            Node::Variable(index) => {
                let [lo, hi] = system.variables[index as usize].bounds.map(end);
                Some(Interval::new(lo.lo(), hi.hi()))
            }
            ref node => graph.enclose(node, &|operand| ranges.get(operand).copied()),
        };
        ranges.extend(range.filter(|range| !range.is_empty()).map(|range| (id, range)));
    }
    ranges
}

/// The logarithm of a product or a quotient of positive factors, as a sum.
fn logarithm(
    graph: &mut Graph,
    expr: Id,
    ranges: &HashMap<Id, Interval>,
    changed: &HashMap<Id, Id>,
) -> Option<Id> {
    let is_positive = |id: &Id| ranges.get(id).is_some_and(|range| range.lo() > 0.0);
    let factors: Vec<Term> = match graph[expr] {
        Node::Product(ref factors) => factors.iter().map(|&factor| (Number::ONE, factor)).collect(),
        Node::Quotient(a, b) => vec![(Number::ONE, a), (Number::MINUS_ONE, b)],
        _ => return None,
    };
    factors.iter().all(|(_, factor)| is_positive(factor)).then_some(())?;

    let term = |(sign, factor): Term| {
        (sign, graph.unary(Unary::Ln, changed.get(&factor).copied().unwrap_or(factor)))
    };
    let terms: Vec<_> = factors.into_iter().map(term).collect();
    Some(graph.sum(Number::ZERO, terms))
}
