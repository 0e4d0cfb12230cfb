//! The expressions of a builder, and their functions.

use super::Condition;
use super::plain::Plain;
use super::term::Term;
use boxprune_compiler::{Operation, Operator};
use boxprune_kernel::{Binary, Interval, Unary};

/// A variable, a number or an expression of a [`Builder`](crate::Builder).
///
/// It has `+ - * /`, and iterators of it have `sum` and `product`. The other operand may be a float,
/// which means exactly its binary value, an integer, or an [`Interval`] for an uncertain number. On
/// the left of an operator it must be an `f64` or an `i32`. The functions are those of
/// [`constraints!`](crate::constraints).
///
/// Arithmetic on plain numbers alone, as in `Expr::from(1) / 3`, is rounded outward and gives an
/// uncertain number. Start from [`Builder::constant`](crate::Builder::constant) to keep it exact.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Expr<'b>(pub(super) Term<'b>);

macro_rules! methods {
    ($output:ident($operand:ident): $($(#[$doc:meta])* $name:ident => $operation:expr;)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name(self, $operand: impl Into<Self>) -> $output<'b> {
            $output(Term::apply($operation, &[self.0, $operand.into().0]))
        }
    )*};
    ($($name:ident => $operation:expr;)*) => {$(
        #[doc = concat!("`", stringify!($name), "` of it.")]
        #[track_caller]
        pub fn $name(self) -> Self {
            Self(Term::apply($operation, &[self.0]))
        }
    )*};
    ($($name:ident $variant:ident),*) => {
        methods! { $($name => Operation::Unary(Unary::$variant);)* }
    };
}

impl<'b> Expr<'b> {
    methods! { Condition(other):
        /// `self == other`
        equals => Operation::Infix(Operator::Equal);
        /// `self <= other`
        at_most => Operation::Infix(Operator::AtMost);
        /// `self < other`
        below => Operation::Infix(Operator::Below);
        /// `self >= other`
        at_least => Operation::Infix(Operator::AtLeast);
        /// `self > other`
        above => Operation::Infix(Operator::Above);
    }

    methods! { Expr(other):
        /// `self^other`. A constant exponent that is whole takes any base, and any other a positive one.
        pow => Operation::Power;
        /// The angle of the point whose y is `self` and whose x is `other`.
        atan2 => Operation::Binary(Binary::Atan2);
        /// The smaller of the two.
        min => Operation::Binary(Binary::Min);
        /// The larger of the two.
        max => Operation::Binary(Binary::Max);
    }

    methods! {
        sqrt Sqrt, cbrt Cbrt, exp Exp, ln Ln, log2 Log2, log10 Log10, sin Sin, cos Cos, tan Tan,
        asin Asin, acos Acos, atan Atan, sinh Sinh, cosh Cosh, tanh Tanh, asinh Asinh, acosh Acosh,
        atanh Atanh, abs Abs, sign Sign, floor Floor, ceil Ceil, erf Erf, erfc Erfc, gamma Gamma,
        sinc Sinc, bessel_j0 BesselJ0, bessel_j1 BesselJ1
    }

    methods! {
        re => Operation::Re;
        im => Operation::Im;
        conj => Operation::Conjugate;
    }
}

impl From<f64> for Expr<'_> {
    fn from(value: f64) -> Self {
        Self(Term::Plain(Plain::Float(value)))
    }
}

impl From<Interval> for Expr<'_> {
    fn from(interval: Interval) -> Self {
        Self(Term::Plain(Plain::Uncertain(interval)))
    }
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl From<$type> for Expr<'_> {
            fn from(value: $type) -> Self {
                let near = value as f64;
                let is_a_float = near as i128 == value as i128;
                Self(Term::Plain(if is_a_float { Plain::Float(near) } else { Plain::Whole(value as i128) }))
            }
        }
    )*};
}
integers!(i32, i64, u32, u64, usize);

impl<'b, T: Copy + Into<Expr<'b>>> From<&T> for Expr<'b> {
    fn from(value: &T) -> Self {
        (*value).into()
    }
}
