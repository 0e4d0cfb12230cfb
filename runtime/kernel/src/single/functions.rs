//! Functions and their reverses in single precision. The common ones have [short polynomials](super::elementary). Any other
//! is worked out in double precision, a few lanes at a time, and rounded outward.

use super::bounds::{Bounds, rounded_up};
use super::elementary::{Wave, atanh, exp, ln, root, tanh};
use crate::{Binary, Interval, Intervals, Lanes, Side, SingleVector, Unary, Vector};

#[inline(always)]
pub(crate) fn unary<S: SingleVector>(function: Unary, x: Bounds<S>) -> Bounds<S> {
    match function {
        Unary::Sqrt => x.sqrt(),
        Unary::Abs => x.abs(),
        Unary::Exp => exp(x),
        Unary::Ln => ln(x),
        Unary::Sin | Unary::Cos => wave(function).image(x),
        Unary::Tanh => tanh(x),
        _ => in_double_precision([x], |[x]| S::Doubles::unary(function, x)),
    }
}

/// `result` must lie inside the image of some interval.
#[inline(always)]
pub(crate) fn unary_reverse<S: SingleVector>(
    function: Unary,
    result: Bounds<S>,
    x: Bounds<S>,
) -> Bounds<S> {
    x.meet(match function {
        Unary::Sqrt => result.power(2),
        Unary::Abs => x.abs_reverse(result),
        Unary::Exp => ln(result),
        Unary::Ln => exp(result),
        Unary::Sin | Unary::Cos => wave(function).reverse(result, x),
        Unary::Tanh => atanh(result),
        _ => in_double_precision([result, x], |[result, x]| {
            S::Doubles::unary_reverse(function, result, x)
        }),
    })
}

#[inline(always)]
fn wave(function: Unary) -> Wave {
    if function == Unary::Cos { Wave::COSINE } else { Wave::SINE }
}

#[inline(always)]
pub(crate) fn binary<S: SingleVector>(function: Binary, operands: [Bounds<S>; 2]) -> Bounds<S> {
    in_double_precision(operands, |operands| S::Doubles::binary(function, operands))
}

#[inline(always)]
pub(crate) fn binary_reverse<S: SingleVector>(
    function: Binary,
    side: Side,
    result: Bounds<S>,
    [a, b]: [Bounds<S>; 2],
) -> Bounds<S> {
    let operand = if side == Side::Left { a } else { b };
    operand.meet(in_double_precision([result, a, b], |[result, a, b]| {
        S::Doubles::binary_reverse(function, side, result, [a, b])
    }))
}

#[inline(always)]
pub(crate) fn power_reverse<S: SingleVector>(
    result: Bounds<S>,
    x: Bounds<S>,
    exponent: u32,
) -> Bounds<S> {
    let roots = match exponent {
        1 => result,
        2 => result.sqrt(),
        4 => result.sqrt().sqrt(),
        _ => root(result, exponent),
    };
    if exponent.is_multiple_of(2) { x.abs_reverse(roots) } else { x.meet(roots) }
}

/// Runs an operation on the lanes of `f64`. A lane with an empty operand comes out empty.
#[inline(always)]
fn in_double_precision<S: SingleVector, const OPERANDS: usize>(
    operands: [Bounds<S>; OPERANDS],
    operation: impl Fn([Intervals<S::Doubles>; OPERANDS]) -> Intervals<S::Doubles>,
) -> Bounds<S> {
    // The operations are made for intervals that hold a number, so an empty one is replaced.
    let mut is_inhabited = operands[0].is_inhabited();
    for operand in &operands[1..] {
        is_inhabited = is_inhabited & operand.is_inhabited();
    }
    let one = Bounds::splat(Bounds { neg_lo: -1.0, hi: 1.0 });

    let mut result = one;
    for first in (0..S::WIDTH).step_by(S::Doubles::WIDTH) {
        let mut doubles = [Intervals::<S::Doubles>::splat(Interval::ZERO); OPERANDS];
        for (double, &operand) in doubles.iter_mut().zip(&operands) {
            let operand = Bounds::select(is_inhabited, operand, one);
            for lane in 0..S::Doubles::WIDTH {
                double.neg_lo.lanes_mut()[lane] = operand.neg_lo.lanes()[first + lane].into();
                double.hi.lanes_mut()[lane] = operand.hi.lanes()[first + lane].into();
            }
        }
        let double = operation(doubles);
        for lane in 0..S::Doubles::WIDTH {
            result.neg_lo.lanes_mut()[first + lane] = rounded_up(double.neg_lo.lanes()[lane]);
            result.hi.lanes_mut()[first + lane] = rounded_up(double.hi.lanes()[lane]);
        }
    }
    Bounds::select(is_inhabited, result, Bounds::splat(Bounds { neg_lo: -1.0, hi: -1.0 }))
}
