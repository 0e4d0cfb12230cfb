//! Finds a cost that is a sum of squares of many *residuals* in few variables, as that of a curve fit is.

use super::ratios::ratio;
use super::terms::flattened;
use crate::check::System;
use crate::graph::{Graph, Id, Node, Number};
use crate::rewrite::{Budget, Fit};
use boxprune_kernel::Unary;
use boxprune_kernel::plan::FitSample;
use std::collections::HashMap;

/// With more variables, a box is too costly to bound like this.
const MOST_VARIABLES: usize = 16;
/// Residuals are computed together if that takes less than this share of the work.
const SHARED: usize = 3;
/// The linear variables are eliminated on at most so many residuals, which are spread evenly. Where one has no domain, nothing else
/// rules out a far box, and the misfit of a few residuals may be less than the noise of all.
const MOST_SAMPLES: usize = 48;
const MOST_SAMPLES_WITH_NO_DOMAIN: usize = 10_000;

pub fn find(system: &mut System, cost: Id) -> Option<Fit> {
    let variables = system.variables_of(cost);
    (variables.len() <= MOST_VARIABLES).then_some(())?;
    let graph = &mut system.graph;
    let (mut terms, constants): (Vec<_>, Vec<_>) =
        flattened(graph, cost).into_iter().partition(|term| graph.facts(term.1).has_variables);
    let constant = graph.sum(Number::ZERO, constants);

    // c·√S is √(c²·S), and c·(√S)² is c·S.
    let mut is_a_norm = false;
    if let [(factor, only)] = &terms[..] {
        let (root, is_squared) =
            if let Node::Power(base, 2) = graph[*only] { (base, true) } else { (*only, false) };
        if let Node::Unary(Unary::Sqrt, sum) = graph[root]
            && !factor.is_negative()
        {
            let sum = graph.scaled(if is_squared { factor.clone() } else { factor * factor }, sum);
            is_a_norm = !is_squared;
            terms = flattened(graph, sum);
        }
    }
    terms.retain(|(factor, id)| !factor.is_zero() || graph.facts(*id).has_variables);
    let parts: Vec<_> =
        terms.into_iter().map(|(factor, term)| root(graph, factor, term)).collect::<Option<_>>()?;
    (parts.len() > variables.len()).then_some(())?;
    let residuals: Vec<_> = parts.iter().map(|&both| graph.product(Number::ONE, both)).collect();

    let mut budget = Budget(SHARED * graph.length(cost));
    let are_shared =
        !residuals.iter().all(|&residual| budget.spend(graph.length(residual)).is_some());
    let mut fit =
        Fit { residuals, are_shared, constant, is_a_norm, linear: Vec::new(), samples: Vec::new() };
    if !are_shared {
        for variable in variables.into_iter().filter(|&own| !system.variables[own].is_integer) {
            fit.linear.push(variable as u32);
            if !are_affine(&system.graph, &fit.residuals, &fit.linear) {
                fit.linear.pop();
            }
        }
        let are_bounded =
            fit.linear.iter().all(|&own| !system.variables[own as usize].bounds.contains(&None));
        let most = if are_bounded { MOST_SAMPLES } else { MOST_SAMPLES_WITH_NO_DOMAIN };
        fit.samples = samples(&mut system.graph, &parts, &fit.linear, most);
    }
    Some(fit)
}

/// Keeps each sum of squares under a root from being multiplied out, which would hide that the root is convex.
pub fn keep_norms_whole(system: &mut System, cost: Id) {
    let graph = &mut system.graph;
    let exprs: Vec<_> = system.constraints.iter().map(|own| own.expr).chain([cost]).collect();
    for id in graph.below(&exprs, |id| graph.facts(id).has_variables) {
        if let Node::Unary(Unary::Sqrt, sum) = graph[id]
            && let Node::Sum(_, terms) = &graph[sum]
            && terms.iter().all(|term| matches!(graph[term.1], Node::Power(_, 2)))
        {
            graph.kept_whole.insert(sum);
        }
    }
}

/// An expression as a constant times the rest.
fn weight_and_rest(graph: &mut Graph, expr: Id) -> [Id; 2] {
    let (factor, id) = graph.as_term(expr);
    let (varying, constants): (Vec<Id>, Vec<Id>) =
        graph[id].operands().into_iter().partition(|&own| graph.facts(own).has_variables);
    let one = graph.number(Number::ONE);
    let (constants, [inner, rest]) = match graph[id] {
        _ if !graph.facts(id).has_variables => (Vec::new(), [id, one]),
        Node::Product(_) if !constants.is_empty() => {
            let rest = graph.product(Number::ONE, varying);
            (constants, weight_and_rest(graph, rest))
        }
        Node::Quotient(dividend, divisor) if constants == [divisor] => {
            (vec![graph.quotient(one, divisor)], weight_and_rest(graph, dividend))
        }
        _ => (Vec::new(), [one, id]),
    };
    [graph.product(factor, constants.into_iter().chain([inner])), rest]
}

/// A constant and a rest whose product a term is the square of, if it is a square times what is known to be positive.
fn root(graph: &mut Graph, factor: Number, term: Id) -> Option<[Id; 2]> {
    let term = graph.scaled(factor, term);
    let [outer, square] = weight_and_rest(graph, term);
    let base = match &graph[square] {
        &Node::Power(base, 2) => base,
        Node::Product(factors) if factors.len() == 2 && factors[0] == factors[1] => factors[0],
        Node::Number(_) => square,
        _ => return None,
    };
    graph.facts(outer).enclosure.filter(|own| own.lo() > 0.0 && !own.is_empty())?;
    let scale = graph.unary(Unary::Sqrt, outer);
    let [inner, rest] = weight_and_rest(graph, base);
    Some([graph.product(Number::ONE, [scale, inner]), rest])
}

/// Whether each expression is a sum of some variables times what has none of them, and of a rest that has none.
fn are_affine(graph: &Graph, exprs: &[Id], variables: &[u32]) -> bool {
    let mut has_one = HashMap::new();
    graph.below(exprs, |id| graph.facts(id).has_variables).into_iter().all(|id| {
        let has = |operand: &Id| has_one.get(operand) == Some(&true);
        let count = graph[id].operands().into_iter().filter(has).count();
        let is_affine = match &graph[id] {
            Node::Sum(..) => true,
            Node::Product(_) => count <= 1,
            Node::Quotient(_, divisor) => !has(divisor),
            _ => count == 0,
        };
        has_one.insert(
            id,
            count > 0 || matches!(graph[id], Node::Variable(own) if variables.contains(&own)),
        );
        is_affine
    })
}

/// The factor of a variable in an expression that is affine in it.
fn coefficient(graph: &mut Graph, expr: Id, variable: Id) -> Id {
    let mut factors = HashMap::from([(variable, graph.number(Number::ONE))]);
    for id in graph.below(&[expr], |id| graph.facts(id).has_variables) {
        if graph[id].operands().iter().any(|own| factors.contains_key(own)) {
            let factor = match &*graph.shared(id) {
                Node::Sum(_, terms) => {
                    let terms: Vec<_> = terms
                        .iter()
                        .filter_map(|(own, term)| Some((own.clone(), *factors.get(term)?)))
                        .collect();
                    graph.sum(Number::ZERO, terms)
                }
                _ => graph
                    .rebuilt(id, |_, operand| factors.get(&operand).copied().unwrap_or(operand)),
            };
            factors.insert(id, factor);
        }
    }
    factors.get(&expr).copied().unwrap_or_else(|| graph.number(Number::ZERO))
}

fn samples(
    graph: &mut Graph,
    residuals: &[[Id; 2]],
    linear: &[u32],
    most: usize,
) -> Vec<FitSample<Id>> {
    let variables: Vec<_> = linear.iter().map(|&own| graph.variable(own as usize)).collect();
    let zero = graph.number(Number::ZERO);
    let zeros = variables.iter().map(|&own| (own, zero)).collect();
    let count = if linear.is_empty() { 0 } else { residuals.len().min(most) };

    let mut samples: Vec<FitSample<Id>> = Vec::new();
    for [weight, residual] in
        (0..count).map(|at| residuals[at * (residuals.len() - 1) / (count - 1)])
    {
        let columns: Vec<_> =
            variables.iter().map(|&own| coefficient(graph, residual, own)).collect();
        let before = samples.last().map_or(&columns, |last| &last.columns);
        let ratios =
            columns.iter().zip(before).map(|(&own, &last)| ratio(graph, own, last)).collect();
        samples.push(FitSample {
            weight,
            offset: graph.substituted(residual, &zeros),
            columns,
            ratios,
        });
    }
    samples
}
