//! Finds a variable that only carries the objective, as `v` does in `v == f(x); minimize v;`.

use super::terms::flattened;
use crate::check::System;
use crate::graph::{Id, Number};
use boxprune_kernel::plan::Relation;
use std::collections::HashMap;

pub struct Carrier {
    pub variable: usize,
    /// The one constraint that it occurs in.
    pub constraint: usize,
    /// The cost, with that equation's solution in the place of the variable.
    pub cost: Id,
}

impl Carrier {
    /// The cost and the equation must both be linear in it, with rational coefficients.
    pub fn find(system: &mut System, cost: Id) -> Option<Self> {
        let [variable] = system.variables_of(cost)[..] else { return None };
        let mut users = (0..system.constraints.len()).filter(|&index| {
            system.variables_of(system.constraints[index].expr).contains(&variable)
        });
        let (Some(constraint), None) = (users.next(), users.next()) else { return None };
        let equation = system.constraints[constraint].expr;
        let relation = system.constraints[constraint].relation;
        let is_tied = system.variables[variable].is_integer || system.is_in_a_formula()[variable];
        if is_tied || relation != Relation::Equal {
            return None;
        }

        // a·v + rest = 0 gives v = −rest / a.
        linear_in(system, cost, variable)?;
        let (coefficient, rest) = linear_in(system, equation, variable)?;
        let graph = &mut system.graph;
        let own = graph.variable(variable);
        let value = graph.scaled(-&coefficient.reciprocal(), rest);
        Some(Self {
            variable,
            constraint,
            cost: graph.substituted(cost, &HashMap::from([(own, value)])),
        })
    }
}

/// An expression as a·v + rest, where a is not zero and the rest has no v.
fn linear_in(system: &mut System, expr: Id, variable: usize) -> Option<(Number, Id)> {
    let own = system.graph.variable(variable);
    let (multiples, others): (Vec<_>, Vec<_>) =
        flattened(&mut system.graph, expr).into_iter().partition(|(_, id)| *id == own);
    let coefficient = multiples.iter().fold(Number::ZERO, |sum, (factor, _)| &sum + factor);
    let rest = system.graph.sum(Number::ZERO, others);
    (!coefficient.is_zero() && !system.variables_of(rest).contains(&variable))
        .then_some((coefficient, rest))
}
