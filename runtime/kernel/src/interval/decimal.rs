//! Printing intervals, with the decimals rounded outward.

use super::Interval;
use std::fmt;

/// No float has more significant decimal digits than this.
const EXACT_DIGITS: usize = 767;
const DEFAULT_DIGITS: usize = 17;

/// `value` to so many significant digits, rounded up or down.
fn decimal(value: f64, digits: usize, upward: bool) -> String {
    if value == 0.0 || value.is_infinite() {
        return value.to_string();
    }
    let exact = format!("{:.EXACT_DIGITS$e}", value.abs());
    let (mantissa, exponent) = exact.split_once('e').unwrap_or((&exact, "0"));
    let mut exponent: i32 = exponent.parse().unwrap_or(0);
    let all: Vec<u8> = mantissa.bytes().filter(u8::is_ascii_digit).collect();
    let (kept, dropped) = all.split_at(digits.clamp(1, EXACT_DIGITS));
    let mut kept = kept.to_vec();
    if upward == (value > 0.0) && dropped.iter().any(|&digit| digit != b'0') {
        while kept.pop_if(|digit| *digit == b'9').is_some() {}
        match kept.last_mut() {
            Some(digit) => *digit += 1,
            None => (kept, exponent) = (vec![b'1'], exponent + 1),
        }
    }
    let sign = if value < 0.0 { "-" } else { "" };
    format!("{sign}{}", place_point(String::from_utf8_lossy(&kept).trim_end_matches('0'), exponent))
}

/// d.ddd × 10^exponent, in plain notation unless that needs many zeros.
fn place_point(digits: &str, exponent: i32) -> String {
    let with_point = |at: usize| match digits.split_at_checked(at) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{digits:0<at$}"),
    };
    let places = exponent.unsigned_abs() as usize;
    match exponent {
        0..=15 => with_point(places + 1),
        -4..0 => format!("0.{}{digits}", "0".repeat(places - 1)),
        _ => format!("{}e{exponent}", with_point(1)),
    }
}

/// `[lo, hi]`, rounded outward. The format's precision is the number of significant digits.
impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = formatter.precision().unwrap_or(DEFAULT_DIGITS);
        let text = if self.is_empty() {
            "[empty]".to_owned()
        } else {
            format!("[{}, {}]", decimal(self.lo(), digits, false), decimal(self.hi(), digits, true))
        };
        // `pad` would take the precision as a length, and cut the text.
        let width = formatter.width().unwrap_or(0);
        match formatter.align() {
            Some(fmt::Alignment::Right) => write!(formatter, "{text:>width$}"),
            Some(fmt::Alignment::Center) => write!(formatter, "{text:^width$}"),
            _ => write!(formatter, "{text:width$}"),
        }
    }
}

/// The bounds as Rust prints floats: they read back exactly, but are not rounded outward.
impl fmt::Debug for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "[{:?}, {:?}]", self.lo(), self.hi())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_round_outward() {
        assert_eq!(Interval::point(0.1).to_string(), "[0.1, 0.10000000000000001]");
        assert_eq!(format!("{:.3}", Interval::new(-9.999, 9.999)), "[-10, 10]");
        assert_eq!(format!("{:.2}", Interval::new(-1234.0, -0.00125)), "[-1300, -0.0012]");
        assert_eq!(format!("{:.2}", Interval::new(1.26e-9, 3.01e20)), "[1.2e-9, 3.1e20]");
        assert_eq!(Interval::new(0.0, f64::INFINITY).to_string(), "[0, inf]");
        assert_eq!(format!("{:>9.1}", Interval::point(0.25)), "[0.2, 0.3]");
        assert_eq!(format!("{:>8}", Interval::EMPTY), " [empty]");
    }
}
