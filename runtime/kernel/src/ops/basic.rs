//! `+ - * /`, and the extended division that reverses a product.

use crate::lanes::{padded_product, step_up};
use crate::{Interval, Intervals, Vector};
use std::ops::{Add, Div, Mul, Neg, Sub};

impl<V: Vector> Neg for Intervals<V> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { neg_lo: self.hi, hi: self.neg_lo }
    }
}

impl<V: Vector> Add for Intervals<V> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { neg_lo: self.neg_lo.add_up(other.neg_lo), hi: self.hi.add_up(other.hi) }
    }
}

impl<V: Vector> Sub for Intervals<V> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<V: Vector> Mul for Intervals<V> {
    type Output = Self;
    /// [a, b] · y is the hull of a · y and b · y.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        if V::STEPS_OUTWARD {
            return Self {
                neg_lo: largest_product(-self, other),
                hi: largest_product(self, other),
            };
        }
        other.times(self.hi).hull((-other).times(self.neg_lo))
    }
}

/// The upper bound of x · y: the largest of the four products of their ends, and one step.
///
/// With x = [a, b] and y = [c, d], it has the sign of max(min(b, d), min(−a, −c)). That keeps a zero
/// exact. A product 0 × ∞ is NaN, which `greater` ignores: where it would be the largest, that sign is 0.
#[inline(always)]
fn largest_product<V: Vector>(x: Intervals<V>, y: Intervals<V>) -> V {
    let zero = V::splat(0.0);
    let least = V::splat(f64::MIN);
    let alike =
        padded_product(x.hi, y.hi).greater(padded_product(x.neg_lo, y.neg_lo).greater(least));
    let unlike = padded_product(x.hi, y.lo()).greater(padded_product(x.lo(), y.hi).greater(least));
    let largest = alike.greater(unlike);
    let bound = largest.abs().mul_add(V::splat(f64::EPSILON), largest);

    let sign = x.hi.lesser(y.hi).greater(x.neg_lo.lesser(y.neg_lo));
    let ceiling = V::select(zero.below(sign), V::splat(f64::INFINITY), zero);
    V::select(sign.equals(zero), zero, bound.lesser(ceiling))
}

impl<V: Vector> Intervals<V> {
    /// The product with a point in each lane.
    #[inline(always)]
    pub fn times(self, factor: V) -> Self {
        let signed = Self::select(factor.below(V::splat(0.0)), -self, self);
        let size = factor.abs();
        Self { neg_lo: size.mul_up(signed.neg_lo), hi: size.mul_up(signed.hi) }
    }
}

#[inline(always)]
pub(crate) fn product<V: Vector>(a: Intervals<V>, b: Intervals<V>) -> Intervals<V> {
    a * b
}

#[inline(always)]
pub(crate) fn quotient<V: Vector>(a: Intervals<V>, b: Intervals<V>) -> Intervals<V> {
    a / b
}

/// The product with a factor that is positive and finite.
#[inline(always)]
pub(crate) fn scale<V: Vector>(x: Intervals<V>, factor: Interval) -> Intervals<V> {
    Intervals { neg_lo: scaled_up(x.neg_lo, factor), hi: scaled_up(x.hi, factor) }
}

#[inline(always)]
fn scaled_up<V: Vector>(bound: V, factor: Interval) -> V {
    let zero = V::splat(0.0);
    let is_positive = zero.below(bound);
    let factor = V::select(is_positive, V::splat(factor.raw().hi), V::splat(factor.raw().lo()));
    if !V::STEPS_OUTWARD {
        return factor.mul_up(bound);
    }
    let ceiling = V::select(is_positive, V::splat(f64::INFINITY), zero);
    step_up(padded_product(factor, bound)).lesser(ceiling)
}

/// A division with both signs flipped where needed, so that the divisor [c, d] has d ≥ 0.
struct Division<V> {
    dividend: Intervals<V>,
    /// −c
    neg_c: V,
    /// max(c, +0)
    c_or_zero: V,
    d: V,
}

impl<V: Vector> Division<V> {
    #[inline(always)]
    fn new(dividend: Intervals<V>, divisor: Intervals<V>) -> Self {
        let zero = V::splat(0.0);
        let flip = divisor.hi.at_most(zero);
        let divisor = Intervals::select(flip, -divisor, divisor);
        Self {
            dividend: Intervals::select(flip, -dividend, dividend),
            neg_c: divisor.neg_lo,
            c_or_zero: divisor.lo().greater(zero),
            d: divisor.hi.abs(),
        }
    }

    /// The positive divisor that makes `bound / divisor` largest.
    #[inline(always)]
    fn divisor_for(&self, bound: V) -> V {
        V::select(bound.below(V::splat(0.0)), self.d, self.c_or_zero)
    }
}

impl<V: Vector> Div for Intervals<V> {
    type Output = Self;
    /// Division by zero is undefined, so 0 / [0, d] is 0. A divisor on both sides of zero gives
    /// the whole line, unless the dividend is 0.
    #[inline(always)]
    #[expect(clippy::suspicious_arithmetic_impl, reason = "`&` joins lane masks")]
    fn div(self, divisor: Self) -> Self {
        let zero = V::splat(0.0);
        let division = Division::new(self, divisor);
        let Self { neg_lo, hi } = division.dividend;
        let one_sided = Self {
            neg_lo: V::select(
                neg_lo.equals(zero),
                zero,
                neg_lo.div_up(division.divisor_for(neg_lo)),
            ),
            hi: V::select(hi.equals(zero), zero, hi.div_up(division.divisor_for(hi))),
        };
        let unbounded = zero.below(division.neg_c) & zero.below(self.magnitude());
        Self::select(unbounded, Self::splat(Interval::ENTIRE), one_sided)
    }
}

/// The hull of those `x` for which x · y lies in `result` for some y in `other`.
///
/// With `other` = [c, d], d ≥ 0, and `result` = [p, q]:
///
/// |           | p > 0                | 0 in [p, q]          | q < 0                |
/// |-----------|----------------------|----------------------|----------------------|
/// | c ≥ 0     | [p/d, q/c]           | [p/c, q/c]           | [p/c, q/d]           |
/// | c < 0 < d | not in (p/c, p/d)    | anything             | not in (q/d, q/c)    |
///
/// A quotient 0/0 is NaN, which `lesser` ignores, as it should: 0 · x = 0 for every x.
#[inline(always)]
pub(crate) fn mul_reverse<V: Vector>(
    result: Intervals<V>,
    other: Intervals<V>,
    x: Intervals<V>,
) -> Intervals<V> {
    let zero = V::splat(0.0);
    let division = Division::new(result, other);
    let Intervals { neg_lo: neg_p, hi: q } = division.dividend;
    let has_gap = zero.below(division.neg_c);
    let positive = has_gap & neg_p.below(zero);
    let negative = has_gap & q.below(zero);
    let hi = V::select(positive, neg_p, q).div_up(V::select(
        positive,
        division.neg_c,
        division.divisor_for(q),
    ));
    let neg_lo = V::select(negative, q, neg_p).div_up(V::select(
        negative,
        division.neg_c,
        division.divisor_for(neg_p),
    ));
    // With a gap, x ≤ hi or −x ≤ neg_lo: each bound applies only where the other part is empty.
    Intervals {
        neg_lo: V::select(!has_gap | hi.below(x.lo()), neg_lo.lesser(x.neg_lo), x.neg_lo),
        hi: V::select(!has_gap | neg_lo.below(-x.hi), hi.lesser(x.hi), x.hi),
    }
}
