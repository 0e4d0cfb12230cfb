//! A lower bound of a polynomial cost that plainly grows in its unbounded variables.
//!
//! On an unbounded box, intervals take x² + x·y + y² for the whole line, however far out the box is. Written
//! as squares and even powers, a cost that is at most some number bounds its variables.

use super::FORMS_BUDGET;
use super::expand::Expansion;
use super::forms::Forms;
use super::polynomial::{Monomial, Polynomial};
use crate::check::System;
use crate::graph::{Graph, Id, Node, Number, Term};
use boxprune_kernel::{Binary, CollectVec, PushAll, Unary};
use std::collections::BTreeMap;

/// A square with a longer base is not completed.
const LONGEST_BASE: usize = 40;
/// A higher power of a coefficient would overflow.
const HIGHEST_POWER: i64 = 32;

/// An expression that is at most the cost wherever that is defined, if one is found that helps.
pub fn coercive_minorant(system: &mut System, cost: Id) -> Option<Id> {
    let System { graph, variables, .. } = system;
    let is_unbounded = |atom: &Id| matches!(graph[*atom], Node::Variable(index) if variables[index as usize].bounds.contains(&None));
    let mut unbounded = graph.below(&[cost], |id| graph.facts(id).has_variables);
    unbounded.retain(is_unbounded);
    let mut forms = Forms::new(FORMS_BUDGET);
    let mut rest = (!unbounded.is_empty()).then(|| forms.expand(graph, cost, true))??.polynomial;
    let mut write = |graph: &mut Graph, polynomial: Polynomial| {
        forms.write(graph, &Expansion { polynomial, ..Expansion::default() })
    };

    let mut terms = Vec::new();
    for &variable in &unbounded {
        if let Some((factor, base)) = complete_a_square(&mut rest, variable) {
            let base = write(graph, base);
            terms.push((factor, graph.power(base, 2)));
        }
    }

    let mut leaders = BTreeMap::new();
    leaders.extend(
        unbounded.iter().filter_map(|&variable| Some((variable, leader(&rest, variable)?))),
    );
    if terms.is_empty() && leaders.is_empty() {
        return None;
    }
    terms.push_all(outweigh(graph, &mut rest, &leaders)?);
    terms.push((Number::ONE, write(graph, rest)));
    Some(graph.sum(Number::ZERO, terms))
}

fn exponent_of(monomial: &Monomial, variable: Id) -> u32 {
    monomial.iter().find(|factor| factor.0 == variable).map_or(0, |factor| factor.1)
}

/// Takes a·(v + b/2a)² out of a·v² + b·v + c, where a is a positive number. Returns a and the base.
fn complete_a_square(rest: &mut Polynomial, variable: Id) -> Option<(Number, Polynomial)> {
    let factor = rest.0.get(&vec![(variable, 2)]).filter(|factor| !factor.is_negative())?.clone();
    let (mut base, scale) = (Polynomial::atom(variable), (&factor + &factor).reciprocal());
    for (monomial, coefficient) in &rest.0 {
        let others = monomial.iter().copied().filter(|factor| factor.0 != variable);
        match exponent_of(monomial, variable) {
            0 => {}
            1 => base.add_term(others.collect_vec(), coefficient * &scale),
            2 if monomial.len() == 1 => {}
            _ => return None,
        }
    }

    let is_short = base.len() <= LONGEST_BASE;
    let left = is_short.then(|| rest.clone().plus(&-&factor, &base.times(&base)))?;
    *rest = Some(left).filter(Polynomial::is_tame)?;
    Some((factor, base))
}

/// The exponent and the coefficient of a variable's highest pure power, if that is never negative.
fn leader(rest: &Polynomial, variable: Id) -> Option<(u32, Number)> {
    let powers = rest.0.iter().filter_map(|(monomial, coefficient)| match monomial[..] {
        [(atom, exponent)] if atom == variable => Some((exponent, coefficient.clone())),
        _ => None,
    });
    powers.max().filter(|(exponent, coefficient)| exponent % 2 == 0 && !coefficient.is_negative())
}

/// Takes the monomials that have a leader's variable out of `rest`, and returns terms that are at most their sum.
///
/// Let M be the largest xᵢ^dᵢ of the leaders aᵢ·xᵢ^dᵢ. If θ = Σ αᵢ/dᵢ is below 1, then for any δ > 0
///
/// |c · Π xᵢ^αᵢ| ≤ |c|·M^θ ≤ δ·M + |c| · max(1, |c|/δ)^⌈θ/(1 − θ)⌉.
///
/// δ is so small that all δ·M together use up half of each leader.
fn outweigh(
    graph: &mut Graph,
    rest: &mut Polynomial,
    leaders: &BTreeMap<Id, (u32, Number)>,
) -> Option<Vec<Term>> {
    let has_a_leader =
        |monomial: &Monomial| monomial.iter().any(|factor| leaders.contains_key(&factor.0));
    let taken = rest.0.extract_if(.., |monomial, _| has_a_leader(monomial)).collect_vec();
    let Some(least) = leaders.values().map(|(_, coefficient)| coefficient).min() else {
        return Some(Vec::new());
    };
    let over_delta = &Number::integer(2 * taken.len() as i64) * &least.reciprocal();
    let (half, one) = (Number::integer(2).reciprocal(), graph.number(Number::ONE));
    let mut terms: Vec<Term> = leaders
        .iter()
        .map(|(&variable, (exponent, factor))| {
            (factor * &half, graph.power(variable, (*exponent).into()))
        })
        .collect_vec();

    for (monomial, coefficient) in taken {
        // The leaders themselves are among those that are never negative.
        if !coefficient.is_negative() && monomial.iter().all(|factor| factor.1 % 2 == 0) {
            continue;
        }
        let (mut theta, mut others) = (Number::ZERO, Vec::new());
        for (atom, exponent) in monomial {
            match leaders.get(&atom) {
                Some(&(degree, _)) => {
                    let share = &Number::integer(exponent.into())
                        * &Number::integer(degree.into()).reciprocal();
                    theta = &theta + &share;
                }
                None => others.push(graph.power(atom, exponent.into())),
            }
        }
        let gap = Some(&Number::ONE + &-&theta).filter(|gap| *gap > Number::ZERO)?;
        let power = -(-&(&theta * &gap.reciprocal())).floor().to_integer()?;
        (power <= HIGHEST_POWER).then_some(())?;

        let factor = graph.product(coefficient, others);
        let size = graph.unary(Unary::Abs, factor);
        let ratio = graph.scaled(over_delta.clone(), size);
        let ratio = graph.binary(Binary::Max, one, ratio);
        let growth = graph.power(ratio, power);
        terms.push((Number::MINUS_ONE, graph.product(Number::ONE, [size, growth])));
    }
    Some(terms)
}
