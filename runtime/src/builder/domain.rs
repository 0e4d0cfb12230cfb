//! The domains of a builder's variables.

use super::Expr;
use boxprune_kernel::Interval;
use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

/// The domain of a [`Builder`](crate::Builder)'s variable: `a..=b`, `a..`, `..=b`, `..` or an
/// [`Interval`]. The bounds are numbers, or expressions of constants and params such as `-pi..=pi`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the domain of a variable",
    label = "expected `a..=b`, `a..`, `..=b` or `..`",
    note = "a domain includes both of its ends, so `a..b` is none"
)]
pub trait Domain<'b> {
    #[doc(hidden)]
    fn bounds(self) -> [Expr<'b>; 2];
}

impl<'b, T: Into<Expr<'b>>> Domain<'b> for RangeInclusive<T> {
    fn bounds(self) -> [Expr<'b>; 2] {
        <[T; 2]>::from(self.into_inner()).map(T::into)
    }
}

impl<'b, T: Into<Expr<'b>>> Domain<'b> for RangeFrom<T> {
    fn bounds(self) -> [Expr<'b>; 2] {
        [self.start.into(), f64::INFINITY.into()]
    }
}

impl<'b, T: Into<Expr<'b>>> Domain<'b> for RangeToInclusive<T> {
    fn bounds(self) -> [Expr<'b>; 2] {
        [f64::NEG_INFINITY.into(), self.end.into()]
    }
}

impl<'b> Domain<'b> for RangeFull {
    fn bounds(self) -> [Expr<'b>; 2] {
        Interval::ENTIRE.bounds()
    }
}

impl<'b> Domain<'b> for Interval {
    fn bounds(self) -> [Expr<'b>; 2] {
        (self.lo()..=self.hi()).bounds()
    }
}
