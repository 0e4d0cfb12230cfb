//! The angle of a point (x, y), in (−π, π].

use super::{mul_reverse, power};
use crate::{Interval, Intervals, Lanes, Side, Unary, Vector};

const FULL_TURN: Interval = Interval::new(-Interval::PI.hi(), Interval::PI.hi());

/// The angle of a point other than the origin. A coordinate may be infinite.
pub(super) fn angle(y: f64, x: f64) -> Interval {
    if y == 0.0 {
        return if x > 0.0 { Interval::ZERO } else { Interval::PI };
    }
    // A box with an infinite corner holds the diagonal, far enough out.
    let (rise, run) =
        if x.is_infinite() && y.is_infinite() { (1.0, 1.0) } else { (y.abs(), x.abs()) };
    let slope = Intervals { neg_lo: (-rise).div_up(run).max(f64::MIN), hi: rise.div_up(run) };
    let acute = Interval::from_raw(f64::unary(Unary::Atan, slope));
    let size = if x < 0.0 { Interval::PI - acute } else { acute };
    if y < 0.0 { -size } else { size }
}

fn scalar_atan2(y: Interval, x: Interval) -> Interval {
    if y.lo() < 0.0 && y.hi() >= 0.0 && x.lo() < 0.0 {
        return FULL_TURN;
    }
    // Away from the cut, the extreme angles are at corners, or along an edge through the origin.
    let mut image = Interval::EMPTY;
    for y in [y.lo(), y.hi()] {
        for x in [x.lo(), x.hi()] {
            if x != 0.0 || y != 0.0 {
                image = image.hull(angle(y, x));
            }
        }
    }
    image.intersect(FULL_TURN)
}

#[inline(always)]
pub(super) fn atan2<V: Vector>(y: Intervals<V>, x: Intervals<V>) -> Intervals<V> {
    let mut image = y;
    for lane in 0..V::WIDTH {
        image.set_lane(lane, scalar_atan2(y.lane(lane), x.lane(lane)));
    }
    image
}

/// Narrows y or x by way of the polar form x = r cos θ, y = r sin θ.
#[inline(always)]
pub(super) fn atan2_reverse<L: Lanes>(
    side: Side,
    result: Intervals<L>,
    y: Intervals<L>,
    x: Intervals<L>,
) -> Intervals<L> {
    let theta = result.intersect(Intervals::splat(FULL_TURN));
    let (sine, cosine) = (L::unary(Unary::Sin, theta), L::unary(Unary::Cos, theta));
    let radius = L::unary(Unary::Sqrt, power(x, 2) + power(y, 2));
    let radius = mul_reverse(y, sine, radius).intersect(mul_reverse(x, cosine, radius));
    let (operand, factor) = if side == Side::Left { (y, sine) } else { (x, cosine) };
    operand.intersect(radius * factor).emptied(theta.is_empty() | radius.is_empty())
}
