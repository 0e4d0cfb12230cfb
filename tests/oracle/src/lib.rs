//! Real functions to 320 bits, from a library that shares nothing with boxprune.
//!
//! This is a package of its own so that it is optimised, while the tests that call it are not.

mod special;

use boxprune_kernel::Interval;
use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;

/// A number with far more digits than a float.
pub type Real = FBig<HalfEven, 2>;

const BITS: usize = 320;

/// A finite float, exactly.
pub fn real(value: f64) -> Real {
    Real::try_from(value + 0.0).expect("the value is finite").with_precision(BITS).value()
}

/// The nearest float.
pub fn near(value: &Real) -> f64 {
    value.to_f64().value()
}

/// Whether an interval holds a number that is known to within `error`.
pub fn holds(interval: Interval, value: &Real, error: &Real) -> bool {
    !interval.is_empty()
        && (interval.lo() == f64::NEG_INFINITY || real(interval.lo()) <= value + error)
        && (interval.hi() == f64::INFINITY || value - error <= real(interval.hi()))
}

/// A function by its name in a model, or `None` where it is undefined or takes too long.
pub fn unary(name: &str, x: &Real) -> Option<Real> {
    let (zero, one, size) = (real(0.0), real(1.0), near(x).abs());
    let is_defined = match name {
        "sqrt" => *x >= zero,
        "ln" | "log2" | "log10" => *x > zero,
        "asin" | "acos" => -&one <= *x && *x <= one,
        "atanh" => -&one < *x && *x < one,
        "acosh" => *x >= one,
        "exp" | "sinh" | "cosh" | "tanh" => size < 2e3,
        "erfc" => near(x) < 45.0,
        "gamma" => size < 400.0 && (*x > zero || *x != x.floor()),
        _ => true,
    };
    let sign = real(f64::from(i8::from(*x > zero) - i8::from(*x < zero)));
    let value = is_defined.then(|| match name {
        "sqrt" => x.nth_root(2),
        "cbrt" => (x * &sign).nth_root(3) * sign,
        "exp" => x.exp(),
        "ln" => x.ln(),
        "log2" => x.log2(),
        "log10" => x.log10(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "sinh" => x.sinh(),
        "cosh" => x.cosh(),
        "tanh" => x.tanh(),
        "asinh" => x.asinh(),
        "acosh" => x.acosh(),
        "atanh" => x.atanh(),
        "abs" => x * sign,
        "sign" => sign,
        "floor" => x.floor(),
        "ceil" => x.ceil(),
        "erf" => special::erf(x),
        "erfc" => special::erfc(x),
        "gamma" => special::gamma(x),
        "sinc" if *x == zero => one,
        "sinc" => x.sin() / x,
        "bessel_j0" => special::bessel(0, x),
        "bessel_j1" => special::bessel(1, x),
        _ => panic!("the oracle has no `{name}`"),
    });
    value.map(|value| value.with_precision(BITS).value())
}

/// A function of two arguments, or `None` where it is undefined or takes too long.
pub fn binary(name: &str, a: &Real, b: &Real) -> Option<Real> {
    let zero = real(0.0);
    match name {
        "+" => Some(a + b),
        "-" => Some(a - b),
        "*" => Some(a * b),
        "/" => (*b != zero).then(|| a / b),
        "min" => Some(a.min(b).clone()),
        "max" => Some(a.max(b).clone()),
        "atan2" => {
            (*a != zero || *b != zero).then(|| if *a == zero { zero.atan2(b) } else { a.atan2(b) })
        }
        "pow" if *a == zero => (*b > zero).then_some(zero),
        "pow" => unary("exp", &(b * unary("ln", a)?)),
        _ => panic!("the oracle has no `{name}`"),
    }
}

/// A whole power.
pub fn power(base: &Real, exponent: i32) -> Option<Real> {
    let product = (0..exponent.abs()).fold(real(1.0), |product, _| product * base);
    if exponent < 0 { binary("/", &real(1.0), &product) } else { Some(product) }
}
