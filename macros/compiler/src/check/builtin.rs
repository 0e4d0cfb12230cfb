//! The functions and constants that every model has.

use boxprune_kernel::{Binary, Unary};

#[derive(Clone, Copy)]
pub enum Builtin {
    Unary(Unary),
    Binary(Binary),
}

const BINARY: [Binary; 3] = [Binary::Atan2, Binary::Min, Binary::Max];

impl Builtin {
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let unary =
            Unary::CALLABLE.iter().map(|&function| (function.name(), Self::Unary(function)));
        unary.chain(BINARY.map(|function| (function.name(), Self::Binary(function))))
    }

    /// Minibex's words may have any case.
    pub fn named(name: &str, any_case: bool) -> Option<Self> {
        let matches = |own: &str| own == name || (any_case && own.eq_ignore_ascii_case(name));
        Self::all().find(|(own, _)| matches(own)).map(|(_, builtin)| builtin)
    }

    /// The least number of arguments, and whether more are allowed.
    pub fn arity(self) -> (usize, bool) {
        match self {
            Self::Unary(_) => (1, false),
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
