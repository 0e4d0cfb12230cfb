//! Chooses the forms in which constraints are compiled.
//!
//! Every rewrite keeps an expression's domain and its exact value. All work is counted against
//! budgets, and what does not fit stays as it was written.

mod combine;
mod expand;
mod factor;
mod forms;
mod polynomial;
mod share;

use crate::check::{Constraint, System};
use crate::graph::{Graph, Id, Node, Number};
use boxprune_kernel::Unary;
use boxprune_kernel::plan::Relation;
use combine::Combiner;
use expand::Expansion;
use factor::{Style, write};
use forms::Forms;
use polynomial::{Monomial, Polynomial};
use share::{Auxiliaries, share};
use std::collections::HashSet;

/// The terms that multiplying out and factoring may handle, and those that combining may.
const FORMS_BUDGET: usize = 5_000_000;
const COMBINING_BUDGET: usize = 400_000;
/// A larger model gets no distributed forms, and its constraints are not combined.
const MOST_DISTRIBUTED: usize = 200;
const MOST_COMBINED: usize = 128;

/// A consequence of the constraints that propagation works on.
#[derive(Clone, Copy, Debug)]
pub struct Reduction {
    pub expr: Id,
    pub relation: Relation,
    /// The constraint that it stands for, if it stands for one.
    pub constraint: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Rewritten {
    /// For each constraint, an expression with the same domain and the same exact value.
    pub constraints: Vec<Id>,
    /// For each constraint, its expression multiplied out, where that is another and not too large.
    pub distributed: Vec<Option<Id>>,
    /// For each constraint, whether an earlier one says the same.
    pub repeats: Vec<bool>,
    /// What each auxiliary variable stands for. They are numbered after the model's own.
    pub auxiliaries: Vec<Id>,
    pub reductions: Vec<Reduction>,
}

pub fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

pub fn rewrite(system: &mut System) -> Rewritten {
    let System { graph, constraints, as_written, .. } = system;
    let (mut rewritten, mut forms, mut seen) =
        (Rewritten::default(), Forms::new(FORMS_BUDGET), HashSet::new());
    let mut rows = Vec::new();
    for (index, &Constraint { expr, relation, .. }) in constraints.iter().enumerate() {
        let best = if *as_written { expr } else { forms.best(graph, expr) };
        let (collected, expanded) =
            (forms.expand(graph, expr, false), forms.expand(graph, expr, true));
        let distributed = expanded
            .as_ref()
            .filter(|_| constraints.len() <= MOST_DISTRIBUTED)
            .map(|expanded| write(graph, expanded, Style::Distributed));
        // An equation says the same as any multiple of it.
        let scale_free = |expansion: &Expansion| Expansion {
            polynomial: expansion.polynomial.monic(),
            partial: expansion.partial.clone(),
        };
        let meaning = expanded.as_ref().filter(|_| relation == Relation::Equal).map(scale_free);
        let is_new = seen.insert(meaning.ok_or((best, relation)));
        rewritten.constraints.push(best);
        rewritten.distributed.push(distributed.filter(|&distributed| distributed != best));
        rewritten.repeats.push(!is_new);
        if is_new {
            rewritten.reductions.push(Reduction { expr: best, relation, constraint: Some(index) });
            let is_short = |expanded: &Expansion| {
                collected.as_ref().is_none_or(|own| {
                    expanded.polynomial.len() as f64
                        <= tune("DEEP", 2.0) * own.polynomial.len() as f64
                })
            };
            rows.push(expanded.filter(is_short).or(collected).unwrap_or_default());
        }
    }
    if !*as_written {
        let mut auxiliaries =
            Auxiliaries { first: system.variables.len(), expressions: Vec::new() };
        if rows.len() <= MOST_COMBINED {
            let implied = implied_equations(graph, &rewritten.reductions, &rows);
            share_sums(graph, &mut forms, &mut rewritten.reductions, rows, &mut auxiliaries);
            let reduction = |polynomial| {
                let expr = forms.write(graph, &Expansion { polynomial, ..Expansion::default() });
                Reduction { expr, relation: Relation::Equal, constraint: None }
            };
            rewritten.reductions.extend(implied.into_iter().map(reduction));
        }
        share(graph, &mut rewritten.reductions, &mut auxiliaries);
        rewritten.auxiliaries = auxiliaries.expressions;
    }
    rewritten.reductions.extend(integrality(system));
    rewritten
}

/// Combinations of the equations that have clearly fewer terms than those they come from.
fn implied_equations(
    graph: &Graph,
    reductions: &[Reduction],
    rows: &[Expansion],
) -> Vec<Polynomial> {
    let equations =
        rows.iter().zip(reductions).filter(|(_, reduction)| reduction.relation == Relation::Equal);
    let given: Vec<_> = equations.map(|(row, _)| row.polynomial.clone()).collect();
    let mut combiner = Combiner { graph, budget: &mut COMBINING_BUDGET.clone() };
    let mut sparse = given.clone();
    combiner.sparsify(&mut sparse);
    let is_linear = |monomial: &Monomial| {
        matches!(monomial[..], [] | [(_, 1)])
            && monomial.iter().all(|&(atom, _)| matches!(graph[atom], Node::Variable(_)))
    };
    let mut reduced = sparse.clone();
    if combiner.eliminate(&mut reduced, |monomial| !is_linear(monomial)).is_none() {
        reduced = sparse.clone();
    }
    let mut linear: Vec<_> =
        reduced.iter().filter(|row| row.0.keys().all(is_linear)).cloned().collect();
    if combiner.eliminate(&mut linear, is_linear).is_none() {
        linear.clear();
    }
    let mut seen: HashSet<_> = given.iter().map(Polynomial::monic).collect();
    let share = tune("IMPL", 0.8);
    let is_shorter = |(new, old): &(Polynomial, &Polynomial)| {
        combiner.length(new) as f64 <= share * combiner.length(old) as f64
    };
    let candidates = sparse
        .into_iter()
        .zip(&given)
        .chain(reduced.into_iter().zip(&given))
        .filter(is_shorter)
        .map(|(new, _)| new);
    let candidates = linear.into_iter().filter(|_| tune("LIN", 1.0) > 0.0).chain(candidates);
    candidates
        .filter(|row| row.len() > 0 && seen.insert(row.monic()))
        .take(2 * given.len())
        .collect()
}

/// Gives each long sum that several constraints have in common a variable, and writes them with it.
fn share_sums(
    graph: &mut Graph,
    forms: &mut Forms,
    reductions: &mut Vec<Reduction>,
    rows: Vec<Expansion>,
    auxiliaries: &mut Auxiliaries,
) {
    let (mut budget, most) =
        (COMBINING_BUDGET, if tune("SUMS", 1.0) > 0.0 { rows.len() } else { 0 });
    let (mut polynomials, mut partial): (Vec<_>, Vec<_>) =
        rows.into_iter().map(|row| (row.polynomial, row.partial)).unzip();
    for _ in 0..most {
        let Some(sum) = (Combiner { graph, budget: &mut budget }).common_sum(&polynomials) else {
            return;
        };
        let variable = graph.variable(auxiliaries.first + auxiliaries.expressions.len());
        let mut users = Vec::new();
        for (index, row) in polynomials.iter().enumerate() {
            let Some((rest, factor)) =
                (Combiner { graph, budget: &mut budget }).shortened(row, &sum, 2)
            else {
                continue;
            };
            // The sum's definition keeps the domains of its own atoms.
            let mut own_partial = partial[index].clone();
            sum.atoms().for_each(|atom| _ = own_partial.remove(&atom));
            let row = Expansion {
                polynomial: rest.plus(&factor, &Polynomial::atom(variable)),
                partial: own_partial,
            };
            let expr = forms.write(graph, &row);
            if forms.cost(graph, expr).0 < forms.cost(graph, reductions[index].expr).0 {
                users.push((index, row, expr));
            }
        }
        if users.len() < 2 {
            return;
        }
        for (index, row, expr) in users {
            (polynomials[index], partial[index], reductions[index].expr) =
                (row.polynomial, row.partial, expr);
        }
        let expr =
            forms.write(graph, &Expansion { polynomial: sum.clone(), ..Expansion::default() });
        auxiliaries.add(graph, expr);
        reductions.push(Reduction {
            expr: graph.difference(expr, variable),
            relation: Relation::Equal,
            constraint: None,
        });
        polynomials.push(sum.plus(&Number::MINUS_ONE, &Polynomial::atom(variable)));
        partial.push(Default::default());
    }
}

/// `0 * whole(k) == 0` is defined, and so holds, exactly at the integers.
fn integrality(system: &mut System) -> Vec<Reduction> {
    let graph = &mut system.graph;
    let integers = system.variables.iter().enumerate().filter(|(_, variable)| variable.is_integer);
    let reduction = |(index, _)| {
        let variable = graph.variable(index);
        let whole = graph.unary(Unary::Whole, variable);
        Reduction {
            expr: graph.scaled(Number::ZERO, whole),
            relation: Relation::Equal,
            constraint: None,
        }
    };
    integers.map(reduction).collect()
}
