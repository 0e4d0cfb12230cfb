//! Writes each equation f = 0 as f − ε = 0, where the *slack* ε is a param of its own.
//!
//! At run time each slack is the interval of the tolerance on equations. Every rewrite holds for each value
//! of a param, so it respects the tolerance: a sum of two equations has both their slacks.

use crate::check::System;
use crate::graph::{Condition, Graph, Id, Node};
use boxprune_kernel::plan::Relation;

/// Returns the number of slacks, whose params start at `first`.
pub fn add_slacks(system: &mut System, first: u32) -> u32 {
    let mut slacks = Slacks { next: first };

    // What a `||` has become is made anew from its comparisons, since it may test an equation. A slack
    // changes no comparison's variables, so there are as many constraints as before, in the same order.
    let mut is_done = vec![false; system.constraints.len()];
    for (condition, range) in system.disjunctions.clone() {
        let relaxed = slacks.condition(&mut system.graph, &condition);
        let lowered = system.lowered(&relaxed);
        let exprs = lowered.equations.into_iter().chain(lowered.test.expr());
        for (index, expr) in range.zip(exprs) {
            system.constraints[index].expr = expr;
            is_done[index] = true;
        }
    }

    let System { graph, constraints, cases, .. } = system;
    for (constraint, _) in constraints.iter_mut().zip(is_done).filter(|(_, is_done)| !is_done) {
        constraint.expr = slacks.comparison(graph, constraint.expr, constraint.relation);
    }
    for case in cases {
        *case = slacks.condition(graph, case);
    }
    slacks.next - first
}

struct Slacks {
    next: u32,
}

impl Slacks {
    fn comparison(&mut self, graph: &mut Graph, expr: Id, relation: Relation) -> Id {
        if relation != Relation::Equal {
            return expr;
        }
        let slack = graph.insert(Node::Param(self.next));
        self.next += 1;
        graph.difference(expr, slack)
    }

    fn condition(&mut self, graph: &mut Graph, condition: &Condition) -> Condition {
        const ANY_DEPTH: usize = usize::MAX;
        condition.mapped(ANY_DEPTH, &mut |expr, relation| {
            Condition::Atom(self.comparison(graph, expr, relation), relation)
        })
    }
}
