//! Turns the bytes of a model file into text, however an editor saved it.

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and unifies line ends.
///
/// A byte of some legacy code page becomes U+FFFD: harmless in a comment, and an error anywhere
/// else, since its meaning is not known. 0xA0 is the no-break space in all the common ones.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    };
    // Ctrl-Z ends a DOS text file.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
}

fn utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let legacy = |&byte: &u8| if byte == 0xA0 { ' ' } else { char::REPLACEMENT_CHARACTER };
        text.extend(chunk.invalid().iter().map(legacy));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units)
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let decoded = bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)));
    decoded.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
