//! A number in a cell of a table.

use crate::graph::Number;

/// What stands before the decimals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl std::fmt::Display for Mark {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(if *self == Self::Point { "point" } else { "comma" })
    }
}

pub struct Cell {
    /// With its mark as a decimal one.
    pub value: Number,
    pub mark: Option<Mark>,
    /// It is like 12,345.
    pub may_be_thousands: bool,
}

/// The parts of a decimal's text.
struct Parts<'a> {
    is_negative: bool,
    whole: &'a str,
    mark: Option<Mark>,
    decimals: &'a str,
    exponent: Option<&'a str>,
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let is_negative = text.starts_with(['-', '−']);
        let size = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
        let (digits, exponent) =
            size.split_once(['e', 'E']).map_or((size, None), |(own, rest)| (own, Some(rest)));
        let (whole, decimals) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
        let mark = (whole.len() < digits.len())
            .then(|| if digits.contains('.') { Mark::Point } else { Mark::Comma });

        let are_digits = |own: &str| own.bytes().all(|byte| byte.is_ascii_digit());
        let is_whole = |own: &str| !own.is_empty() && are_digits(own);
        let is_sound = are_digits(whole)
            && are_digits(decimals)
            && whole.len() + decimals.len() > 0
            && exponent.is_none_or(|own| is_whole(own.strip_prefix(['-', '+']).unwrap_or(own)));
        is_sound.then_some(Self { is_negative, whole, mark, decimals, exponent })
    }

    fn may_be_thousands(&self) -> bool {
        (1..=3).contains(&self.whole.len())
            && !self.whole.starts_with('0')
            && self.decimals.len() == 3
            && self.exponent.is_none()
    }
}

impl Cell {
    /// `None` unless it is a decimal within the limit on constants.
    pub fn read(text: &str) -> Option<Self> {
        let parts = Parts::of(text)?;
        let size = Number::from_decimal(&format!(
            "0{}.{}e{}",
            parts.whole,
            parts.decimals,
            parts.exponent.unwrap_or("0")
        ))?;
        let value = if parts.is_negative { -&size } else { size };
        Some(Self { value, mark: parts.mark, may_be_thousands: parts.may_be_thousands() })
    }

    /// The mark of a number, if that can only be a decimal one.
    pub fn certain_mark(text: &str) -> Option<Mark> {
        Parts::of(text).filter(|own| !own.may_be_thousands())?.mark
    }
}
