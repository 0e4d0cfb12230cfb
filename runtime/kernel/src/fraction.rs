//! Small exact fractions. An operation whose result does not fit gives `None`.

use crate::Interval;
use crate::encoding::{Encode, structs};

/// A rational number in lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fraction {
    numerator: i128,
    denominator: i128,
}

structs! {
    Fraction { numerator, denominator }
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Fraction {
    /// `numerator / denominator`, unless that divides by zero.
    pub fn new(numerator: i128, denominator: i128) -> Option<Self> {
        let size = numerator.checked_abs()?;
        let divisor = denominator.checked_abs()?;
        let common = (divisor != 0).then(|| gcd(size, divisor) * denominator.signum())?;
        Some(Self { numerator: numerator / common, denominator: denominator / common })
    }

    /// The same with no division, for parts that have no common factor and a positive denominator.
    pub fn in_lowest_terms(numerator: i64, denominator: i64) -> Self {
        assert!(denominator > 0, "the sign belongs to the numerator");
        Self { numerator: numerator.into(), denominator: denominator.into() }
    }

    /// It has the sign.
    pub fn numerator(self) -> i128 {
        self.numerator
    }

    /// It is positive.
    pub fn denominator(self) -> i128 {
        self.denominator
    }

    /// The exact value of a float.
    pub fn from_float(value: f64) -> Option<Self> {
        const LARGEST: f64 = 1e38;
        // Doubling is exact, and so is the conversion of a whole float.
        let mut scaled = value;
        let mut denominator = 1i128;
        while scaled.fract() != 0.0 {
            scaled *= 2.0;
            denominator = denominator.checked_mul(2)?;
        }
        (scaled.abs() < LARGEST).then_some(Self { numerator: scaled as i128, denominator })
    }

    /// The fraction of an interval with the least denominator, by its continued fraction.
    pub fn simplest(interval: Interval) -> Option<Self> {
        if interval.contains(0.0) {
            return Self::new(0, 1);
        }
        let size = interval.abs();
        let simplest =
            Self::simplest_between(Self::from_float(size.lo())?, Self::from_float(size.hi())?)?;
        Some(if interval.hi() < 0.0 { simplest.negated() } else { simplest })
    }

    /// For 0 < lo ≤ hi. With no whole number between them, it is w + 1/s, where s is the simplest
    /// between 1/(hi − w) and 1/(lo − w).
    fn simplest_between(lo: Self, hi: Self) -> Option<Self> {
        let whole = lo.numerator / lo.denominator;
        if lo.denominator == 1 {
            return Some(lo);
        } else if hi.numerator / hi.denominator > whole {
            return Self::new(whole + 1, 1);
        }
        let inverted = |end: Self| Self {
            numerator: end.denominator,
            denominator: end.numerator % end.denominator,
        };
        let rest = Self::simplest_between(inverted(hi), inverted(lo))?;
        Self::new(whole.checked_mul(rest.numerator)?.checked_add(rest.denominator)?, rest.numerator)
    }

    /// An interval that holds it. That is one float if it is a float, and has the same sign.
    pub fn enclosure(self) -> Interval {
        let of = |whole: i128| match whole as f64 {
            near if near.abs() < 1e38 && near as i128 == whole => Interval::point(near),
            near => Interval::new(near.next_down(), near.next_up()),
        };
        of(self.numerator) / of(self.denominator)
    }

    /// Whether it is below zero.
    pub fn is_negative(self) -> bool {
        self.numerator < 0
    }

    /// `-self`
    #[must_use]
    pub fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    /// `self + other`
    pub fn plus(self, other: Self) -> Option<Self> {
        let common = gcd(self.denominator, other.denominator);
        let own = other.denominator / common;
        let others = self.denominator / common;
        let numerator =
            self.numerator.checked_mul(own)?.checked_add(other.numerator.checked_mul(others)?)?;
        Self::new(numerator, self.denominator.checked_mul(own)?)
    }

    /// `self * other`
    pub fn times(self, other: Self) -> Option<Self> {
        // Cancelling crosswise first lets more products fit.
        let a = Self::new(self.numerator, other.denominator)?;
        let b = Self::new(other.numerator, self.denominator)?;
        Self::new(a.numerator.checked_mul(b.numerator)?, a.denominator.checked_mul(b.denominator)?)
    }

    /// `1 / self`
    pub fn reciprocal(self) -> Option<Self> {
        Self::new(self.denominator, self.numerator)
    }

    /// To a whole power.
    pub fn power(self, exponent: u32) -> Option<Self> {
        Self::new(self.numerator.checked_pow(exponent)?, self.denominator.checked_pow(exponent)?)
    }

    /// The square root, if it is rational.
    pub fn sqrt(self) -> Option<Self> {
        let root = |whole: i128| whole.checked_isqrt().filter(|root| root * root == whole);
        Self::new(root(self.numerator)?, root(self.denominator)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_fraction_has_the_least_denominator() {
        for (lo, hi) in (1..200).flat_map(|lo| (lo..200).map(move |hi| (lo, hi))) {
            let holds =
                |(above, below): &(i128, i128)| (lo * below..=hi * below).contains(&(64 * above));
            let mut all =
                (1..=64).flat_map(|below| (1..=4 * below).map(move |above| (above, below)));
            let (above, below) = all.find(holds).unwrap();
            let interval = Interval::new(lo as f64 / 64.0, hi as f64 / 64.0);
            assert_eq!(Fraction::simplest(interval), Fraction::new(above, below));
            assert_eq!(Fraction::simplest(-interval), Fraction::new(-above, below));
        }
    }

    #[test]
    fn what_does_not_fit_is_none() {
        let large = Fraction::new(i128::MAX, 1).unwrap();
        assert_eq!(
            [large.plus(large), large.times(large), large.power(2), large.sqrt()],
            [None; 4]
        );
        assert_eq!([1e39, 1e-60, f64::INFINITY, f64::NAN].map(Fraction::from_float), [None; 4]);
        assert_eq!([Fraction::new(i128::MIN, 1), Fraction::new(1, 0)], [None; 2]);
        assert!(large.enclosure().width() > 0.0);
    }
}
