//! |Γ| and the digamma function ψ = Γ′/Γ at a point, with proved error bounds (u = 2⁻⁵³).

use crate::Interval;
use crate::ops::exponential::{ln_nearly, two_to};
use crate::ops::far_waves::sin_cos_nearly;
use crate::ops::series::{U, factorial, nearest_integer, polynomial, within};
use std::f64::consts::PI;

/// Up to here, Γ of an integer is a float.
const LAST_EXACT: f64 = 23.0;
/// Right of here, Γ is above every float.
const OVERFLOWS: f64 = 172.0;
/// Left of here, |Γ| of a float is below every positive float, and so is its least value on a branch.
pub(super) const UNDERFLOWS: f64 = -200.0;

/// The Taylor coefficients of 1/Γ(1 + t), rounded to nearest.
const RECIPROCAL: [[f64; 2]; 14] = [
    [1.0, 0.5772156649015329],
    [-0.6558780715202539, -0.04200263503409524],
    [0.16653861138229148, -0.04219773455554433],
    [-0.009621971527876973, 0.0072189432466631],
    [-0.0011651675918590652, -0.00021524167411495098],
    [0.0001280502823881162, -2.013485478078824e-05],
    [-1.2504934821426706e-06, 1.133027231981696e-06],
    [-2.056338416977607e-07, 6.116095104481416e-09],
    [5.002007644469223e-09, -1.18127457048702e-09],
    [1.0434267116911005e-10, 7.782263439905071e-12],
    [-3.696805618642206e-12, 5.100370287454476e-13],
    [-2.0583260535665066e-14, -5.348122539423018e-15],
    [1.2267786282382608e-15, -1.1812593016974588e-16],
    [1.1866922547516004e-18, 1.4123806553180319e-18],
];
/// B₂ₖ/2k from k = 1, where B are Bernoulli's numbers.
const STIRLING: [[f64; 2]; 4] = [
    [1.0 / 12.0, -1.0 / 120.0],
    [1.0 / 252.0, -1.0 / 240.0],
    [1.0 / 132.0, -691.0 / 32760.0],
    [1.0 / 12.0, -3617.0 / 8160.0],
];

pub(super) fn is_pole(x: f64) -> bool {
    x <= 0.0 && x == x.floor()
}

/// |Γ(x)|. At a pole, and at ∞, it counts as a number beyond every float.
///
/// With x = n + t and |t| ≤ ½, Γ(x + 1) = x·Γ(x) leads there from Γ(1 + t) by at most |n| + 1 exact
/// factors, each of which adds 1u. Weierstrass's product gives |1/Γ(1 + z)| ≤ exp(γ|z| + π²|z|²/12),
/// so by Cauchy's estimate at |z| = 4 the series' remainder is below 0.01u. Its roundings add
/// Σ (1.5j + 4)|cⱼ|/2ʲ / 0.564 < 12.4u, and the division 1u: (14.4 + |n|)u in all.
pub(super) fn size_at(x: f64) -> Interval {
    if is_pole(x) || x > OVERFLOWS {
        return within(f64::INFINITY, 0.0);
    } else if x < UNDERFLOWS {
        return within(0.0, 0.0);
    }
    let n = nearest_integer(x);
    if x == n && x <= LAST_EXACT {
        return Interval::point(factorial(x as usize - 1));
    }

    let reciprocal = polynomial(x - n, &RECIPROCAL);
    let value = if n > 0.0 {
        (1..n as i32).rev().fold(1.0 / reciprocal, |value, k| value * (x - f64::from(k)))
    } else {
        // The product is about |n|!, which overflows from 171 factors on. Scaled, it starts well above
        // the subnormal numbers and has room for all 201. From n = −100 up it needs no scale.
        let scale = if n < -100.0 { two_to(-512.0) } else { 1.0 };
        scale / (0..=-n as i32).fold(reciprocal * scale, |value, k| value * (x + f64::from(k)))
    };
    within(value.abs(), (18.0 + n.abs()) * U)
}

/// ψ at a finite point that is no pole.
///
/// Left of zero, ψ(x) = ψ(1 − x) − π cot πt, where t is the offset from the nearest integer. The
/// angle is right to 1.4u, which moves π cot πt by at most 1.4u of itself plus 7u. The sine and the
/// cosine add 17u each, and the factor and the quotient 2.4u: 38u in all, plus those 7u.
pub(super) fn digamma_at(x: f64) -> Interval {
    if x > 0.0 {
        return digamma_right_of_zero(x);
    }
    let offset = x - x.round();
    // Nearer to the pole than this, π cot πt is 1/t to 0.01u, and the angle could underflow.
    let cotangent = if offset.abs() < 1e-10 {
        1.0 / offset
    } else {
        let [sine, cosine] = sin_cos_nearly(PI * offset);
        PI * cosine / sine
    };
    let slack = Interval::new(-8.0 * U, 8.0 * U);
    digamma_right_of_zero(1.0 - x) - within(cotangent, 48.0 * U) + slack
}

/// ψ of any number within 1u of a positive x.
///
/// ψ(x) = ψ(y) − Σ 1/(x + k) for y = x + m ≥ 10 and k < m, and ψ(y) = ln y − 1/2y − Σ B₂ₖ/(2k·y²ᵏ),
/// with a remainder below the first term that is left out, here 0.03u. The logarithm is right to
/// 13u, and y and the subtraction add under 3u. The first sum is right to 13u.
fn digamma_right_of_zero(x: f64) -> Interval {
    const ERROR: f64 = 18.0 * U;
    let mut steps = 0.0;
    let mut sum = 0.0;
    while x + steps < 10.0 {
        sum += 1.0 / (x + steps);
        steps += 1.0;
    }

    let y = x + steps;
    let z = 1.0 / (y * y);
    within(ln_nearly(y) - (0.5 / y + z * polynomial(z, &STIRLING)), ERROR) - within(sum, ERROR)
}

#[cfg(test)]
mod tests;
