//! The *epigraph* of a system: a system of its own, in which the cost and each group of its terms are variables, and
//! each equation has a slack. It is rewritten like any other, so whatever combines constraints takes the cost in too.

use super::carrier::Carrier;
use super::terms::Terms;
use super::{logarithms, roots, slacks, squares};
use crate::check::{Constraint, System, Variable};
use crate::diagnostic::Place;
use crate::graph::{Id, Node, Number};
use crate::rewrite::{self, Cost, Reduction, Rewritten};
use boxprune_kernel::plan::{Cuts, Relation, Sense};
use boxprune_kernel::{Binary, Unary};

/// Rewrites a system with its cost. The system keeps its variables and its exact constraints, but their forms have
/// the slacks, whose params start at `first_slack`. The epigraph's further variables are auxiliaries to it.
pub(super) fn rewrite(
    system: &mut System,
    sense: Sense,
    written: Id,
    cuts: Vec<Cuts>,
    first_slack: u32,
) -> Rewritten {
    // With its slack no equation follows from others, so this is found without slacks.
    let redundant = rewrite::redundant_constraints(system);

    // The two share one graph, so that the forms of one serve the other.
    let mut epigraph = System {
        graph: std::mem::take(&mut system.graph),
        variables: system.variables.clone(),
        constraints: system.constraints.clone(),
        formulas: system.formulas.clone(),
        cases: system.cases.clone(),
        implied: system.implied.clone(),
        disjunctions: system.disjunctions.clone(),
        objective: system.objective,
        as_written: system.as_written,
        ..System::default()
    };
    let rewritten = extend_and_rewrite(&mut epigraph, sense, written, cuts, first_slack);
    system.graph = epigraph.graph;
    Rewritten { redundant, ..rewritten.for_the_first(system.constraints.len()) }
}

/// Turns a copy of a system into its epigraph, and rewrites that.
fn extend_and_rewrite(
    system: &mut System,
    sense: Sense,
    written: Id,
    cuts: Vec<Cuts>,
    first_slack: u32,
) -> Rewritten {
    let slacks = slacks::add_slacks(system, first_slack);
    // Off: 7 of 180 models are lost.
    let carrier = Carrier::find(system, written).filter(|_| !system.as_written);
    let mut substituted = carrier.as_ref().map_or(written, |carrier| carrier.cost);
    let fit = (!system.as_written).then(|| squares::find(system, substituted)).flatten();
    if !system.as_written {
        squares::keep_norms_whole(system, substituted);
        substituted = roots::without_cancelling_roots(system, substituted);
        // Off: work × 4 on 3 models, and 2 are lost.
        substituted = logarithms::with_logarithms_apart(system, substituted);
    }
    let terms = Terms::of(system, substituted, carrier.as_ref().map(|carrier| carrier.constraint));

    // The cost is the first variable after the model's own.
    let cost_index = system.variables.len();
    let cost_variable = system.graph.variable(cost_index);
    let bounding = if system.as_written {
        Vec::new()
    } else {
        bounding_reductions(system, substituted, cost_variable)
    };
    let (definitions, independent) = define_auxiliaries(system, &terms);
    let is_whole = is_whole(system, substituted);
    system.variables[cost_index].is_integer = is_whole;

    // The cost's definition says what the carrier's equation does, so that equation need only tie the carrier to the cost.
    let mut carrier_equation = carrier.as_ref().map(|carrier| {
        let link = system.graph.difference(written, cost_variable);
        std::mem::replace(&mut system.constraints[carrier.constraint].expr, link)
    });
    let mut rewritten = rewrite::rewrite(system);
    rewritten.auxiliaries.splice(..0, definitions);
    rewritten.reductions.extend(bounding);

    let carrier = carrier.map(|carrier| (carrier.variable as u32, carrier.constraint as u32));
    let groups = terms.groups.len() as u32;
    let mut cost = Cost {
        sense,
        written,
        substituted,
        carrier,
        independent,
        groups,
        slacks,
        cuts,
        is_whole,
        fit,
    };
    let parts = cost.independent.iter_mut().map(|(expr, _)| expr);
    let wholes = [&mut cost.written, &mut cost.substituted];
    rewrite::choose_forms_of(system, parts.chain(wholes).chain(&mut carrier_equation));

    // Proofs are made on the carrier's own equation, and not on the link.
    if let Some(((_, index), equation)) = carrier.zip(carrier_equation) {
        rewritten.constraints[index as usize] = equation;
        rewritten.distributed[index as usize] = None;
        rewritten.polynomials[index as usize].clear();
    }
    Rewritten { cost: Some(cost), ..rewritten }
}

/// What bounds the cost beside a logarithm's pole, and lets it bound the variables that have no domain.
fn bounding_reductions(system: &mut System, cost: Id, cost_variable: Id) -> Vec<Reduction> {
    // Off: the can of least area stalls if its sizes have no upper bounds.
    let mut reductions = rewrite::cost_with_products(system, cost, cost_variable);
    // Without the first: work × 1.4 on 20 models, and 2 are lost. Without the second, x·ln(x) on [0, 1] stalls.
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

/// Adds a variable with no domain, and a constraint on an expression less that variable.
pub(super) fn define(system: &mut System, expr: Id, relation: Relation) {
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
        Node::Pi
        | Node::Uncertain(..)
        | Node::Param(_)
        | Node::Quotient(..)
        | Node::Lookup(..)
        | Node::List(_) => false,
    })
}
