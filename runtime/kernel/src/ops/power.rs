//! Whole powers, their reversal, and the square root.

use super::piecewise::{abs, abs_reverse};
use crate::{Intervals, Lanes, Vector};

/// An upper bound of sign(v) · |v|ⁿ, by repeated squaring.
#[inline(always)]
fn signed_power_up<V: Vector>(value: V, exponent: u32) -> V {
    if V::STEPS_OUTWARD && exponent > 2 {
        return signed_power_in_one_step(value, exponent);
    }
    let mut power = value;
    let mut bit = exponent.ilog2();
    while bit > 0 {
        bit -= 1;
        power = power.abs().mul_up(power);
        if exponent >> bit & 1 == 1 {
            power = value.abs().mul_up(power);
        }
    }
    power
}

/// The same, rounded to nearest throughout and raised at the end.
///
/// Repeated squaring is right to (n − 1)u of the power, and n·ε = 2n·u leaves room for the last rounding.
/// After an underflow the factors are below 1, so its error stays below the least normal number.
#[inline(always)]
fn signed_power_in_one_step<V: Vector>(value: V, exponent: u32) -> V {
    let mut power = value;
    for bit in (0..exponent.ilog2()).rev() {
        power = power.abs() * power;
        if exponent >> bit & 1 == 1 {
            power = value.abs() * power;
        }
    }

    let zero = V::splat(0.0);
    let margin = V::splat(f64::from(exponent) * f64::EPSILON);
    let power = V::splat(f64::MIN).greater(power + V::splat(f64::MIN_POSITIVE));
    let ceiling = V::select(zero.below(value), V::splat(f64::INFINITY), zero);
    power.abs().mul_add(margin, power).lesser(ceiling)
}

/// xⁿ for n ≥ 1.
#[inline(always)]
pub(crate) fn power<V: Vector>(x: Intervals<V>, exponent: u32) -> Intervals<V> {
    let x = if exponent.is_multiple_of(2) { abs(x) } else { x };
    Intervals { neg_lo: signed_power_up(x.neg_lo, exponent), hi: signed_power_up(x.hi, exponent) }
}

/// The square root of an interval that is not negative.
#[inline(always)]
pub(super) fn sqrt<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    Intervals::new(x.lo().sqrt_down(), x.hi.sqrt_up())
}

/// The hull of those `x` whose n-th power lies in `result`.
#[inline(always)]
pub(crate) fn power_reverse<L: Lanes>(
    result: Intervals<L>,
    x: Intervals<L>,
    exponent: u32,
) -> Intervals<L> {
    if !exponent.is_multiple_of(2) {
        return x.intersect(if exponent == 1 { result } else { L::root(result, exponent) });
    }
    let result = Intervals { neg_lo: result.neg_lo.lesser(L::splat(0.0)), hi: result.hi };
    let size = match exponent {
        2 => sqrt(result),
        4 => sqrt(sqrt(result)),
        _ => L::root(result, exponent),
    };
    abs_reverse(size, x).emptied(result.hi.below(L::splat(0.0)))
}
