//! From tokens or text to a syntax tree, for the macro's language, Minibex and AMPL's `.nl` files.

pub mod ast;
mod cell;
mod column;
mod data;
mod decode;
mod expression;
mod files;
mod fingerprint;
pub mod given;
mod hexadecimal;
mod lexer;
mod minibex;
#[cfg(feature = "load")]
pub mod nl;
pub mod nl_start;
mod parser;
#[cfg(feature = "load")]
pub mod recipe;
mod rust_habits;
#[cfg(feature = "macro")]
pub mod rust_tokens;
mod statement;
pub mod token;

use crate::diagnostic::{Diagnostics, File, Place};
#[cfg(feature = "load")]
pub use data::read_column;
pub use files::read_limited;
#[cfg(feature = "load")]
pub use lexer::is_word;
pub use rust_habits::no_rust_function;

use parser::Parser;
use std::path::Path;
use token::{Token, TokenKind};

/// A language that models are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The language of `constraints!`.
    Macro,
    /// The model format of Ibex.
    Minibex,
}

/// Decodes a file and keeps its text for messages. Returns its index.
pub fn add_file(
    name: &str,
    bytes: &[u8],
    included_at: Place,
    diagnostics: &mut Diagnostics,
) -> u32 {
    diagnostics.files.push(File {
        name: name.to_owned(),
        text: decode::decode(bytes),
        included_at,
    });
    diagnostics.files.len() as u32 - 1
}

/// Parses a file that [`add_file`] has decoded.
pub fn parse_file(
    file: u32,
    dialect: Option<Dialect>,
    folder: Option<&Path>,
    diagnostics: &mut Diagnostics,
) -> ast::Model {
    let tokens = lexer::lex(file, diagnostics);
    if let Some(body) = macro_body(&tokens).filter(|_| dialect.is_none()) {
        return parse_tokens(&body, Dialect::Macro, folder, diagnostics);
    }
    let dialect = dialect.unwrap_or_else(|| minibex::detect(&tokens));
    parse_tokens(&tokens, dialect, folder, diagnostics)
}

/// What stands inside a whole `constraints! { … }` call, such as `convert` prints.
fn macro_body(tokens: &[Token]) -> Option<Vec<Token>> {
    let is = |token: &Token, symbol: &'static str| token.kind == TokenKind::Symbol(symbol);
    let tokens = match tokens {
        [_, first, second, rest @ ..] if is(first, ":") && is(second, ":") => rest,
        _ => tokens,
    };
    let [Token { kind: TokenKind::Word(name), .. }, bang, open, rest @ .., end] = tokens else {
        return None;
    };
    if name != "constraints" || !is(bang, "!") || !is(open, "{") {
        return None;
    }
    let (body, end) = match rest {
        [body @ .., close, last] if is(close, "}") && is(last, ";") => (body, close.place),
        [body @ .., close] if is(close, "}") => (body, close.place),
        _ => {
            let kind = TokenKind::invalid(
                "`constraints! {` is not closed".to_owned(),
                "end the file with `}`",
            );
            return Some(vec![Token { kind, place: open.place }, end.clone()]);
        }
    };
    Some(body.iter().cloned().chain([Token { kind: TokenKind::End, place: end }]).collect())
}

/// Parses the tokens of one model, which end with [`TokenKind::End`].
pub fn parse_tokens(
    tokens: &[Token],
    dialect: Dialect,
    folder: Option<&Path>,
    diagnostics: &mut Diagnostics,
) -> ast::Model {
    let mut parser = Parser::new(tokens, dialect, folder, diagnostics);
    let model = match dialect {
        Dialect::Macro => parser.model(),
        Dialect::Minibex => parser.minibex(),
    };
    ast::Model { fingerprint: fingerprint::of(tokens, &parser.included), ..model }
}
