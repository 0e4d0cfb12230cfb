//! A sum s = c₀ + Σ cⱼvⱼ of n terms as one operation, whose additions are rounded to nearest and take no step outward.
//!
//! Each term is *padded* instead, once. An end t of it becomes τ ≥ t + (n + 5)U|τ|, which is enough for every sum that it will be
//! part of:
//!
//! - Adding up to n + 1 numbers, in any order, is right to nU·Σ|τ| and terms of second order.
//! - The reverse, cⱼvⱼ ∈ s − c₀ − Σ others, is such a sum, with −s as one more padded term. Its product with the reciprocal of cⱼ is
//!   right to 3U of itself, and so of Σ|τ|.
//!
//! The margin is (n + 12)U. A factor is right to 2U, and its product and the padding round three times at most, which leaves (n + 7)U. With
//! n ≤ 2¹¹, all terms of second order together are below U. The padded c₀ includes TINY, which covers each underflow: that of the last
//! product counts 2⁻¹⁵⁰cⱼ. Nothing overflows before that product, since Σ cⱼ|vⱼ| ≤ 2¹¹ · 2⁴⁴ · LARGEST.
//!
//! An error is relative to the ends that are added, and not to the size of their intervals. So x² + y² = 1 bounds x to 7 digits,
//! however wide y is.

use super::bounds::{Bounds, LARGEST, TINY, U};
use crate::{Interval, SingleVector};

/// From 2⁻⁶⁴ to 2⁴⁴.
const FACTORS: Interval = Interval::new(1.0 / LARGEST as f64, (1u64 << 44) as f64);

/// The share of its size by which a term is padded, in a sum of so many.
#[inline(always)]
pub(super) fn margin(terms: usize) -> f32 {
    (terms + 12) as f32 * U
}

/// The padded c₀, unless it is too large.
pub(super) fn padded_constant(constant: Interval, terms: usize) -> Option<Bounds<f32>> {
    let pad =
        |end: f64| Interval::point(end.abs()) * f64::from(margin(terms)) + f64::from(TINY) + end;
    let is_in_range = constant.magnitude() <= f64::from(LARGEST);
    is_in_range
        .then(|| Bounds::around(Interval::new(-pad(-constant.lo()).hi(), pad(constant.hi()).hi())))
}

/// A float that is right to 2U for each number of a positive interval, and another for the reciprocals.
/// `None` if the interval is too wide for that, or out of range.
pub(super) fn factor_and_reciprocal(factor: Interval) -> Option<[f32; 2]> {
    let is_thin = factor.width() <= 0.5 * f64::from(U) * factor.lo();
    (is_thin && factor.is_subset(FACTORS)).then(|| [factor.lo() as f32, factor.lo().recip() as f32])
}

impl<S: SingleVector> Bounds<S> {
    /// The product with a positive factor, rounded to nearest.
    #[inline(always)]
    pub(super) fn scaled(self, factor: f32) -> Self {
        Self { neg_lo: self.neg_lo * S::splat(factor), hi: self.hi * S::splat(factor) }
    }

    /// As a term of a sum that has this [`margin`].
    #[inline(always)]
    pub(super) fn padded(self, margin: f32) -> Self {
        let margin = S::splat(margin);
        Self {
            neg_lo: self.neg_lo.abs().mul_add(margin, self.neg_lo),
            hi: self.hi.abs().mul_add(margin, self.hi),
        }
    }

    /// The sum of two padded terms, or of sums of those, rounded to nearest.
    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Self { neg_lo: self.neg_lo + other.neg_lo, hi: self.hi + other.hi }
    }
}
