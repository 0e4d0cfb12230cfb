//! Interval operations, written once over the lane type and without branches on single lanes.

mod atan2;
mod basic;
mod branch;
mod domain;
mod exponential;
mod far_waves;
mod function;
mod hyperbolic;
mod interpolant;
mod piecewise;
mod power;
mod rule;
mod series;
mod special;
mod tangent;
mod trigonometric;

pub use function::{Binary, Breaks, Definition, Domain, Side, Turns, Unary};
pub use interpolant::{Interpolant, Interpolation, Part};
pub use rule::Rule;

pub(crate) use basic::{mul_reverse, product, quotient, scale};
pub(crate) use branch::{arm_reverse, branch, branch_faults, test_reverse};
pub(crate) use domain::{binary_faults, divisor_faults, unary_faults};
pub(crate) use exponential::root;
pub(crate) use power::{power, power_reverse};
pub(crate) use rule::apply_rule;

use crate::{Interval, Intervals, Lanes};
use special::{error_function, gamma, waves};

/// ln 2 and ln 10, each between two adjacent floats.
const LN_2: Interval = Interval::new(std::f64::consts::LN_2, std::f64::consts::LN_2.next_up());
const LN_10: Interval = Interval::new(std::f64::consts::LN_10.next_down(), std::f64::consts::LN_10);

#[inline(always)]
pub(crate) fn unary<L: Lanes>(function: Unary, x: Intervals<L>) -> Intervals<L> {
    let x = x.intersect(Intervals::splat(function.domain()));
    match function {
        Unary::Sqrt => power::sqrt(x),
        Unary::Cbrt => L::root(x, 3),
        Unary::Exp => exponential::exp(x),
        Unary::Ln => exponential::ln(x),
        Unary::Log2 => L::quotient(L::unary(Unary::Ln, x), Intervals::splat(LN_2)),
        Unary::Log10 => L::quotient(L::unary(Unary::Ln, x), Intervals::splat(LN_10)),
        Unary::Sin | Unary::Cos => trigonometric::wave(x, function == Unary::Cos),
        Unary::Tan => tangent::tan(x),
        Unary::Asin => trigonometric::asin(x),
        Unary::Acos => tangent::acos(x),
        Unary::Atan => tangent::atan(x),
        Unary::Sinh | Unary::Cosh | Unary::Tanh => hyperbolic::forward(function, x),
        Unary::Asinh | Unary::Acosh | Unary::Atanh => hyperbolic::inverse(function, x),
        Unary::Abs => piecewise::abs(x),
        Unary::Sign => piecewise::sign(x),
        Unary::Floor => piecewise::floor(x),
        Unary::Ceil => -piecewise::floor(-x),
        Unary::Whole => piecewise::whole(x),
        Unary::AbsSlope => piecewise::abs_slope(x),
        Unary::Erf => special::image(x, error_function::erf),
        Unary::Erfc => special::image(x, error_function::erfc),
        Unary::ErfSlope => error_function::erf_slope(x),
        Unary::Gamma => special::image(x, gamma::gamma),
        Unary::Digamma => special::image(x, gamma::digamma),
        Unary::Sinc => special::image(x, waves::sinc),
        Unary::SincSlope => special::image(x, waves::sinc_slope),
        Unary::BesselJ0 => special::image(x, waves::j0),
        Unary::BesselJ1 => special::image(x, waves::j1),
        Unary::BesselJ1Slope => special::image(x, waves::j1_slope),
    }
    .intersect(Intervals::splat(function.definition().range))
}

#[inline(always)]
pub(crate) fn unary_reverse<L: Lanes>(
    function: Unary,
    result: Intervals<L>,
    x: Intervals<L>,
) -> Intervals<L> {
    let result = result.intersect(Intervals::splat(function.definition().range));
    let x = x.intersect(Intervals::splat(function.domain()));
    let narrowed = match function {
        Unary::Sqrt => power(result, 2),
        Unary::Cbrt => power(result, 3),
        Unary::Exp => L::unary(Unary::Ln, result).emptied(result.hi.at_most(L::splat(0.0))),
        Unary::Ln => L::unary(Unary::Exp, result),
        Unary::Log2 => L::unary(Unary::Exp, scale(result, LN_2)),
        Unary::Log10 => L::unary(Unary::Exp, scale(result, LN_10)),
        Unary::Sin | Unary::Cos => trigonometric::wave_reverse(result, x, function == Unary::Cos),
        Unary::Tan => tangent::tan_reverse(result, x),
        Unary::Asin => L::unary(Unary::Sin, result),
        Unary::Acos => L::unary(Unary::Cos, result),
        Unary::Atan => tangent::atan_reverse(result),
        Unary::Sinh => L::unary(Unary::Asinh, result),
        Unary::Cosh => piecewise::abs_reverse(L::unary(Unary::Acosh, result), x),
        Unary::Tanh => L::unary(Unary::Atanh, result),
        Unary::Asinh => L::unary(Unary::Sinh, result),
        Unary::Acosh => L::unary(Unary::Cosh, result),
        Unary::Atanh => L::unary(Unary::Tanh, result),
        Unary::Abs => piecewise::abs_reverse(result, x),
        Unary::Sign => piecewise::sign_reverse(result),
        Unary::Floor => piecewise::floor_reverse(result),
        Unary::Ceil => -piecewise::floor_reverse(-result),
        Unary::Whole => piecewise::whole(x.intersect(result)),
        Unary::Erf => special::image(result, error_function::erf_reverse),
        Unary::Erfc => special::image(result, error_function::erfc_reverse),
        Unary::Gamma | Unary::Sinc | Unary::BesselJ0 | Unary::BesselJ1 => {
            special::reverse(function, result, x)
        }
        Unary::AbsSlope
        | Unary::ErfSlope
        | Unary::Digamma
        | Unary::SincSlope
        | Unary::BesselJ1Slope => x,
    };
    x.intersect(narrowed).emptied(result.is_empty())
}

#[inline(always)]
pub(crate) fn binary<L: Lanes>(function: Binary, [a, b]: [Intervals<L>; 2]) -> Intervals<L> {
    match function {
        Binary::Pow => L::unary(Unary::Exp, b * L::unary(Unary::Ln, a)),
        Binary::Atan2 => atan2::atan2(a, b),
        Binary::Min => -piecewise::max(-a, -b),
        Binary::Max => piecewise::max(a, b),
    }
}

#[inline(always)]
pub(crate) fn binary_reverse<L: Lanes>(
    function: Binary,
    side: Side,
    result: Intervals<L>,
    [a, b]: [Intervals<L>; 2],
) -> Intervals<L> {
    let (operand, other) = if side == Side::Left { (a, b) } else { (b, a) };
    match function {
        Binary::Pow => exponential::pow_reverse(side, result, a, b),
        Binary::Atan2 => atan2::atan2_reverse(side, result, a, b),
        Binary::Min => -piecewise::max_reverse(-result, -other, -operand),
        Binary::Max => piecewise::max_reverse(result, other, operand),
    }
}

#[cfg(test)]
mod tests;
