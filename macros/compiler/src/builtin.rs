//! The functions and constants that every model has.

use boxprune_kernel::{Binary, Interpolation, Unary};
use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub enum Builtin {
    Unary(Unary),
    Binary(Binary),
    Transpose,
    Dot,
    Cross,
    Norm,
    Determinant,
    Re,
    Im,
    Conjugate,
    Square,
    Power,
    Chi,
    Atanhc,
    Derivative,
    Integer,
    Diff,
    Gradient,
    Jacobian,
    Hessian,
    Interpolate(Interpolation),
    Sum,
    Length,
    Abscissa,
    Float,
}

const BINARY: [Binary; 3] = [Binary::Atan2, Binary::Min, Binary::Max];
const OTHERS: [(&str, Builtin); 8] = [
    ("transpose", Builtin::Transpose),
    ("dot", Builtin::Dot),
    ("cross", Builtin::Cross),
    ("norm", Builtin::Norm),
    ("det", Builtin::Determinant),
    ("re", Builtin::Re),
    ("im", Builtin::Im),
    ("conj", Builtin::Conjugate),
];
const NOT_IN_MINIBEX: [(&str, Builtin); 11] = [
    ("diff", Builtin::Diff),
    ("gradient", Builtin::Gradient),
    ("jacobian", Builtin::Jacobian),
    ("hessian", Builtin::Hessian),
    ("interp", Builtin::Interpolate(Interpolation::Linear)),
    ("spline", Builtin::Interpolate(Interpolation::Spline)),
    ("sum", Builtin::Sum),
    ("len", Builtin::Length),
    ("abscissa", Builtin::Abscissa),
    ("float", Builtin::Float),
    ("absslope", Builtin::Unary(Unary::AbsSlope)),
];
const ONLY_IN_MINIBEX: [(&str, Builtin); 6] = [
    ("sqr", Builtin::Square),
    ("pow", Builtin::Power),
    ("chi", Builtin::Chi),
    ("atanhc", Builtin::Atanhc),
    ("diff", Builtin::Derivative),
    ("integer", Builtin::Integer),
];

/// The functions that a model may call above its own function of the same name. For any other, the
/// name is the model's own everywhere, since a model may be older than the built-in function.
const ORIGINAL: [&str; 25] = [
    "sqrt", "cbrt", "exp", "ln", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan",
    "atan2", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "abs", "sign", "floor", "ceil",
    "min", "max",
];

impl Builtin {
    pub fn all(minibex: bool) -> impl Iterator<Item = (&'static str, Self)> {
        let unary =
            Unary::CALLABLE.iter().map(|&function| (function.name(), Self::Unary(function)));
        let binary = BINARY.map(|function| (function.name(), Self::Binary(function)));
        let own: &[_] = if minibex { &ONLY_IN_MINIBEX } else { &NOT_IN_MINIBEX };
        unary.chain(binary).chain(OTHERS).chain(own.iter().copied())
    }

    pub fn is_original(name: &str) -> bool {
        ORIGINAL.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    /// Minibex's words may have any case.
    pub fn named(name: &str, minibex: bool) -> Option<Self> {
        let matches = |own: &str| own == name || (minibex && own.eq_ignore_ascii_case(name));
        Self::all(minibex).find(|(own, _)| matches(own)).map(|(_, builtin)| builtin)
    }

    /// The numbers of arguments that it takes.
    pub fn arity(self) -> RangeInclusive<usize> {
        match self {
            Self::Unary(_) | Self::Transpose | Self::Norm | Self::Determinant => 1..=1,
            Self::Re | Self::Im | Self::Conjugate | Self::Square | Self::Integer => 1..=1,
            Self::Atanhc | Self::Sum | Self::Length | Self::Abscissa | Self::Float => 1..=1,
            Self::Chi => 3..=3,
            Self::Derivative => 2..=usize::MAX,
            Self::Dot | Self::Cross | Self::Power | Self::Binary(Binary::Atan2) => 2..=2,
            Self::Diff | Self::Gradient | Self::Jacobian | Self::Hessian => 2..=2,
            Self::Binary(_) => 1..=usize::MAX,
            Self::Interpolate(Interpolation::Linear) => 3..=5,
            Self::Interpolate(Interpolation::Spline) => 3..=4,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Symbol {
    Pi,
    Infinity,
}

impl Symbol {
    pub fn named(name: &str, minibex: bool) -> Option<Self> {
        match if minibex { name.to_ascii_lowercase() } else { name.to_owned() }.as_str() {
            "pi" => Some(Self::Pi),
            "inf" => Some(Self::Infinity),
            "oo" if minibex => Some(Self::Infinity),
            _ => None,
        }
    }
}
