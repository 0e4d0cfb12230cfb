//! The special functions, by their series. Each works with enough bits for what cancels in it.

use super::{Real, near, real};

/// What is left when the cancellation is over.
const BITS: usize = 448;
/// A series ends at a term that is so many bits below its sum.
const SUMMED_BITS: isize = 380;
/// From these points on, the asymptotic series get that far before they diverge.
const ERFC_IS_FAR: f64 = 17.0;
const BESSEL_IS_FAR: f64 = 140.0;

fn widened(x: &Real, extra_bits: f64) -> Real {
    x.clone().with_precision(BITS + extra_bits as usize).value()
}

fn whole(value: i64) -> Real {
    Real::from(value)
}

fn size(x: &Real) -> Real {
    x * x.signum()
}

/// π, with as many bits as `x`.
fn pi_like(x: &Real) -> Real {
    Real::pi(x.precision())
}

/// A series whose term k is `next(term k − 1, k)`.
fn sum(first: Real, next: impl Fn(&Real, i64) -> Real) -> Real {
    sum_to(SUMMED_BITS, first, next)
}

fn sum_to(bits: isize, first: Real, next: impl Fn(&Real, i64) -> Real) -> Real {
    let (mut total, mut term) = (first.clone(), first);
    for k in 1..100_000 {
        term = next(&term, k);
        if size(&term) <= size(&total) >> bits {
            return total;
        }
        total += &term;
    }
    panic!("the series does not converge");
}

/// Beyond 45, erf is ±1 in all the bits that are kept.
pub fn erf(x: &Real) -> Real {
    if near(x).abs() > ERFC_IS_FAR {
        return x.signum() * (real(1.0) - erfc(&size(x).min(real(45.0))));
    }
    erf_series(x)
}

/// erf x = 2/√π · Σ (−1)ᵏ x²ᵏ⁺¹/(k!(2k + 1)), with bits enough to take it from 1.
fn erf_series(x: &Real) -> Real {
    let lost = 1.5 * near(x).powi(2);
    let x = widened(x, 2.0 * lost);
    let square = &x * &x;
    let next = |term: &Real, k| -term * &square * whole(2 * k - 1) / whole(k * (2 * k + 1));
    sum_to(SUMMED_BITS + lost as isize, x.clone(), next) * whole(2) / pi_like(&x).nth_root(2)
}

/// Far out, erfc x = exp(−x²)/(x√π) · Σ (−1)ᵏ (2k − 1)!!/(2x²)ᵏ.
pub fn erfc(x: &Real) -> Real {
    if near(x) <= ERFC_IS_FAR {
        return whole(1) - erf(x);
    }
    let x = widened(x, 0.0);
    let square = &x * &x;
    let series = sum(whole(1) / &x, |term, k| -term * whole(2 * k - 1) / (&square * whole(2)));
    series * (-square).exp() / pi_like(&x).nth_root(2)
}

/// For s in [1, 2), Euler's integral up to N is Nˢ e⁻ᴺ Σ Nᵏ/(s(s + 1)…(s + k)). With N = 256 the
/// rest is below 2⁻³⁶⁰. Γ(x + 1) = x·Γ(x) leads from there to any other point.
pub fn gamma(x: &Real) -> Real {
    let (x, reach) = (widened(x, 0.0), widened(&real(256.0), 0.0));
    let steps = near(&x.floor()) as i64 - 1;
    let s = &x - whole(steps);
    let series = sum(whole(1) / &s, |term, k| term * &reach / (&s + whole(k)));
    let at_s = series * (&s * reach.ln() - &reach).exp();

    let raised = (1..=steps).fold(at_s, |value, k| value * (&x - whole(k)));
    (0..-steps).fold(raised, |value, k| value / (&x + whole(k)))
}

/// Jₙ(x) = Σ (−1)ᵏ (x/2)²ᵏ⁺ⁿ/(k!(k + n)!), for n = 0 or 1.
pub fn bessel(order: i64, x: &Real) -> Real {
    if near(x).abs() > BESSEL_IS_FAR {
        let value = hankel(order, &widened(&size(x), 0.0));
        return if order == 1 { value * x.signum() } else { value };
    }
    let half = widened(x, 1.5 * near(x).abs()) >> 1;
    let (first, square) = (if order == 1 { half.clone() } else { whole(1) }, &half * &half);
    sum(first, |term, k| -term * &square / whole(k * (k + order)))
}

/// Jₙ(x) = (P cos w − Q sin w)·√(2/πx) for a large x, with w = x − (2n + 1)π/4. P and Q are the
/// alternating sums of the even and the odd aₖ, where a₀ = 1 and aₖ = aₖ₋₁·(4n² − (2k − 1)²)/8kx.
fn hankel(order: i64, x: &Real) -> Real {
    let ratio = |k: i64| whole(4 * order * order - (2 * k - 1).pow(2)) / (x * whole(8 * k));
    let p = sum(whole(1), |term, k| -term * ratio(2 * k - 1) * ratio(2 * k));
    let q = sum(ratio(1), |term, k| -term * ratio(2 * k) * ratio(2 * k + 1));

    // These are √2 cos w and √2 sin w. Subtracting from a huge x would lose the shift.
    let (plus, minus) = (x.sin() + x.cos(), x.sin() - x.cos());
    let (cosine, sine) = if order == 0 { (plus, minus) } else { (minus, -plus) };
    (p * cosine - q * sine) / (pi_like(x) * x).nth_root(2)
}
