//! Splits the text of a model, in either language, into tokens.

use super::hexadecimal;
use super::token::{SYMBOLS, Token, TokenKind, help_for};
use crate::diagnostic::{Diagnostics, Place};
use crate::limits;

/// A text with more unreadable tokens is no model, and its first errors say enough. Each holds a message.
const MOST_INVALID: usize = 10_000;
/// So many bytes of a text, or bits of a number, take about the memory of one token.
const BYTES_OF_A_TOKEN: u64 = 64;
const BITS_OF_A_TOKEN: u64 = 64;

/// Beyond the limit on tokens it reports that, and gives none but the end.
pub fn lex(file: u32, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let text = &diagnostics.files[file as usize].text;
    let place =
        |start: usize, end: usize| Place { file: Some(file), start: start as u32, end: end as u32 };
    diagnostics.tokens += text.len() as u64 / BYTES_OF_A_TOKEN;

    let mut tokens: Vec<Token> = Vec::new();
    let mut start = 0;
    let mut invalid = 0;
    while let Some(first) = text[start..].chars().next()
        && invalid < MOST_INVALID
    {
        let (kind, length) = next(first, &text[start..]);
        let own = place(start, start + length);
        start += length;
        let Some(kind) = kind else { continue };

        invalid += usize::from(matches!(kind, TokenKind::Invalid(_)));
        diagnostics.tokens += match &kind {
            TokenKind::Number(size) | TokenKind::Imaginary(size) => {
                1 + size.bits() / BITS_OF_A_TOKEN
            }
            _ => 1,
        };
        if diagnostics.tokens > limits::TOKENS {
            let message =
                format!("the model has more than {} names, numbers and signs", limits::TOKENS);
            diagnostics.error(own, message, "make it smaller, or write what repeats as a loop");
            diagnostics.stop();
            return vec![Token { kind: TokenKind::End, place: own }];
        }
        tokens.push(Token { kind, place: own });
    }
    let end = tokens.last().map_or(0, |token| token.place.end as usize);
    tokens.push(Token { kind: TokenKind::End, place: place(end, end) });
    tokens
}

/// The token that `rest` starts with, if it does not start with a space or a comment, and the
/// length of either.
fn next(first: char, rest: &str) -> (Option<TokenKind>, usize) {
    if first.is_whitespace() || matches!(first, '\u{200B}' | '\u{FEFF}') {
        return (None, first.len_utf8());
    }
    if rest.starts_with("//") {
        return (None, rest.find('\n').unwrap_or(rest.len()));
    }
    if let Some(comment) = rest.strip_prefix("/*") {
        return match comment.find("*/") {
            Some(end) => (None, end + 4),
            None => (
                Some(TokenKind::invalid("this comment never ends".into(), "close it with `*/`")),
                rest.len(),
            ),
        };
    }

    let (kind, length) = if first == '"' {
        string(rest)
    } else if let Some(float) = hexadecimal::lex(rest) {
        float
    } else if first.is_ascii_digit()
        || (first == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit()))
    {
        let digits = number_length(rest.as_bytes());
        let length = digits + word_length(&rest[digits..]);
        (TokenKind::number(&rest[..digits], &rest[digits..length]), length)
    } else if starts_a_word(first) {
        let length = word_length(rest);
        (TokenKind::Word(rest[..length].to_owned()), length)
    } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
        (TokenKind::Symbol(symbol), symbol.len())
    } else {
        (typographic(first), first.len_utf8())
    };
    (Some(kind), length)
}

/// Whether all of a text is one name.
#[cfg(feature = "load")]
pub fn is_word(text: &str) -> bool {
    text.starts_with(starts_a_word) && word_length(text) == text.len()
}

fn starts_a_word(first: char) -> bool {
    first.is_alphabetic() || first == '_'
}

fn word_length(rest: &str) -> usize {
    // Not `is_numeric`: `x²` must not pass for a name.
    rest.find(|c: char| !(c.is_alphabetic() || c.is_ascii_digit() || c == '_'))
        .unwrap_or(rest.len())
}

fn number_length(bytes: &[u8]) -> usize {
    let digits_from = |start: usize| {
        start
            + bytes[start..]
                .iter()
                .take_while(|byte| byte.is_ascii_digit() || **byte == b'_')
                .count()
    };
    let mut end = digits_from(0);
    if bytes.get(end) == Some(&b'.') && bytes.get(end + 1) != Some(&b'.') {
        end = digits_from(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent = &bytes[end + 1..];
        let signs = ["+", "-", "\u{2212}", "\u{2013}"];
        let sign = signs
            .iter()
            .find(|sign| exponent.starts_with(sign.as_bytes()))
            .map_or(0, |sign| sign.len());
        if exponent.get(sign).is_some_and(u8::is_ascii_digit) {
            end = digits_from(end + 1 + sign);
        }
    }
    end
}

fn string(rest: &str) -> (TokenKind, usize) {
    match rest[1..].find(['"', '\n']).filter(|&end| rest[1 + end..].starts_with('"')) {
        Some(end) => (TokenKind::Text(rest[1..=end].replace("\\\\", "\\")), end + 2),
        None => (
            TokenKind::invalid(
                "this string never ends".into(),
                "close it with `\"` on the same line",
            ),
            1,
        ),
    }
}

/// The signs that come along when a formula is pasted from a PDF.
fn typographic(character: char) -> TokenKind {
    match character {
        '\u{2212}' | '\u{2013}' | '\u{2010}' | '\u{2011}' => TokenKind::Symbol("-"),
        '\u{00D7}' | '\u{00B7}' | '\u{22C5}' | '\u{2217}' => TokenKind::Symbol("*"),
        '\u{2264}' => TokenKind::Symbol("<="),
        '\u{2265}' => TokenKind::Symbol(">="),
        '\u{00B2}' | '\u{00B3}' => TokenKind::invalid(
            format!("`{character}` is not an operator"),
            "write a power with `^`, as in `x^2`",
        ),
        char::REPLACEMENT_CHARACTER => TokenKind::invalid(
            "this character is in a code page that the file does not name".into(),
            "retype it, or save the file as UTF-8",
        ),
        _ => TokenKind::invalid(
            format!(
                "`{}` (U+{:04X}) has no meaning in a model",
                character.escape_debug(),
                u32::from(character)
            ),
            help_for(character).unwrap_or("remove it, or put it in a `//` comment"),
        ),
    }
}
