//! Consequences of polynomial equations that remove their solutions at infinity.
//!
//! Where the terms of highest degree all vanish along some direction, the equations nearly hold along
//! it for ever, and a search far out is slow. A combination in which those terms cancel has a lower
//! degree, and need not vanish there. A full Gröbner basis in a graded order leaves no such direction.

use super::expand::Expansion;
use super::forms::Forms;
use super::groebner::{Budget, MOST_DEGREE, MOST_VARIABLES, Powers, Terms, Trace};
use super::polynomial::Polynomial;
use crate::graph::{Graph, Id, Node, Number};
use std::collections::{BTreeMap, BTreeSet};

/// The work modulo the prime, and in exact arithmetic. Each is about a second in the unoptimised macro.
const TRACE_BUDGET: usize = 300_000;
const EXACT_BUDGET: usize = 300_000;
/// The most terms of all consequences together, and of the short ones.
const MOST_TERMS: usize = 600;
const SHORT_TERMS: usize = 200;

/// An expression that is zero at every solution.
pub struct Consequence {
    pub expr: Id,
    /// Whether it is short enough to pay at every node, and not only far out.
    pub is_short: bool,
}

pub fn consequences(
    graph: &mut Graph,
    forms: &mut Forms,
    equations: &[&Polynomial],
) -> Vec<Consequence> {
    let is_variable = |atom: Id| matches!(graph[atom], Node::Variable(_));
    let degree = |equation: &Polynomial| {
        equation.0.keys().map(|monomial| monomial.iter().map(|factor| factor.1).sum()).max()
    };
    let is_plain = |equation: &&Polynomial| {
        equation.atoms().all(is_variable) && degree(equation) <= Some(MOST_DEGREE)
    };
    let equations: Vec<_> = equations.iter().copied().filter(is_plain).collect();
    let atoms: BTreeSet<_> = equations.iter().flat_map(|equation| equation.atoms()).collect();
    let atoms: Vec<_> = atoms.into_iter().collect();
    if atoms.len() > MOST_VARIABLES {
        return Vec::new();
    }

    let given: Vec<_> = equations.iter().map(|equation| packed(equation, &atoms)).collect();
    let trace = Trace::new(&given, &mut Budget(TRACE_BUDGET));

    // Those of the lowest degree do the most, and are the cheapest to use.
    let mut wanted: Vec<_> = trace.fallen().collect();
    wanted.sort_by_key(|&(index, degree, _)| (degree, index));
    let (mut exact, mut budget, mut room) = (BTreeMap::new(), Budget(EXACT_BUDGET), MOST_TERMS);
    let mut found = Vec::new();
    for (index, _, length) in wanted {
        if length <= room && trace.replay(index, &mut exact, &mut budget).is_some() {
            room -= length;
            let polynomial = unpacked(&exact[&index], &atoms);
            let expr = forms.write(graph, &Expansion { polynomial, ..Expansion::default() });
            found.push(Consequence { expr, is_short: MOST_TERMS - room <= SHORT_TERMS });
        }
    }
    found
}

fn packed(polynomial: &Polynomial, atoms: &[Id]) -> Terms<Number> {
    let term = |(monomial, coefficient): (&Vec<(Id, u32)>, &Number)| {
        let exponent = |at: usize| {
            monomial
                .iter()
                .find(|factor| Some(&factor.0) == atoms.get(at))
                .map_or(0, |factor| factor.1 as u8)
        };
        (Powers::new(std::array::from_fn(exponent)), coefficient.clone())
    };
    polynomial.0.iter().map(term).collect()
}

fn unpacked(terms: &Terms<Number>, atoms: &[Id]) -> Polynomial {
    let term = |(powers, coefficient): &(Powers, Number)| {
        let factors =
            atoms.iter().enumerate().map(|(at, &atom)| (atom, powers.exponent(at).into()));
        (factors.filter(|factor| factor.1 > 0).collect(), coefficient.clone())
    };
    Polynomial(terms.iter().map(term).collect())
}
