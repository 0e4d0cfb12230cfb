//! The angle of a point (x, y), in (−π, π].

use super::power;
use crate::{Interval, Intervals, Lanes, Side, Unary};

const FULL_TURN: Interval = Interval::new(-Interval::PI.hi(), Interval::PI.hi());

/// The angle of a point, or nothing for the origin. A coordinate may be infinite.
#[inline(always)]
fn angle<L: Lanes>(y: L, x: L) -> Intervals<L> {
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    // A box with a corner that is infinite both ways holds the diagonal, far enough out.
    let is_diagonal = y.abs().lesser(x.abs()).equals(L::splat(f64::INFINITY));
    let rise = L::select(is_diagonal, one, y.abs());
    let run = L::select(is_diagonal, one, x.abs());
    let slope =
        Intervals { neg_lo: (-rise).div_up(run).greater(L::splat(f64::MIN)), hi: rise.div_up(run) };

    let acute = L::unary(Unary::Atan, slope);
    let size = Intervals::select(x.below(zero), Intervals::splat(Interval::PI) - acute, acute);
    Intervals::select(y.below(zero), -size, size).emptied(rise.greater(run).equals(zero))
}

#[inline(always)]
pub(super) fn atan2<L: Lanes>(y: Intervals<L>, x: Intervals<L>) -> Intervals<L> {
    // Away from the cut, the extreme angles are at corners, or along an edge through the origin.
    let mut image = Intervals::splat(Interval::EMPTY);
    for (y, x) in [(y.lo(), x.lo()), (y.lo(), x.hi), (y.hi, x.lo()), (y.hi, x.hi)] {
        image = image.hull(angle(y, x));
    }

    let zero = L::splat(0.0);
    let full_turn = Intervals::splat(FULL_TURN);
    let crosses_the_cut = y.lo().below(zero) & zero.at_most(y.hi) & x.lo().below(zero);
    Intervals::select(crosses_the_cut, full_turn, image.intersect(full_turn))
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
    let radius = L::mul_reverse(y, sine, radius).intersect(L::mul_reverse(x, cosine, radius));
    let (operand, factor) = if side == Side::Left { (y, sine) } else { (x, cosine) };
    operand.intersect(L::product(radius, factor)).emptied(theta.is_empty() | radius.is_empty())
}
