//! Γ, and the digamma function ψ = Γ′/Γ.
//!
//! The poles 0, −1, −2, … cut the line into branches. On each, Γ has one sign and ψ increases from
//! −∞ to ∞, since ψ′(x) = Σ 1/(x + n)². So |Γ| is convex there, and is least at the zero of ψ.

use crate::Interval;
use crate::ops::function::NOT_NEGATIVE;
use crate::ops::library::around;
use crate::ops::series::factorial;
use std::f64::consts::PI;

/// Up to here, Γ of an integer is a float.
const LAST_EXACT: f64 = 23.0;
/// Left of here, the least size of Γ on a branch is below every positive float.
const UNDERFLOWS: f64 = -200.0;
/// Added to the error of ψ, so that no bound rests on its relative accuracy beside a zero.
const DIGAMMA_SLACK: Interval = Interval::new(-1e-18, 1e-18);

fn is_pole(x: f64) -> bool {
    x <= 0.0 && x == x.floor()
}

/// Whether a pole lies strictly between the ends.
fn spans_a_pole(x: Interval) -> bool {
    x.lo() < 0.0 && x.hi().ceil() - x.lo().floor() > 1.0
}

/// The parts on either side of the first pole that `x` spans. Without one, the second is empty.
pub(super) fn cut_at_a_pole(x: Interval) -> [Interval; 2] {
    let pole = x.lo().floor() + 1.0;
    if pole <= 0.0 && x.lo() < pole && pole < x.hi() {
        [Interval::new(x.lo(), pole), Interval::new(pole, x.hi())]
    } else {
        [x, Interval::EMPTY]
    }
}

/// |Γ(x)|. At a pole, and at ∞, it counts as a number beyond every float.
fn size_at(x: f64) -> Interval {
    if is_pole(x) || x == f64::INFINITY {
        around(f64::INFINITY)
    } else if x == x.floor() && x <= LAST_EXACT {
        Interval::point(factorial(x as usize - 1))
    } else {
        around(pxfm::f_tgamma(x).abs()).intersect(NOT_NEGATIVE)
    }
}

/// ψ at a finite point that is no pole.
fn digamma_at(x: f64) -> Interval {
    around(pxfm::f_digamma(x)) + DIGAMMA_SLACK
}

/// A lower bound of |Γ| on the branch of `x`.
///
/// The tangent at any c of the branch lies below |Γ|. The minimum is within 1 of c, so it is at
/// least |Γ(c)| · (1 − |ψ(c)|). That is sharp if c is nearly the zero of ψ.
fn least_size(x: Interval) -> f64 {
    let left = if x.lo() >= 0.0 { 1.0 } else { x.lo().floor() };
    if left < UNDERFLOWS {
        return 0.0;
    }

    // Newton's method, from the reflection formula ψ(c) = ψ(1 − c) − π cot πc with ψ(1 − c) held.
    let offset =
        if left > 0.0 { 0.46 } else { pxfm::f_atan2(PI, pxfm::f_digamma(0.5 - left)) / PI };
    let newton = |c: f64, _| c - pxfm::f_digamma(c) / pxfm::f_trigamma(c);
    let c = (0..3).fold(left + offset, newton).max(left + 0.1).min(left + 0.9);

    (size_at(c) * (1.0 - digamma_at(c).abs())).lo().max(0.0)
}

pub fn gamma(x: Interval) -> Interval {
    if spans_a_pole(x) {
        return Interval::ENTIRE;
    }

    let mut size = size_at(x.lo());
    if x.lo() < x.hi() {
        size = size.hull(size_at(x.hi()));
        // The last zero of ψ is at 1.46….
        if x.lo() < 1.5 && digamma(x).contains(0.0) {
            size = Interval::new(least_size(x), size.hi());
        }
    }

    let is_negative = x.lo() < 0.0 && x.lo().floor() % 2.0 != 0.0;
    if is_negative { -size } else { size }
}

pub fn digamma(x: Interval) -> Interval {
    if spans_a_pole(x) {
        return Interval::ENTIRE;
    }
    let is_unbounded = |end: f64| is_pole(end) || end == f64::INFINITY;
    Interval::new(
        if is_unbounded(x.lo()) { f64::NEG_INFINITY } else { digamma_at(x.lo()).lo() },
        if is_unbounded(x.hi()) { f64::INFINITY } else { digamma_at(x.hi()).hi() },
    )
}
