//! The hyperbolic functions and their inverses on vectors, with proved error bounds (u = 2⁻⁵³).
//!
//! They are written in eˣ − 1 and ln(1 + x), so that nothing cancels near zero.
//!
//! An interval is stored as −lo and hi. If f increases for positive arguments, an upper bound of
//! sign(v) · f(|v|) at those two numbers gives both ends of its image. So `cosh` and `acosh`, which
//! are only taken of positive numbers, share the code of the odd functions.

use super::exponential::{ln_nearly, reduced, two_to};
use super::piecewise::abs;
use super::series::{MARGIN, U, coefficients, factorial, odd_image, polynomial, raised};
use crate::{Intervals, Unary, Vector};
use std::f64::consts::LN_2;

/// eˣ − 1 as E · scale, with E right to 13u, for 0 ≤ x ≤ 750. The scale is 1 unless E is over 2⁹⁹⁹.
///
/// With x = k ln 2 + r, it is 2ᵏq + (2ᵏ − 1) for q = r · Σ rʲ/(j + 1)!. That is right to 7.1u, and
/// 2ᵏ|q| is at most √2 of the result. The error of r adds 1.8u, and the sum 1u.
#[inline(always)]
fn exp_minus_one<V: Vector>(x: V) -> (V, V) {
    let (r, k) = reduced(x);
    let q = r * polynomial(r, coefficients!(7, |j| 1.0 / factorial(j + 1)));
    let capped = k.lesser(V::splat(1000.0));
    let power = two_to(capped);
    (power.mul_add(q, power - V::splat(1.0)), two_to(k - capped))
}

/// ln(1 + t) to 16u, for a finite t that is not negative.
///
/// The rounded sum w = 1 + t has an exact t′ = w − 1, and ln(1 + t′)/t′ is within u of ln(1 + t)/t.
/// The logarithm adds 13u, and the quotient and the product 2u. From 2⁵³ on, t′ is t to 2u, which
/// the quotient passes on. But the logarithm is then nearly all its multiple of ln 2, and right to 4u.
#[inline(always)]
fn ln_of_one_plus<V: Vector>(t: V) -> V {
    let one = V::splat(1.0);
    let sum = one + t;
    V::select(sum.equals(one), t, ln_nearly(sum) * (t / (sum - one)))
}

/// An upper bound of the number that has the sign of `sign`, and `size` to within `margin`.
#[inline(always)]
fn signed_up<V: Vector>(sign: V, size: V, margin: V) -> V {
    let negated = V::splat(f64::MIN).greater(-size);
    raised(V::select(sign.below(V::splat(0.0)), negated, size), margin)
}

/// An upper bound of sign(v) · f(|v|), where f is `sinh`, `cosh` or `tanh`.
#[inline(always)]
fn forward_up<V: Vector>(function: Unary, v: V) -> V {
    let one = V::splat(1.0);
    let half = V::splat(0.5);
    let margin = V::splat(MARGIN);
    // Beyond 40, tanh is 1 to 10⁻³⁴. Beyond 750, the others have overflowed.
    let (factor, most) = if function == Unary::Tanh { (2.0, 40.0) } else { (1.0, 750.0) };
    let (e, scale) = exp_minus_one(v.abs().lesser(V::splat(most)) * V::splat(factor));
    // E/(E + 2) for tanh, and E/(E + 1) for the others.
    let ratio = e / (e + V::splat(factor));

    match function {
        // tanh = E/(E + 2), for E at 2|v|. It is right to 13u · (1 − tanh) + 2u.
        Unary::Tanh => signed_up(v, ratio, (one - ratio).mul_add(margin, V::splat(4.0 * U))),
        // sinh = (E + E/(E + 1))/2, to 16u.
        Unary::Sinh => signed_up(v, (e + ratio) * (half * scale), margin),
        // cosh − 1 = E · E/(E + 1)/2, to 13u · (2 − E/(E + 1)) + 3u, unless it underflows.
        Unary::Cosh => {
            let excess = signed_up(v, e * ratio * (half * scale), (one + one - ratio) * margin);
            // An upper bound must stay above 1 if the excess has underflowed to zero.
            let underflow = v.greater(V::splat(0.0)).lesser(V::splat(f64::MIN_POSITIVE));
            let unit = V::select(v.below(V::splat(0.0)), -one, one);
            unit.add_up(excess + underflow)
        }
        _ => unreachable!("no hyperbolic function"),
    }
}

/// An upper bound of sign(v) · f(|v|), where f is `asinh`, `acosh` or `atanh`.
///
/// Each is a multiple of ln(1 + t), with t right to 4u, and so is right to 20u.
#[inline(always)]
fn inverse_up<V: Vector>(function: Unary, v: V) -> V {
    let size = v.abs();
    let one = V::splat(1.0);
    let infinity = V::splat(f64::INFINITY);
    let (t, factor) = match function {
        Unary::Atanh => ((size + size) / (one - size), 0.5),
        Unary::Asinh => (size + size * size / (one + size.mul_add(size, one).sqrt()), 1.0),
        Unary::Acosh => (size - one + ((size - one) * (size + one)).sqrt(), 1.0),
        _ => unreachable!("no inverse hyperbolic function"),
    };

    // Where a square could overflow, asinh and acosh are ln(1 + |v|) + ln 2, to 10⁻¹⁰⁰.
    let is_huge = V::splat(1e100).below(size);
    let t = V::select(is_huge, size, t);
    let shift = V::select(is_huge, V::splat(LN_2), V::splat(0.0));
    let value = ln_of_one_plus(t).mul_add(V::splat(factor), shift);
    signed_up(v, V::select(t.below(infinity), value, infinity), V::splat(MARGIN))
}

/// The image under `sinh`, `cosh` or `tanh`.
#[inline(always)]
pub(super) fn forward<V: Vector>(function: Unary, x: Intervals<V>) -> Intervals<V> {
    let zero = V::splat(0.0);
    let is_cosh = function == Unary::Cosh;
    let x = if is_cosh { abs(x) } else { x };
    let image = odd_image!(x, |end| forward_up(function, end));
    if !is_cosh {
        return image;
    }
    // Zero has no sign to tell the two bounds apart.
    let one = V::splat(1.0);
    Intervals {
        neg_lo: V::select(x.neg_lo.below(zero), image.neg_lo, -one),
        hi: V::select(zero.below(x.hi), image.hi, one),
    }
}

/// The image under `asinh`, `acosh` or `atanh` of an interval in the function's domain.
#[inline(always)]
pub(super) fn inverse<V: Vector>(function: Unary, x: Intervals<V>) -> Intervals<V> {
    odd_image!(x, |end| inverse_up(function, end))
}
