//! Writes a `forall` over an inequality as ordinary constraints too, each at a value that the search can move.
//!
//! The relaxation and the local search then see the quantifier as they see any constraint. See [`Cuts`].

use crate::check::{Constraint, System};
use crate::diagnostic::Place;
use crate::graph::{Condition, FIRST_BOUND, Formula, Id, Node, Number};
use boxprune_kernel::plan::{Cuts, Quantifier, Relation};
use std::collections::HashMap;

/// An optimum rests on at most as many cuts as it has variables. So many more leave room for new ones.
const SPARE_CUTS: usize = 4;
/// The most cuts of a model, and the most nodes of them all.
const MOST_CUTS: usize = 1_000;
const MOST_NODES: usize = 200_000;

/// Their params start at `next_param`, which moves past them.
pub fn add_cuts(system: &mut System, next_param: &mut u32) -> Vec<Cuts> {
    let mut all = Vec::new();
    let mut cuts_left = MOST_CUTS;
    let mut nodes_left = MOST_NODES;
    for (index, formula) in (0..).zip(system.formulas.clone()) {
        let Formula::Quantified(Quantifier::ForAll, bound, body) = &formula else { continue };
        let Formula::Plain(Condition::Atom(expr, relation)) = **body else { continue };
        let ends = |&variable: &u32| {
            let [lo, hi] = system.bound[(variable - FIRST_BOUND) as usize].range;
            Some((variable, [lo?, hi?]))
        };
        // A cut has its place in a range as a share of the width.
        let Some(bound) = bound.iter().map(ends).collect::<Option<Vec<_>>>() else { continue };
        let free = system.graph.variables_in(&formula).partition_point(|&own| own < FIRST_BOUND);
        let count = free + SPARE_CUTS;
        let nodes = system.graph.below(&[expr], |_| true).len() + bound.len();
        if relation == Relation::Equal
            || free == 0
            || count > cuts_left
            || count * nodes > nodes_left
        {
            continue;
        }

        cuts_left -= count;
        nodes_left -= count * nodes;
        for _ in 0..count {
            let expr = cut(system, expr, relation, &bound, next_param);
            let relation = relation.closed();
            let label = Some(format!("forall #{}", index + 1));
            system.constraints.push(Constraint { label, expr, relation, place: Place::default() });
        }
        all.push(Cuts { formula: index, count: count as u32, params: bound.len() as u32 + 1 });
    }
    all
}

/// The expression at t = lo + place · (hi − lo), with a margin.
fn cut(
    system: &mut System,
    expr: Id,
    relation: Relation,
    bound: &[(u32, [Id; 2])],
    next_param: &mut u32,
) -> Id {
    let graph = &mut system.graph;
    let first = *next_param;
    *next_param += bound.len() as u32 + 1;

    let mut values = HashMap::new();
    for (param, &(variable, [lo, hi])) in (first..).zip(bound) {
        let place = graph.insert(Node::Param(param));
        let width = graph.difference(hi, lo);
        let offset = graph.product(Number::ONE, [place, width]);
        let value = graph.sum(Number::ZERO, [(Number::ONE, lo), (Number::ONE, offset)]);
        values.insert(graph.insert(Node::Variable(variable)), value);
    }

    let at_the_value = graph.substituted(expr, &values);
    let margin = graph.insert(Node::Param(*next_param - 1));
    let sign = if relation.closed() == Relation::AtMost { Number::ONE } else { Number::MINUS_ONE };
    graph.sum(Number::ZERO, [(Number::ONE, at_the_value), (sign, margin)])
}
