//! The tokens that both languages are parsed from.

use crate::diagnostic::Place;
use crate::graph::Number;
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    Word(String),
    Number(Number),
    Imaginary(Number),
    Text(String),
    Symbol(&'static str),
    /// Something that is no token: the cause and the fix.
    Invalid(Box<(String, String)>),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub place: Place,
}

/// Every symbol, each before those that start it.
pub const SYMBOLS: [&str; 35] = [
    "..=", "==", "<=", ">=", "!=", "&&", "||", "..", "**", ".*", "./", ".^", "+", "-", "*", "/",
    "^", "%", "(", ")", "[", "]", "{", "}", ",", ";", ":", "=", "<", ">", "!", ".", "'", "#", "&",
];

/// The help for `or` and for a single `|`.
pub const OR: &str = "to join conditions, write `||`; for an absolute value, `abs(x)`";

/// The help for a character that is no token, if it has a meaning in other languages.
pub fn help_for(character: char) -> Option<&'static str> {
    match character {
        '|' => Some(OR),
        '?' => Some("write a choice as `if c { a } else { b }`"),
        _ => None,
    }
}

impl TokenKind {
    pub fn invalid(message: String, help: &str) -> Self {
        Self::Invalid(Box::new((message, help.to_owned())))
    }

    /// A decimal literal, and the letters that touch its end.
    pub fn number(digits: &str, suffix: &str) -> Self {
        const TYPES: [&str; 9] = ["", "i", "f64", "f32", "i32", "i64", "u32", "u64", "usize"];
        if !TYPES.contains(&suffix) {
            let imaginary = if suffix == "j" {
                format!(", or `{digits}i` for an imaginary number")
            } else {
                String::new()
            };
            let help = format!("write `{digits} * {suffix}`{imaginary}");
            return Self::invalid(format!("`{digits}{suffix}` has no operator in it"), &help);
        }
        Number::from_decimal(&digits.replace('_', "")).map_or_else(
            || {
                let message = format!("this number needs more than {} bits", limits::CONSTANT_BITS);
                Self::invalid(message, "literals are exact; write `inf` for an unbounded domain")
            },
            if suffix == "i" { Self::Imaginary } else { Self::Number },
        )
    }
}

impl std::fmt::Display for TokenKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Word(word) => write!(formatter, "`{word}`"),
            Self::Number(number) => write!(formatter, "`{number}`"),
            Self::Imaginary(size) => write!(formatter, "`{size}i`"),
            Self::Symbol(symbol) => write!(formatter, "`{symbol}`"),
            Self::Text(_) => formatter.write_str("a string"),
            Self::Invalid(_) => formatter.write_str("something unreadable"),
            Self::End => formatter.write_str("the end of the model"),
        }
    }
}
