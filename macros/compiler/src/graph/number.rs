//! Exact rational numbers. Small ones stay out of the heap, since a macro runs unoptimised.

use super::fraction;
use crate::limits;
use boxprune_kernel::{Fraction, Interval};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A rational number, in the first of these forms that holds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number(Representation);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Representation {
    /// In lowest terms, with a positive denominator and neither part `i64::MIN`.
    Small(i64, i64),
    Big(Arc<Big>),
}

/// A fraction in lowest terms, with a positive denominator. So it can be compared and hashed by its two parts, where
/// `BigRational` would work out a continued fraction each time.
#[derive(Debug)]
struct Big(BigRational);

impl std::ops::Deref for Big {
    type Target = BigRational;
    fn deref(&self) -> &BigRational {
        &self.0
    }
}

impl PartialEq for Big {
    fn eq(&self, other: &Self) -> bool {
        self.numer() == other.numer() && self.denom() == other.denom()
    }
}

impl Eq for Big {}

impl Hash for Big {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.numer(), self.denom()).hash(hasher);
    }
}

impl Number {
    pub const ZERO: Self = Self::integer(0);
    pub const ONE: Self = Self::integer(1);
    pub const MINUS_ONE: Self = Self::integer(-1);

    /// `value` must not be `i64::MIN`.
    pub const fn integer(value: i64) -> Self {
        assert!(value != i64::MIN, "its negative would overflow");
        Self(Representation::Small(value, 1))
    }

    /// The denominator must not be zero.
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        &Self::integer(numerator) * &Self::integer(denominator).reciprocal()
    }

    /// Its numerator and its positive denominator, if they are small.
    pub fn to_ratio(&self) -> Option<(i64, i64)> {
        match self.0 {
            Representation::Small(numerator, denominator) => Some((numerator, denominator)),
            Representation::Big(_) => None,
        }
    }

    /// The parts must be in lowest terms, with a positive denominator.
    fn small(numerator: &impl ToPrimitive, denominator: &impl ToPrimitive) -> Option<Self> {
        let numerator = numerator.to_i64().filter(|&numerator| numerator != i64::MIN)?;
        Some(Self(Representation::Small(numerator, denominator.to_i64()?)))
    }

    fn from_big(value: BigRational) -> Self {
        Self::small(value.numer(), value.denom())
            .unwrap_or_else(|| Self(Representation::Big(Arc::new(Big(value)))))
    }

    fn big(&self) -> BigRational {
        match &self.0 {
            Representation::Small(numerator, denominator) => {
                BigRational::new_raw((*numerator).into(), (*denominator).into())
            }
            Representation::Big(value) => value.0.clone(),
        }
    }

    pub fn from_float(value: f64) -> Option<Self> {
        value.is_finite().then(|| Self::from_big(fraction::of_float(value)))
    }

    /// The exact value of a literal such as `1.5e-3`, or `None` if it is beyond the limit.
    pub fn from_decimal(text: &str) -> Option<Self> {
        if let Ok(value) = text.parse::<u32>() {
            return Some(Self::integer(value.into()));
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i32 = exponent.replace(['\u{2212}', '\u{2013}'], "-").parse().ok()?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if mantissa.len() as u64 > limits::CONSTANT_BITS {
            return None;
        }
        let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
        let scale = Self::integer(10).power(i64::from(exponent) - fraction.len() as i64)?;
        Some(&Self::from_big(digits.into()) * &scale)
            .filter(|number| number.bits() <= limits::CONSTANT_BITS)
    }

    /// The size of the larger of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Representation::Small(numerator, denominator) => {
                (64 - (numerator.abs() | denominator).leading_zeros()).into()
            }
            Representation::Big(value) => value.numer().bits().max(value.denom().bits()),
        }
    }

    /// `numerator/denominator`, in lowest terms.
    pub fn fraction(&self) -> String {
        match &self.0 {
            Representation::Small(numerator, denominator) => format!("{numerator}/{denominator}"),
            Representation::Big(value) => format!("{}/{}", value.numer(), value.denom()),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Representation::Small(0, _))
    }

    pub fn is_one(&self) -> bool {
        matches!(self.0, Representation::Small(1, 1))
    }

    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Representation::Small(numerator, _) => *numerator < 0,
            Representation::Big(value) => value.is_negative(),
        }
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Representation::Small(_, denominator) => *denominator == 1,
            Representation::Big(value) => value.is_integer(),
        }
    }

    pub fn to_integer(&self) -> Option<i64> {
        match self.0 {
            Representation::Small(value, 1) => Some(value),
            _ => None,
        }
    }

    pub fn to_fraction(&self) -> Option<Fraction> {
        match &self.0 {
            &Representation::Small(numerator, denominator) => {
                Fraction::new(numerator.into(), denominator.into())
            }
            Representation::Big(value) => {
                Fraction::new(value.numer().to_i128()?, value.denom().to_i128()?)
            }
        }
    }

    /// Its numerator and denominator, modulo a number below 2³².
    pub fn residues(&self, modulus: u64) -> [u64; 2] {
        match &self.0 {
            &Representation::Small(numerator, denominator) => {
                [numerator, denominator].map(|whole| whole.rem_euclid(modulus as i64) as u64)
            }
            Representation::Big(value) => [value.numer(), value.denom()].map(|whole| {
                let rest = (whole % modulus).to_i64().expect("a remainder is small");
                rest.rem_euclid(modulus as i64) as u64
            }),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Self {
        match self.0 {
            Representation::Small(numerator, denominator) => {
                Self::integer(numerator.div_euclid(denominator))
            }
            Representation::Big(_) => Self::from_big(self.big().floor()),
        }
    }

    /// The reciprocal of a number other than zero.
    pub fn reciprocal(&self) -> Self {
        match self.0 {
            Representation::Small(numerator, denominator) => {
                Self(Representation::Small(denominator * numerator.signum(), numerator.abs()))
            }
            Representation::Big(_) => Self::from_big(self.big().recip()),
        }
    }

    /// `None` if the result is beyond the limit. Zero must not have a negative exponent.
    pub fn power(&self, exponent: i64) -> Option<Self> {
        let exponent = i32::try_from(exponent).ok()?;
        let at_least = self.bits().saturating_sub(1) * u64::from(exponent.unsigned_abs());
        (at_least <= limits::CONSTANT_BITS).then(|| Self::from_big(self.big().pow(exponent)))
    }

    /// The real root of a degree of at least one, if that is rational.
    pub fn root(&self, degree: u32) -> Option<Self> {
        let root = |whole: &BigInt| {
            // Only 0 and ±1 are powers with fewer bits than their exponent.
            let may_be_a_power = whole.bits() <= 1 || whole.bits() > u64::from(degree);
            let root = may_be_a_power.then(|| whole.nth_root(degree))?;
            (root.pow(degree) == *whole).then_some(root)
        };
        let value = (!self.is_negative() || degree % 2 == 1).then(|| self.big())?;
        Some(Self::from_big(BigRational::new_raw(root(value.numer())?, root(value.denom())?)))
    }

    /// IEEE 1788's `pow`, if that is defined, rational and within the limit.
    pub fn real_power(&self, exponent: &Self) -> Option<Self> {
        if self.is_negative() || self.is_zero() {
            return (self.is_zero() && *exponent > Self::ZERO).then_some(Self::ZERO);
        }
        let exponent = exponent.big();
        let power = self.root(exponent.denom().to_u32()?)?.power(exponent.numer().to_i64()?)?;
        (power.bits() <= limits::CONSTANT_BITS).then_some(power)
    }

    /// The logarithm to a base of at least two, if that is whole.
    pub fn logarithm(&self, base: i64) -> Option<Self> {
        let size = (*self > Self::ZERO).then(|| self.clone().max(self.reciprocal()))?;
        // baseᵏ has ⌊k·log₂ base⌋ + 1 bits.
        let least = ((size.bits() - 1) as f64 / (base as f64).log2()) as i64;
        let exponent =
            (least..=least + 1).find(|&k| Self::integer(base).power(k).as_ref() == Some(&size))?;
        Some(Self::integer(if *self < Self::ONE { -exponent } else { exponent }))
    }

    /// The tightest interval of floats that holds it.
    pub fn enclosure(&self) -> Interval {
        const EXACT: i64 = 1 << 53;
        if let Representation::Small(numerator, denominator) = self.0
            && numerator.abs() <= EXACT
            && denominator <= EXACT
        {
            return Interval::point(numerator as f64) / denominator as f64;
        }
        // Floats that are not negative have the order of their bits. Bisecting on those takes no
        // floating-point operation, and at most 64 steps. A conversion only suggests the first few.
        let size = self.big().abs();
        let guess = size.to_f64().map_or(0, f64::to_bits);
        let mut suggested = [guess, guess + 1, guess.saturating_sub(1)].into_iter();
        let (mut below, mut above) = (0, f64::INFINITY.to_bits());
        while above - below > 1 {
            let bits = suggested.find(|bits| (below + 1..above).contains(bits));
            let bits = bits.unwrap_or(below.midpoint(above));
            match fraction::compare(f64::from_bits(bits), &size) {
                Ordering::Less => below = bits,
                Ordering::Equal => (below, above) = (bits, bits),
                Ordering::Greater => above = bits,
            }
        }
        let enclosure = Interval::new(f64::from_bits(below), f64::from_bits(above));
        if self.is_negative() { -enclosure } else { enclosure }
    }

    /// One operation, in the cheapest of three arithmetics that holds its result.
    fn combine(
        &self,
        other: &Self,
        whole: fn(i64, i64) -> Option<i64>,
        small: fn(Fraction, Fraction) -> Option<Fraction>,
        big: fn(BigRational, BigRational) -> BigRational,
    ) -> Self {
        let fits = match (&self.0, &other.0) {
            (&Representation::Small(a, 1), &Representation::Small(b, 1)) => {
                whole(a, b).and_then(|result| Self::small(&result, &1))
            }
            (&Representation::Small(a, p), &Representation::Small(b, q)) => {
                let result =
                    small(Fraction::in_lowest_terms(a, p), Fraction::in_lowest_terms(b, q));
                result.and_then(|result| Self::small(&result.numerator(), &result.denominator()))
            }
            _ => None,
        };
        fits.unwrap_or_else(|| Self::from_big(big(self.big(), other.big())))
    }
}

impl std::ops::Add for &Number {
    type Output = Number;
    fn add(self, other: Self) -> Number {
        match (self.is_zero(), other.is_zero()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => self.combine(other, i64::checked_add, Fraction::plus, fraction::add),
        }
    }
}

impl std::ops::Mul for &Number {
    type Output = Number;
    fn mul(self, other: Self) -> Number {
        match (&self.0, &other.0) {
            (Representation::Small(1, 1), _) => other.clone(),
            (Representation::Small(-1, 1), _) => -other,
            (_, Representation::Small(1, 1)) => self.clone(),
            _ => self.combine(other, i64::checked_mul, Fraction::times, fraction::multiply),
        }
    }
}

impl std::ops::Neg for &Number {
    type Output = Number;
    fn neg(self) -> Number {
        match &self.0 {
            Representation::Small(numerator, denominator) => {
                Number(Representation::Small(-numerator, *denominator))
            }
            Representation::Big(value) => Number(Representation::Big(Arc::new(Big(-&value.0)))),
        }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (&Representation::Small(a, p), &Representation::Small(b, q)) => {
                (i128::from(a) * i128::from(q)).cmp(&(i128::from(b) * i128::from(p)))
            }
            _ => (self + &-other).big().numer().cmp(&BigInt::zero()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Number {
    /// The float that is nearest, and of two the even one. `None` beyond the range of floats.
    pub fn nearest_float(&self) -> Option<f64> {
        let around = self.enclosure();
        let twice_the_middle = &Self::from_float(around.lo())? + &Self::from_float(around.hi())?;
        Some(match (self + self).cmp(&twice_the_middle) {
            Ordering::Less => around.lo(),
            Ordering::Equal if around.lo().to_bits().is_multiple_of(2) => around.lo(),
            _ => around.hi(),
        })
    }

    /// The same value as a model's text, and short where it can be: `1e-30`, or `float(0.01)` for the float that is nearest.
    pub fn as_source(&self) -> String {
        const SHORT: usize = 20;
        let exact = self.to_string();
        let Some(nearest) = self.abs().nearest_float().filter(|_| exact.len() > SHORT) else {
            return exact;
        };
        let (sign, size) = (if self.is_negative() { "-" } else { "" }, Some(self.abs()));
        match format!("{nearest:?}") {
            digits if Self::from_decimal(&digits) == size => format!("{sign}{digits}"),
            digits if Self::from_float(nearest) == size => format!("{sign}float({digits})"),
            _ => exact,
        }
    }
}

/// Exactly: as a decimal where one ends, and as a fraction otherwise.
impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(value) = self.to_integer() {
            return write!(formatter, "{value}");
        }
        let value = self.big();
        let twos = value.denom().trailing_zeros().unwrap_or(0);
        let mut rest = value.denom() >> twos;
        let mut fives = 0;
        while (&rest % 5u8).is_zero() {
            rest /= 5u8;
            fives += 1;
        }
        let places = twos.max(fives) as usize;
        if !rest.is_one() || places == 0 {
            return write!(formatter, "{value}");
        }
        let digits =
            (value.numer().abs() * BigInt::from(10).pow(places as u32) / value.denom()).to_string();
        let digits = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        write!(formatter, "{}{whole}.{fraction}", if self.is_negative() { "-" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        Number::from_decimal(text).unwrap()
    }

    #[test]
    fn decimals_are_exact() {
        assert_eq!(&number("0.1") + &number(".2"), number("3.e-1"));
        assert_eq!((&number("1e30") * &number("1e-30")).to_integer(), Some(1));
        assert_eq!((-&number("0.00125")).to_string(), "-0.00125");
        assert_eq!(number("3").reciprocal().to_string(), "1/3");
        assert_eq!(Number::from_decimal("1e999999999"), None);
    }

    #[test]
    fn enclosures_are_tight_at_any_size() {
        assert_eq!(number("0.1").enclosure(), Interval::new(0.1f64.next_down(), 0.1));
        assert_eq!(number("1e22").enclosure(), Interval::point(1e22));
        assert_eq!(number("1e400").enclosure(), Interval::new(f64::MAX, f64::INFINITY));
        assert_eq!(number("1e-400").enclosure(), Interval::new(0.0, 5e-324));
    }
}
