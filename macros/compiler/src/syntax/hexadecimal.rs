//! Floats in hexadecimal: Ibex's `#3fb999999999999a`, which gives the bits, and C's `0x1.8p3`.

use super::token::TokenKind;
use crate::graph::Number;

/// The token that `rest` starts with, and its length, if it is such a float.
pub fn lex(rest: &str) -> Option<(TokenKind, usize)> {
    let (kind, after) = match rest.strip_prefix('#') {
        Some(text) => bits(text)?,
        None => with_an_exponent(rest.strip_prefix("0x").or_else(|| rest.strip_prefix("0X"))?)?,
    };
    let ends_here = !after.starts_with(|next: char| next.is_alphanumeric() || next == '_');
    ends_here.then_some((kind, rest.len() - after.len()))
}

fn split_digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|digit: char| !digit.is_digit(radix)).unwrap_or(text.len()))
}

fn bits(text: &str) -> Option<(TokenKind, &str)> {
    let (digits, after) = Some(split_digits(text, 16)).filter(|(digits, _)| !digits.is_empty())?;
    // Ibex drops leading zeros, and writes the sign in front.
    let kind = match u64::from_str_radix(digits, 16).map(f64::from_bits) {
        Ok(f64::INFINITY) => Some(TokenKind::Word("inf".to_owned())),
        float => float.ok().and_then(Number::from_float).map(TokenKind::Number),
    };
    let invalid = || {
        TokenKind::invalid(
            "these are not the bits of a number".into(),
            "write the 16 digits of a finite float",
        )
    };
    Some((kind.unwrap_or_else(invalid), after))
}

fn with_an_exponent(text: &str) -> Option<(TokenKind, &str)> {
    const MOST_DIGITS: usize = 64;
    let (whole, after) = split_digits(text, 16);
    let (fraction, after) = match after.strip_prefix('.').filter(|rest| !rest.starts_with('.')) {
        Some(rest) => split_digits(rest, 16),
        None => ("", after),
    };
    let (exponent, after) = match after.strip_prefix(['p', 'P']) {
        Some(signed) => {
            let after = split_digits(signed.strip_prefix(['+', '-']).unwrap_or(signed), 10).1;
            (signed[..signed.len() - after.len()].parse::<i16>().ok()?, after)
        }
        None => (0, after),
    };

    (1..=MOST_DIGITS).contains(&(whole.len() + fraction.len())).then_some(())?;
    let digits = whole.chars().chain(fraction.chars()).filter_map(|digit| digit.to_digit(16));
    let append =
        |high: Number, digit: u32| &(&high * &Number::integer(16)) + &Number::integer(digit.into());
    let scale = Number::integer(2).power(i64::from(exponent) - 4 * fraction.len() as i64)?;
    Some((TokenKind::Number(&digits.fold(Number::ZERO, append) * &scale), after))
}
