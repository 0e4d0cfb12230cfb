//! Sums, products and comparisons of big fractions.
//!
//! `num-rational` reduces a fraction one bit at a time. In a macro, which runs unoptimised, that is
//! most of the time that elimination takes on a dense model.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::float::FloatCore;
use num_traits::{Signed, ToPrimitive, Zero};
use std::cmp::Ordering;

/// So many leading bits, with their cofactors added, fit an `i64`.
const LEADING_BITS: u64 = 61;

pub fn add(a: BigRational, b: BigRational) -> BigRational {
    reduced(a.numer() * b.denom() + b.numer() * a.denom(), a.denom() * b.denom())
}

pub fn multiply(a: BigRational, b: BigRational) -> BigRational {
    reduced(a.numer() * b.numer(), a.denom() * b.denom())
}

/// The exact value of a finite float.
pub fn of_float(float: f64) -> BigRational {
    let (mantissa, exponent, sign) = FloatCore::integer_decode(float);
    if mantissa == 0 {
        return BigRational::zero();
    }
    let twos = mantissa.trailing_zeros();
    let odd = BigInt::from(mantissa >> twos) * sign;
    let exponent = i32::from(exponent) + twos as i32;
    BigRational::new_raw(odd << exponent.max(0), BigInt::from(1) << (-exponent).max(0))
}

/// How a finite float that is not negative compares with a fraction.
pub fn compare(float: f64, fraction: &BigRational) -> Ordering {
    let (mantissa, exponent, _) = FloatCore::integer_decode(float);
    let own = fraction.denom() * mantissa;
    let other = fraction.numer();
    let shift = exponent.unsigned_abs();
    if exponent < 0 { own.cmp(&(other << shift)) } else { (own << shift).cmp(other) }
}

/// `denominator` must be positive.
fn reduced(numerator: BigInt, denominator: BigInt) -> BigRational {
    debug_assert!(denominator.is_positive(), "the sign belongs to the numerator");
    let common = gcd(numerator.abs(), denominator.clone());
    BigRational::new_raw(numerator / &common, denominator / &common)
}

/// Lehmer's algorithm (Knuth, *The Art of Computer Programming*, section 4.5.2).
fn gcd(a: BigInt, b: BigInt) -> BigInt {
    let (mut a, mut b) = if a < b { (b, a) } else { (a, b) };
    while !b.is_zero() {
        let shift = a.bits().saturating_sub(LEADING_BITS);
        let [mut x, mut y] = [&a, &b].map(|whole| (whole >> shift).to_i64().expect("it fits"));

        // Euclid's steps on the leading bits, while the other bits cannot change a quotient. They
        // take (a, b) to (p·a + q·b, r·a + s·b).
        let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
        while y + r != 0 && y + s != 0 && (x + p) / (y + r) == (x + q) / (y + s) {
            let quotient = (x + p) / (y + r);
            (p, q, r, s) = (r, s, p - quotient * r, q - quotient * s);
            (x, y) = (y, x - quotient * y);
        }

        let next = if q == 0 { (b.clone(), &a % &b) } else { (&a * p + &b * q, &a * r + &b * s) };
        (a, b) = next;
    }
    a
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(random: &mut fastrand::Rng) -> BigInt {
        let factor = |_| BigInt::from(random.u64(1..) >> random.u32(..64)).max(1.into());
        let mut factors: Vec<BigInt> = (0..8).map(factor).collect();
        factors.truncate(random.usize(..8));
        factors.into_iter().product::<BigInt>() << random.u32(..70)
    }

    #[test]
    fn results_are_those_of_num_rational() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let common = whole(random);
            let a = BigRational::new(whole(random) * random.i32(-2..3), whole(random) * &common);
            let b = BigRational::new(whole(random) * &common * random.i32(-2..3), whole(random));
            for b in [&b - &a, b.clone(), -&a] {
                assert_eq!(add(a.clone(), b.clone()).into_raw(), (&a + &b).into_raw());
                assert_eq!(multiply(a.clone(), b.clone()).into_raw(), (&a * &b).into_raw());
            }
        }
    }
}
