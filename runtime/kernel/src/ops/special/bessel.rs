//! J₀ and J₁ at a point, with proved error bounds (u = 2⁻⁵³).
//!
//! Up to 20½ they come from Taylor's formula at the nearest integer, and beyond from Hankel's expansion.

use crate::Interval;
use crate::ops::far_waves::sin_cos_nearly;
use crate::ops::series::{U, coefficients, factorial, nearest_integer, polynomial};
use std::f64::consts::PI;
use std::sync::LazyLock;

/// J₀ and J₁ at 0, 1, 2, …, rounded to nearest.
const AT_INTEGERS: [[f64; 2]; 21] = [
    [1.0, 0.0],
    [0.7651976865579666, 0.4400505857449335],
    [0.22389077914123567, 0.5767248077568734],
    [-0.26005195490193345, 0.3390589585259365],
    [-0.39714980986384735, -0.06604332802354913],
    [-0.1775967713143383, -0.32757913759146523],
    [0.15064525725099692, -0.27668385812756563],
    [0.3000792705195556, -0.004682823482345833],
    [0.1716508071375539, 0.23463634685391463],
    [-0.09033361118287614, 0.24531178657332528],
    [-0.24593576445134835, 0.04347274616886144],
    [-0.1711903004071961, -0.17678529895672151],
    [0.047689310796833535, -0.2234471044906276],
    [0.20692610237706782, -0.07031805212177837],
    [0.17107347611045867, 0.13337515469879324],
    [-0.014224472826780772, 0.20510403861352275],
    [-0.1748990739836292, 0.09039717566130419],
    [-0.16985425215118355, -0.09766849275778065],
    [-0.013355805721984111, -0.18799488548806959],
    [0.1466294396596512, -0.10570143114240926],
    [0.16702466434058316, 0.06683312417585005],
];
/// The terms of a Taylor polynomial. The last is the remainder, which is below 10⁻¹⁸.
const TERMS: usize = 17;

/// A term c · hᵏ of a polynomial.
#[derive(Clone, Copy, Default)]
struct Term {
    coefficient: f64,
    /// Times |h|ᵏ, this bounds what the term adds to the error.
    error: f64,
}

impl Term {
    /// In Horner's scheme the term goes through 2k + 1 roundings. One more u of it, and 10⁻¹⁰ of all,
    /// cover the terms of second order and the rounding of the errors' own sum.
    fn new(degree: usize, enclosure: Interval) -> Self {
        let coefficient = enclosure.mid();
        let rounding = (2 * degree + 2) as f64 * U * coefficient.abs();
        Self {
            coefficient,
            error: ((enclosure - coefficient).magnitude() + rounding) * (1.0 + 1e-10),
        }
    }
}

/// For each integer, the polynomials of J₀ and of J₁.
static POLYNOMIALS: LazyLock<[[[Term; TERMS]; 2]; AT_INTEGERS.len()]> =
    LazyLock::new(|| std::array::from_fn(polynomials_at));

/// With J₀(c + h) = Σ aₖhᵏ, Bessel's equation x·y″ + y′ + x·y = 0 gives
///
/// c(k + 1)(k + 2) aₖ₊₂ + (k + 1)² aₖ₊₁ + c aₖ + aₖ₋₁ = 0.
///
/// J₁ is −J₀′. No derivative of either exceeds 1 in size, which bounds the remainder.
fn polynomials_at(centre: usize) -> [[Term; TERMS]; 2] {
    let mut a = [Interval::ZERO; TERMS];
    let around = |value: f64| Interval::new(value.next_down(), value.next_up());
    let [j0, j1] = AT_INTEGERS[centre].map(if centre == 0 { Interval::point } else { around });
    a[0] = j0;
    a[1] = -j1;
    for k in 0..TERMS - 2 {
        let c = centre as f64;
        let next = (k + 1) as f64;
        let before = if k == 0 { Interval::ZERO } else { a[k - 1] };
        a[k + 2] = if centre == 0 {
            -a[k] / ((next + 1.0) * (next + 1.0))
        } else {
            -(next * next * a[k + 1] + c * a[k] + before) / (c * next * (next + 1.0))
        };
    }

    let remainder = Term::new(TERMS - 1, Interval::new(-1.0, 1.0) / factorial(TERMS - 1));
    let mut polynomials = [[remainder; TERMS]; 2];
    for k in 0..TERMS - 1 {
        polynomials[0][k] = Term::new(k, a[k]);
        polynomials[1][k] = Term::new(k, -a[k + 1] * (k + 1) as f64);
    }
    polynomials
}

/// Jₙ(x), for n = 0 or 1, and a finite x that is not negative.
pub(super) fn bessel_at(order: usize, x: f64) -> Interval {
    if x == 0.0 {
        return Interval::point(AT_INTEGERS[0][order]);
    }
    let (value, error) = if x < 20.5 { taylor(order, x) } else { hankel(order, x) };
    // The outward steps also cover an underflow.
    Interval::new((value - error).next_down(), (value + error).next_up())
}

/// The value, and a bound on its error.
fn taylor(order: usize, x: f64) -> (f64, f64) {
    let centre = nearest_integer(x);
    let offset = x - centre;
    let mut value = 0.0;
    let mut error = 0.0;
    for term in POLYNOMIALS[centre as usize][order].iter().rev() {
        value = value * offset + term.coefficient;
        error = error * offset.abs() + term.error;
    }
    (value, error)
}

/// The coefficient of 1/xᵏ in P (for an even k) or in Q.
const fn hankel_coefficient(order: usize, k: usize) -> f64 {
    if k == 0 {
        return 1.0;
    }
    let ratio = ((4 * order * order) as f64 - ((2 * k - 1) * (2 * k - 1)) as f64) / (8 * k) as f64;
    hankel_coefficient(order, k - 1) * if k.is_multiple_of(2) { -ratio } else { ratio }
}

/// Jₙ(x) = √(2/πx) · (P cos w − Q sin w), with w = x − (2n + 1)π/4, and a bound on its error.
///
/// The remainder of each of P and Q is below its first term that is left out (NIST's *Digital Library
/// of Mathematical Functions*, 10.17(iii)), here 0.2u. With the roundings, P ≈ 1 is right to 5u, and |Q| < 0.02 to
/// 0.4u. √2 cos w and √2 sin w are sums of ± sin x and ± cos x, and right to 29u. So the numerator
/// below is right to 41u. It is under 1.42 in size, and the division adds 4u: 45u in all.
fn hankel(order: usize, x: f64) -> (f64, f64) {
    let [even, odd] = if order == 0 {
        [
            coefficients!(6, |j| hankel_coefficient(0, 2 * j)),
            coefficients!(6, |j| hankel_coefficient(0, 2 * j + 1)),
        ]
    } else {
        [
            coefficients!(6, |j| hankel_coefficient(1, 2 * j)),
            coefficients!(6, |j| hankel_coefficient(1, 2 * j + 1)),
        ]
    };
    let z = 1.0 / (x * x);
    let (p, q) = (polynomial(z, even), polynomial(z, odd) / x);

    let [sin, cos] = sin_cos_nearly(x);
    let (cosine, sine) = if order == 0 { (sin + cos, sin - cos) } else { (sin - cos, -sin - cos) };
    // √(πx), where πx itself could overflow.
    let divisor = 2.0 * (PI / 4.0 * x).sqrt();
    ((p * cosine - q * sine) / divisor, 50.0 * U / divisor)
}

#[cfg(test)]
mod tests;
