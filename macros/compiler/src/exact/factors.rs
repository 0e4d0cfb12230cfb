//! Takes the repeated factors out of a polynomial in one atom. Its sides then cross where they touched, also at a root that is
//! no simple number.

use super::algebra::Algebra;
use crate::graph::{Condition, Id, Number};
use crate::rewrite::{Budget, Monomial, Polynomial, degree, divide};
use boxprune_kernel::plan::Relation;

/// For one comparison. The coefficients in Euclid's algorithm grow quickly if there is no common factor.
const FOR_EUCLID: usize = 100_000;

impl Algebra<'_> {
    /// It has the same truth at each point of the ranges.
    pub fn without_repeated_factors(&mut self, condition: &Condition) -> Condition {
        condition.mapped(usize::MAX, &mut |expr, relation| {
            let Some([root, rest]) = self.square_and_rest(expr) else {
                return Condition::Atom(expr, relation);
            };
            let is_zero = Condition::Atom(root, Relation::Equal);
            let rest = self.without_repeated_factors(&Condition::Atom(rest, relation));
            if relation == relation.closed() {
                Condition::any([rest, is_zero])
            } else {
                Condition::all([rest, is_zero.negated()])
            }
        })
    }

    /// The g and the h for which an expression is g²·h, where g has each repeated factor once.
    fn square_and_rest(&mut self, expr: Id) -> Option<[Id; 2]> {
        let form = self.form(expr).filter(|_| !self.graph.facts(expr).is_partial)?;
        let atom = form.atoms().next().filter(|&first| form.atoms().all(|own| own == first))?;
        let budget = &mut Budget(FOR_EUCLID);
        let repeated = common_divisor(form.clone(), form.derivative_by(atom), budget)
            .filter(|own| own.degree() > 0)?;
        let thrice = common_divisor(repeated.clone(), repeated.derivative_by(atom), budget)?;
        let (root, _) = divided(repeated, &thrice, budget)?;
        let (rest, remainder) = divided(form, &root.times(&root), budget)?;
        (remainder == Polynomial::default()).then(|| [root, rest].map(|own| self.written(&own)))
    }
}

fn highest_term(polynomial: &Polynomial) -> Option<(&Monomial, &Number)> {
    polynomial.0.iter().max_by_key(|(monomial, _)| degree(monomial))
}

/// The quotient and the remainder.
fn divided(
    mut rest: Polynomial,
    divisor: &Polynomial,
    budget: &mut Budget,
) -> Option<(Polynomial, Polynomial)> {
    let (lead, leading) = highest_term(divisor)?;
    let mut quotient = Polynomial::default();
    while let Some((monomial, factor)) = highest_term(&rest)
        .and_then(|(own, factor)| Some((divide(own, lead)?, factor * &leading.reciprocal())))
    {
        budget.spend(rest.weight())?;
        rest.add_multiple(&-&factor, &monomial, divisor);
        quotient.add_term(monomial, factor);
    }
    Some((quotient, rest))
}

/// The greatest, by Euclid's algorithm.
fn common_divisor(mut a: Polynomial, mut b: Polynomial, budget: &mut Budget) -> Option<Polynomial> {
    while b != Polynomial::default() {
        let (_, remainder) = divided(a, &b, budget)?;
        (a, b) = (b.monic(), remainder);
    }
    Some(a)
}
