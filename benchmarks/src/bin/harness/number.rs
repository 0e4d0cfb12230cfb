//! The numbers of reports and answer files.

use serde::{Deserialize, Serialize};

/// A float that JSON holds as a number or as a string, since its numbers have no infinity.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "Written", into = "String")]
pub struct Number(pub f64);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or a string that holds one")]
enum Written {
    Bare(f64),
    Quoted(String),
}

impl TryFrom<Written> for Number {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::Bare(value) => Ok(Self(value)),
            Written::Quoted(text) => match text.parse::<f64>() {
                Ok(value) if !value.is_nan() => Ok(Self(value)),
                _ => Err(format!("{text:?} is no number")),
            },
        }
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        format!("{:?}", number.0)
    }
}

/// A lower and an upper bound. The solver's own type is not used, since it is under test.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct Bounds(pub Number, pub Number);

impl Bounds {
    pub fn new(lo: f64, hi: f64) -> Self {
        Self(Number(lo), Number(hi))
    }

    /// A number that was rounded to `value` once or twice, with room for that.
    pub fn around(value: f64) -> Self {
        Self::new(value, value).widened()
    }

    /// Two floats wider on each side.
    pub fn widened(self) -> Self {
        Self::new(self.lo().next_down().next_down(), self.hi().next_up().next_up())
    }

    pub fn lo(self) -> f64 {
        self.0.0
    }

    pub fn hi(self) -> f64 {
        self.1.0
    }

    pub fn meets(self, other: Self) -> bool {
        self.lo() <= other.hi() && other.lo() <= self.hi()
    }
}

impl std::fmt::Display for Bounds {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "[{:?}, {:?}]", self.lo(), self.hi())
    }
}
