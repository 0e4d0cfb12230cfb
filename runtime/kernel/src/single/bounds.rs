//! Intervals in single precision: their set operations, products, quotients and powers.

use crate::{Interval, SingleVector};

/// The unit roundoff.
pub(super) const U: f32 = f32::EPSILON / 2.0;
/// 2⁶⁴. No operand is larger in size.
pub const LARGEST: f32 = f32::from_bits((127 + 64) << 23);
/// 2⁻⁸⁴. An operation that can underflow widens its result by about this much.
pub const TINY: f32 = f32::from_bits((127 - 84) << 23);

/// The least `f32` that is not below a number.
#[inline(always)]
pub(super) fn rounded_up(value: f64) -> f32 {
    let nearest = value as f32;
    if f64::from(nearest) < value { nearest.next_up() } else { nearest }
}

/// An interval in each lane, kept as (−lo, hi) so that both ends are upper bounds.
#[derive(Clone, Copy, Debug)]
pub struct Bounds<S> {
    /// The lower bounds, negated.
    pub neg_lo: S,
    /// The upper bounds.
    pub hi: S,
}

/// At least v + errors·U·|v| + TINY/2, for up to a few thousand `errors`.
///
/// With w the rounded v + TINY, the two sums each lose at most U|w| and terms of second order. The third U covers those,
/// and the rounding of a product that is not fused. It is NaN for −∞.
#[inline(always)]
pub(super) fn raised<S: SingleVector>(value: S, errors: f32) -> S {
    value.abs().mul_add(S::splat((errors + 3.0) * U), value + S::splat(TINY))
}

impl<S: SingleVector> std::ops::Neg for Bounds<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { neg_lo: self.hi, hi: self.neg_lo }
    }
}

impl Bounds<f32> {
    /// The smallest that hold an interval.
    #[inline(always)]
    pub fn around(interval: Interval) -> Self {
        Self { neg_lo: rounded_up(-interval.lo()), hi: rounded_up(interval.hi()) }
    }

    /// The same numbers in double precision.
    #[inline(always)]
    pub fn to_interval(self) -> Interval {
        Interval::new((-self.neg_lo).into(), self.hi.into())
    }
}

impl<S: SingleVector> Bounds<S> {
    /// The same interval in every lane.
    #[inline(always)]
    pub fn splat(bounds: Bounds<f32>) -> Self {
        Self { neg_lo: S::splat(bounds.neg_lo), hi: S::splat(bounds.hi) }
    }

    /// The interval in one lane.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Bounds<f32> {
        Bounds { neg_lo: self.neg_lo.lanes()[lane], hi: self.hi.lanes()[lane] }
    }

    /// The widths, rounded to nearest. Negative or NaN for an empty lane.
    #[inline(always)]
    pub fn width(self) -> S {
        self.hi + self.neg_lo
    }

    /// The largest absolute values.
    #[inline(always)]
    pub fn magnitude(self) -> S {
        self.neg_lo.greater(self.hi)
    }

    /// The mask of the lanes that hold a number.
    #[inline(always)]
    pub fn is_inhabited(self) -> S {
        S::splat(0.0).at_most(self.width())
    }

    /// The intersection. A NaN in `other` removes nothing.
    #[inline(always)]
    pub fn meet(self, other: Self) -> Self {
        Self { neg_lo: other.neg_lo.lesser(self.neg_lo), hi: other.hi.lesser(self.hi) }
    }

    /// `yes` in the lanes of `mask`, and `no` in the others.
    #[inline(always)]
    pub fn select(mask: S, yes: Self, no: Self) -> Self {
        Self { neg_lo: S::select(mask, yes.neg_lo, no.neg_lo), hi: S::select(mask, yes.hi, no.hi) }
    }

    /// The hull of the lanes of a mask, which must not be empty intervals.
    #[inline(always)]
    pub fn hull_of_lanes(self, mask: S) -> Bounds<f32> {
        let none = S::splat(f32::NEG_INFINITY);
        let kept = Self::select(mask, self, Self { neg_lo: none, hi: none });
        Bounds { neg_lo: kept.neg_lo.largest(), hi: kept.hi.largest() }
    }

    /// With each end [`raised`].
    #[inline(always)]
    pub(super) fn widened(self, errors: f32) -> Self {
        Self { neg_lo: raised(self.neg_lo, errors), hi: raised(self.hi, errors) }
    }

    /// The absolute values.
    #[inline(always)]
    pub(super) fn abs(self) -> Self {
        Self { neg_lo: self.neg_lo.lesser(self.hi).lesser(S::splat(0.0)), hi: self.magnitude() }
    }

    /// Narrows `self` to the numbers whose absolute value lies in `size`.
    #[inline(always)]
    pub(super) fn abs_reverse(self, size: Self) -> Self {
        let least = -size.neg_lo;
        self.meet(Self {
            neg_lo: S::select(self.neg_lo.below(least), size.neg_lo, size.hi),
            hi: S::select(self.hi.below(least), size.neg_lo, size.hi),
        })
    }

    /// The hull of the four products of the ends, each of which has one rounding.
    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        let alike = [self.hi * other.hi, self.neg_lo * other.neg_lo];
        let unlike = [self.hi * other.neg_lo, self.neg_lo * other.hi];
        let product = Self {
            neg_lo: unlike[0].greater(unlike[1]).greater(-alike[0].lesser(alike[1])),
            hi: alike[0].greater(alike[1]).greater(-unlike[0].lesser(unlike[1])),
        };
        product.widened(1.0)
    }

    /// The quotient. If the divisor reaches zero, its magnitude is infinite or NaN: one end of a widened dividend is positive.
    #[inline(always)]
    pub(super) fn over(self, divisor: Self) -> Self {
        let division = Division::new(self, divisor);
        let Self { neg_lo, hi } = division.dividend;
        Self { neg_lo: neg_lo / division.divisor_for(neg_lo), hi: hi / division.divisor_for(hi) }
    }

    /// Narrows `self` in `self * other = result`, by the table of cases beside `mul_reverse` in double precision.
    #[inline(always)]
    pub(super) fn mul_reverse(self, other: Self, result: Self) -> Self {
        let zero = S::splat(0.0);
        let division = Division::new(result, other);
        let Self { neg_lo: neg_p, hi: q } = division.dividend;
        let has_gap = zero.below(division.neg_c);
        let positive = has_gap & neg_p.below(zero);
        let negative = has_gap & q.below(zero);
        let hi = S::select(positive, neg_p, q)
            / S::select(positive, division.neg_c, division.divisor_for(q));
        let neg_lo = S::select(negative, q, neg_p)
            / S::select(negative, division.neg_c, division.divisor_for(neg_p));

        // With a gap, x ≤ hi or −x ≤ neg_lo, so a bound applies only where the other part is empty. All bits set are a NaN.
        self.meet(Self {
            neg_lo: neg_lo | (has_gap & (-self.neg_lo).at_most(hi)),
            hi: hi | (has_gap & (-self.hi).at_most(neg_lo)),
        })
    }

    /// The n-th power, by repeated squaring, which is right to (n − 1)U. After an underflow all factors are below 1, so
    /// its error does not grow.
    #[inline(always)]
    pub(super) fn power(self, exponent: u32) -> Self {
        let base = if exponent.is_multiple_of(2) { self.abs() } else { self };
        let mut power = base;
        for bit in (0..exponent.ilog2()).rev() {
            power = power.times_sizes(power);
            if exponent >> bit & 1 == 1 {
                power = power.times_sizes(base);
            }
        }
        power.widened(exponent as f32)
    }

    /// Each end times the size of the same end of `other`, rounded to nearest.
    #[inline(always)]
    fn times_sizes(self, other: Self) -> Self {
        Self { neg_lo: self.neg_lo * other.neg_lo.abs(), hi: self.hi * other.hi.abs() }
    }

    /// The square root of the part that is not negative.
    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        let zero = S::splat(0.0);
        // A root has one rounding and does not underflow, and the product has another.
        Self {
            neg_lo: (-self.neg_lo).greater(zero).sqrt() * S::splat(-(1.0 - 4.0 * U)),
            hi: self.hi.greater(zero).sqrt() * S::splat(1.0 + 4.0 * U),
        }
    }
}

/// A division with both signs flipped where needed, so that the divisor [c, d] has d ≥ |c|.
///
/// The dividend is widened first, so that quotients need no step of their own. An end z becomes z′ ≥ z + 2U|z| + TINY/2, and
/// for 0 < y ≤ LARGEST the rounded z′/y is at least z′/y − U|z′|/y − 2⁻¹⁵⁰ ≥ z/y. A divisor near zero may make it overflow. Then
/// +∞ narrows nothing, and −∞ stands for a bound that is below every operand.
struct Division<S> {
    dividend: Bounds<S>,
    /// −c
    neg_c: S,
    /// max(c, +0)
    c_or_zero: S,
    d: S,
}

impl<S: SingleVector> Division<S> {
    #[inline(always)]
    fn new(dividend: Bounds<S>, divisor: Bounds<S>) -> Self {
        let dividend = dividend.widened(2.0);
        let neg_c = divisor.neg_lo.lesser(divisor.hi);
        Self {
            dividend: Bounds::select(divisor.hi.below(divisor.neg_lo), -dividend, dividend),
            neg_c,
            c_or_zero: (-neg_c).greater(S::splat(0.0)),
            d: divisor.magnitude().abs(),
        }
    }

    /// The divisor that makes `bound / divisor` largest, among those that are not negative.
    #[inline(always)]
    fn divisor_for(&self, bound: S) -> S {
        S::select(bound.below(S::splat(0.0)), self.d, self.c_or_zero)
    }
}
