//! Functions with kinks and jumps. All but one bound of `floor_reverse` are exact.

use crate::{Intervals, Vector};

#[inline(always)]
pub(super) fn abs<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    Intervals { neg_lo: x.neg_lo.lesser(x.hi).lesser(V::splat(0.0)), hi: x.magnitude() }
}

/// The hull of those `x` whose absolute value lies in `size`, which is not negative.
#[inline(always)]
pub(super) fn abs_reverse<V: Vector>(size: Intervals<V>, x: Intervals<V>) -> Intervals<V> {
    let no_negative_part = x.neg_lo.below(size.lo());
    let no_positive_part = x.hi.below(size.lo());
    x.intersect(Intervals {
        neg_lo: V::select(no_negative_part, size.neg_lo, size.hi),
        hi: V::select(no_positive_part, size.neg_lo, size.hi),
    })
}

/// −1 below zero, `at_zero` there, and 1 above.
#[inline(always)]
fn step<V: Vector>(value: V, at_zero: f64) -> V {
    let zero = V::splat(0.0);
    let not_negative = V::select(zero.below(value), V::splat(1.0), V::splat(at_zero));
    V::select(value.below(zero), V::splat(-1.0), not_negative)
}

#[inline(always)]
pub(super) fn sign<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    Intervals { neg_lo: step(x.neg_lo, 0.0), hi: step(x.hi, 0.0) }
}

#[inline(always)]
pub(super) fn abs_slope<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    Intervals { neg_lo: step(x.neg_lo, 1.0), hi: step(x.hi, 1.0) }
}

#[inline(always)]
pub(super) fn sign_reverse<V: Vector>(result: Intervals<V>) -> Intervals<V> {
    let signs = whole(result);
    let zero = V::splat(0.0);
    let infinity = V::splat(f64::INFINITY);
    Intervals {
        neg_lo: V::select(zero.below(signs.neg_lo), infinity, zero),
        hi: V::select(zero.below(signs.hi), infinity, zero),
    }
    .emptied(signs.is_empty())
}

#[inline(always)]
pub(super) fn floor<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    Intervals { neg_lo: x.neg_lo.map(f64::ceil), hi: x.hi.map(f64::floor) }
}

#[inline(always)]
pub(super) fn floor_reverse<V: Vector>(result: Intervals<V>) -> Intervals<V> {
    let steps = whole(result);
    Intervals { neg_lo: steps.neg_lo, hi: steps.hi.add_up(V::splat(1.0)) }.emptied(steps.is_empty())
}

/// The hull of the integers in `x`.
#[inline(always)]
pub(super) fn whole<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    Intervals { neg_lo: x.neg_lo.map(f64::floor), hi: x.hi.map(f64::floor) }
}

#[inline(always)]
pub(super) fn max<V: Vector>(a: Intervals<V>, b: Intervals<V>) -> Intervals<V> {
    Intervals { neg_lo: a.neg_lo.lesser(b.neg_lo), hi: a.hi.greater(b.hi) }
}

/// Narrows `x` in max(x, other) = result: it is at most the result, and is the result where
/// `other` is too small to be.
#[inline(always)]
pub(super) fn max_reverse<V: Vector>(
    result: Intervals<V>,
    other: Intervals<V>,
    x: Intervals<V>,
) -> Intervals<V> {
    let neg_lo = V::select(other.hi.below(result.lo()), result.neg_lo, x.neg_lo);
    x.intersect(Intervals { neg_lo, hi: result.hi }).emptied(result.hi.below(other.lo()))
}
