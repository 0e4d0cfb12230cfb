//! Where a part of a range is cut, and how large it counts. In an unbounded range, sizes are relative.

use boxprune_kernel::Interval;

/// In an unbounded range, a part whose ends differ by a larger factor is cut at their geometric mean.
const UNEVEN: f64 = 8.0;

/// The least size of a number in an interval, or 1.
fn scale(part: Interval) -> f64 {
    part.abs().lo().max(1.0)
}

/// A float of a part of a range, at which to sample it and to split it. Ten cuts of a half-line reach the largest float.
pub(super) fn middle(part: Interval, range: Interval) -> f64 {
    let (nearest, furthest) = (scale(part), part.magnitude());
    if range.is_bounded() || furthest <= UNEVEN * nearest {
        return part.mid();
    }
    if part.lo() < 0.0 && part.hi() > 0.0 {
        return 0.0;
    }
    let size = match furthest.is_finite() {
        true => nearest.sqrt() * furthest.sqrt(),
        false => (nearest * nearest.max(2.0)).min(f64::MAX),
    };
    if part.hi() > 0.0 { size } else { -size }
}

/// The share of its range that a part takes. A half-line counts for less as it starts further out, so that the other variables
/// get their turn.
pub(super) fn share(part: Interval, range: Interval) -> f64 {
    let half_width = |interval: Interval| 0.5 * interval.hi() - 0.5 * interval.lo();
    if range.is_bounded() {
        half_width(part) / half_width(range).max(f64::MIN_POSITIVE)
    } else if part.is_bounded() {
        (half_width(part) / scale(part)).min(1.0)
    } else {
        1.0 / (1.0 + scale(part).ln())
    }
}
