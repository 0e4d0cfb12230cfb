//! Numbers that a program hands to the compiler, with no text.

use crate::graph::Number;
use boxprune_kernel::Interval;
use boxprune_kernel::hash::Fnv;

/// A number from a program: exactly one, or an uncertain one in an interval.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Given([Option<Number>; 2]);

impl Given {
    /// The exact value of a signed decimal such as `-0.1`.
    pub fn decimal(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        let is_plain = digits.starts_with(|first: char| first.is_ascii_digit() || first == '.')
            && text.parse::<f64>().is_ok();
        let size = Number::from_decimal(digits).filter(|_| is_plain)?;
        let value = if text.starts_with('-') { -&size } else { size };
        Some(Self([Some(value.clone()), Some(value)]))
    }

    #[cfg(feature = "load")]
    pub(crate) fn exactly(value: Number) -> Self {
        Self([Some(value.clone()), Some(value)])
    }

    /// Any number in an interval that is not empty.
    pub fn within(interval: Interval) -> Self {
        Self([interval.lo(), interval.hi()].map(Number::from_float))
    }

    /// The tightest interval of floats that holds it.
    pub fn enclosure(&self) -> Interval {
        let [lo, hi] =
            self.0.each_ref().map(|end| end.as_ref().map_or(Interval::ENTIRE, Number::enclosure));
        Interval::new(lo.lo(), hi.hi())
    }

    /// Its bounds. `None` is infinite.
    pub(crate) fn ends(&self) -> [Option<Number>; 2] {
        self.0.clone()
    }

    /// Saved searches depend on this, so it must never change.
    pub(crate) fn hashed(&self, hash: Fnv) -> Fnv {
        let text = |end: &Option<Number>| end.as_ref().map_or_else(String::new, Number::fraction);
        self.0.iter().fold(hash, |hash, end| hash.with(text(end).as_bytes()).with(b" "))
    }
}

/// A value for a `const`, in place of the one in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    /// The constant's name.
    pub name: String,
    /// The lengths of the array, or none for a number.
    pub dimensions: Vec<u32>,
    /// As many as the dimensions need, row by row.
    pub values: Vec<Given>,
}

impl Setting {
    /// The fingerprint of a model with this setting. Saved searches depend on it, so it must never change.
    pub(crate) fn fingerprint(&self, before: u128, dimensions: &[u32]) -> u128 {
        let head = Fnv(before).with(self.name.as_bytes()).with(b"=");
        let head = dimensions.iter().fold(head, |hash, length| hash.with(&length.to_le_bytes()));
        self.values.iter().fold(head, |hash, value| value.hashed(hash)).0
    }
}
