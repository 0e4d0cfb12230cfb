//! What the cost and a constraint on one product of variables say together.
//!
//! A can has the volume π·r²·h = V and the area 2π·r² + 2π·r·h. Intervals never see that a tiny r costs much,
//! since r·h is then 0 · ∞. But r times the area is 2π·r³ + 2·V, so a bound on the area keeps r away from zero.

use super::expand::Expansion;
use super::forms::Forms;
use super::polynomial::{Monomial, Polynomial, divide};
use super::{FORMS_BUDGET, Reduction};
use crate::check::{System, Variable};
use crate::graph::{Graph, Id, Node, Number};
use boxprune_kernel::plan::Relation;

/// Each reduction repeats the cost, so there are few, and none for a long cost or constraint.
const MOST_REDUCTIONS: usize = 12;
const MOST_TERMS: usize = 20;

/// A polynomial as `factor` · `monomial` + `rest`, where the factor has no variable.
struct Parted {
    factor: Id,
    monomial: Monomial,
    rest: Id,
}

/// With the cost c = a·m + r and a constraint g = b·n + s, for monomials with p·m = q·n:
///
/// b·p·(c − r) + a·q·s = a·q·g.
///
/// It is used where the cost or the constraint is a single product, which a term of the other divides. Of an
/// inequality, the left side has the sign of g times that of a·q, so the domains must tell the latter.
pub fn cost_with_products(system: &mut System, cost: Id, cost_variable: Id) -> Vec<Reduction> {
    let System { graph, variables, constraints, .. } = system;
    if variables.iter().all(|variable| !variable.bounds.contains(&None)) {
        return Vec::new();
    }
    let mut forms = Forms::new(FORMS_BUDGET);
    let terms = partings(graph, &mut forms, cost);
    let mut reductions = Vec::new();
    let is_open = |graph: &Graph, term: &Parted| {
        let is_unbounded = |&(atom, _): &(Id, u32)| {
            bounds(graph, variables, atom).is_some_and(|own| own.contains(&None))
        };
        term.monomial.len() > 1 && term.monomial.iter().any(is_unbounded)
    };
    if !terms.iter().any(|term| is_open(graph, term)) {
        return Vec::new();
    }

    for constraint in constraints.iter() {
        let parts = partings(graph, &mut forms, constraint.expr);
        for (term, part) in terms.iter().flat_map(|term| parts.iter().map(move |part| (term, part)))
        {
            let (p, q) = match (
                divide(&part.monomial, &term.monomial),
                divide(&term.monomial, &part.monomial),
            ) {
                _ if !is_open(graph, term) || !is_open(graph, part) => continue,
                (Some(p), _) if parts.len() == 1 => (p, Vec::new()),
                (_, Some(q)) if terms.len() == 1 => (Vec::new(), q),
                _ => continue,
            };
            let relation = constraint.relation;
            let Some(sign) = sign_of(graph, variables, term.factor, &q)
                .or((relation == Relation::Equal).then_some(Number::ONE))
            else {
                continue;
            };

            let (mut first, mut second) = (powers(graph, &p), powers(graph, &q));
            first.extend([part.factor, graph.difference(cost_variable, term.rest)]);
            second.extend([term.factor, part.rest]);
            let products =
                [first, second].map(|factors| (sign.clone(), graph.product(Number::ONE, factors)));
            let relation = relation.closed();
            reductions.push(Reduction {
                expr: graph.sum(Number::ZERO, products),
                relation,
                constraint: None,
            });
            if reductions.len() == MOST_REDUCTIONS {
                return reductions;
            }
        }
    }
    reductions
}

fn bounds(graph: &Graph, variables: &[Variable], atom: Id) -> Option<[Option<Id>; 2]> {
    let Node::Variable(index) = graph[atom] else { return None };
    Some(variables[index as usize].bounds)
}

/// The sign of a constant times a monomial wherever that is not zero, if the domains tell it.
fn sign_of(
    graph: &Graph,
    variables: &[Variable],
    factor: Id,
    monomial: &Monomial,
) -> Option<Number> {
    let is_never_negative = |&(atom, exponent): &(Id, u32)| {
        let least = || graph.facts(bounds(graph, variables, atom)?[0]?).enclosure;
        exponent % 2 == 0 || least().is_some_and(|least| least.lo() >= 0.0)
    };
    let value = graph.facts(factor).enclosure.filter(|value| !value.contains(0.0))?;
    monomial
        .iter()
        .all(is_never_negative)
        .then(|| if value.lo() > 0.0 { Number::ONE } else { Number::MINUS_ONE })
}

fn powers(graph: &mut Graph, monomial: &Monomial) -> Vec<Id> {
    monomial.iter().map(|&(atom, exponent)| graph.power(atom, exponent.into())).collect()
}

/// An expression, parted at each of its terms that has a variable, unless there are many.
fn partings(graph: &mut Graph, forms: &mut Forms, expr: Id) -> Vec<Parted> {
    let whole = forms.expand(graph, expr, true).unwrap_or_default().polynomial;
    let varies = |graph: &Graph, &(atom, _): &(Id, u32)| graph.facts(atom).has_variables;
    let terms: Vec<_> =
        whole.0.iter().filter(|term| term.0.iter().any(|own| varies(graph, own))).collect();
    if terms.len() > MOST_TERMS {
        return Vec::new();
    }

    let parted = |(own, coefficient): (&Monomial, &Number)| {
        let (monomial, constants) = own.iter().partition(|own| varies(graph, own));
        let constants = powers(graph, &constants);
        let polynomial =
            whole.clone().plus(&-coefficient, &Polynomial::term(own.clone(), Number::ONE));
        let rest = forms.write(graph, &Expansion { polynomial, ..Expansion::default() });
        Parted { factor: graph.product(coefficient.clone(), constants), monomial, rest }
    };
    terms.into_iter().map(parted).collect()
}
