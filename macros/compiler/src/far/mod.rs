//! The far model: what is left of a model where its unbounded variables are large.
//!
//! With s the largest of them in size, each x becomes u/t, where t = 1/s and |u| ≤ 1. Each constraint
//! is divided by its dominant power of s. Its solutions far out then lie in a bounded box.

mod bounds;
mod scaling;

pub use bounds::unbounded_variables;

use crate::check::{Constraint, Outputs, System, Variable};
use crate::graph::{Id, Number};
use crate::lower::lower;
use crate::rewrite::rewrite;
use boxprune_kernel::plan::{Plan, Relation};
use scaling::Scaler;

/// A larger model gets no far model: no search of it would end within its budget.
const MOST_VARIABLES: usize = 64;
const MOST_NODES: usize = 5_000;

/// The far model of a system, with these expressions for its constraints, if it has one. It uses the system up.
pub fn plan(
    system: &mut System,
    constraints: Vec<(Relation, Id)>,
    scaled: &[u32],
) -> Option<Box<Plan>> {
    scale(system, constraints, scaled).then(|| {
        let rewritten = rewrite(system);
        Box::new(lower(system, &rewritten))
    })
}

/// Turns a system into its far model. Returns whether it has.
fn scale(system: &mut System, constraints: Vec<(Relation, Id)>, scaled: &[u32]) -> bool {
    let roots: Vec<Id> = constraints.iter().map(|(_, expr)| *expr).collect();
    let graph = &mut system.graph;
    if scaled.is_empty()
        || system.variables.len() > MOST_VARIABLES
        || graph.below(&roots, |id| graph.facts(id).has_variables).len() > MOST_NODES
    {
        return false;
    }

    let Some(place) = system.constraints.first().map(|first| first.place) else { return false };
    let [minus_one, zero, one] = [-1, 0, 1].map(|value| Some(graph.number(Number::integer(value))));
    let mut scaler = Scaler::new(graph, scaled, system.variables.len());
    // Combining consequences again would take much time, and gain little.
    system.as_written |= constraints.len() > system.constraints.len();
    let scale = |(relation, expr): (Relation, Id)| {
        Some(Constraint { label: None, expr: scaler.constraint(expr)?, relation, place })
    };
    system.constraints = constraints.into_iter().filter_map(scale).collect();
    system.cases.clear();
    system.implied.clear();
    system.outputs = Outputs::default();
    system.matrix_products.clear();
    // Without them it has more solutions, which loses none.
    (system.formulas, system.bound) = Default::default();

    for (index, variable) in (0..).zip(&mut system.variables) {
        variable.is_integer = false;
        if scaled.contains(&index) {
            variable.bounds = [minus_one, one];
        }
    }
    system.variables.push(Variable {
        name: "1/s".to_owned(),
        bounds: [zero, one],
        is_integer: false,
    });
    true
}
