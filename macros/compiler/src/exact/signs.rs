//! Sets of signs.

use crate::graph::Number;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;
use std::cmp::Ordering;

/// The signs that a value may have. It has a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs(u8);

impl Signs {
    pub const NONE: Self = Self(0b000);
    pub const NEGATIVE: Self = Self(0b001);
    pub const ZERO: Self = Self(0b010);
    pub const POSITIVE: Self = Self(0b100);
    pub const NOT_POSITIVE: Self = Self(0b011);
    pub const NOT_ZERO: Self = Self(0b101);
    pub const NOT_NEGATIVE: Self = Self(0b110);
    pub const ANY: Self = Self(0b111);

    pub fn allowed_by(relation: Relation) -> Self {
        match relation {
            Relation::Equal => Self::ZERO,
            Relation::AtMost => Self::NOT_POSITIVE,
            Relation::Below => Self::NEGATIVE,
            Relation::AtLeast => Self::NOT_NEGATIVE,
            Relation::Above => Self::POSITIVE,
        }
    }

    pub fn of_number(number: &Number) -> Self {
        match number.cmp(&Number::ZERO) {
            Ordering::Less => Self::NEGATIVE,
            Ordering::Equal => Self::ZERO,
            Ordering::Greater => Self::POSITIVE,
        }
    }

    /// An empty interval says nothing, so that no claim rests on a value that does not exist.
    pub fn of_interval(values: Interval) -> Self {
        if values.is_empty() {
            return Self::ANY;
        }
        Self::NEGATIVE.only_if(values.lo() < 0.0)
            | Self::ZERO.only_if(values.contains(0.0))
            | Self::POSITIVE.only_if(values.hi() > 0.0)
    }

    fn only_if(self, holds: bool) -> Self {
        if holds { self } else { Self::NONE }
    }

    pub fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    pub fn is_within(self, other: Self) -> bool {
        self & other == self
    }

    pub fn power(self, exponent: u32) -> Self {
        match exponent {
            0 => Self::POSITIVE,
            _ if exponent % 2 == 1 => self,
            _ => (self & Self::ZERO) | Self::POSITIVE.only_if(self.meets(Self::NOT_ZERO)),
        }
    }
}

impl std::ops::BitAnd for Signs {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl std::ops::BitOr for Signs {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::Neg for Signs {
    type Output = Self;
    fn neg(self) -> Self {
        Self::NEGATIVE.only_if(self.meets(Self::POSITIVE))
            | (self & Self::ZERO)
            | Self::POSITIVE.only_if(self.meets(Self::NEGATIVE))
    }
}

/// The signs of a product.
impl std::ops::Mul for Signs {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        (-other).only_if(self.meets(Self::NEGATIVE))
            | (self & Self::ZERO)
            | other.only_if(self.meets(Self::POSITIVE))
    }
}
