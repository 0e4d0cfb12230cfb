//! Identifies a model as it was written. Saved searches depend on this, so it must never change.

use super::token::{Token, TokenKind};
use boxprune_kernel::hash::Fnv;

/// Hashes the tokens, with each included file's fingerprint in the place of its path.
///
/// Spaces, comments and attributes do not count, and a model that only includes a file has that
/// file's fingerprint.
pub fn of(tokens: &[Token], included: &[u128]) -> u128 {
    let mut hash = Fnv::default();
    let mut files = included.iter();
    let mut in_attribute = false;
    let mut own_tokens = 0;
    for Token { kind, .. } in tokens {
        in_attribute |= *kind == TokenKind::Symbol("#");
        if in_attribute {
            in_attribute = *kind != TokenKind::Symbol("]");
            continue;
        }
        own_tokens += usize::from(!matches!(kind, TokenKind::Symbol(";") | TokenKind::End));
        hash = match kind {
            TokenKind::Word(word) => hash.with(word.as_bytes()),
            TokenKind::Symbol(symbol) => hash.with(symbol.as_bytes()),
            TokenKind::Number(number) => hash.with(number.fraction().as_bytes()),
            TokenKind::Imaginary(size) => hash.with(size.fraction().as_bytes()).with(b"i"),
            TokenKind::Text(_) => hash.with(&files.next().unwrap_or(&0).to_le_bytes()),
            TokenKind::Invalid(_) | TokenKind::End => hash,
        }
        .with(b" ");
    }
    match included {
        [only] if own_tokens == 2 => *only,
        _ => hash.0,
    }
}
