//! The elementary functions: their names, domains and ranges.
#![allow(missing_docs)]

use crate::Interval;
use nanoserde::{DeBin, SerBin};

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, SerBin, DeBin)]
pub enum Unary {
    Sqrt,
    Cbrt,
    Exp,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Abs,
    Sign,
    Floor,
    Ceil,
    /// The identity, defined on the integers only. It is what makes an `int` an integer.
    Whole,
    /// The generalised derivative of `abs`: the sign, and all of [−1, 1] at zero.
    AbsSlope,
}

/// A function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, SerBin, DeBin)]
pub enum Binary {
    /// IEEE 1788's `pow`: for a positive base, or zero with a positive exponent.
    Pow,
    Atan2,
    Min,
    Max,
}

/// One of two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, SerBin, DeBin)]
pub enum Side {
    Left,
    Right,
}

const NOT_NEGATIVE: Interval = Interval::new(0.0, f64::INFINITY);
const FROM_ONE: Interval = Interval::new(1.0, f64::INFINITY);
pub(super) const UNIT: Interval = Interval::new(-1.0, 1.0);

impl Unary {
    /// The functions that a model can call.
    pub const CALLABLE: [Self; 22] = {
        use Unary::*;
        [
            Sqrt, Cbrt, Exp, Ln, Log2, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh,
            Asinh, Acosh, Atanh, Abs, Sign, Floor, Ceil,
        ]
    };

    /// The name in a model.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// The closed hull of the points at which the function is defined.
    #[inline(always)]
    pub const fn domain(self) -> Interval {
        match self {
            Self::Sqrt | Self::Ln | Self::Log2 | Self::Log10 => NOT_NEGATIVE,
            Self::Asin | Self::Acos | Self::Atanh => UNIT,
            Self::Acosh => FROM_ONE,
            _ => Interval::ENTIRE,
        }
    }

    /// An enclosure of all its values.
    #[inline(always)]
    pub const fn range(self) -> Interval {
        const PI: f64 = Interval::PI.hi();
        match self {
            Self::Sqrt | Self::Exp | Self::Acosh | Self::Abs => NOT_NEGATIVE,
            Self::Sin | Self::Cos | Self::Tanh | Self::Sign | Self::AbsSlope => UNIT,
            Self::Asin | Self::Atan => const { Interval::new(-PI / 2.0, PI / 2.0) },
            Self::Acos => const { Interval::new(0.0, PI) },
            Self::Cosh => FROM_ONE,
            _ => Interval::ENTIRE,
        }
    }

    /// Whether it is undefined at some real number.
    pub fn is_partial(self) -> bool {
        matches!(self, Self::Tan | Self::Whole) || self.domain() != Interval::ENTIRE
    }

    /// Whether it is defined, continuous and of finite slope at every real number.
    pub fn is_smooth(self) -> bool {
        !self.is_partial() && !matches!(self, Self::Cbrt | Self::Sign | Self::Floor | Self::Ceil)
    }
}

impl Binary {
    /// The name in a model. `Pow` is written `^`.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Whether it is undefined at some pair of real numbers.
    pub fn is_partial(self) -> bool {
        matches!(self, Self::Pow | Self::Atan2)
    }
}
