//! The special functions. They work lane by lane.

mod bessel;
pub(super) mod definitions;
pub(super) mod error_function;
pub(super) mod gamma;
mod gamma_values;
mod shaving;
pub(super) mod waves;

use crate::{Interval, Intervals, Unary, Vector};

/// The image under a function that is enclosed on one nonempty interval at a time.
#[inline(always)]
pub(super) fn image<V: Vector>(x: Intervals<V>, enclose: fn(Interval) -> Interval) -> Intervals<V> {
    by_lane([x; 2], &|[x, _]| enclose(x))
}

/// Narrows the operand of a function that has no inverse.
#[inline(always)]
pub(super) fn reverse<V: Vector>(
    function: Unary,
    result: Intervals<V>,
    x: Intervals<V>,
) -> Intervals<V> {
    by_lane([result, x], &|[result, x]| shaving::reverse(function, result, x))
}

/// A lane with an empty operand is empty. Neighbours are often alike, and then share the work.
#[inline(always)]
fn by_lane<V: Vector>(
    [a, b]: [Intervals<V>; 2],
    operation: &dyn Fn([Interval; 2]) -> Interval,
) -> Intervals<V> {
    let mut results = a;
    let mut last = [Interval::EMPTY; 2];
    let mut result = Interval::EMPTY;
    for lane in 0..V::WIDTH {
        let operands = [a.lane(lane), b.lane(lane)];
        if operands != last {
            let is_dead = operands[0].is_empty() || operands[1].is_empty();
            last = operands;
            result = if is_dead { Interval::EMPTY } else { operation(operands) };
        }
        results.set_lane(lane, result);
    }
    results
}
