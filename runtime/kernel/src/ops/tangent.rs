//! `tan`, `atan` and `acos` on vectors, with proved error bounds (u = 2⁻⁵³).

use super::series::{MARGIN, U, coefficients, odd_image, polynomial, raised, sign_of_term};
use super::trigonometric::first_allowed;
use crate::{Interval, Intervals, Lanes, Unary, Vector};
use std::f64::consts::{FRAC_PI_2, SQRT_2};

/// Between two poles it increases, so its ends are quotients at the operand's ends.
#[inline(always)]
pub(super) fn tan<L: Lanes>(x: Intervals<L>) -> Intervals<L> {
    let has_pole = L::unary(Unary::Cos, x).has_zero();
    let ends = Intervals { neg_lo: tan_up(x.neg_lo), hi: tan_up(x.hi) };
    Intervals::select(has_pole, Intervals::splat(Interval::ENTIRE), ends)
}

/// An upper bound of tan v.
#[inline(always)]
fn tan_up<L: Lanes>(v: L) -> L {
    let point = Intervals::point(v);
    L::quotient(L::unary(Unary::Sin, point), L::unary(Unary::Cos, point)).hi
}

#[inline(always)]
pub(super) fn tan_reverse<L: Lanes>(result: Intervals<L>, x: Intervals<L>) -> Intervals<L> {
    let offsets = L::unary(Unary::Atan, result);
    let zero = L::splat(0.0);
    Intervals {
        neg_lo: first_allowed(x, [offsets; 2], zero),
        hi: first_allowed(-x, [-offsets; 2], zero),
    }
}

/// An upper bound of atan v.
///
/// atan |v| = base + atan t, where |t| ≤ √2 − 1:
///
/// | \|v\|          | base | t                       |
/// |----------------|------|-------------------------|
/// | up to √2 − 1   | 0    | \|v\|                   |
/// | up to √2 + 1   | π/4  | (\|v\| − 1)/(\|v\| + 1) |
/// | above          | π/2  | −1/\|v\|                |
///
/// t is right to 3u. Taylor's remainder after t⁴³ is below 0.01u, the roundings add
/// Σ (2.5j + 4)|t|²ʲ⁺¹/(2j + 1) / |atan t| < 4.7u, and the product 1u.
#[inline(always)]
fn atan_up<V: Vector>(v: V) -> V {
    let size = v.abs();
    let zero = V::splat(0.0);
    let one = V::splat(1.0);
    let small = size.at_most(V::splat(SQRT_2 - 1.0));
    let large = V::splat(SQRT_2 + 1.0).below(size);
    let dividend = V::select(small, size, V::select(large, -one, size - one));
    let t = dividend / V::select(small, one, V::select(large, size, size + one));
    let series = coefficients!(11, |j| sign_of_term(j) / (2 * j + 1) as f64);
    let angle = t * polynomial(t * t, series);

    let half_turns = V::select(small, zero, V::select(large, V::splat(0.5), V::splat(0.25)));
    let is_negative = v.below(zero);
    let pi = Intervals::<V>::splat(Interval::PI);
    let base = half_turns * V::select(is_negative, pi.neg_lo, pi.hi);
    base.add_up(raised(V::select(is_negative, -angle, angle), V::splat(MARGIN)))
}

#[inline(always)]
pub(super) fn atan<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    odd_image!(x, |end| atan_up(end))
}

/// The numbers whose arctangent lies in `result`.
#[inline(always)]
pub(super) fn atan_reverse<L: Lanes>(result: Intervals<L>) -> Intervals<L> {
    Intervals { neg_lo: tan_up_to_the_pole(result.neg_lo), hi: tan_up_to_the_pole(result.hi) }
}

#[inline(always)]
fn tan_up_to_the_pole<L: Lanes>(angle: L) -> L {
    // `FRAC_PI_2` is the last float below the pole.
    let last_below = L::splat(FRAC_PI_2);
    L::select(last_below.below(angle), L::splat(f64::INFINITY), tan_up(angle.greater(-last_below)))
}

/// acos v = 2 atan √((1 − v)/(1 + v)), which decreases. The root is right to 2.5u, and is moved by 4u.
#[inline(always)]
pub(super) fn acos<L: Lanes>(x: Intervals<L>) -> Intervals<L> {
    let one = L::splat(1.0);
    let least = ((one - x.hi) / (one + x.hi)).sqrt().lesser(L::splat(f64::MAX));
    let most = ((one + x.neg_lo) / (one - x.neg_lo)).sqrt();
    let step = L::splat(4.0 * U);
    let half = L::unary(Unary::Atan, Intervals::new(least * (one - step), most * (one + step)));
    Intervals { neg_lo: half.neg_lo + half.neg_lo, hi: half.hi + half.hi }
}
