//! Makes an objective a part of the system, so that it is rewritten and propagated like a constraint.
//!
//! The *cost* is what is minimised. It gets an auxiliary, and so does each group of its terms. A bound
//! on the cost is then a narrower interval in the box, which every contractor uses.

mod carrier;
mod cuts;
mod logarithms;
mod slacks;
mod terms;

use crate::check::{Constraint, Field, System, Variable};
use crate::diagnostic::Place;
use crate::explain::explain;
use crate::far;
use crate::graph::{Id, Node, Number};
use crate::lower::lower;
use crate::rewrite::{self, Cost, Reduction, Rewritten};
use boxprune_kernel::plan::{Plan, Relation, Sense};
use boxprune_kernel::{Binary, Unary};
use carrier::Carrier;
use terms::Terms;

/// Runs the stages that follow checking, for a system that has an objective.
pub fn compile(system: &mut System, objective: (Sense, Id)) -> Plan {
    let rewritten = rewrite(system, objective);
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

/// Adds a variable with no domain, and a constraint on an expression less that variable.
fn define(system: &mut System, expr: Id, relation: Relation) {
    let variable = system.graph.variable(system.variables.len());
    let expr = system.graph.difference(expr, variable);
    system.variables.push(Variable { name: String::new(), bounds: [None; 2], is_integer: false });
    system.constraints.push(Constraint { label: None, expr, relation, place: Place::default() });
}

/// Whether an expression is an integer wherever the integer variables are.
fn is_whole(system: &System, expr: Id) -> bool {
    let graph = &system.graph;
    graph.below(&[expr], |_| true).into_iter().all(|id| match &graph[id] {
        Node::Number(number) => number.is_integer(),
        Node::Variable(index) => system.variables[*index as usize].is_integer,
        Node::Sum(constant, terms) => {
            constant.is_integer() && terms.iter().all(|term| term.0.is_integer())
        }
        Node::Product(_) | Node::Power(..) | Node::Branch(..) => true,
        Node::Unary(function, _) => *function == Unary::Abs,
        Node::Binary(function, ..) => matches!(function, Binary::Min | Binary::Max),
        Node::Pi | Node::Uncertain(..) | Node::Param(_) | Node::Quotient(..) => false,
    })
}

/// Rewrites the system as if the cost and its groups were variables. The reductions keep the slacks. The system
/// gets its own variables and exact constraints back, but the forms for those keep the slacks too.
fn rewrite(system: &mut System, (sense, objective): (Sense, Id)) -> Rewritten {
    let written = match sense {
        Sense::Minimize => objective,
        Sense::Maximize => system.graph.negated(objective),
    };
    let mut next_param = system.params.iter().flat_map(Field::element_names).count() as u32;
    let cuts = cuts::add_cuts(system, &mut next_param);
    let exact = system.constraints.clone();
    let variables = system.variables.len();
    let redundant = rewrite::redundant_constraints(system);
    let slacks = slacks::add_slacks(system, next_param);
    let carrier = Carrier::find(system, written).filter(|_| !system.as_written);
    let mut substituted = carrier.as_ref().map_or(written, |carrier| carrier.cost);
    if !system.as_written {
        substituted = logarithms::with_logarithms_apart(system, substituted);
    }
    let terms = Terms::of(system, substituted, carrier.as_ref().map(|carrier| carrier.constraint));

    // The cost is the first variable after the model's own.
    let cost_variable = system.graph.variable(variables);
    let bounding = if system.as_written {
        Vec::new()
    } else {
        bounding_reductions(system, substituted, cost_variable)
    };

    // For a while, the auxiliaries are variables and their definitions constraints. The cost's definition
    // says what the carrier's equation does, so that equation need only tie the carrier to the cost.
    let (definitions, independent) = define_auxiliaries(system, &terms);
    let mut carrier_equation = carrier.as_ref().map(|carrier| {
        let link = system.graph.difference(written, cost_variable);
        std::mem::replace(&mut system.constraints[carrier.constraint].expr, link)
    });
    let is_whole = is_whole(system, substituted);
    system.variables[variables].is_integer = is_whole;
    let mut rewritten = rewrite::rewrite(system);
    system.variables.truncate(variables);
    system.constraints = exact;
    rewritten.auxiliaries.splice(..0, definitions);
    keep_constraints(&mut rewritten, redundant);
    rewritten.reductions.extend(bounding);

    let indices = carrier.map(|carrier| (carrier.variable as u32, carrier.constraint as u32));
    let groups = terms.groups.len() as u32;
    let mut cost = Cost {
        sense,
        written,
        substituted,
        carrier: indices,
        independent,
        groups,
        slacks,
        cuts,
        is_whole,
    };
    let parts = cost.independent.iter_mut().map(|(expr, _)| expr);
    let wholes = [&mut cost.written, &mut cost.substituted];
    rewrite::choose_forms_of(system, parts.chain(wholes).chain(&mut carrier_equation));
    if let Some(((_, index), equation)) = indices.zip(carrier_equation) {
        rewritten.constraints[index as usize] = equation;
        rewritten.distributed[index as usize] = None;
        rewritten.polynomials[index as usize].clear();
    }
    Rewritten { cost: Some(cost), ..rewritten }
}

/// What bounds the cost beside a logarithm's pole, and lets it bound the variables that have no domain.
fn bounding_reductions(system: &mut System, cost: Id, cost_variable: Id) -> Vec<Reduction> {
    let mut reductions = rewrite::cost_with_products(system, cost, cost_variable);
    let minorants =
        [rewrite::coercive_minorant(system, cost), rewrite::with_bounded_entropies(system, cost)];
    for minorant in minorants.into_iter().flatten() {
        let expr = system.graph.difference(minorant, cost_variable);
        reductions.push(Reduction { expr, relation: Relation::AtMost, constraint: None });
    }
    reductions
}

/// Adds a variable and an equation for the cost, and for each group. Returns what each stands for, and the
/// independent groups with their variables.
fn define_auxiliaries(system: &mut System, terms: &Terms) -> (Vec<Id>, Vec<(Id, u32)>) {
    let first_group = system.variables.len() + 1;
    let graph = &mut system.graph;
    let parts: Vec<_> = (first_group..)
        .zip(&terms.groups)
        .map(|(index, _)| (Number::ONE, graph.variable(index)))
        .collect();
    let total = graph.sum(Number::ZERO, parts.into_iter().chain([(Number::ONE, terms.rest)]));

    let definitions: Vec<_> =
        [total].into_iter().chain(terms.groups.iter().map(|group| group.expr)).collect();
    for &definition in &definitions {
        define(system, definition, Relation::Equal);
    }

    let groups = (first_group as u32..).zip(&terms.groups);
    let independent = groups.filter(|(_, group)| group.is_independent);
    (definitions, independent.map(|(index, group)| (group.expr, index)).collect())
}

/// Drops the auxiliaries' definitions from the constraints, and keeps their reductions. With its slack no equation follows from
/// others, so `redundant` is what holds without slacks.
fn keep_constraints(rewritten: &mut Rewritten, redundant: Vec<bool>) {
    let count = redundant.len();
    rewritten.redundant = redundant;
    rewritten.constraints.truncate(count);
    rewritten.distributed.truncate(count);
    rewritten.polynomials.truncate(count);
    rewritten.pinches.truncate(count);
    for reduction in &mut rewritten.reductions {
        reduction.constraint = reduction.constraint.filter(|&index| index < count);
    }
}
