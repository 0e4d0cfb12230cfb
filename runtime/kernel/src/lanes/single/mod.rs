//! Vectors of `f32`, for [the arithmetic of wide boxes](crate::single).
//!
//! Each back end has eight lanes of them. Like the vectors of `f64`, the types are private, and are handed out only after
//! the processor has been checked.

#[cfg(any(test, not(target_arch = "x86_64")))]
mod any_target;
mod pair;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use any_target::{Portable, Portable as Widest};
#[cfg(target_arch = "x86_64")]
pub(crate) use x86::{Avx2, Avx2 as Widest, Portable};

use super::{LaneSet, Lanes, sealed};
use crate::single::{Bounds, Entry, Frame, Registers, Revised, Revision, RevisionCode};
use crate::{Binary, Side, Unary};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

/// Numbers in single precision that are operated on together. All operations round to nearest.
///
/// A *mask* is such a vector, with all bits set in some lanes and none in the others.
pub trait SingleVector:
    sealed::Sealed
    + Copy
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
{
    /// The vectors of `f64` that need the same instructions.
    type Doubles: Lanes;
    /// The number of lanes.
    const WIDTH: usize;
    /// Every lane.
    const ALL: LaneSet = (1 << Self::WIDTH) - 1;

    /// The same value in every lane.
    fn splat(value: f32) -> Self;
    /// The lanes.
    fn lanes(&self) -> &[f32];
    /// The lanes, for writing.
    fn lanes_mut(&mut self) -> &mut [f32];
    /// `self * factor + term`, with one rounding or two.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The smaller value, or `other` if they are equal or either is NaN.
    fn lesser(self, other: Self) -> Self;
    /// The larger value, or `other` if they are equal or either is NaN.
    fn greater(self, other: Self) -> Self;
    /// The mask of `<`, which is false for NaN.
    fn below(self, other: Self) -> Self;
    /// The mask of `<=`, which is false for NaN.
    fn at_most(self, other: Self) -> Self;
    /// `yes` in the lanes of `mask`, and `no` in the others.
    fn select(mask: Self, yes: Self, no: Self) -> Self;
    /// The lanes of a mask.
    fn set_of(mask: Self) -> LaneSet;
    /// The largest lane. None may be NaN.
    fn largest(self) -> f32;
    /// The bits of each lane, read as an `i32`, and rounded to a float.
    fn bits_as_number(self) -> Self;
    /// The floats whose bits are the `i32` in each lane, which must be a whole number in range.
    fn number_as_bits(self) -> Self;
}

/// A back end: a [`SingleVector`], with the long functions compiled once, here, and not in each model.
pub trait Singles: SingleVector {
    /// This back end's version of some generated code, if it has one.
    fn entry(code: &RevisionCode) -> Option<Entry<Self>>;
    /// Runs a revision from its table.
    fn run_table(
        revision: &Revision,
        frame: &mut Frame<'_, Self>,
        registers: &mut Registers<Self>,
    ) -> Revised;
    /// The image of an interval that lies in the function's domain.
    fn unary(function: Unary, x: Bounds<Self>) -> Bounds<Self>;
    /// Narrows `x` in `function(x) = result`.
    fn unary_reverse(function: Unary, result: Bounds<Self>, x: Bounds<Self>) -> Bounds<Self>;
    /// `function(a, b)`
    fn binary(function: Binary, operands: [Bounds<Self>; 2]) -> Bounds<Self>;
    /// Narrows the operand on `side` in `function(a, b) = result`.
    fn binary_reverse(
        function: Binary,
        side: Side,
        result: Bounds<Self>,
        operands: [Bounds<Self>; 2],
    ) -> Bounds<Self>;
    /// Narrows `x` in `x^exponent = result`.
    fn power_reverse(result: Bounds<Self>, x: Bounds<Self>, exponent: u32) -> Bounds<Self>;
}

/// Implements [`Singles`], as `back_end!` does [`Lanes`].
macro_rules! single_back_end {
    ($vector:ty, |$code:pat_param| $entry:expr) => {
        const _: () = {
            use $crate::single::{Entry, Frame, Registers, Revised, Revision, RevisionCode};
            use $crate::{Binary, Side, Unary};
            type Own = $crate::single::Bounds<$vector>;

            impl $crate::Singles for $vector {
                #[inline(always)]
                fn entry($code: &RevisionCode) -> Option<Entry<Self>> {
                    $entry
                }
                $crate::lanes::single::single_back_end! { @out_of_line
                    run_table(revision: &Revision, frame: &mut Frame<'_, Self>, registers: &mut Registers<Self>) -> Revised;
                    unary(function: Unary, x: Own) -> Own;
                    unary_reverse(function: Unary, result: Own, x: Own) -> Own;
                    binary(function: Binary, operands: [Own; 2]) -> Own;
                    binary_reverse(function: Binary, side: Side, result: Own, operands: [Own; 2]) -> Own;
                    power_reverse(result: Own, x: Own, exponent: u32) -> Own;
                }
            }
        };
    };
    (@out_of_line $($name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[inline(never)]
        fn $name($($argument: $type),*) -> $output {
            $crate::vectorized!(@call Self::Doubles, inline, $crate::once(#[inline(always)] || $crate::single::$name($($argument),*)))
        }
    )*};
}
pub(crate) use single_back_end;
