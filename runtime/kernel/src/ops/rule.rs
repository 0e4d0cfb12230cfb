//! The formula of a derivative, as data. The compiler turns one into instructions, and the linear
//! relaxation evaluates it, so that each is stated once.

use super::function::{Binary, Unary};
use crate::{Interval, Intervals, Lanes};

/// An expression in a function's arguments and its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Rule {
    /// The first argument.
    X,
    /// The second.
    Y,
    /// The function's own value.
    Value,
    Integer(i32),
    Neg(&'static Rule),
    Add(&'static Rule, &'static Rule),
    Sub(&'static Rule, &'static Rule),
    Mul(&'static Rule, &'static Rule),
    Div(&'static Rule, &'static Rule),
    Power(&'static Rule, u32),
    Call(Unary, &'static Rule),
    Call2(Binary, &'static Rule, &'static Rule),
}

impl Rule {
    /// The derivative of this order of xⁿ is factor · xᵉ. Returns the factor, and e.
    #[inline(always)]
    pub fn of_power(exponent: u32, order: u32) -> (f64, u32) {
        ((0..order).map(|done| f64::from(exponent - done)).product(), exponent - order)
    }
}

#[inline(always)]
pub(crate) fn apply_rule<L: Lanes>(
    rule: &Rule,
    [x, y]: [Intervals<L>; 2],
    value: Intervals<L>,
) -> Intervals<L> {
    let of = |rule: &Rule| L::apply_rule(rule, [x, y], value);
    match *rule {
        Rule::X => x,
        Rule::Y => y,
        Rule::Value => value,
        Rule::Integer(whole) => Intervals::splat(Interval::point(whole.into())),
        Rule::Neg(a) => -of(a),
        Rule::Add(a, b) => of(a) + of(b),
        Rule::Sub(a, b) => of(a) - of(b),
        Rule::Mul(a, b) => L::product(of(a), of(b)),
        Rule::Div(a, b) => L::quotient(of(a), of(b)),
        Rule::Power(a, exponent) => L::power(of(a), exponent),
        Rule::Call(function, a) => L::unary(function, of(a)),
        Rule::Call2(function, a, b) => L::binary(function, [of(a), of(b)]),
    }
}
