//! `erf` and `erfc`, with proved error bounds (u = 2⁻⁵³). Both are monotonic.
//!
//! A reverse guesses the inverse, and moves the guess outward until the enclosure there confirms it.

use crate::ops::exponential::{exp_nearly, ln_nearly};
use crate::ops::series::{MARGIN, coefficients, factorial, polynomial, sign_of_term, within};
use crate::ops::{power, scale};
use crate::{Interval, Intervals, Lanes, Unary};
use std::f64::consts::{FRAC_1_PI, FRAC_2_SQRT_PI, PI};

/// The step h of the trapezoidal rule.
const STEP: f64 = 7.0 / 16.0;
/// exp(−n²h²) from n = 1, rounded to nearest.
const WEIGHTS: [f64; 14] = [
    0.8257970399501007,
    0.4650431881340563,
    0.17859113461243561,
    0.04677062238395898,
    0.008352818518081014,
    0.0010172778436147007,
    8.448756028504651e-05,
    4.785117392129009e-06,
    1.8481578772048032e-07,
    4.867793902108199e-09,
    8.743230754733761e-11,
    1.0709232382508077e-12,
    8.945227455904632e-15,
    5.095315462737445e-17,
];
/// From here on, erfc is below every positive float.
const UNDERFLOWS: f64 = 27.3;

/// erf x = 2x/√π · Σ (−x²)ʲ/(j!(2j + 1)) to 15u, for |x| ≤ 1.
///
/// The remainder is below 0.01u, the roundings add Σ (2.5j + 5)/(j!(2j + 1)) / 0.746 < 12u, and the
/// factor 3u. Only the last product can underflow.
fn erf_nearly(x: f64) -> f64 {
    let series = coefficients!(10, |j| sign_of_term(j) / (factorial(j) * (2 * j + 1) as f64));
    x * (FRAC_2_SQRT_PI * polynomial(x * x, series))
}

/// exp(x²) · erfc x to 12u, for x from ½ to 28.
///
/// It is x/π · ∫ exp(−t²)/(t² + x²) dt over the line, which the trapezoidal rule gives as
///
/// T = hx/π · (1/x² + 2 Σ exp(−n²h²)/(n²h² + x²)), from n = 1.
///
/// By Poisson's summation formula, with a = π/h and k from 1, T is too large by
///
/// exp(x²) · Σ (exp(−2akx) erfc(x − ak) + exp(2akx) erfc(x + ak)).
///
/// Since erfc y ≤ exp(−y²) for y ≥ 0, that is Σ 2 exp(x² − 2akx) over the k with ak > x, to within
/// 10⁻²². For x < 6 < a those are all k, and the series is geometric: 2 exp(x²)/(exp(2ax) − 1).
/// It is under 1% of T, and from x = 6 on negligible, as are the terms from n = 15.
/// Each term of T is right to 4u, summing from the least adds 3u, and the rest 5u.
fn scaled_erfc_nearly(x: f64) -> f64 {
    let square = x * x;
    let mut sum = 0.0;
    for (index, weight) in WEIGHTS.iter().enumerate().rev() {
        let node = (index + 1) as f64 * STEP;
        sum += weight / (node * node + square);
    }
    let trapezoids = (STEP * FRAC_1_PI) * x * (1.0 / square + 2.0 * sum);
    if x >= 6.0 {
        return trapezoids;
    }
    trapezoids - 2.0 * exp_nearly(square, 1.0) / (exp_nearly(2.0 * PI / STEP * x, 1.0) - 1.0)
}

/// erfc x for x ≥ ½.
///
/// x² = head² + d, where the head has 26 bits and an exact square, and d < 3 · 10⁻⁵. Four terms give
/// exp(−d) to 1.1u. With 11u for exp(−head²), 12u for the scaled value and two products, that is 27u.
fn tail(x: f64) -> Interval {
    let x = x.min(UNDERFLOWS);
    let head = f64::from_bits(x.to_bits() >> 27 << 27);
    let d = (x - head) * (x + head);
    let factor = scaled_erfc_nearly(x) * (1.0 - d * (1.0 - d / 2.0 * (1.0 - d / 3.0)));
    within(exp_nearly(-head * head, factor), MARGIN)
}

fn erf_at(x: f64) -> Interval {
    match x {
        0.0 => Interval::ZERO,
        ..0.0 => -erf_at(-x),
        ..=1.0 => within(erf_nearly(x), MARGIN),
        _ => 1.0 - tail(x),
    }
}

fn erfc_at(x: f64) -> Interval {
    if x < 0.5 { 1.0 - erf_at(x) } else { tail(x) }
}

pub fn erf(x: Interval) -> Interval {
    Interval::new(erf_at(x.lo()).lo(), erf_at(x.hi()).hi())
}

pub fn erfc(x: Interval) -> Interval {
    Interval::new(erfc_at(x.hi()).lo(), erfc_at(x.lo()).hi())
}

/// erf′(x) = 2/√π · exp(−x²)
#[inline(always)]
pub fn erf_slope<L: Lanes>(x: Intervals<L>) -> Intervals<L> {
    let factor = Interval::new(FRAC_2_SQRT_PI.next_down(), FRAC_2_SQRT_PI.next_up());
    scale(L::unary(Unary::Exp, -power(x, 2)), factor)
}

/// About the x with erf x = y, for |y| ≤ ½: four terms of the inverse's series, and Halley's method.
fn guess_near_zero(y: f64) -> f64 {
    let first = y / FRAC_2_SQRT_PI;
    let mut x = first * polynomial(first * first, &[[1.0, 1.0 / 3.0], [7.0 / 30.0, 127.0 / 630.0]]);
    for _ in 0..2 {
        let newton = (y - erf_nearly(x)) / exp_nearly(-x * x, FRAC_2_SQRT_PI);
        x += newton / (1.0 - x * newton);
    }
    x
}

/// About the x with erfc x = y, for 0 < y ≤ ½: Winitzki's formula, and Halley's method on ln erfc.
fn guess_in_the_tail(y: f64) -> f64 {
    const A: f64 = 0.147;
    let wanted = ln_nearly(y);
    let logarithm = ln_nearly(y * (2.0 - y));
    let shift = 2.0 / (PI * A) + logarithm / 2.0;
    let mut x = ((shift * shift - logarithm / A).sqrt() - shift).sqrt();
    for _ in 0..2 {
        let scaled = scaled_erfc_nearly(x);
        let fall = FRAC_2_SQRT_PI / scaled;
        let newton = (ln_nearly(scaled) - x * x - wanted) / fall;
        x += newton / (1.0 + newton * (fall / 2.0 - x));
    }
    x
}

/// The first point above `guess`, in steps that double from `step`, that `is_beyond` accepts, or else ∞.
fn confirmed(guess: f64, mut step: f64, is_beyond: &dyn Fn(f64) -> bool) -> f64 {
    while (guess + step).is_finite() {
        if is_beyond(guess + step) {
            return guess + step;
        }
        step *= 2.0;
    }
    f64::INFINITY
}

/// An upper bound of the x with erf x ≤ y, for |y| ≤ ½.
fn last_near_zero(y: f64) -> f64 {
    if y == 0.0 {
        return 0.0;
    }
    let guess = guess_near_zero(y);
    confirmed(guess, (1.5 * MARGIN * guess.abs()).next_up(), &|x| erf_at(x).lo() >= y)
}

/// An upper bound of the x with erfc x ≥ y, for 0 ≤ y < 2.
fn last_with_erfc_above(y: f64) -> f64 {
    // Each difference is exact.
    match y {
        0.0 => f64::INFINITY,
        ..0.5 => confirmed(guess_in_the_tail(y), 2.0 * MARGIN, &|x| erfc_at(x).hi() <= y),
        ..=1.5 => last_near_zero(1.0 - y),
        _ => -first_in_the_tail(2.0 - y),
    }
}

/// A lower bound of the x with erfc x ≤ y, for 0 < y < ½.
fn first_in_the_tail(y: f64) -> f64 {
    -confirmed(-guess_in_the_tail(y), 2.0 * MARGIN, &|x| erfc_at(-x).lo() >= y)
}

/// An upper bound of the x with erf x ≤ y, for −1 < y ≤ 1.
fn last_with_erf_below(y: f64) -> f64 {
    match y {
        ..-0.5 => -first_in_the_tail(1.0 + y),
        ..=0.5 => last_near_zero(y),
        _ => last_with_erfc_above(1.0 - y),
    }
}

/// The numbers whose `erf` lies in `result`, which is inside [−1, 1]. Neither end is ever reached.
pub fn erf_reverse(result: Interval) -> Interval {
    if result.hi() <= -1.0 || result.lo() >= 1.0 {
        return Interval::EMPTY;
    }
    Interval::new(-last_with_erf_below(-result.lo()), last_with_erf_below(result.hi()))
}

/// The numbers whose `erfc` lies in `result`, which is inside [0, 2]. Neither end is ever reached.
pub fn erfc_reverse(result: Interval) -> Interval {
    if result.hi() <= 0.0 || result.lo() >= 2.0 {
        return Interval::EMPTY;
    }
    // erfc x ≤ y means erf(−x) ≤ y − 1, and from ½ on that difference is exact.
    let lo = match result.hi() {
        y @ ..0.5 => first_in_the_tail(y),
        y => -last_with_erf_below(y - 1.0),
    };
    Interval::new(lo, last_with_erfc_above(result.lo()))
}

#[cfg(test)]
mod tests;
