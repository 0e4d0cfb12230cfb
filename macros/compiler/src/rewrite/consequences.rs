//! Consequences of polynomial equations in which the terms of highest degree cancel: parts of a Gröbner
//! basis in a graded order.
//!
//! Where those terms all vanish along some direction, the equations nearly hold along it for ever, and a
//! search of a wide box is slow. A combination of a lower degree need not vanish there. A full basis
//! leaves no such direction.

use super::budget::Budget;
use super::expand::Expansion;
use super::forms::Forms;
use super::groebner::{Fallen, MOST_DEGREE, MOST_VARIABLES, Powers, Terms, Trace};
use super::polynomial::Polynomial;
use crate::graph::{Graph, Id, Node, Number};
use std::collections::{BTreeSet, HashMap};

/// The work modulo the prime, and in exact arithmetic. Each is about a second in the unoptimised macro.
const TRACE_BUDGET: usize = 300_000;
const EXACT_BUDGET: usize = 300_000;
/// The most terms of all consequences together, and of the short ones.
const MOST_TERMS: usize = 600;
const SHORT_TERMS: usize = 200;

/// The same two budgets, for the simple consequences.
const SIMPLE_TRACE_BUDGET: usize = 30_000;
const SIMPLE_EXACT_BUDGET: usize = 200_000;
/// A simple consequence has at most this degree, and this product of its degree and its terms.
const SIMPLE_DEGREE: usize = 3;
const SIMPLE_SIZE: usize = 30;
const SIMPLE_FOR_EACH_EQUATION: usize = 2;

/// An expression that is zero at every solution.
pub struct Consequence {
    pub expr: Id,
    /// Whether it is short enough to pay at every node, and not only far out.
    pub is_short: bool,
}

/// The equations that both kinds of consequence are drawn from.
pub fn is_plain(graph: &Graph, equation: &Polynomial) -> bool {
    equation.atoms().all(|atom| matches!(graph[atom], Node::Variable(_)))
        && equation.degree() <= MOST_DEGREE
}

/// As many as fit, for a model that is searched far out.
pub fn consequences(
    graph: &mut Graph,
    forms: &mut Forms,
    equations: &[&Polynomial],
) -> Vec<Consequence> {
    let Some((atoms, given)) = pack(equations) else { return Vec::new() };
    let trace = Trace::new(&given, &mut Budget(TRACE_BUDGET));

    // Those of the lowest degree do the most, and are the cheapest to use.
    let mut wanted: Vec<_> =
        trace.fallen().filter(|fallen| trace.is_minimal(fallen.index)).collect();
    wanted.sort_by_key(|fallen| (fallen.degree, fallen.index));
    let mut exact = HashMap::new();
    let mut budget = Budget(EXACT_BUDGET);
    let mut room = MOST_TERMS;
    let mut found = Vec::new();
    for Fallen { index, length, .. } in wanted {
        if length <= room && trace.replay(index, &mut exact, &mut budget).is_some() {
            room -= length;
            let expr = written(graph, forms, &exact[&index], &atoms);
            found.push(Consequence { expr, is_short: MOST_TERMS - room <= SHORT_TERMS });
        }
    }
    found
}

/// Those that are found early, and are so simple that they pay on a bounded box too.
pub fn simple_consequences(
    graph: &mut Graph,
    forms: &mut Forms,
    equations: &[&Polynomial],
) -> Vec<Consequence> {
    let is_simple = |&Fallen { degree, length, .. }: &Fallen| {
        degree as usize <= SIMPLE_DEGREE && length * degree as usize <= SIMPLE_SIZE
    };
    let mut trace_budget = Budget(SIMPLE_TRACE_BUDGET);
    let mut exact_budget = Budget(SIMPLE_EXACT_BUDGET);

    let mut found = Vec::new();
    for group in connected(equations) {
        let Some((atoms, given)) = pack(&group) else { continue };
        let trace = Trace::new(&given, &mut trace_budget);
        let mut exact = HashMap::new();
        let wanted = trace.fallen().filter(is_simple).take(SIMPLE_FOR_EACH_EQUATION * group.len());
        for Fallen { index, .. } in wanted {
            if trace.replay(index, &mut exact, &mut exact_budget).is_some() {
                let expr = written(graph, forms, &exact[&index], &atoms);
                found.push(Consequence { expr, is_short: true });
            }
        }
    }
    found
}

/// The equations in groups that share no variable.
fn connected<'a>(equations: &[&'a Polynomial]) -> Vec<Vec<&'a Polynomial>> {
    let mut groups: Vec<(BTreeSet<Id>, Vec<&Polynomial>)> = Vec::new();
    for &equation in equations {
        let mut atoms = BTreeSet::new();
        let mut members = Vec::new();
        atoms.extend(equation.atoms());
        let is_joined =
            |(own, _): &mut (BTreeSet<Id>, _)| equation.atoms().any(|atom| own.contains(&atom));
        for (own, others) in groups.extract_if(.., is_joined) {
            atoms.extend(own);
            members.extend(others);
        }
        members.push(equation);
        groups.push((atoms, members));
    }
    groups.into_iter().map(|(_, members)| members).collect()
}

/// The variables of some equations and their terms, unless the variables are too many.
fn pack(equations: &[&Polynomial]) -> Option<(Vec<Id>, Vec<Terms<Number>>)> {
    let atoms =
        Vec::from_iter(BTreeSet::from_iter(equations.iter().flat_map(|equation| equation.atoms())));
    (atoms.len() <= MOST_VARIABLES).then_some(())?;
    let given: Vec<_> = equations.iter().map(|equation| packed(equation, &atoms)).collect();
    Some((atoms, given))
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

fn written(graph: &mut Graph, forms: &mut Forms, terms: &Terms<Number>, atoms: &[Id]) -> Id {
    let term = |(powers, coefficient): &(Powers, Number)| {
        let factors =
            atoms.iter().enumerate().map(|(at, &atom)| (atom, powers.exponent(at).into()));
        (factors.filter(|factor| factor.1 > 0).collect(), coefficient.clone())
    };
    let polynomial = Polynomial::of(terms.iter().map(term));
    forms.write(graph, &Expansion { polynomial, ..Expansion::default() })
}
