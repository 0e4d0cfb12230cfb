//! An interval as a person reads it.

use boxprune_kernel::Interval;
use std::fmt;

/// An interval that is narrower than this share of its size is printed as a centre and a radius,
const NARROW: f64 = 1e-3;
/// and so is one that holds zero and lies within this distance of it.
const NEAR_ZERO: f64 = 1e-4;
/// More digits tell two floats no further apart.
const MOST_DIGITS: usize = 17;

/// `3`, `1.414213562 ± 4e-10` or `[0.5, 2]`. What is printed always holds the interval.
pub(super) struct Readable {
    pub bound: Interval,
    /// The most significant digits of a number.
    pub digits: usize,
}

impl Readable {
    /// The shortest decimal in the interval, or else its centre to the allowed digits.
    fn centre(&self) -> f64 {
        let middle = self.bound.mid();
        let rounded = |digits: usize| format!("{middle:.*e}", digits - 1).parse().unwrap_or(middle);
        let most = self.digits.clamp(1, MOST_DIGITS);
        let mut decimals = std::iter::once(0.0).chain((1..most).map(rounded));
        decimals.find(|&decimal| self.bound.contains(decimal)).unwrap_or_else(|| rounded(most))
    }
}

impl fmt::Display for Readable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { bound, digits } = *self;
        let is_narrow = bound.width() <= NARROW * bound.magnitude()
            || (bound.contains(0.0) && bound.magnitude() < NEAR_ZERO);
        let centre = self.centre();
        if !is_narrow || !bound.is_bounded() || !centre.abs().next_up().is_finite() {
            return write!(formatter, "{bound:.digits$}");
        }

        // The decimal that is printed lies within one float of `centre`. A small multiple of 1/16 is exact.
        let is_exact = (16.0 * centre).fract() == 0.0 && centre.abs() < 1e11;
        let printed = match is_exact {
            true => Interval::point(centre),
            false => Interval::new(centre.next_down(), centre.next_up()),
        };
        write!(formatter, "{}", Shortest(centre))?;
        match (bound - printed).magnitude() {
            0.0 => Ok(()),
            radius => write!(formatter, " ± {}", one_digit_up(radius)),
        }
    }
}

/// A float's shortest decimal, in plain notation unless that needs many zeros.
pub(super) struct Shortest(pub f64);

impl fmt::Display for Shortest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_round = format!("{:e}", self.0).len() + 2 < self.0.to_string().len();
        match self.0 {
            0.0 => formatter.write_str("0"),
            value if is_round || !(1e-4..1e16).contains(&value.abs()) => {
                write!(formatter, "{value:e}")
            }
            value => write!(formatter, "{value}"),
        }
    }
}

/// A decimal of one significant digit that is above a positive number.
fn one_digit_up(value: f64) -> String {
    // To 17 digits the next float is above the value, and one more in the first digit is above that.
    let text = format!("{:.16e}", value.next_up());
    let exponent: i32 = text.split_once('e').and_then(|(_, rest)| rest.parse().ok()).unwrap_or(0);
    let decimal = format!("{}e{exponent}", text.as_bytes()[0] - b'0' + 1);
    let near: f64 = decimal.parse().unwrap_or(f64::INFINITY);
    if (1e-3..1e4).contains(&near) { near.to_string() } else { format!("{near:e}") }
}
