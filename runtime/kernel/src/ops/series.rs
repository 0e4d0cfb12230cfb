//! Polynomials with a bounded error, for the elementary and special functions.
//!
//! Errors are counted in u = 2⁻⁵³. No bound assumes a fused multiply-add.

use crate::{Interval, Vector};

/// The unit roundoff u.
pub(super) const U: f64 = f64::EPSILON / 2.0;
/// Where it is used, the relative error is shown to be at most 27u, which leaves room for terms
/// of second order and for the rounding in [`raised`] or [`within`].
pub(super) const MARGIN: f64 = 32.0 * U;

/// An upper bound of a number that `value` approximates to within `margin` times its size.
#[inline(always)]
pub(super) fn raised<V: Vector>(value: V, margin: V) -> V {
    // The last term covers a margin that underflows, and leaves zero exact.
    value.abs().mul_add(margin, value) + value.abs().lesser(V::splat(f64::MIN_POSITIVE))
}

/// The numbers that `value` approximates to within `margin` times its size, if only its last
/// rounding may have underflowed or overflowed. None of them differs in sign from `value`, even from ±0.
pub(super) fn within(value: f64, margin: f64) -> Interval {
    let size = value.abs();
    let least = (size.min(f64::MAX) * (1.0 - margin)).next_down().max(0.0);
    let sizes = Interval::new(least, (size * (1.0 + margin)).next_up());
    if value.is_sign_negative() { -sizes } else { sizes }
}

/// Σ cⱼ zʲ, as two Horner chains in z². With its coefficient's own rounding, term j goes through
/// at most 1.5j + 4 roundings.
#[inline(always)]
pub(super) fn polynomial<V: Vector, const PAIRS: usize>(z: V, c: &[[f64; 2]; PAIRS]) -> V {
    let square = z * z;
    let (mut even, mut odd) = (V::splat(c[PAIRS - 1][0]), V::splat(c[PAIRS - 1][1]));
    for pair in c[..PAIRS - 1].iter().rev() {
        even = even.mul_add(square, V::splat(pair[0]));
        odd = odd.mul_add(square, V::splat(pair[1]));
    }
    odd.mul_add(z, even)
}

/// The coefficients for [`polynomial`], from an expression in their index.
macro_rules! coefficients {
    ($pairs:literal, |$j:ident| $value:expr) => {
        &const {
            let mut pairs = [[0.0; 2]; $pairs];
            let mut $j = 0;
            while $j < 2 * $pairs {
                pairs[$j / 2][$j % 2] = $value;
                $j += 1;
            }
            pairs
        }
    };
}
pub(super) use coefficients;

/// The image of an interval under sign(v) · f(|v|), which must increase, from an upper bound of that at
/// a point. The loop has the bound compiled once for both ends, which suits the rarer functions.
macro_rules! odd_image {
    ($x:expr, |$end:ident| $upper_bound:expr) => {{
        let mut ends = [$x.neg_lo, $x.hi];
        for end in &mut ends {
            let $end = *end;
            *end = $upper_bound;
        }
        $crate::Intervals { neg_lo: ends[0], hi: ends[1] }
    }};
}
pub(super) use odd_image;

/// n!, exact up to 22!.
pub(super) const fn factorial(n: usize) -> f64 {
    if n == 0 { 1.0 } else { n as f64 * factorial(n - 1) }
}

/// (−1)ʲ
pub(super) const fn sign_of_term(j: usize) -> f64 {
    if j.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// The nearest integer to a value below 2⁵¹ in size.
#[inline(always)]
pub(super) fn nearest_integer<V: Vector>(value: V) -> V {
    let shift = V::splat(1.5 * (1u64 << 52) as f64);
    (value + shift) - shift
}
