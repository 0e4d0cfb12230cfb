//! `exp`, `ln`, n-th roots and real powers, on vectors, with proved error bounds (u = 2⁻⁵³).

use super::series::{
    MARGIN, coefficients, factorial, nearest_integer, odd_image, polynomial, raised,
};
use crate::{Interval, Intervals, Lanes, Side, Unary, Vector};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// ln 2 to 32 bits, so that its product with an exponent is exact, and the rest to 2⁻⁸⁶.
const LN_2_HEAD: f64 = f64::from_bits(0x3FE6_2E42_FEE0_0000);
const LN_2_TAIL: f64 = f64::from_bits(0x3DEA_39EF_3579_3C76);
const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// 2ᵏ for a whole k from −1022 to 1023.
#[inline(always)]
pub(super) fn two_to<V: Vector>(k: V) -> V {
    (k + V::splat(TWO_TO_52 + 1023.0)).map(|biased| f64::from_bits(biased.to_bits() << 52))
}

/// x as r + k ln 2, for |x| ≤ 750. Then |r| < 0.347, and its error is below 0.5u, and none if k is zero.
#[inline(always)]
pub(super) fn reduced<V: Vector>(x: V) -> (V, V) {
    let k = nearest_integer(x * V::splat(LOG2_E));
    (k.mul_add(V::splat(-LN_2_TAIL), k.mul_add(V::splat(-LN_2_HEAD), x)), k)
}

/// eˣ as p · 2ᵏ, with p right to 11u, for |x| ≤ 750.
///
/// Taylor's remainder after r¹³ is below 0.1u, and the roundings add
/// Σ (1.5j + 4)|r|ʲ/j! / eʳ ≤ 4.53 e^(2|r|) u < 9.1u.
#[inline(always)]
fn exp_parts<V: Vector>(x: V) -> (V, V) {
    let (r, k) = reduced(x);
    (polynomial(r, coefficients!(7, |j| 1.0 / factorial(j))), k)
}

/// factor · eˣ to 12u, for |x| ≤ 750 and a factor of ordinary size. Only its last rounding can underflow.
pub(super) fn exp_nearly(x: f64, factor: f64) -> f64 {
    let (p, k) = exp_parts(x);
    let half = nearest_integer(k * 0.5);
    factor * p * two_to(half) * two_to(k - half)
}

/// An upper bound of sign · eˣ.
#[inline(always)]
fn signed_exp_up<V: Vector>(x: V, sign: f64) -> V {
    // Beyond ±750 the scaling overflows or underflows, and rounds the right way.
    let (p, k) = exp_parts(x.lesser(V::splat(750.0)).greater(V::splat(-750.0)));
    let p = p * V::splat(sign + MARGIN);
    let half = nearest_integer(k * V::splat(0.5));
    let bound = two_to(k - half).mul_up(two_to(half) * p);
    V::select(x.equals(V::splat(0.0)), V::splat(sign), bound)
}

#[inline(always)]
pub(super) fn exp<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    Intervals { neg_lo: signed_exp_up(x.lo(), -1.0), hi: signed_exp_up(x.hi, 1.0) }
}

/// ln x to 13u, for a positive and finite x.
///
/// With x = m · 2ᵉ and m in [√½, √2), ln m = 2s(1 + s²/3 + …) for s = (m − 1)/(m + 1), |s| < 0.172.
/// The error of s is 2u, of the series 4.2u, its remainder 0.01u, and the product 1u: 7.3u of
/// |ln m|, which is at most |ln x|. e · ln 2 adds 2u of at most 2|ln x|, and the sum 1u.
#[inline(always)]
pub(super) fn ln_nearly<V: Vector>(x: V) -> V {
    const FRACTION: u64 = (1 << 52) - 1;
    const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
    const SHIFT: u64 = 1f64.to_bits() - LOWEST;
    let subnormal = x.below(V::splat(f64::MIN_POSITIVE));
    let x = V::select(subnormal, x * V::splat(TWO_TO_52), x);
    let shifted = x.map(|x| f64::from_bits(x.to_bits().wrapping_add(SHIFT)));
    let m = shifted.map(|x| f64::from_bits((x.to_bits() & FRACTION) + LOWEST));
    let biased = shifted.map(|x| f64::from_bits(x.to_bits() >> 52 | TWO_TO_52.to_bits()));
    let bias = V::select(subnormal, V::splat(TWO_TO_52 + 1075.0), V::splat(TWO_TO_52 + 1023.0));
    let s = (m - V::splat(1.0)) / (m + V::splat(1.0));
    let series = polynomial(s * s, coefficients!(6, |j| 2.0 / (2 * j + 1) as f64));
    (biased - bias).mul_add(V::splat(LN_2), s * series)
}

/// The logarithm of an interval that is not negative. At zero it is (−∞, −MAX], which lets a
/// real power of zero come out right.
#[inline(always)]
pub(super) fn ln<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    let zero = V::splat(0.0);
    let infinity = V::splat(f64::INFINITY);
    let margin = V::splat(MARGIN);
    let hi = V::select(x.hi.below(infinity), raised(ln_nearly(x.hi), margin), infinity);
    Intervals {
        neg_lo: V::select(zero.below(x.lo()), raised(-ln_nearly(x.lo()), margin), infinity),
        hi: V::select(zero.below(x.hi), hi, V::splat(f64::MIN)),
    }
}

/// An upper bound of sign(v) · |v|^(1/n).
///
/// w = ln|v| / n is right to 15u, so eʷ is right to (11 + 15|w|)u. With n ≥ 3 nothing overflows.
#[inline(always)]
fn signed_root_up<V: Vector>(value: V, degree: u32) -> V {
    let size = value.abs();
    let w = ln_nearly(size) * V::splat(1.0 / f64::from(degree));
    let (p, k) = exp_parts(w);
    let root = p * two_to(k);
    let signed = V::select(value.below(V::splat(0.0)), -root, root);
    let bound = raised(signed, w.abs().mul_add(V::splat(MARGIN), V::splat(MARGIN)));
    let ordinary = V::splat(0.0).below(size) & size.below(V::splat(f64::INFINITY));
    V::select(ordinary & !size.equals(V::splat(1.0)), bound, value)
}

#[inline(always)]
pub(crate) fn root<V: Vector>(x: Intervals<V>, degree: u32) -> Intervals<V> {
    odd_image!(x, |end| signed_root_up(end, degree))
}

/// Narrows one operand of base^exponent = result, as exponent · ln base = ln result.
#[inline(always)]
pub(super) fn pow_reverse<L: Lanes>(
    side: Side,
    result: Intervals<L>,
    base: Intervals<L>,
    exponent: Intervals<L>,
) -> Intervals<L> {
    let zero = L::splat(0.0);
    let ln_result = L::unary(Unary::Ln, result);
    let ln_base = L::unary(Unary::Ln, base);
    let narrowed = if side == Side::Left {
        let logarithm = L::mul_reverse(ln_result, exponent, ln_base);
        let positive = L::unary(Unary::Exp, logarithm).emptied(logarithm.is_empty());
        // Zero has no logarithm, so it is kept apart.
        let keeps_zero = base.has_zero() & result.has_zero() & zero.below(exponent.hi);
        base.intersect(positive.hull(Intervals::splat(Interval::ZERO).emptied(!keeps_zero)))
    } else {
        L::mul_reverse(ln_result, ln_base, exponent)
    };
    narrowed.emptied(result.hi.below(zero) | base.hi.below(zero))
}

#[cfg(test)]
mod tests;
