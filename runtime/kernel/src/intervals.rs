//! One interval in each lane, and the set operations on them.

use crate::{Interval, Vector};

/// An interval in each lane, kept as (−lo, hi) so that every rounding is upward.
///
/// Neither field of a nonempty interval is −∞ or NaN. An operation on an empty lane may give
/// anything, NaN too: the caller notes the lane as dead, and ignores it from then on.
#[derive(Clone, Copy, Debug)]
pub struct Intervals<V> {
    /// The lower bounds, negated.
    pub neg_lo: V,
    /// The upper bounds.
    pub hi: V,
}

impl<V: Vector> Intervals<V> {
    /// From the bounds.
    #[inline(always)]
    pub fn new(lo: V, hi: V) -> Self {
        Self { neg_lo: -lo, hi }
    }

    /// Single points.
    #[inline(always)]
    pub fn point(value: V) -> Self {
        Self::new(value, value)
    }

    /// The same interval in every lane.
    #[inline(always)]
    pub fn splat(interval: Interval) -> Self {
        Self { neg_lo: V::splat(interval.0.neg_lo), hi: V::splat(interval.0.hi) }
    }

    /// The lower bounds.
    #[inline(always)]
    pub fn lo(self) -> V {
        -self.neg_lo
    }

    /// The widths, rounded to nearest. Negative or NaN for an empty lane.
    #[inline(always)]
    pub fn width(self) -> V {
        self.hi + self.neg_lo
    }

    /// The largest absolute values.
    #[inline(always)]
    pub fn magnitude(self) -> V {
        self.neg_lo.greater(self.hi)
    }

    /// A point near the centre of each bounded interval, and inside it.
    #[inline(always)]
    pub fn centre(self) -> V {
        let half = V::splat(0.5);
        (self.hi * half - self.neg_lo * half).greater(self.lo()).lesser(self.hi)
    }

    /// The lanes that hold no number.
    #[inline(always)]
    pub fn is_empty(self) -> V::Mask {
        !V::splat(0.0).at_most(self.width())
    }

    /// The lanes that hold zero.
    #[inline(always)]
    pub fn has_zero(self) -> V::Mask {
        V::splat(0.0).at_most(self.neg_lo.lesser(self.hi))
    }

    /// The lanes that lie inside `other`.
    #[inline(always)]
    pub fn is_within(self, other: Self) -> V::Mask {
        self.neg_lo.at_most(other.neg_lo) & self.hi.at_most(other.hi)
    }

    /// The intersection. A NaN in `other` removes nothing.
    #[inline(always)]
    pub fn intersect(self, other: Self) -> Self {
        Self { neg_lo: other.neg_lo.lesser(self.neg_lo), hi: other.hi.lesser(self.hi) }
    }

    /// The smallest intervals that hold both. Neither may be empty, unless it is
    /// [`Interval::EMPTY`].
    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        Self { neg_lo: other.neg_lo.greater(self.neg_lo), hi: other.hi.greater(self.hi) }
    }

    /// With [`Interval::EMPTY`] in each empty lane.
    #[inline(always)]
    pub fn normalized(self) -> Self {
        self.emptied(self.is_empty())
    }

    /// With [`Interval::EMPTY`] in the lanes of `mask`.
    #[inline(always)]
    pub fn emptied(self, mask: V::Mask) -> Self {
        Self::select(mask, Self::splat(Interval::EMPTY), self)
    }

    /// `yes` in the lanes of `mask`, and `no` in the others.
    #[inline(always)]
    pub fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self { neg_lo: V::select(mask, yes.neg_lo, no.neg_lo), hi: V::select(mask, yes.hi, no.hi) }
    }

    /// The interval in one lane.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Interval {
        Interval::from_raw(Intervals {
            neg_lo: self.neg_lo.lanes()[lane],
            hi: self.hi.lanes()[lane],
        })
    }

    /// Replaces the interval in one lane.
    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, interval: Interval) {
        self.neg_lo.lanes_mut()[lane] = interval.0.neg_lo;
        self.hi.lanes_mut()[lane] = interval.0.hi;
    }

    /// The hull of the lanes of `mask`, which must not be empty intervals.
    #[inline(always)]
    pub fn hull_of_lanes(self, mask: V::Mask) -> Interval {
        let kept = Self::select(mask, self, Self::splat(Interval::EMPTY));
        Interval(Intervals { neg_lo: kept.neg_lo.largest(), hi: kept.hi.largest() })
    }
}
