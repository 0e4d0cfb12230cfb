//! Multiple precision, in which the tests of this folder derive each table from its formula.
//!
//! A failing comparison prints the right value, so the tests also serve to extend a table.

use super::{LN_2, LN_10};
use crate::Interval;
use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;

/// A number with far more digits than a float.
pub(super) type Real = FBig<HalfEven, 2>;

/// The most that cancels in any derivation is about 100 bits.
const BITS: usize = 320;

/// A finite float, exactly.
pub(super) fn real(value: f64) -> Real {
    Real::try_from(value).expect("the value is finite").with_precision(BITS).value()
}

pub(super) fn whole(value: usize) -> Real {
    real(value as f64)
}

pub(super) fn pi() -> Real {
    Real::pi(BITS)
}

/// The nearest float.
pub(super) fn nearest(value: &Real) -> f64 {
    value.to_f64().value()
}

pub(super) fn power(base: &Real, exponent: usize) -> Real {
    (0..exponent).fold(whole(1), |product, _| product * base)
}

pub(super) fn factorial(n: usize) -> Real {
    (1..=n).fold(whole(1), |product, factor| product * whole(factor))
}

/// (−1)ᵏ
pub(super) fn sign(k: usize) -> Real {
    power(&real(-1.0), k)
}

/// The bits of a float from its first 1 to its last.
pub(super) fn significant_bits(value: f64) -> u32 {
    let mantissa = value.to_bits() | 1 << 52;
    53 - mantissa.trailing_zeros()
}

/// Bernoulli's numbers B₀ to Bₙ, from Σ Bₖ/(k!(m + 1 − k)!) = 0 over k ≤ m.
pub(super) fn bernoulli_numbers(n: usize) -> Vec<Real> {
    let mut numbers = vec![whole(1)];
    for m in 1..=n {
        let term = |k: usize| &numbers[k] / (factorial(k) * factorial(m + 1 - k));
        let sum: Real = (0..m).map(term).sum();
        numbers.push(-sum * factorial(m));
    }
    numbers
}

/// Hurwitz's ζ(s, a) = Σ 1/(a + n)ˢ to about 40 digits, by the formula of Euler and Maclaurin.
///
/// For s = 1 the sum diverges, and this is its finite part −ψ(a). At a = 1 that is Euler's γ.
pub(super) fn zeta(s: usize, a: &Real) -> Real {
    const SUMMED: usize = 100;
    const CORRECTIONS: usize = 12;

    let head: Real = (0..SUMMED).map(|n| whole(1) / power(&(a + whole(n)), s)).sum();
    let end = a + whole(SUMMED);
    let integral = match s {
        1 => -end.ln(),
        _ => whole(1) / (whole(s - 1) * power(&end, s - 1)),
    };
    let bernoulli = bernoulli_numbers(2 * CORRECTIONS);
    let correction = |j: usize| {
        let rising = factorial(s + 2 * j - 2) / factorial(s - 1);
        &bernoulli[2 * j] / factorial(2 * j) * rising / power(&end, s + 2 * j - 1)
    };
    let corrections: Real = (1..=CORRECTIONS).map(correction).sum();
    head + integral + real(0.5) / power(&end, s) + corrections
}

/// Jₙ(x) = Σ (−1)ᵏ (x/2)²ᵏ⁺ⁿ/(k!(k + n)!), for x up to 20.
pub(super) fn bessel(order: usize, x: f64) -> Real {
    let half = real(x / 2.0);
    let mut term = power(&half, order) / factorial(order);
    let mut sum = term.clone();
    for k in 1..100 {
        term = -term * &half * &half / whole(k * (k + order));
        sum += &term;
    }
    sum
}

#[test]
fn pi_and_the_logarithms_lie_between_adjacent_floats() {
    for (enclosure, exact) in [(Interval::PI, pi()), (LN_2, whole(2).ln()), (LN_10, whole(10).ln())]
    {
        assert!(real(enclosure.lo()) < exact && exact < real(enclosure.hi()), "{enclosure:?}");
        assert_eq!(enclosure.lo().next_up(), enclosure.hi());
    }
}

#[test]
fn factorials_are_exact_up_to_22() {
    for n in 0..=22 {
        assert_eq!(real(super::series::factorial(n)), factorial(n), "{n}!");
    }
}
