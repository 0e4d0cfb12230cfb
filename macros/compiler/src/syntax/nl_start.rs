//! Recognises an `.nl` file by its first bytes. The macro needs no more of that format, to refuse one.

use super::decode::decode;

/// The lines of the header.
pub const LINES: usize = 10;

/// Whether these are the bytes of an `.nl` file.
pub fn is_one(bytes: &[u8]) -> bool {
    const ENOUGH: usize = 4_096;
    starts_one(&split(&bytes[..bytes.len().min(ENOUGH)]).0)
}

/// Those of a line, without its comment.
pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split('#').next().unwrap_or_default().split_whitespace()
}

/// Whether a text starts with `g` or `b` and two numbers, as no model in another language can.
pub fn starts_one(text: &str) -> bool {
    let mut words = text.lines().take(2).flat_map(words);
    let is_a_count = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    words.next().and_then(|first| first.strip_prefix(['g', 'b'])).is_some_and(is_a_count)
        && words.next().is_some_and(is_a_count)
}

/// The header's text in a binary file, or all of a text file. With a binary file also what follows the header.
pub fn split(bytes: &[u8]) -> (String, Option<&[u8]>) {
    if !matches!(bytes, [b'b', second, ..] if *second != 0) {
        return (decode(bytes), None);
    }
    let length = bytes.split_inclusive(|&byte| byte == b'\n').take(LINES).map(<[u8]>::len).sum();
    (decode(&bytes[..length]), Some(&bytes[length..]))
}
