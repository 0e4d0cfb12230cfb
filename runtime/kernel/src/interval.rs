//! The interval type that users see.

mod decimal;
#[cfg(feature = "serde")]
mod serialization;

use crate::{Arithmetic, Binary, Intervals, Unary, Vector, environment};

/// A closed interval of real numbers, possibly unbounded or empty.
///
/// Every operation rounds outward, so its result holds the true value for every point of the
/// operands at which it is defined. Printing rounds outward too.
///
/// If foreign code has changed the thread's floating-point mode, a function such as `sin` gives the
/// whole line. The operators hold under any rounding mode, but under flush-to-zero they take a
/// number below 2.3 × 10⁻³⁰⁸ for zero.
///
/// ```
/// # use boxprune_kernel::Interval;
/// let third = Interval::point(1.0) / 3.0;
/// assert!(third.lo() < third.hi());
/// assert_eq!(format!("{third:.3}"), "[0.333, 0.334]");
/// ```
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Interval(pub(crate) Intervals<f64>);

impl Interval {
    /// No number at all.
    pub const EMPTY: Self = Self(Intervals { neg_lo: f64::NEG_INFINITY, hi: f64::NEG_INFINITY });
    /// The whole real line.
    pub const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// Zero alone.
    pub const ZERO: Self = Self::point(0.0);
    /// π, between two adjacent floats.
    pub const PI: Self = Self::new(std::f64::consts::PI, std::f64::consts::PI.next_up());

    /// The numbers from `lo` to `hi`. It is empty if there are none, or if a bound is NaN.
    #[inline]
    pub const fn new(lo: f64, hi: f64) -> Self {
        Self::from_raw(Intervals { neg_lo: -lo, hi })
    }

    /// One number. It is empty for an infinity or NaN.
    #[inline]
    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    #[doc(hidden)]
    #[inline]
    pub const fn from_raw(raw: Intervals<f64>) -> Self {
        if raw.neg_lo + raw.hi >= 0.0 { Self(raw) } else { Self::EMPTY }
    }

    #[doc(hidden)]
    #[inline]
    pub const fn raw(self) -> Intervals<f64> {
        self.0
    }

    /// The lower bound; +∞ if it is empty.
    #[inline]
    pub const fn lo(self) -> f64 {
        0.0 - self.0.neg_lo
    }

    /// The upper bound; −∞ if it is empty.
    #[inline]
    pub const fn hi(self) -> f64 {
        self.0.hi + 0.0
    }

    /// A finite point of the interval, its centre if it is bounded; NaN if it is empty.
    #[inline]
    pub fn mid(self) -> f64 {
        match (self.lo().is_finite(), self.hi().is_finite()) {
            (true, true) => self.0.centre() + 0.0,
            (true, false) => f64::MAX,
            (false, true) => f64::MIN,
            (false, false) if self.is_empty() => f64::NAN,
            (false, false) => 0.0,
        }
    }

    /// `hi − lo`, rounded up; zero if it is empty.
    #[inline]
    pub fn width(self) -> f64 {
        self.0.hi.add_up(self.0.neg_lo).greater(0.0)
    }

    /// The largest absolute value; zero if it is empty.
    #[inline]
    pub fn magnitude(self) -> f64 {
        self.0.magnitude().greater(0.0)
    }

    /// Whether it holds no number.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.0.hi == f64::NEG_INFINITY
    }

    /// Whether it reaches neither infinity.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.0.magnitude() < f64::INFINITY
    }

    /// Whether it holds `value`.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.lo() <= value && value <= self.hi() && value.is_finite()
    }

    /// Whether all of it lies in `other`.
    #[inline]
    pub fn is_subset(self, other: Self) -> bool {
        self.0.is_within(other.0)
    }

    /// The numbers in both.
    #[inline]
    #[must_use]
    pub fn intersect(self, other: Self) -> Self {
        Self::from_raw(self.0.intersect(other.0))
    }

    /// The smallest interval that holds both.
    #[inline]
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self(self.0.hull(other.0))
    }

    /// The absolute values of its points.
    #[must_use]
    pub fn abs(self) -> Self {
        self.unary(Unary::Abs)
    }

    /// To a whole power. Any number to the power zero is 1.
    #[must_use]
    pub fn powi(self, exponent: i32) -> Self {
        match exponent {
            _ if self.is_empty() => Self::EMPTY,
            0 => Self::point(1.0),
            1.. => Self::from_raw(self.0.power(exponent.unsigned_abs())),
            _ => 1.0 / Self::from_raw(self.0.power(exponent.unsigned_abs())),
        }
    }

    #[doc(hidden)]
    pub fn unary(self, function: Unary) -> Self {
        if self.is_empty() || self.0.unary_faults(function).dead != 0 {
            return Self::EMPTY;
        }
        Self::from_raw(self.0.unary(function))
    }

    #[doc(hidden)]
    pub fn binary(self, function: Binary, other: Self) -> Self {
        if self.is_empty() || other.is_empty() || self.0.binary_faults(function, other.0).dead != 0
        {
            return Self::EMPTY;
        }
        Self::from_raw(self.0.binary(function, other.0))
    }
}

macro_rules! functions {
    ($($unary:ident $variant:ident),*; $($binary:ident $pair:ident),*) => {
        impl Interval {
            $(
                #[doc = concat!("`", stringify!($unary), "` of its points, where that is defined.")]
                #[must_use]
                pub fn $unary(self) -> Self {
                    environment::check().map_or(Self::ENTIRE, |()| self.unary(Unary::$variant))
                }
            )*
            $(
                #[doc = concat!("`", stringify!($binary), "` of its points and those of `other`, where that is defined.")]
                #[must_use]
                pub fn $binary(self, other: Self) -> Self {
                    environment::check().map_or(Self::ENTIRE, |()| self.binary(Binary::$pair, other))
                }
            )*
        }
    };
}

functions! {
    sqrt Sqrt, cbrt Cbrt, exp Exp, ln Ln, log2 Log2, log10 Log10, sin Sin, cos Cos, tan Tan,
    asin Asin, acos Acos, atan Atan, sinh Sinh, cosh Cosh, tanh Tanh, asinh Asinh, acosh Acosh,
    atanh Atanh, sign Sign, floor Floor, ceil Ceil, erf Erf, erfc Erfc, gamma Gamma, sinc Sinc,
    bessel_j0 BesselJ0, bessel_j1 BesselJ1;
    pow Pow, atan2 Atan2, min Min, max Max
}

macro_rules! operators {
    ($($operator:ident::$method:ident, undefined if |$right:pat_param| $undefined:expr;)*) => {$(
        impl std::ops::$operator for Interval {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                let $right = other;
                if self.is_empty() || other.is_empty() || $undefined {
                    return Self::EMPTY;
                }
                Self(Arithmetic::$method(self.0, other.0))
            }
        }
        impl std::ops::$operator<f64> for Interval {
            type Output = Self;
            #[inline]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::point(other))
            }
        }
        impl std::ops::$operator<Interval> for f64 {
            type Output = Interval;
            #[inline]
            fn $method(self, other: Interval) -> Interval {
                Interval::point(self).$method(other)
            }
        }
    )*};
}

operators! {
    Add::add, undefined if |_| false;
    Sub::sub, undefined if |_| false;
    Mul::mul, undefined if |_| false;
    Div::div, undefined if |divisor| divisor == Interval::ZERO;
}

impl std::ops::Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl PartialEq for Interval {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.neg_lo == other.0.neg_lo && self.0.hi == other.0.hi
    }
}

// No bound is ever NaN.
impl Eq for Interval {}

impl std::hash::Hash for Interval {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        [self.lo().to_bits(), self.hi().to_bits()].hash(state);
    }
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        Self::point(value)
    }
}

impl From<std::ops::RangeInclusive<f64>> for Interval {
    fn from(range: std::ops::RangeInclusive<f64>) -> Self {
        Self::new(*range.start(), *range.end())
    }
}
