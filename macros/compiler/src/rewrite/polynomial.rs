//! Polynomials with exact coefficients, in atoms that are nodes of the graph.

use crate::graph::{Id, Number};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// Atoms in order, each with its exponent.
pub type Monomial = Vec<(Id, u32)>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(pub BTreeMap<Monomial, Number>);

/// The work of a product or a sum with a coefficient, as a [`Budget`](super::Budget) counts it.
pub fn weight(coefficient: &Number) -> usize {
    match coefficient.bits() as usize {
        ..32 => 1,
        bits => bits / 4,
    }
}

pub fn degree(monomial: &Monomial) -> u32 {
    monomial.iter().fold(0, |sum: u32, factor| sum.saturating_add(factor.1))
}

pub fn multiply(a: &Monomial, b: &Monomial) -> Monomial {
    let mut product = a.clone();
    for &(atom, exponent) in b {
        match product.binary_search_by_key(&atom, |factor| factor.0) {
            Ok(at) => product[at].1 = product[at].1.saturating_add(exponent),
            Err(at) => product.insert(at, (atom, exponent)),
        }
    }
    product
}

/// `a / b`, if that is a monomial.
pub fn divide(a: &Monomial, b: &Monomial) -> Option<Monomial> {
    let mut quotient = a.clone();
    for &(atom, exponent) in b {
        let at = quotient.binary_search_by_key(&atom, |factor| factor.0).ok()?;
        quotient[at].1 = quotient[at].1.checked_sub(exponent)?;
    }
    quotient.retain(|factor| factor.1 > 0);
    Some(quotient)
}

impl Polynomial {
    pub fn term(monomial: Monomial, coefficient: Number) -> Self {
        let mut polynomial = Self::default();
        polynomial.add_term(monomial, coefficient);
        polynomial
    }

    /// The monomials must differ, and no coefficient be zero.
    pub fn of(terms: impl IntoIterator<Item = (Monomial, Number)>) -> Self {
        let mut polynomial = Self::default();
        polynomial.0.extend(terms);
        polynomial
    }

    pub fn constant(number: Number) -> Self {
        Self::term(Vec::new(), number)
    }

    pub fn one() -> Self {
        Self::constant(Number::ONE)
    }

    pub fn as_constant(&self) -> Option<Number> {
        self.atoms()
            .next()
            .is_none()
            .then(|| self.0.values().next().cloned().unwrap_or(Number::ZERO))
    }

    /// Its only monomial, if that has the coefficient one.
    pub fn as_monomial(&self) -> Option<&Monomial> {
        self.0
            .first_key_value()
            .filter(|(_, own)| self.len() == 1 && own.is_one())
            .map(|term| term.0)
    }

    pub fn atom(id: Id) -> Self {
        Self::term(vec![(id, 1)], Number::ONE)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The work of arithmetic on all its terms. One with a long fraction costs many times as much as any other.
    pub fn weight(&self) -> usize {
        self.0.values().map(weight).sum()
    }

    /// In all its atoms together. That of zero is 0.
    pub fn degree(&self) -> u32 {
        self.0.keys().map(degree).max().unwrap_or(0)
    }

    pub fn add_term(&mut self, monomial: Monomial, coefficient: Number) {
        match self.0.entry(monomial) {
            Entry::Vacant(_) if coefficient.is_zero() => {}
            Entry::Vacant(entry) => _ = entry.insert(coefficient),
            Entry::Occupied(mut entry) => {
                *entry.get_mut() = entry.get() + &coefficient;
                if entry.get().is_zero() {
                    entry.remove();
                }
            }
        }
    }

    /// Adds `factor · monomial · other`.
    pub fn add_multiple(&mut self, factor: &Number, monomial: &Monomial, other: &Self) {
        for (own, coefficient) in &other.0 {
            self.add_term(multiply(own, monomial), factor * coefficient);
        }
    }

    pub fn plus(mut self, factor: &Number, other: &Self) -> Self {
        self.add_multiple(factor, &Vec::new(), other);
        self
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&Number::MINUS_ONE, other)
    }

    pub fn scaled(&self, factor: &Number) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn negated(&self) -> Self {
        self.scaled(&Number::MINUS_ONE)
    }

    /// For each power of an atom from the lowest, the polynomial in the others that multiplies it.
    pub fn coefficients_of(&self, atom: Id) -> Vec<Self> {
        let mut coefficients = Vec::new();
        for (monomial, coefficient) in &self.0 {
            let (own, others): (Monomial, Monomial) =
                monomial.iter().partition(|factor| factor.0 == atom);
            let power = degree(&own) as usize;
            coefficients.resize(coefficients.len().max(power + 1), Self::default());
            coefficients[power].add_term(others, coefficient.clone());
        }
        coefficients
    }

    /// With the other atoms held fixed.
    pub fn derivative_by(&self, atom: Id) -> Self {
        Self::of(self.0.iter().filter_map(|(monomial, coefficient)| {
            let (_, power) = monomial.iter().find(|factor| factor.0 == atom)?;
            Some((
                divide(monomial, &vec![(atom, 1)])?,
                coefficient * &Number::integer((*power).into()),
            ))
        }))
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (monomial, factor) in &self.0 {
            product.add_multiple(factor, monomial, other);
        }
        product
    }

    /// Scaled so that its last term has the coefficient one.
    pub fn monic(&self) -> Self {
        self.0
            .last_key_value()
            .map_or_else(Self::default, |(_, last)| self.scaled(&last.reciprocal()))
    }

    pub fn atoms(&self) -> impl Iterator<Item = Id> {
        self.0.keys().flatten().map(|factor| factor.0)
    }

    /// Whether its exponents and coefficients are small enough to work with.
    pub fn is_tame(&self) -> bool {
        self.0.iter().all(|(monomial, coefficient)| {
            coefficient.bits() <= 1_000 && monomial.iter().all(|factor| factor.1 <= 10_000)
        })
    }
}
