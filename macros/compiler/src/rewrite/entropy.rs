//! Finds the terms x·ln(x) of a sum, and keeps each whole, so that the relaxation sees that it is convex.

use super::FORMS_BUDGET;
use super::forms::Forms;
use crate::check::System;
use crate::graph::{Graph, Id, Node, Number, Term};
use boxprune_kernel::{Binary, Unary};
use std::collections::HashMap;

/// The same sum, where each term that is linear in some logarithms and in the variables is multiplied out.
pub fn with_entropies(graph: &mut Graph, terms: Vec<Term>) -> Vec<Term> {
    let mut forms = Forms::new(FORMS_BUDGET);
    let mut all = Vec::new();
    for (factor, id) in terms {
        match monomials(graph, &mut forms, id) {
            Some(monomials) => {
                all.extend(monomials.into_iter().map(|(own, id)| (&factor * &own, id)))
            }
            None => all.push((factor, id)),
        }
    }
    all
}

fn monomials(graph: &mut Graph, forms: &mut Forms, id: Id) -> Option<Vec<Term>> {
    matches!(graph[id], Node::Product(_)).then_some(())?;
    let expansion = forms.expand(graph, id, true).filter(|own| own.polynomial.degree() == 2)?;
    let is_a_logarithm = |atom: Id| matches!(graph[atom], Node::Unary(Unary::Ln, _));
    expansion.polynomial.atoms().any(is_a_logarithm).then_some(())?;

    // An atom that has cancelled stays for its domain.
    let lost = expansion
        .partial
        .iter()
        .filter(|&&atom| expansion.polynomial.atoms().all(|own| own != atom));
    let mut terms: Vec<Term> = lost.map(|&atom| (Number::ZERO, atom)).collect();
    for (monomial, coefficient) in &expansion.polynomial.0 {
        let factors: Vec<_> =
            monomial.iter().map(|&(atom, exponent)| graph.power(atom, exponent.into())).collect();
        let product = graph.product(Number::ONE, factors);
        if matches!(monomial[..], [(x, 1), (logarithm, 1)] if graph[logarithm] == Node::Unary(Unary::Ln, x))
        {
            graph.kept_whole.insert(product);
        }
        terms.push((coefficient.clone(), product));
    }
    Some(terms)
}

/// The same cost in a form that is bounded below near x = 0, where intervals see 0 · ∞ in x·ln(x). There is
/// none if each such x keeps away from zero.
///
/// From ln √x ≥ 1 − 1/√x follows x·ln(x) ≥ −2√x, so the larger of the two is x·ln(x) itself.
pub fn with_bounded_entropies(system: &mut System, cost: Id) -> Option<Id> {
    let System { graph, variables, .. } = system;
    let mut bounded = HashMap::new();
    for id in graph.below(&[cost], |id| graph.facts(id).has_variables) {
        let Some(x) = argument_of_an_entropy(graph, id) else { continue };
        let least = match graph[x] {
            Node::Variable(index) => variables[index as usize].bounds[0],
            _ => None,
        };
        let is_positive =
            least.and_then(|least| graph.facts(least).enclosure).is_some_and(|own| own.lo() > 0.0);
        if !is_positive {
            let root = graph.unary(Unary::Sqrt, x);
            let floor = graph.scaled(Number::integer(-2), root);
            bounded.insert(id, graph.binary(Binary::Max, id, floor));
        }
    }
    (!bounded.is_empty()).then(|| graph.substituted(cost, &bounded))
}

/// The x of a node that is x·ln(x).
fn argument_of_an_entropy(graph: &Graph, id: Id) -> Option<Id> {
    let Node::Product(factors) = &graph[id] else { return None };
    let [a, b] = factors[..] else { return None };
    let mut orders = [(a, b), (b, a)].into_iter();
    orders.find(|&(x, other)| graph[other] == Node::Unary(Unary::Ln, x)).map(|(x, _)| x)
}
