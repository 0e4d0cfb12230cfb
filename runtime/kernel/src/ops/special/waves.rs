//! The damped waves `sinc`, J₀ and J₁, and their derivatives.
//!
//! Each is, but for its sign, a derivative of `sinc` or of J₀. So one bound for the derivatives of
//! each of those two gives both a wave's envelope and how far it can stray from a chord.

use super::bessel::bessel_at;
use crate::ops::far_waves::{SLACK, sin_cos, sin_cos_nearly};
use crate::ops::function::NOT_NEGATIVE;
use crate::ops::series::{MARGIN, coefficients, factorial, polynomial, sign_of_term, within};
use crate::{Interval, Vector};

/// A wider interval holds a crest and a trough, so the envelope is nearly its image.
const WIDEST: f64 = 8.0;

struct Wave {
    /// Its value at a finite point that is not negative.
    at: fn(f64) -> Interval,
    /// Which derivative it is. An odd order makes an odd function, and an even one an even.
    order: u32,
    /// Bounds the size of the derivative of an order, from a point that is not negative onward.
    bound: fn(u32, f64) -> f64,
}

pub fn sinc(x: Interval) -> Interval {
    Wave { at: sinc_at, order: 0, bound: sinc_bound }.image(x)
}

pub fn sinc_slope(x: Interval) -> Interval {
    Wave { at: sinc_slope_at, order: 1, bound: sinc_bound }.image(x)
}

pub fn j0(x: Interval) -> Interval {
    Wave { at: |x| bessel_at(0, x), order: 0, bound: bessel_bound }.image(x)
}

pub fn j1(x: Interval) -> Interval {
    Wave { at: |x| bessel_at(1, x), order: 1, bound: bessel_bound }.image(x)
}

pub fn j1_slope(x: Interval) -> Interval {
    Wave { at: j1_slope_at, order: 2, bound: bessel_bound }.image(x)
}

impl Wave {
    fn image(&self, x: Interval) -> Interval {
        let (right, left) = (x.intersect(NOT_NEGATIVE), (-x).intersect(NOT_NEGATIVE));
        if self.order.is_multiple_of(2) {
            self.right_of_zero(right.hull(left))
        } else {
            self.right_of_zero(right).hull(-self.right_of_zero(left))
        }
    }

    fn right_of_zero(&self, x: Interval) -> Interval {
        if x.is_empty() {
            return x;
        }
        let amplitude = (self.bound)(self.order, x.lo());
        let envelope = Interval::new(-amplitude, amplitude);
        if x.width() > WIDEST {
            return envelope;
        }

        // Chords about 1 long, from left to right.
        let mut start = x.lo();
        let mut first = (self.at)(x.lo());
        let mut image = first;
        while start < x.hi() {
            let end = (start + 1.0).max(start.next_up()).min(x.hi());
            let last = (self.at)(end);
            let width = end.add_up(-start);
            let bulge = (self.bound)(self.order + 2, start).mul_up(width).mul_up(width).mul_up(0.5);
            let (lo, hi) =
                (-peak(-first.lo(), -last.lo(), bulge), peak(first.hi(), last.hi(), bulge));
            image = image.hull(Interval::new(lo, hi));
            start = end;
            first = last;
        }
        image.intersect(envelope)
    }
}

/// An upper bound of f on an interval of width w, from upper bounds at its ends and K ≥ |f″|·w²/2.
///
/// Let the higher end be h, and the other h − D. At a share s of the way from the higher,
///
/// f ≤ h − D·s + K·s(1 − s) ≤ h + max(K − D, 0)²/4K.
///
/// So on a short interval away from a crest, the bound is the end's own.
fn peak(first: f64, last: f64, bulge: f64) -> f64 {
    let (low, high) = (first.min(last), first.max(last));
    let excess = bulge.add_up(low.add_up(-high));
    if excess <= 0.0 { high } else { high.add_up(excess.div_up(bulge).mul_up(excess).mul_up(0.25)) }
}

/// sinc x = ∫₀¹ cos xt dt gives |sinc⁽ᵏ⁾| ≤ 1/(k + 1), and differentiating x · sinc x = sin x gives
/// |sinc⁽ᵏ⁾| ≤ (1 + k·|sinc⁽ᵏ⁻¹⁾|)/x.
fn sinc_bound(order: u32, from: f64) -> f64 {
    (0..=order).map(f64::from).fold(0.0, |previous, k| {
        k.mul_up(previous).add_up(1.0).div_up(from).min(1f64.div_up(k + 1.0))
    })
}

/// J₀(x) = 1/π ∫₀^π cos(x sin t) dt gives |J₀⁽ᵏ⁾| ≤ 1/π ∫₀^π sinᵏ t dt.
///
/// Also, J₀⁽ᵏ⁾ is a mean of ±Jₙ with n ≤ k. For x > n, Jₙ(x)² ≤ 2/(π√(x² − n²)) (Watson, *Theory of
/// Bessel Functions*, 13.74). So |J₀⁽ᵏ⁾| ≤ √(2/π)/√(x − k), where 0.8 for √(2/π) covers the rounding.
fn bessel_bound(order: u32, from: f64) -> f64 {
    let everywhere = [1.0, 0.637, 0.5, 0.425, 0.375][order as usize];
    let beyond = from - f64::from(order);
    if beyond > 0.0 { (0.8 / beyond.sqrt()).min(everywhere) } else { everywhere }
}

/// Up to 1, 1 − sinc x = x² · Σ (−x²)ʲ/(2j + 3)!, and ten terms give that to 8u.
fn sinc_at(x: f64) -> Interval {
    let series = coefficients!(5, |j| sign_of_term(j) / factorial(2 * j + 3));
    match x {
        0.0 => Interval::point(1.0),
        ..=1.0 => 1.0 - within(x * (x * polynomial(x * x, series)), MARGIN),
        _ => {
            let slack = (SLACK.hi() / x).next_up();
            within(sin_cos_nearly(x)[0] / x, MARGIN) + Interval::new(-slack, slack)
        }
    }
}

/// sinc′ x = (cos x − sinc x)/x, which cancels near zero. There it is −x/3 · s₁, where
/// sₖ = 1 − x²·sₖ₊₁/(2k(2k + 3)), and each sₖ lies in [0, 1].
fn sinc_slope_at(x: f64) -> Interval {
    if x > 1.0 {
        let [sine, cosine] = sin_cos(x);
        return (cosine - sine / x) / x;
    }
    let square = Interval::point(x) * x;
    let nested = |inner: Interval, k: u32| 1.0 - square * inner / f64::from(2 * k * (2 * k + 3));
    (1..10).rev().fold(Interval::new(0.0, 1.0), nested) * x / -3.0
}

/// J₁′(x) = J₀(x) − J₁(x)/x. By Taylor's formula it also lies in ½ − [0, x²].
fn j1_slope_at(x: f64) -> Interval {
    if x < 1e-8 { 0.5 - Interval::new(0.0, x) * x } else { bessel_at(0, x) - bessel_at(1, x) / x }
}

#[cfg(test)]
mod tests;
