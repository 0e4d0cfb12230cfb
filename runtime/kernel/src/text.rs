//! Makes text from a file safe to show.

/// The text, with an escape such as `\u{1b}` for each character that would command a terminal, reorder the text
/// around it, or be illegal in XML.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_harmful(character) {
            shown.extend(character.escape_unicode());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The same for a text of several lines, whose line breaks stay.
pub fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

fn is_harmful(character: char) -> bool {
    let sets_the_direction = matches!(
        character,
        '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}'
    );
    let breaks_the_line = matches!(character, '\u{2028}' | '\u{2029}');
    let is_no_character = matches!(character, '\u{FFFE}' | '\u{FFFF}');
    character.is_control() || sets_the_direction || breaks_the_line || is_no_character
}
