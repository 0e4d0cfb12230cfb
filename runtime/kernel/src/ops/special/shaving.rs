//! Reverses a function that has no inverse, by shaving its operand from each end.
//!
//! A slice goes if the function's enclosure on it misses the result, and an interval Newton step
//! narrows one that stays. So this rests on nothing but the enclosures of the function and of its
//! slope. An end that is in place costs one value, and any other some tens.

use super::gamma;
use crate::{Arithmetic, Interval, Lanes, Unary};

/// The most slices that are tried at one end.
const SLICES: usize = 64;
/// The width of the first slice: a part of a wave, or of a branch of Γ.
const FIRST_WIDTH: f64 = 1.0;
/// On a wider operand, bisection first finds the size at which the slices start.
const WIDE: f64 = 1e3;
/// These leave about 0.1% of that size in doubt.
const BISECTIONS: usize = 20;

/// An interval around those `x` at which `function` is defined and lies in `result`.
pub(super) fn reverse(function: Unary, result: Interval, x: Interval) -> Interval {
    // Γ has no zero, though its enclosure has one where it underflows.
    if function == Unary::Gamma && result == Interval::ZERO {
        return Interval::EMPTY;
    }
    let raised = Shaver { function, result, is_mirrored: false }.shave(x);
    -Shaver { function, result, is_mirrored: true }.shave(-raised)
}

/// Raises a lower bound for f(x) ∈ result, or if mirrored for f(−x) ∈ result.
struct Shaver {
    function: Unary,
    result: Interval,
    is_mirrored: bool,
}

impl Shaver {
    fn shave(&self, x: Interval) -> Interval {
        let mut x = if x.width() > WIDE { self.bisect(x) } else { x };
        let mut width = FIRST_WIDTH;
        for _ in 0..SLICES {
            let start = x.lo();
            let change = self.result - self.oriented(Interval::point(start)).unary(self.function);
            if !start.is_finite() || change.contains(0.0) {
                break;
            }

            let slice = x.intersect(Interval::new(start, (start + width).max(start.next_up())));
            let kept = self.narrow(slice, change);
            if kept.is_empty() && slice == x {
                return Interval::EMPTY;
            } else if kept.is_empty() {
                x = Interval::new(slice.hi(), x.hi());
                width = 2.0 * slice.width();
            } else if kept.lo() == start && slice.hi() <= start.next_up() {
                break;
            } else {
                x = Interval::new(kept.lo(), x.hi());
                width = kept.width().min(slice.width() / 2.0);
            }
        }
        x
    }

    /// What is left of a slice, in which f must differ by `change` from its value at the start a.
    ///
    /// Without a pole, f(x) − f(a) ∈ f′(slice) · (x − a).
    fn narrow(&self, slice: Interval, change: Interval) -> Interval {
        if !self.may_reach(slice) {
            return Interval::EMPTY;
        }
        let operand = self.oriented(slice).raw();
        if operand.unary_faults(self.function).non_lipschitz != 0 {
            return slice;
        }

        let rule = &self.function.definition().slope;
        let slope =
            Interval::from_raw(f64::apply_rule(rule, [operand; 2], operand.unary(self.function)));
        let offsets =
            (slice - slice.lo()).raw().mul_reverse(self.oriented(slope).raw(), change.raw());
        slice.intersect(Interval::from_raw(offsets) + slice.lo())
    }

    /// Cuts off a long stretch, by bisecting on a scale that is logarithmic away from zero.
    fn bisect(&self, x: Interval) -> Interval {
        let is_clear_up_to = |cut: f64| !self.may_reach(Interval::new(x.lo(), cut));
        let mut clear = x.lo().max(f64::MIN);
        let mut doubtful = x.hi().min(f64::MAX);
        if !is_clear_up_to(clear) {
            return x;
        } else if is_clear_up_to(x.hi()) {
            return Interval::EMPTY;
        }

        for _ in 0..BISECTIONS {
            let scaled = Interval::new(clear, doubtful).unary(Unary::Asinh).mid();
            let middle = Interval::point(scaled).unary(Unary::Sinh).mid();
            let cut = middle.max(clear).min(doubtful);
            *(if is_clear_up_to(cut) { &mut clear } else { &mut doubtful }) = cut;
        }
        Interval::new(clear, x.hi())
    }

    /// Across a pole the enclosure is the whole line, so each side is tried alone.
    fn may_reach(&self, slice: Interval) -> bool {
        let operand = self.oriented(slice);
        let parts = match self.function {
            Unary::Gamma => gamma::cut_at_a_pole(operand),
            _ => [operand, Interval::EMPTY],
        };
        parts.iter().any(|part| !part.unary(self.function).intersect(self.result).is_empty())
    }

    fn oriented(&self, x: Interval) -> Interval {
        if self.is_mirrored { -x } else { x }
    }
}
