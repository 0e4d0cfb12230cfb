//! HC4-Revise in single precision, for boxes that are wide and finite.
//!
//! It has twice the lanes of double precision, and each operation is a few instructions, because it leaves out what only
//! other boxes need: infinite bounds, exact zeros and exact results. It only ever removes points: that a box holds a solution
//! is always shown in double precision.
//!
//! # Why no solution is lost
//!
//! Errors are counted in U = 2⁻²⁴, and no bound assumes that a multiply-add is fused.
//!
//! 1. **Each register encloses its subexpression**, at every solution in its lane's box. Each operation keeps that by
//!    itself, going forward and in reverse. Its analysis stands beside it.
//! 2. **Each operand is at most [`LARGEST`] in size.** The caller sees to that for the domains, and [`Revision::numbers`]
//!    for the constants. The forward pass adds up the sizes of its results, and gives up before it has narrowed anything if
//!    they are larger, infinite or NaN. So no analysis need think of 0 × ∞, and a division by an interval that reaches zero is
//!    left to double precision. A size is the greater end, which misses a NaN in the negated lower one. But that comes only from
//!    an overflow or from 0/0, and then the upper end is +∞ or NaN too.
//! 3. **Underflow** takes at most 2⁻¹⁵⁰ off a result. Each operation that can underflow adds [`TINY`], which covers that even after a division
//!    by [`LARGEST`].
//! 4. **A lane in which some register is empty has no solution**, so whatever is computed in it from then on does no harm.
//!    A NaN from a reverse operation narrows nothing.

// The compiler needs only the steps.
mod revision;
pub use revision::{Operation, Revision, SHORT_FUNCTIONS, Step, Term};

#[cfg(feature = "vectors")]
mod bounds;
#[cfg(feature = "vectors")]
mod code;
#[cfg(feature = "vectors")]
mod elementary;
#[cfg(feature = "vectors")]
mod frame;
#[cfg(feature = "vectors")]
mod functions;
#[cfg(feature = "vectors")]
mod numbers;
#[cfg(feature = "vectors")]
mod sum;
#[cfg(feature = "vectors")]
mod table;

#[cfg(feature = "vectors")]
pub use {
    bounds::{Bounds, LARGEST, TINY},
    code::{Entry, RevisionCode, RevisionRoutine},
    frame::{Frame, Pass, Revised},
    table::Registers,
};
#[cfg(feature = "vectors")]
pub(crate) use {
    functions::{binary, binary_reverse, power_reverse, unary, unary_reverse},
    table::run_table,
};
