//! Writes a polynomial with few occurrences: greedy Horner forms, common cofactors, and completed
//! squares.

use super::expand::Expansion;
use super::polynomial::{Monomial, Polynomial, divide, multiply};
use super::tally::tally;
use crate::graph::{Graph, Id, Node, Number, Term};
use std::collections::BTreeSet;

/// The longest polynomial that is factored. The time grows with the square of its length.
const MOST_TERMS: usize = 300;
/// The deepest nesting that a Horner form may have.
const DEEPEST: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// A sum of monomials.
    Distributed,
    /// The most frequent atom is taken out first.
    Horner,
    /// The same, once each atom's own terms have been written by themselves.
    OwnTermsFirst,
}

/// The expansion as an expression, with its domain.
pub fn write(graph: &mut Graph, expansion: &Expansion, style: Style) -> Id {
    let polynomial = &expansion.polynomial;
    let style = if polynomial.len() > MOST_TERMS { Style::Distributed } else { style };
    let mut terms = Writer { graph, style, depth: 0 }.terms(polynomial.clone());
    let atoms = BTreeSet::from_iter(polynomial.atoms());
    let cancelled = expansion.partial.iter().filter(|atom| !atoms.contains(atom));
    terms.extend(cancelled.map(|&atom| (Number::ZERO, atom)));
    graph.sum(Number::ZERO, terms)
}

struct Writer<'a> {
    graph: &'a mut Graph,
    style: Style,
    depth: usize,
}

impl Writer<'_> {
    fn expression(&mut self, polynomial: Polynomial) -> Id {
        self.depth += 1;
        let terms = self.terms(polynomial);
        self.depth -= 1;
        self.graph.sum(Number::ZERO, terms)
    }

    fn varies(&self, atom: Id) -> bool {
        self.graph.facts(atom).has_variables
    }

    fn is_constant(&self, monomial: &Monomial) -> bool {
        monomial.iter().all(|&(atom, _)| !self.varies(atom))
    }

    /// The product, with each reciprocal among the factors as a division.
    fn product(&mut self, factors: impl IntoIterator<Item = (Id, u32)>) -> Id {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for (id, exponent) in factors {
            match self.graph[id] {
                Node::Quotient(one, divisor)
                    if self.graph.as_number(one).is_some_and(Number::is_one) =>
                {
                    below.push(self.graph.power(divisor, exponent.into()))
                }
                _ => above.push(self.graph.power(id, exponent.into())),
            }
        }
        let dividend = self.graph.product(Number::ONE, above);
        let divisor = self.graph.product(Number::ONE, below);
        self.graph.quotient(dividend, divisor)
    }

    fn terms(&mut self, mut rest: Polynomial) -> Vec<Term> {
        let mut terms = Vec::new();
        if self.style == Style::OwnTermsFirst {
            for atom in BTreeSet::from_iter(rest.atoms()) {
                terms.extend(self.take_own_terms(atom, &mut rest));
            }
        }
        while let Some(atom) = self
            .most_frequent(&rest)
            .filter(|_| self.style != Style::Distributed && self.depth < DEEPEST)
        {
            let square = self.take_square(atom, &mut rest);
            terms.push(
                square.unwrap_or_else(|| (Number::ONE, self.take_multiples(atom, &mut rest))),
            );
        }
        // Sums of equal structure then match, whatever their constants.
        terms.extend(
            rest.0
                .into_iter()
                .rev()
                .map(|(monomial, coefficient)| (coefficient, self.product(monomial))),
        );
        terms
    }

    /// The varying atom that is in most terms, if any is in two.
    fn most_frequent(&self, polynomial: &Polynomial) -> Option<Id> {
        tally(polynomial.atoms().filter(|&atom| self.varies(atom)))
            .into_iter()
            .rev()
            .filter(|&(_, count)| count > 1)
            .max_by_key(|&(_, count)| count)
            .map(|(atom, _)| atom)
    }

    /// Takes out the terms that have one atom and no other, if that leaves it in some term.
    fn take_own_terms(&mut self, atom: Id, rest: &mut Polynomial) -> Option<Term> {
        let is_own = |monomial: &Monomial| matches!(monomial[..], [(only, _)] if only == atom);
        let count = rest.0.keys().filter(|monomial| is_own(monomial)).count();
        if !self.varies(atom)
            || count < 2
            || count == rest.atoms().filter(|&other| other == atom).count()
        {
            return None;
        }
        let own = Polynomial::of(rest.0.extract_if(.., |monomial, _| is_own(monomial)));
        Some((Number::ONE, self.expression(own)))
    }

    /// Takes out a·x²ᵏ + b·xᵏ as a·(xᵏ + b/2a)², if those are all the terms with the atom x.
    fn take_square(&mut self, atom: Id, rest: &mut Polynomial) -> Option<Term> {
        let with_atom: Vec<_> = rest
            .0
            .iter()
            .filter(|(monomial, _)| monomial.iter().any(|factor| factor.0 == atom))
            .collect();
        let [(low, b), (high, a)] = with_atom[..] else { return None };
        if *high != multiply(low, low) {
            return None;
        }
        let low = low.clone();
        let high = high.clone();
        let a = a.clone();
        let shift = b * &(&a + &a).reciprocal();
        // A large shift would drown the value in the rounding of its square.
        if shift.abs() > Number::integer(1_000) {
            return None;
        }
        rest.0.remove(&low);
        rest.0.remove(&high);
        rest.add_term(Vec::new(), -&(&a * &(&shift * &shift)));
        let base = self.product(low);
        let shifted = self.graph.sum(shift, [(Number::ONE, base)]);
        Some((a, self.graph.power(shifted, 2)))
    }

    /// Takes out the terms with an atom as xᵏ·Q, and with them every other multiple of Q.
    fn take_multiples(&mut self, atom: Id, rest: &mut Polynomial) -> Id {
        let exponent = |monomial: &Monomial| {
            monomial.iter().find(|factor| factor.0 == atom).map(|factor| factor.1)
        };
        let power = vec![(atom, rest.0.keys().filter_map(exponent).min().unwrap_or(1))];
        let taken = rest.0.extract_if(.., |monomial, _| exponent(monomial).is_some());
        let cofactor =
            Polynomial::of(taken.filter_map(|(monomial, coefficient)| {
                Some((divide(&monomial, &power)?, coefficient))
            }));
        let mut multiplier = Polynomial::term(power, Number::ONE);
        while let Some((monomial, factor)) = self.find_multiple(&cofactor, rest) {
            rest.add_multiple(&-&factor, &monomial, &cofactor);
            multiplier.add_term(monomial, factor);
        }
        let factors = [self.expression(multiplier), self.expression(cofactor)];
        self.product(factors.map(|factor| (factor, 1)))
    }

    /// A term m such that `rest` has every varying term of m·`cofactor`.
    fn find_multiple(
        &self,
        cofactor: &Polynomial,
        rest: &Polynomial,
    ) -> Option<(Monomial, Number)> {
        let (first, leading) =
            cofactor.0.iter().rev().find(|(monomial, _)| !self.is_constant(monomial))?;
        rest.0.iter().find_map(|(monomial, coefficient)| {
            let multiple = divide(monomial, first)?;
            let factor = coefficient * &leading.reciprocal();
            let is_there = |(own, coefficient): (&Monomial, &Number)| {
                let product = multiply(own, &multiple);
                self.is_constant(&product) || rest.0.get(&product) == Some(&(&factor * coefficient))
            };
            (cofactor.0.iter().all(is_there) && factor.bits() <= 200).then_some((multiple, factor))
        })
    }
}
