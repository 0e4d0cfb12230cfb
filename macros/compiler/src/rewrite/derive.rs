//! Reductions that come from combining constraints: implied equations, and common sums.

use super::Reduction;
use super::combine::Combiner;
use super::expand::Expansion;
use super::forms::Forms;
use super::polynomial::{Monomial, Polynomial};
use super::share::Auxiliaries;
use crate::graph::{Graph, Node, Number};
use boxprune_kernel::plan::Relation;
use std::collections::HashSet;

/// The terms that each kind of combining may handle.
const COMBINING_BUDGET: usize = 400_000;
/// An implied equation has at most this share of the occurrences of the one that it comes from,
const IMPLIED_SHARE: f64 = 0.6;
/// or just fewer, if it has no more than this.
/// Off: work × 1.06 on the 16 models whose work is above 5 million, and 1 is lost.
const SHORT_EQUATION: u64 = 10;
/// A constraint uses a common sum if that leaves it at most this share of its occurrences.
const SUM_SHARE: f64 = 0.7;

/// Combinations of the equations that have clearly fewer terms than those they come from, and
/// those of the `derived` polynomials that are new.
pub fn implied_equations(
    graph: &mut Graph,
    forms: &mut Forms,
    reductions: &[Reduction],
    rows: &[Expansion],
    derived: Vec<Polynomial>,
) -> Vec<Reduction> {
    let equations =
        rows.iter().zip(reductions).filter(|(_, reduction)| reduction.relation == Relation::Equal);
    let (given, costs): (Vec<_>, Vec<_>) = equations
        .map(|(row, reduction)| (row.polynomial.clone(), forms.cost(graph, reduction.expr).0))
        .unzip();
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

    let limits = costs.iter().map(|&cost| {
        ((IMPLIED_SHARE * cost as f64) as u64).max(cost.saturating_sub(1).min(SHORT_EQUATION))
    });
    let most = 2 * given.len() + derived.len();
    // Without `linear`: work × 1.04 on 34 models. The other two pay only on models whose work is above 5 million.
    // Without `sparse`: work × 1.13 on 7 of those. Without `reduced`: work × 1.17 on 8.
    let at_any_cost = linear.into_iter().chain(derived).map(|row| (row, u64::MAX));
    let candidates = at_any_cost
        .chain(sparse.into_iter().zip(limits.clone()))
        .chain(reduced.into_iter().zip(limits));
    let implied = candidates
        .filter(|(row, _)| row.len() > 0 && seen.insert(row.monic()))
        .filter_map(|(polynomial, limit)| {
            let expr = forms.write(graph, &Expansion { polynomial, ..Expansion::default() });
            (forms.cost(graph, expr).0 <= limit).then_some(Reduction {
                expr,
                relation: Relation::Equal,
                constraint: None,
            })
        });
    implied.take(most).collect()
}

/// Gives each long sum that several constraints have in common a variable, and writes them with it.
pub fn share_sums(
    graph: &mut Graph,
    forms: &mut Forms,
    reductions: &mut Vec<Reduction>,
    rows: Vec<Expansion>,
    auxiliaries: &mut Auxiliaries,
) {
    let mut budget = COMBINING_BUDGET;
    let most = rows.len();
    let (mut polynomials, mut partial): (Vec<_>, Vec<_>) =
        rows.into_iter().map(|row| (row.polynomial, row.partial)).unzip();
    for _ in 0..most {
        let Some(sum) = (Combiner { graph, budget: &mut budget }).common_sum(&polynomials) else {
            return;
        };
        let variable = graph.variable(auxiliaries.first + auxiliaries.expressions.len());

        // The rows that a variable for the sum makes cheaper.
        let mut users = Vec::new();
        for (index, row) in polynomials.iter().enumerate() {
            let Some((rest, factor)) =
                (Combiner { graph, budget: &mut budget }).shortened(row, &sum, 2)
            else {
                continue;
            };
            // The sum's definition keeps the domains of its own atoms.
            let mut own_partial = partial[index].clone();
            for atom in sum.atoms() {
                own_partial.remove(&atom);
            }
            let row = Expansion {
                polynomial: rest.plus(&factor, &Polynomial::atom(variable)),
                partial: own_partial,
            };
            let expr = forms.write(graph, &row);
            if forms.cost(graph, expr).0 as f64
                <= SUM_SHARE * forms.cost(graph, reductions[index].expr).0 as f64
            {
                users.push((index, row, expr));
            }
        }
        if users.len() < 2 {
            return;
        }

        // They take the variable, and one more row defines it.
        for (index, row, expr) in users {
            polynomials[index] = row.polynomial;
            partial[index] = row.partial;
            reductions[index].expr = expr;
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
