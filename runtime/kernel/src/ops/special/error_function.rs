//! `erf` and `erfc`. Both are monotonic, and are reversed by their inverses.

use crate::ops::{library, power, scale};
use crate::{Interval, Intervals, Lanes, Unary, Vector};
use std::f64::consts::FRAC_2_SQRT_PI;

#[inline(always)]
pub fn erfc<V: Vector>(x: Intervals<V>) -> Intervals<V> {
    library::increasing(-x, |x| pxfm::f_erfc(-x), 0.0)
}

/// erf′(x) = 2/√π · exp(−x²)
#[inline(always)]
pub fn erf_slope<L: Lanes>(x: Intervals<L>) -> Intervals<L> {
    let factor = Interval::new(FRAC_2_SQRT_PI.next_down(), FRAC_2_SQRT_PI.next_up());
    scale(L::unary(Unary::Exp, -power(x, 2)), factor)
}

/// The numbers whose `erf` lies in `result`, which is inside [−1, 1]. Neither end is ever reached.
#[inline(always)]
pub fn erf_reverse<V: Vector>(result: Intervals<V>) -> Intervals<V> {
    let is_a_limit = result.neg_lo.lesser(result.hi).at_most(V::splat(-1.0));
    library::odd(result, pxfm::f_erfinv).emptied(is_a_limit)
}

/// The numbers whose `erfc` lies in `result`, which is inside [0, 2]. Neither end is ever reached.
#[inline(always)]
pub fn erfc_reverse<V: Vector>(result: Intervals<V>) -> Intervals<V> {
    let is_a_limit = result.hi.at_most(V::splat(0.0)) | V::splat(2.0).at_most(result.lo());
    (-library::increasing(result, |y| -pxfm::f_erfcinv(y), 1.0)).emptied(is_a_limit)
}
