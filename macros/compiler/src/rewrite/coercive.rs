//! A lower bound of a polynomial cost that plainly grows in its unbounded variables.
//!
//! On an unbounded box, intervals take x² + x·y + y² for the whole line, however far out the box is. Written
//! as squares and even powers, a cost that is at most some number bounds its variables.

use super::FORMS_BUDGET;
use super::budget::Budget;
use super::expand::Expansion;
use super::forms::Forms;
use super::polynomial::{Monomial, Polynomial};
use crate::check::System;
use crate::graph::{Graph, Id, Node, Number, Term};
use boxprune_kernel::{Binary, Unary};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// A square with a longer base is not completed.
const LONGEST_BASE: usize = 40;
/// A higher power of a coefficient would overflow.
const HIGHEST_POWER: i64 = 32;
/// The terms that completing squares may handle.
const SQUARES_BUDGET: usize = 2_000_000;

/// An expression that is at most the cost wherever that is defined, if one is found that helps.
pub fn coercive_minorant(system: &mut System, cost: Id) -> Option<Id> {
    let System { graph, variables, .. } = system;
    let is_unbounded = |atom: &Id| matches!(graph[*atom], Node::Variable(index) if variables[index as usize].bounds.contains(&None));
    let mut unbounded = graph.below(&[cost], |id| graph.facts(id).has_variables);
    unbounded.retain(is_unbounded);
    let mut forms = Forms::new(FORMS_BUDGET);
    let whole = (!unbounded.is_empty()).then(|| forms.expand(graph, cost, true))??.polynomial;
    let mut write = |graph: &mut Graph, polynomial: Polynomial| {
        forms.write(graph, &Expansion { polynomial, ..Expansion::default() })
    };

    let mut remainder = Remainder::new(whole);
    let mut terms = Vec::new();
    for &variable in &unbounded {
        if let Some((factor, base)) = remainder.complete_a_square(variable) {
            let base = write(graph, base);
            terms.push((factor, graph.power(base, 2)));
        }
    }

    let mut rest = remainder.polynomial;
    let leaders = leaders(&rest, &unbounded);
    if terms.is_empty() && leaders.is_empty() {
        return None;
    }
    terms.extend(outweigh(graph, &mut rest, &leaders)?);
    terms.push((Number::ONE, write(graph, rest)));
    Some(graph.sum(Number::ZERO, terms))
}

fn exponent_of(monomial: &Monomial, variable: Id) -> u32 {
    monomial.iter().find(|factor| factor.0 == variable).map_or(0, |factor| factor.1)
}

/// What is left of the cost while squares are taken out of it.
struct Remainder {
    polynomial: Polynomial,
    /// For each atom the monomials that have it, some of which may have cancelled since.
    monomials: HashMap<Id, BTreeSet<Monomial>>,
    budget: Budget,
}

impl Remainder {
    fn new(polynomial: Polynomial) -> Self {
        let mut remainder = Self {
            polynomial: Polynomial::default(),
            monomials: HashMap::new(),
            budget: Budget(SQUARES_BUDGET),
        };
        remainder.set_terms(polynomial.0);
        remainder
    }

    /// A coefficient of zero removes its term.
    fn set_terms(&mut self, terms: impl IntoIterator<Item = (Monomial, Number)>) {
        for (monomial, coefficient) in terms {
            if coefficient.is_zero() {
                self.polynomial.0.remove(&monomial);
                continue;
            }
            for &(atom, _) in &monomial {
                self.monomials.entry(atom).or_default().insert(monomial.clone());
            }
            self.polynomial.0.insert(monomial, coefficient);
        }
    }

    /// Takes a·(v + b/2a)² out of a·v² + b·v + c, where a is a positive number. Returns a and the base.
    fn complete_a_square(&mut self, variable: Id) -> Option<(Number, Polynomial)> {
        let coefficients = &self.polynomial.0;
        let factor =
            coefficients.get(&vec![(variable, 2)]).filter(|own| !own.is_negative())?.clone();
        let scale = (&factor + &factor).reciprocal();

        let mut base = Polynomial::atom(variable);
        for monomial in &self.monomials[&variable] {
            let Some(coefficient) = coefficients.get(monomial) else { continue };
            let others = monomial.iter().copied().filter(|factor| factor.0 != variable);
            match exponent_of(monomial, variable) {
                1 if base.len() < LONGEST_BASE => {
                    base.add_term(others.collect(), coefficient * &scale)
                }
                2 if monomial.len() == 1 => {}
                _ => return None,
            }
        }

        self.budget.spend(base.weight() * base.len())?;
        let mut changed = Polynomial::default().plus(&-&factor, &base.times(&base));
        for (monomial, change) in &mut changed.0 {
            *change = &*change + coefficients.get(monomial).unwrap_or(&Number::ZERO);
        }
        changed.is_tame().then_some(())?;
        self.set_terms(changed.0);
        Some((factor, base))
    }
}

/// For each of some sorted variables, the exponent and the coefficient of its highest pure power, if that is never
/// negative.
fn leaders(rest: &Polynomial, variables: &[Id]) -> BTreeMap<Id, (u32, Number)> {
    // The powers of one atom come in the order of their exponents, so the highest stays.
    let mut highest = BTreeMap::new();
    for (monomial, coefficient) in &rest.0 {
        if let [(atom, exponent)] = monomial[..]
            && variables.binary_search(&atom).is_ok()
        {
            highest.insert(atom, (exponent, coefficient.clone()));
        }
    }
    highest.retain(|_, (exponent, coefficient)| *exponent % 2 == 0 && !coefficient.is_negative());
    highest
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
    let taken: Vec<_> = rest.0.extract_if(.., |monomial, _| has_a_leader(monomial)).collect();
    let Some(least) = leaders.values().map(|(_, coefficient)| coefficient).min() else {
        return Some(Vec::new());
    };
    let over_delta = &Number::integer(2 * taken.len() as i64) * &least.reciprocal();
    let half = Number::integer(2).reciprocal();
    let one = graph.number(Number::ONE);
    let mut terms: Vec<Term> = leaders
        .iter()
        .map(|(&variable, (exponent, factor))| {
            (factor * &half, graph.power(variable, (*exponent).into()))
        })
        .collect();

    for (monomial, coefficient) in taken {
        // The leaders themselves are among those that are never negative.
        if !coefficient.is_negative() && monomial.iter().all(|factor| factor.1 % 2 == 0) {
            continue;
        }
        let mut theta = Number::ZERO;
        let mut others = Vec::new();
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
