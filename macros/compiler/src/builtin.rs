//! The functions and constants that every model has.

use boxprune_kernel::{Binary, Unary};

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
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let unary =
            Unary::CALLABLE.iter().map(|&function| (function.name(), Self::Unary(function)));
        unary.chain(BINARY.map(|function| (function.name(), Self::Binary(function)))).chain(OTHERS)
    }

    pub fn is_original(name: &str) -> bool {
        ORIGINAL.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    /// Minibex's words may have any case.
    pub fn named(name: &str, minibex: bool) -> Option<Self> {
        let matches = |own: &str| own == name || (minibex && own.eq_ignore_ascii_case(name));
        let mut known = Self::all().chain(ONLY_IN_MINIBEX.into_iter().filter(|_| minibex));
        known.find(|(own, _)| matches(own)).map(|(_, builtin)| builtin)
    }

    /// The least number of arguments, and whether more are allowed.
    pub fn arity(self) -> (usize, bool) {
        match self {
            Self::Unary(_) | Self::Transpose | Self::Norm | Self::Determinant => (1, false),
            Self::Re | Self::Im | Self::Conjugate | Self::Square | Self::Integer => (1, false),
            Self::Atanhc => (1, false),
            Self::Chi => (3, false),
            Self::Derivative => (2, true),
            Self::Dot | Self::Cross | Self::Power => (2, false),
            Self::Binary(function) => (2, function != Binary::Atan2),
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
