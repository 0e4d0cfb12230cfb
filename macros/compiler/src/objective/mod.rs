//! Makes an objective a part of the system, so that it is rewritten and propagated like a constraint.
//!
//! The *cost* is what is minimised. It gets an auxiliary, and so does each group of its terms. A bound
//! on the cost is then a narrower interval in the box, which every contractor uses.

mod carrier;
mod cuts;
mod epigraph;
mod logarithms;
mod ratios;
mod roots;
mod slacks;
mod squares;
mod terms;

use crate::check::{Field, System};
use crate::explain::explain;
use crate::far;
use crate::graph::Id;
use crate::lower::lower;
use boxprune_kernel::plan::{Plan, Relation, Sense};
use epigraph::define;

/// Runs the stages that follow checking, for a system that has an objective.
pub fn compile(system: &mut System, (sense, objective): (Sense, Id)) -> Plan {
    let written = match sense {
        Sense::Minimize => objective,
        Sense::Maximize => system.graph.negated(objective),
    };
    let mut next_param = system.params.iter().flat_map(Field::element_names).count() as u32;
    let cuts = cuts::add_cuts(system, &mut next_param);
    let rewritten = epigraph::rewrite(system, sense, written, cuts, next_param);
    let mut plan = lower(system, &rewritten);
    plan.explanation = explain(system, &rewritten, &plan);

    // The far model gets one more variable c, and the constraint cost ≤ c. The carrier has no part in it.
    let cost = rewritten.cost.as_ref().expect("the system has an objective");
    let (carrier, equation) = cost.carrier.unzip();
    plan.scaled = far::unbounded_variables(&plan);
    plan.scaled.retain(|&variable| Some(variable) != carrier);
    define(system, cost.substituted, Relation::AtMost);
    let exprs = rewritten
        .constraints
        .iter()
        .copied()
        .chain(system.constraints.last().map(|last| last.expr));
    let all = system.constraints.iter().map(|constraint| constraint.relation).zip(exprs);
    let forms: Vec<_> = (0..)
        .zip(all)
        .filter(|(index, _)| Some(*index) != equation)
        .map(|(_, form)| form)
        .collect();
    plan.far = far::plan(system, forms, &plan.scaled);
    plan
}
