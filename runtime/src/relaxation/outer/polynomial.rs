//! Sums of products of powers of columns. Exponents are exact, and may be negative or fractions.

use crate::model::Exact;
use boxprune_kernel::{Fraction, Interval};
use std::collections::HashMap;

pub(super) type Column = u32;

/// Rising columns, each with an exponent that is not zero.
pub(super) type Monomial = Vec<(Column, Fraction)>;

pub(super) fn integer(value: i64) -> Fraction {
    Fraction::in_lowest_terms(value, 1)
}

/// No monomial has any other exponent, so one that is whole is an `i32`, also with the order of a derivative taken off.
pub(super) fn is_tame(exponent: Fraction) -> bool {
    exponent.numerator().abs() / exponent.denominator() < 1 << 20
}

/// `None` if an exponent grows too long. A power cancels against its reciprocal, which is defined at every solution.
pub(super) fn product(a: &Monomial, b: &Monomial) -> Option<Monomial> {
    let mut product = a.clone();
    for &(column, exponent) in b {
        match product.binary_search_by_key(&column, |factor| factor.0) {
            Ok(at) => product[at].1 = product[at].1.plus(exponent).filter(|&sum| is_tame(sum))?,
            Err(at) => product.insert(at, (column, exponent)),
        }
    }
    product.retain(|factor| factor.1.numerator() != 0);
    Some(product)
}

/// For an exponent that is whole, or columns that are not negative.
pub(super) fn power(monomial: &Monomial, exponent: Fraction) -> Option<Monomial> {
    let factors = monomial.iter().filter(|_| exponent.numerator() != 0);
    factors
        .map(|&(column, own)| {
            Some((column, own.times(exponent).filter(|&product| is_tame(product))?))
        })
        .collect()
}

#[derive(Clone, Default)]
pub(super) struct Polynomial(pub Vec<(Monomial, Exact)>);

impl Polynomial {
    pub fn constant(value: Exact) -> Self {
        Self(vec![(Vec::new(), value)])
    }

    pub fn column(column: Column) -> Self {
        Self(vec![(vec![(column, integer(1))], integer(1).into())])
    }

    pub fn as_constant(&self) -> Option<Exact> {
        match &self.0[..] {
            [] => Some(integer(0).into()),
            [(monomial, value)] if monomial.is_empty() => Some(*value),
            _ => None,
        }
    }

    /// Like terms stay apart until they are [`collected`](Self::collected).
    pub fn plus(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn scaled(mut self, factor: Exact) -> Self {
        self.0.iter_mut().for_each(|term| term.1 = term.1.times(factor));
        self
    }

    pub fn negated(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.1 = term.1.negated());
        self
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        pairs
            .map(|(a, b)| Some((product(&a.0, &b.0)?, a.1.times(b.1))))
            .collect::<Option<_>>()
            .map(Self)
    }

    /// With each monomial once, and none whose coefficient is zero.
    pub fn collected(self) -> Self {
        let mut terms: Vec<(Monomial, Exact)> = Vec::new();
        let mut positions = HashMap::new();
        for (monomial, factor) in self.0 {
            let position = *positions.entry(monomial.clone()).or_insert(terms.len());
            match terms.get_mut(position) {
                Some(term) => term.1 = term.1.plus(factor),
                None => terms.push((monomial, factor)),
            }
        }
        terms.retain(|term| term.1.enclosure != Interval::ZERO);
        Self(terms)
    }

    /// Its one monomial that is not constant, with that one's coefficient and the constant.
    pub fn as_affine(&self) -> Option<(&Monomial, Exact, Exact)> {
        match &self.0[..] {
            [(monomial, factor)] if !monomial.is_empty() => {
                Some((monomial, *factor, integer(0).into()))
            }
            [(none, constant), (monomial, factor)] | [(monomial, factor), (none, constant)]
                if none.is_empty() =>
            {
                Some((monomial, *factor, *constant))
            }
            _ => None,
        }
    }
}
