//! A branch: `then` where its test is positive, and `otherwise` where it is not. All of it is exact.

use crate::{Faults, Intervals, Side, Vector};

/// The lanes in which only the left arm, `then`, is taken, and those in which only the right one is.
#[inline(always)]
fn decided<V: Vector>(test: Intervals<V>) -> [V::Mask; 2] {
    [test.neg_lo.below(V::splat(0.0)), test.hi.at_most(V::splat(0.0))]
}

#[inline(always)]
pub(crate) fn branch<V: Vector>(
    test: Intervals<V>,
    then: Intervals<V>,
    otherwise: Intervals<V>,
) -> Intervals<V> {
    let [left, right] = decided(test);
    Intervals::select(left, then, Intervals::select(right, otherwise, then.hull(otherwise)))
}

/// Where both arms are taken, the value may jump.
#[inline(always)]
pub(crate) fn branch_faults<V: Vector>(test: Intervals<V>) -> Faults {
    let [left, right] = decided(test);
    Faults { non_lipschitz: V::set_of(!(left | right)), ..Faults::default() }
}

/// Where the arm on `side` must lie: in `result` if the `other` arm is not taken or cannot give it,
/// and else anywhere.
#[inline(always)]
pub(crate) fn arm_reverse<V: Vector>(
    side: Side,
    test: Intervals<V>,
    other: Intervals<V>,
    result: Intervals<V>,
) -> Intervals<V> {
    let [left, right] = decided(test);
    let is_taken =
        (if side == Side::Left { left } else { right }) | other.intersect(result).is_empty();
    Intervals::select(is_taken, result, Intervals::splat(crate::Interval::ENTIRE))
}

/// Where the test must lie: above zero only if `then` can give `result`, and below only if
/// `otherwise` can.
#[inline(always)]
pub(crate) fn test_reverse<V: Vector>(
    then: Intervals<V>,
    otherwise: Intervals<V>,
    result: Intervals<V>,
) -> Intervals<V> {
    let (no_left, no_right) =
        (then.intersect(result).is_empty(), otherwise.intersect(result).is_empty());
    let zero = V::splat(0.0);
    let infinity = V::splat(f64::INFINITY);
    Intervals {
        neg_lo: V::select(no_right, zero, infinity),
        hi: V::select(no_left, zero, infinity),
    }
    .emptied(no_left & no_right)
}
