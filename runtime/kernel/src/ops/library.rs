//! The rarer functions, lane by lane, from `pxfm`.
//!
//! That crate aims at correct rounding, and states the largest error found as half an ulp. Every
//! result is moved two ulps outward.

use super::function::UNIT;
use crate::{Interval, Intervals, Vector};

/// An upper bound of the number that `pxfm` rounded to `value`.
pub(super) fn above(value: f64) -> f64 {
    value.next_up().next_up()
}

/// An enclosure of the number that `pxfm` rounded to `value`.
pub(super) fn around(value: f64) -> Interval {
    Interval::new(-above(-value), above(value))
}

/// The image under an increasing function, whose value at `exact_at` is a float.
#[inline(always)]
pub(super) fn increasing<V: Vector>(
    x: Intervals<V>,
    function: fn(f64) -> f64,
    exact_at: f64,
) -> Intervals<V> {
    let bound = |x: f64, sign: f64| {
        let value = sign * function(x);
        if x == exact_at { value } else { above(value) }
    };
    Intervals { neg_lo: x.lo().map(|x| bound(x, -1.0)), hi: x.hi.map(|x| bound(x, 1.0)) }
}

/// The image under an increasing function that is zero at zero.
#[inline(always)]
pub(super) fn odd<V: Vector>(x: Intervals<V>, function: fn(f64) -> f64) -> Intervals<V> {
    increasing(x, function, 0.0)
}

#[inline(always)]
pub(super) fn acos<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    increasing(-x, |x| pxfm::f_acos(-x), -1.0)
}

/// The sine or cosine of a bounded interval that is too far out for the vector form.
#[cold]
pub(super) fn far_wave(x: Interval, cosine: bool) -> Interval {
    if x.width() > 3.0 {
        let mid = x.mid();
        if mid <= x.lo() || x.hi() <= mid {
            return UNIT;
        }
        let halves = [Interval::new(x.lo(), mid), Interval::new(mid, x.hi())];
        return far_wave(halves[0], cosine).hull(far_wave(halves[1], cosine));
    }
    let value = |x: f64| around(if cosine { pxfm::f_cos(x) } else { pxfm::f_sin(x) });
    let slope = |x: f64| around(if cosine { -pxfm::f_sin(x) } else { pxfm::f_cos(x) });
    // Less than π wide, it holds at most one extremum, where the slope changes sign.
    let (first, last) = (slope(x.lo()), slope(x.hi()));
    let ends = value(x.lo()).hull(value(x.hi()));
    let lo = if first.lo() <= 0.0 && last.hi() >= 0.0 { -1.0 } else { ends.lo() };
    let hi = if first.hi() >= 0.0 && last.lo() <= 0.0 { 1.0 } else { ends.hi() };
    Interval::new(lo, hi)
}

/// The angle of a point other than the origin. A bound may be infinite.
pub(super) fn angle(y: f64, x: f64) -> Interval {
    if y == 0.0 {
        return if x > 0.0 { Interval::ZERO } else { Interval::PI };
    }
    around(pxfm::f_atan2(y, x))
}
