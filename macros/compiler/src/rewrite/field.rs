//! The numbers that elimination works with: exact ones, and their images modulo a prime.
//!
//! A run modulo the prime costs little, and tells which exact steps are worth taking. Nothing is
//! concluded from it alone.

use crate::graph::Number;

const PRIME: u64 = 4_294_967_291;

pub trait Field: Clone {
    fn of(number: &Number) -> Self;
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    /// Of a number other than zero.
    fn inverse(&self) -> Self;
    /// About the time of a product and a sum with it, in those of small numbers.
    fn work(&self) -> usize;
}

impl Field for Number {
    fn of(number: &Number) -> Self {
        number.clone()
    }
    fn is_zero(&self) -> bool {
        Self::is_zero(self)
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn times(&self, other: &Self) -> Self {
        self * other
    }
    fn negated(&self) -> Self {
        -self
    }
    fn inverse(&self) -> Self {
        self.reciprocal()
    }
    fn work(&self) -> usize {
        match self.bits() as usize {
            ..30 => 4,
            bits => 40 + bits + bits * bits / 2_000,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Residue(u64);

impl Field for Residue {
    fn of(number: &Number) -> Self {
        let [numerator, denominator] = number.residues(PRIME).map(Self);
        numerator.times(&denominator.inverse())
    }
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
    fn plus(&self, other: &Self) -> Self {
        Self((self.0 + other.0) % PRIME)
    }
    fn times(&self, other: &Self) -> Self {
        Self(self.0 * other.0 % PRIME)
    }
    fn negated(&self) -> Self {
        Self((PRIME - self.0) % PRIME)
    }
    /// By Euclid's algorithm, in which `self · factor ≡ rest` throughout. It takes zero to zero.
    fn inverse(&self) -> Self {
        let (mut rest, mut factor) = (PRIME as i64, 0);
        let mut next = (self.0 as i64, 1);
        while next.0 != 0 {
            let quotient = rest / next.0;
            ((rest, factor), next) = (next, (rest - quotient * next.0, factor - quotient * next.1));
        }
        Self(factor.rem_euclid(PRIME as i64) as u64)
    }
    fn work(&self) -> usize {
        1
    }
}
