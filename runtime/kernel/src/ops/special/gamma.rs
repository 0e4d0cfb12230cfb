//! Γ, and the digamma function ψ = Γ′/Γ.
//!
//! The poles 0, −1, −2, … cut the line into branches. On each, Γ has one sign and ψ increases from
//! −∞ to ∞, since ψ′(x) = Σ 1/(x + n)². So |Γ| is convex there, and is least at the zero of ψ.

use super::gamma_values::{UNDERFLOWS, digamma_at, is_pole, size_at};
use crate::{Binary, Interval};
use std::f64::consts::PI;

/// Nearly the zero of ψ right of zero.
const LAST_TURN: f64 = 1.4616321449683622;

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

/// Nearly the zero of ψ between the poles `left` and `left + 1`.
///
/// The secant method starts from the reflection formula ψ(c) = ψ(1 − c) − π cot πc, with ψ(1 − c) held.
fn turn_after(left: f64) -> f64 {
    let start = left + Interval::PI.binary(Binary::Atan2, digamma_at(0.5 - left)).mid() / PI;
    let at = |c: f64| (c, digamma_at(c).mid());
    let mut previous = at(start + 1e-3);
    let mut latest = at(start);
    for _ in 0..4 {
        if latest.1 == previous.1 {
            break;
        }
        let next = latest.0 - latest.1 * (latest.0 - previous.0) / (latest.1 - previous.1);
        previous = latest;
        latest = at(next.max(left + 0.1).min(left + 0.9));
    }
    latest.0
}

/// A lower bound of |Γ| on the branch of `x`.
///
/// The tangent at any c of the branch lies below |Γ|. The minimum is within 1 of c, so it is at
/// least |Γ(c)| · (1 − |ψ(c)|). That is sharp if c is nearly the zero of ψ.
fn least_size(x: Interval) -> f64 {
    if x.lo() < UNDERFLOWS {
        return 0.0;
    }
    let c = if x.lo() >= 0.0 { LAST_TURN } else { turn_after(x.lo().floor()) };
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

#[cfg(test)]
mod tests;
