//! A model with a column for each of its nonlinear terms, so that its constraints and its cost are linear in the columns.
//!
//! After Smith and Pantelides, *A symbolic reformulation/spatial branch-and-bound algorithm* (1999). The first columns are the
//! variables. Every solution gives each further column a value with which all rows and all atoms hold.

use super::atom::{Atom, Operation};
use super::curve::{Curve, whole};
use super::polynomial::{Column, Monomial, Polynomial, integer, is_tame, power};
use crate::linear::Terms;
use crate::model::Exact;
use boxprune_kernel::{Fraction, Interval, Unary};
use std::collections::{BTreeMap, HashMap};

#[derive(Default)]
pub(super) struct Lifted {
    /// For each column, a range that holds its value at every solution.
    pub ranges: Vec<Interval>,
    /// In the order in which they were made, so the atom that defines a column comes before all that use it.
    pub atoms: Vec<Atom>,
    pub rows: Vec<(Terms, Interval)>,
}

/// What makes two columns one. Two coefficients with the same enclosure may differ, so only exact ones are compared.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Sum(Vec<(Monomial, Fraction)>),
    Monomial(Monomial),
    Curve(Curve, Column),
}

#[derive(Default)]
pub(super) struct Lifter {
    pub lifted: Lifted,
    pub is_binary: Vec<bool>,
    /// Positive monomials are also described by their logarithms.
    pub uses_logarithms: bool,
    known: HashMap<Key, Column>,
    /// The curve that a column is defined as.
    curves: HashMap<Column, (Curve, Column)>,
}

impl Lifter {
    pub fn range(&self, column: Column) -> Interval {
        self.lifted.ranges[column as usize]
    }

    /// Every solution must have the column in `allowed`.
    pub fn narrow(&mut self, column: Column, allowed: Interval) {
        self.lifted.ranges[column as usize] = self.range(column).intersect(allowed);
    }

    /// A column of which nothing is known.
    pub fn unknown(&mut self) -> Column {
        self.lifted.ranges.push(Interval::ENTIRE);
        self.lifted.ranges.len() as Column - 1
    }

    pub fn define(&mut self, operation: Operation) -> Column {
        let column = self.unknown();
        self.describe(column, operation);
        column
    }

    /// Adds an atom for a column, which may have others.
    pub fn describe(&mut self, column: Column, operation: Operation) {
        let atom = Atom { column, operation };
        self.narrow(column, atom.range(&self.lifted.ranges));
        self.lifted.atoms.push(atom);
    }

    fn once(&mut self, key: Key, make: impl FnOnce(&mut Self) -> Column) -> Column {
        if let Some(&column) = self.known.get(&key) {
            return column;
        }
        let column = make(self);
        self.known.insert(key, column);
        column
    }

    /// The operand must lie in the curve's domain at every solution.
    pub fn curve(&mut self, curve: Curve, x: Column) -> Column {
        self.narrow(x, curve.domain());
        let column = self.once(Key::Curve(curve, x), |own| own.define(Operation::Curve(curve, x)));
        self.curves.insert(column, (curve, x));
        column
    }

    /// The column that equals a polynomial.
    pub fn column(&mut self, polynomial: Polynomial) -> Column {
        let polynomial = polynomial.collected();
        let exact: Option<Vec<_>> = polynomial
            .0
            .iter()
            .map(|(monomial, factor)| Some((monomial.clone(), factor.fraction?)))
            .collect();
        let make = |own: &mut Self| {
            let (terms, constant) = own.linear(polynomial);
            own.define(Operation::Sum(terms, constant))
        };
        match exact.as_deref() {
            Some([(monomial, factor)]) if *factor == integer(1) && !monomial.is_empty() => {
                self.monomial(monomial)
            }
            Some(terms) => self.once(Key::Sum(terms.to_vec()), make),
            None => make(self),
        }
    }

    /// A polynomial as terms, each column once, and a constant.
    pub fn linear(&mut self, polynomial: Polynomial) -> (Terms, Interval) {
        let mut terms = BTreeMap::new();
        let mut constant = Interval::ZERO;
        for (monomial, factor) in self.with_squares(polynomial.collected()).0 {
            let sum = if monomial.is_empty() {
                &mut constant
            } else {
                terms.entry(self.monomial(&monomial)).or_insert(Interval::ZERO)
            };
            *sum = *sum + factor.enclosure;
        }
        (terms.into_iter().collect(), constant)
    }

    fn monomial(&mut self, monomial: &[(Column, Fraction)]) -> Column {
        let is_binary = |column: Column| self.is_binary.get(column as usize) == Some(&true);
        match *monomial {
            [(x, exponent)]
                if exponent == integer(1) || (is_binary(x) && !exponent.is_negative()) =>
            {
                x
            }
            _ => self.once(Key::Monomial(monomial.to_vec()), |own| own.new_monomial(monomial)),
        }
    }

    fn new_monomial(&mut self, monomial: &[(Column, Fraction)]) -> Column {
        if self.is_an_exponential(monomial) {
            let logarithm = self.logarithm(monomial);
            let exponent = self.column(logarithm);
            return self.curve(Curve::Function(Unary::Exp), exponent);
        }
        let column = match *monomial {
            [(x, exponent)] => self.curve(Curve::Power(exponent), x),
            [(x, a), (y, b)]
                if [a, b] == [integer(1); 2]
                    && self.curves.get(&y) == Some(&(Curve::Function(Unary::Ln), x)) =>
            {
                self.curve(Curve::Entropy, x)
            }
            _ => {
                let (first, last) = monomial.split_at(monomial.len() - 1);
                let both = [self.monomial(first), self.monomial(last)];
                let column = self.define(Operation::Product(both));
                self.describe_as_a_mean(column, monomial);
                column
            }
        };
        if self.uses_logarithms && self.is_positive(monomial) {
            let logarithm = self.logarithm(monomial);
            let exponent = self.column(logarithm);
            self.describe(column, Operation::Curve(Curve::Function(Unary::Exp), exponent));
        }
        column
    }

    /// A product of powers is concave if it is a mean. And w = xᵖ·Π yⱼ^−qⱼ is convex if x = (w·Π yⱼ^qⱼ)^(1/p) is one.
    fn describe_as_a_mean(
        &mut self,
        column: Column,
        monomial: &[(Column, Fraction)],
    ) -> Option<()> {
        monomial.iter().all(|factor| self.range(factor.0).lo() >= 0.0).then_some(())?;
        let (rising, falling): (Monomial, Monomial) =
            monomial.iter().partition(|factor| !factor.1.is_negative());
        let (mean, factors) = match (&rising[..], &falling[..]) {
            (_, []) => (column, rising),
            (&[(x, exponent)], _) => {
                let factors = [power(&falling, integer(-1))?, vec![(column, integer(1))]].concat();
                (x, power(&factors, exponent.reciprocal()?)?)
            }
            _ => return None,
        };
        let spare =
            factors.iter().try_fold(integer(1), |rest, factor| rest.plus(factor.1.negated()))?;
        let terms = factors.iter().map(|&(x, exponent)| (x, exponent.enclosure())).collect();
        (!spare.is_negative()).then(|| self.describe(mean, Operation::AtMostAMean(terms)))
    }

    pub fn is_an_exponential(&self, monomial: &[(Column, Fraction)]) -> bool {
        monomial.iter().all(|factor| {
            matches!(self.curves.get(&factor.0), Some((Curve::Function(Unary::Exp), _)))
        })
    }

    pub fn is_positive(&self, monomial: &[(Column, Fraction)]) -> bool {
        monomial.iter().all(|factor| self.range(factor.0).lo() > 0.0)
    }

    /// Of a monomial whose columns are positive.
    pub fn logarithm(&mut self, monomial: &[(Column, Fraction)]) -> Polynomial {
        let term = |&(x, exponent): &(Column, Fraction)| {
            let logarithm = match self.curves.get(&x) {
                Some(&(Curve::Function(Unary::Exp), operand)) => operand,
                _ => self.curve(Curve::Function(Unary::Ln), x),
            };
            (vec![(logarithm, integer(1))], exponent.into())
        };
        Polynomial(monomial.iter().map(term).collect())
    }

    /// A base to a power that is defined at every solution.
    pub fn power(&mut self, base: Polynomial, exponent: Fraction) -> Option<Polynomial> {
        is_tame(exponent).then_some(())?;
        let base = base.collected();
        let is_not_negative =
            |monomial: &Monomial| monomial.iter().all(|factor| self.range(factor.0).lo() >= 0.0);
        let (monomial, factor): (_, Exact) = match (&base.0[..], whole(exponent)) {
            ([(monomial, factor)], Some(whole)) => (monomial.clone(), factor.power(whole)),
            ([(monomial, factor)], None)
                if factor.enclosure.lo() > 0.0 && is_not_negative(monomial) =>
            {
                let is_one = factor.fraction == Some(integer(1));
                (
                    monomial.clone(),
                    if is_one {
                        *factor
                    } else {
                        Curve::Power(exponent).value(factor.enclosure).into()
                    },
                )
            }
            _ => {
                let x = self.column(base);
                self.narrow(x, Curve::Power(exponent).domain());
                (vec![(x, integer(1))], integer(1).into())
            }
        };
        Some(Polynomial(vec![(power(&monomial, exponent)?, factor)]))
    }
}
