//! `sin`, `cos` and `asin` on vectors, with proved error bounds (u = 2⁻⁵³).
//!
//! The line is cut into branches on which a function is monotonic. Branch k of the sine is
//! kπ + [−π/2, π/2], and that of the cosine lies π/2 to the left. On either, the function is
//! (−1)ᵏ sin r, where r is the offset from the branch's centre.

use super::far_waves::far_wave;
use super::function::UNIT;
use super::series::{
    MARGIN, coefficients, factorial, nearest_integer, polynomial, raised, sign_of_term,
};
use crate::{Interval, Intervals, Vector};
use std::f64::consts::{FRAC_1_PI, FRAC_PI_2};

/// π in three parts of 33, 33 and 53 bits. What is left is below 2⁻¹²¹.
const PI_PARTS: [f64; 3] = [
    f64::from_bits(0x4009_21FB_5440_0000),
    f64::from_bits(0x3DE0_B461_1A60_0000),
    f64::from_bits(0x3BB3_198A_2E03_7073),
];
/// Up to here a branch's centre has 20 bits, and its products with the first two parts are exact.
pub(super) const REDUCIBLE: f64 = 1.5e6;
/// Over 2⁻¹¹⁶. Times the size of a branch's centre, it covers the absolute error of an offset.
const OFFSET_SLACK: f64 = 2e-35;

#[inline(always)]
fn is_even<V: Vector>(k: V) -> V::Mask {
    let half = k * V::splat(0.5);
    nearest_integer(half).equals(half)
}

/// The wave at a point, to 17u and a slack, and the point's branch.
///
/// The first subtraction is exact unless r is large, so the three leave r right to
/// 3u|r| + 2⁻¹¹⁹|centre|. That moves the sine by at most 3u of itself plus that slack.
/// Taylor's remainder after r²³ is below 0.01u, and the roundings add
/// Σ (2.5j + 5)|r|²ʲ⁺¹/(2j + 1)! / |sin r| < 13.7u. A point given to the wrong branch is within
/// 2⁻³⁰ of an extremum, where the wave is within 2⁻⁶¹ of ±1.
#[inline(always)]
pub(super) fn wave_nearly<V: Vector>(x: V, shift: V) -> (V, V) {
    let branch = nearest_integer(x.mul_add(V::splat(FRAC_1_PI), shift));
    let centre = branch - shift;
    let mut r = x;
    for part in PI_PARTS {
        r = centre.mul_add(V::splat(-part), r);
    }
    let series = coefficients!(6, |j| sign_of_term(j) / factorial(2 * j + 1));
    let sine = r * polynomial(r * r, series);
    (V::select(is_even(branch), sine, -sine), branch)
}

/// An enclosure of the wave at a point, and the point's branch.
#[inline(always)]
fn wave_at<V: Vector>(x: V, shift: V) -> (Intervals<V>, V) {
    let (value, branch) = wave_nearly(x, shift);
    let margin = V::splat(MARGIN);
    let slack = (branch - shift).abs() * V::splat(OFFSET_SLACK);
    let near =
        Intervals { neg_lo: raised(-value, margin) + slack, hi: raised(value, margin) + slack };
    (Intervals::select(x.equals(V::splat(0.0)), Intervals::point(shift + shift), near), branch)
}

/// The sine or the cosine.
#[inline(always)]
pub(super) fn wave<V: Vector>(x: Intervals<V>, cosine: bool) -> Intervals<V> {
    let shift = V::splat(if cosine { 0.5 } else { 0.0 });
    let one = V::splat(1.0);
    let (left, first) = wave_at(x.lo(), shift);
    let (right, last) = wave_at(x.hi, shift);
    let ends = left.hull(right);
    let one_turn = first.below(last);
    let two_turns = (first + one).below(last);
    let reducible = x.magnitude().at_most(V::splat(REDUCIBLE));
    let full = two_turns | !reducible;
    let mut image = Intervals {
        neg_lo: V::select(full | (one_turn & !is_even(first)), one, ends.neg_lo),
        hi: V::select(full | (one_turn & is_even(first)), one, ends.hi),
    };
    let far = V::set_of(!reducible & x.width().below(V::splat(6.0)) & !x.is_empty());
    if far != 0 {
        for lane in (0..V::WIDTH).filter(|lane| far >> lane & 1 == 1) {
            image.set_lane(lane, far_wave(x.lane(lane), cosine));
        }
    }
    image
}

/// The coefficient of z²ʲ⁺¹ in asin z, with one rounding.
const fn asin_coefficient(j: usize) -> f64 {
    let mut central_binomial = 1u64;
    let mut i = 0;
    while i < j as u64 {
        central_binomial = central_binomial * (4 * i + 2) / (i + 1);
        i += 1;
    }
    central_binomial as f64 / (1u64 << (2 * j)) as f64 / (2 * j + 1) as f64
}

/// asin v to 17u, for |v| ≤ 1.
///
/// Up to ½, the series has positive terms in z = v² ≤ ¼: 24 of them leave 0.1u, and the roundings
/// add less than 5.5u. Above, asin v = π/2 − 2 asin √z with z = (1 − v)/2 exact. The term taken
/// away is at most twice the result and right to 6.5u; π/2 and the subtraction add 3u.
#[inline(always)]
fn asin_nearly<V: Vector>(value: V) -> V {
    let size = value.abs();
    let half = V::splat(0.5);
    let small = size.at_most(half);
    let z = V::select(small, size * size, (V::splat(1.0) - size) * half);
    let series = polynomial(z, coefficients!(12, |j| asin_coefficient(j)));
    let large = (z.sqrt() * series).mul_add(V::splat(-2.0), V::splat(FRAC_PI_2));
    let angle = V::select(small, size * series, large);
    V::select(value.below(V::splat(0.0)), -angle, angle)
}

#[inline(always)]
pub(super) fn asin<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    let margin = V::splat(MARGIN);
    Intervals {
        neg_lo: raised(asin_nearly(x.neg_lo), margin),
        hi: raised(asin_nearly(x.hi), margin),
    }
}

/// Raises the lower bound of `x` to the next point whose offset from its branch's centre lies in
/// `even` (on an even branch) or `odd`. Returns the new bound, negated.
#[inline(always)]
pub(super) fn first_allowed<V: Vector>(
    x: Intervals<V>,
    [even, odd]: [Intervals<V>; 2],
    shift: V,
) -> V {
    let turns = x.lo().mul_add(V::splat(FRAC_1_PI), shift);
    // Biased downward, so that every earlier branch certainly ends before the bound.
    let slack = (turns.abs() + V::splat(1.0)) * V::splat(4.0 * f64::EPSILON);
    let branch = nearest_integer(turns - slack);
    let pi = Intervals::splat(Interval::PI);
    let here = pi.times(branch - shift) + Intervals::select(is_even(branch), even, odd);
    let next =
        pi.times(branch - shift + V::splat(1.0)) + Intervals::select(is_even(branch), odd, even);
    let neg_lo = V::select(here.hi.below(x.lo()), next.neg_lo, here.neg_lo).lesser(x.neg_lo);
    V::select(turns.abs().below(V::splat(1e15)), neg_lo, x.neg_lo)
}

/// The hull of those `x` whose sine or cosine lies in `result`, which is inside [−1, 1].
#[inline(always)]
pub(super) fn wave_reverse<V: Vector>(
    result: Intervals<V>,
    x: Intervals<V>,
    cosine: bool,
) -> Intervals<V> {
    let offsets = asin(result);
    let shift = V::splat(if cosine { 0.5 } else { 0.0 });
    // The upper bound is the lower one of −x. The cosine is even, and the sine odd.
    let mirrored = if cosine { offsets } else { -offsets };
    let narrowed = Intervals {
        neg_lo: first_allowed(x, [offsets, -offsets], shift),
        hi: first_allowed(-x, [mirrored, -mirrored], shift),
    };
    Intervals::select(Intervals::splat(UNIT).is_within(result), x, narrowed)
}

#[cfg(test)]
mod tests;
