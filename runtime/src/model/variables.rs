//! The typed fields of a solution.

use super::CodeTable;
use boxprune_kernel::Interval;

/// The variables of a model as the fields of a struct. [`constraints!`](crate::constraints)
/// implements it; name it to write code that takes any model.
pub trait Variables: Sized {
    /// The same struct with `f64` in place of each interval.
    type Midpoint;

    /// The generated code that evaluates. It is compiled only for a program that asks for it.
    #[doc(hidden)]
    const EVALUATION: CodeTable = &[];

    /// Takes its intervals off the front of a box.
    #[doc(hidden)]
    fn take(bounds: &mut &[Interval]) -> Self;

    /// The same, for their midpoints.
    #[doc(hidden)]
    fn take_midpoint(bounds: &mut &[Interval]) -> Self::Midpoint;
}

#[doc(hidden)]
impl Variables for Interval {
    type Midpoint = f64;

    fn take(bounds: &mut &[Interval]) -> Self {
        bounds.split_off_first().copied().unwrap_or(Self::EMPTY)
    }

    fn take_midpoint(bounds: &mut &[Interval]) -> f64 {
        Self::take(bounds).mid()
    }
}

#[doc(hidden)]
impl<T: Variables, const N: usize> Variables for [T; N] {
    type Midpoint = [T::Midpoint; N];

    fn take(bounds: &mut &[Interval]) -> Self {
        std::array::from_fn(|_| T::take(bounds))
    }

    fn take_midpoint(bounds: &mut &[Interval]) -> Self::Midpoint {
        std::array::from_fn(|_| T::take_midpoint(bounds))
    }
}
