//! inari as an independent back end for evaluation, and conversions to and from its intervals.

use crate::program::{Instruction, Program};
use crate::{Arithmetic, Binary, Faults, Interval, LaneSet, Unary};
use inari::{DecInterval, Decoration};

impl From<inari::Interval> for Interval {
    fn from(interval: inari::Interval) -> Self {
        Self::new(interval.inf(), interval.sup())
    }
}

impl From<Interval> for inari::Interval {
    fn from(interval: Interval) -> Self {
        Self::try_from((interval.lo(), interval.hi())).unwrap_or(Self::EMPTY)
    }
}

/// Why inari cannot evaluate a function. The graver reason is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lack {
    /// No build of it has the function.
    Function,
    /// It needs GMP, which is not built in.
    Gmp,
}

/// A value that inari has only with GMP. Without, the enclosing function returns an error.
macro_rules! with_gmp {
    ($value:expr) => {{
        #[cfg(feature = "inari-gmp")]
        let value = Ok($value);
        #[cfg(not(feature = "inari-gmp"))]
        let value = Err(Lack::Gmp);
        value?
    }};
}

fn unary(function: Unary, x: DecInterval) -> Result<DecInterval, Lack> {
    let constant = |lo: f64, hi: f64| DecInterval::new(Interval::new(lo, hi).into());
    Ok(match function {
        Unary::Sqrt => x.sqrt(),
        Unary::Abs => x.abs(),
        Unary::Sign => x.sign(),
        Unary::Floor => x.floor(),
        Unary::Ceil => x.ceil(),
        Unary::Whole if x.is_singleton() && x.inf() == x.inf().floor() => x,
        Unary::Whole => x.intersection(constant(x.inf().ceil(), x.sup().floor())),
        Unary::AbsSlope if x.contains(0.0) => constant(-1.0, 1.0),
        Unary::AbsSlope => x.sign(),
        Unary::Cbrt => with_gmp!(x.abs().pow(constant(3.0, 3.0).recip()) * x.sign()),
        Unary::Exp => with_gmp!(x.exp()),
        Unary::Ln => with_gmp!(x.ln()),
        Unary::Log2 => with_gmp!(x.log2()),
        Unary::Log10 => with_gmp!(x.log10()),
        Unary::Sin => with_gmp!(x.sin()),
        Unary::Cos => with_gmp!(x.cos()),
        Unary::Tan => with_gmp!(x.tan()),
        Unary::Asin => with_gmp!(x.asin()),
        Unary::Acos => with_gmp!(x.acos()),
        Unary::Atan => with_gmp!(x.atan()),
        Unary::Sinh => with_gmp!(x.sinh()),
        Unary::Cosh => with_gmp!(x.cosh()),
        Unary::Tanh => with_gmp!(x.tanh()),
        Unary::Asinh => with_gmp!(x.asinh()),
        Unary::Acosh => with_gmp!(x.acosh()),
        Unary::Atanh => with_gmp!(x.atanh()),
        Unary::Erf
        | Unary::Erfc
        | Unary::ErfSlope
        | Unary::Gamma
        | Unary::Digamma
        | Unary::Sinc
        | Unary::SincSlope
        | Unary::BesselJ0
        | Unary::BesselJ1
        | Unary::BesselJ1Slope => return Err(Lack::Function),
    })
}

fn binary(function: Binary, a: DecInterval, b: DecInterval) -> Result<DecInterval, Lack> {
    Ok(match function {
        Binary::Min => a.min(b),
        Binary::Max => a.max(b),
        Binary::Pow => with_gmp!(a.pow(b)),
        Binary::Atan2 => with_gmp!(a.atan2(b)),
    })
}

/// The names of the functions in a program that inari, as it is built, does not have.
pub fn inari_lacks(program: &Program) -> impl Iterator<Item = (&'static str, Lack)> {
    let x = DecInterval::ENTIRE;
    program.instructions.iter().filter_map(move |instruction| match *instruction {
        Instruction::Unary(function, _) => Some((function.name(), unary(function, x).err()?)),
        Instruction::Binary(function, ..) => Some((function.name(), binary(function, x, x).err()?)),
        _ => None,
    })
}

fn bare(result: Result<DecInterval, Lack>) -> inari::Interval {
    result.ok().and_then(DecInterval::interval).unwrap_or(inari::Interval::ENTIRE)
}

/// Reads inari's own decoration. An infinite slope needs no flag: it shows in the derivative.
fn faults(result: Result<DecInterval, Lack>) -> Faults {
    let decoration = result.map_or(Decoration::Trv, DecInterval::decoration);
    Faults {
        dead: bare(result).is_empty().into(),
        partial: (decoration < Decoration::Def).into(),
        non_lipschitz: (decoration < Decoration::Dac).into(),
    }
}

impl Arithmetic for inari::Interval {
    fn constant(value: Interval) -> Self {
        value.into()
    }
    fn lane_by_lane(self, other: Self, operation: &dyn Fn(Interval, Interval) -> Interval) -> Self {
        operation(self.into(), other.into()).into()
    }
    fn neg(self) -> Self {
        -self
    }
    fn add(self, other: Self) -> Self {
        self + other
    }
    fn sub(self, other: Self) -> Self {
        self - other
    }
    fn mul(self, other: Self) -> Self {
        self * other
    }
    fn div(self, other: Self) -> Self {
        self / other
    }
    fn square(self) -> Self {
        self.sqr()
    }
    fn power(self, exponent: u32) -> Self {
        match exponent {
            1 => self,
            _ if exponent.is_multiple_of(2) => self.power(exponent / 2).sqr(),
            _ => self.power(exponent - 1) * self,
        }
    }
    fn unary(self, function: Unary) -> Self {
        bare(unary(function, DecInterval::new(self)))
    }
    fn binary(self, function: Binary, other: Self) -> Self {
        bare(binary(function, DecInterval::new(self), DecInterval::new(other)))
    }
    fn branch(self, then: Self, otherwise: Self) -> Self {
        let taken = |arm: Self, is_taken: bool| if is_taken { arm } else { Self::EMPTY };
        taken(then, self.sup() > 0.0).convex_hull(taken(otherwise, self.inf() <= 0.0))
    }
    fn branch_faults(self) -> Faults {
        Faults {
            non_lipschitz: (self.inf() <= 0.0 && self.sup() > 0.0).into(),
            ..Faults::default()
        }
    }
    fn meet(self, other: Self) -> Self {
        self.intersection(other)
    }
    fn empty_lanes(self) -> LaneSet {
        self.is_empty().into()
    }
    fn cuts(self, other: Self) -> LaneSet {
        (!other.subset(self)).into()
    }
    fn divisor_faults(self) -> Faults {
        faults(Ok(DecInterval::new(self).recip()))
    }
    fn unary_faults(self, function: Unary) -> Faults {
        faults(unary(function, DecInterval::new(self)))
    }
    fn binary_faults(self, function: Binary, other: Self) -> Faults {
        faults(binary(function, DecInterval::new(self), DecInterval::new(other)))
    }
}
