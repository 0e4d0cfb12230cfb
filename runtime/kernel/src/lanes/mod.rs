//! Vectors of `f64` with upward-rounded operations.
//!
//! The vector types are private. Other crates meet one only as the type parameter of a [`Task`],
//! after the processor has been checked, which is what makes their safe methods safe.
#![allow(unsafe_code)]

#[cfg(all(feature = "vectors", any(test, not(target_arch = "x86_64"))))]
mod any_target;
#[cfg(all(feature = "vectors", target_arch = "x86_64"))]
mod avx2;
#[cfg(all(feature = "vectors", target_arch = "x86_64"))]
mod avx512;
#[cfg(feature = "vectors")]
mod backend;
mod enable;
mod scalar;
#[cfg(feature = "vectors")]
pub(crate) mod single;
#[cfg(all(feature = "vectors", target_arch = "x86_64"))]
mod sse2;

#[cfg(all(feature = "vectors", target_arch = "x86_64"))]
pub(crate) use {avx2::Avx2, avx512::Avx512, sse2::Portable};

#[cfg(all(feature = "vectors", not(target_arch = "x86_64")))]
pub(crate) use any_target::Portable;
#[cfg(feature = "vectors")]
pub use backend::{Backend, SingleTask, Task};
pub use enable::once;

use crate::program::{Code, Entry, Frame, Program};
use crate::{Binary, Faults, Intervals, Rule, Side, Unary};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// A set of lanes, one bit for each.
pub type LaneSet = u32;

/// The instructions that a vector type needs. Only [`vectorized!`](crate::vectorized) asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// What every processor of the target has.
    Baseline,
    /// AVX2 and FMA.
    Avx2,
    /// AVX-512 F, DQ and VL.
    Avx512,
}

mod sealed {
    /// Keeps other crates from implementing [`Vector`](super::Vector). Their type could name instructions that
    /// nobody has checked the processor for.
    pub trait Sealed {}
}

/// Floating-point numbers that are operated on together. The operators round to nearest.
///
/// The provided `_up` and `_down` methods round to nearest and step outward by one or two ulps.
/// They keep a zero exact, and with it the sign of every bound.
pub trait Vector:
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
{
    /// The instructions that its methods use.
    const INSTRUCTIONS: InstructionSet;
    /// The number of lanes.
    const WIDTH: usize;
    /// Every lane.
    const ALL: LaneSet = (1 << Self::WIDTH) - 1;
    /// Whether the `_up` methods step outward, as the provided ones do. A step costs more than the
    /// operation, so it pays to take few.
    const STEPS_OUTWARD: bool = true;
    /// The result of a comparison.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    /// The same value in every lane.
    fn splat(value: f64) -> Self;
    /// The lanes.
    fn lanes(&self) -> &[f64];
    /// The lanes, for writing.
    fn lanes_mut(&mut self) -> &mut [f64];
    /// `self * factor + term`, with one rounding or two.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The square root, rounded to nearest.
    fn sqrt(self) -> Self;
    /// The smaller value, or `other` if they are equal or either is NaN.
    fn lesser(self, other: Self) -> Self;
    /// The larger value, or `other` if they are equal or either is NaN.
    fn greater(self, other: Self) -> Self;
    /// `<`, false for NaN.
    fn below(self, other: Self) -> Self::Mask;
    /// `<=`, false for NaN.
    fn at_most(self, other: Self) -> Self::Mask;
    /// `==`, false for NaN.
    fn equals(self, other: Self) -> Self::Mask;
    /// `yes` in the lanes of `mask`, and `no` in the others.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// The lanes of a mask.
    fn set_of(mask: Self::Mask) -> LaneSet;
    /// The mask of some lanes.
    fn mask_of(set: LaneSet) -> Self::Mask;
    /// The largest lane. None may be NaN.
    fn largest(self) -> f64;

    /// As [`vectorized!`](crate::vectorized), for an operation so short that it needs no name in a
    /// profile. `body` must be `#[inline(always)]`.
    #[inline(always)]
    fn vectorized<R>(body: impl FnOnce() -> R) -> R {
        crate::vectorized!(@call Self, inline, body)
    }

    /// Applies a scalar function to each lane.
    #[inline(always)]
    fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for lane in self.lanes_mut() {
            *lane = function(*lane);
        }
        self
    }

    /// An upper bound of the sum.
    #[inline(always)]
    fn add_up(self, other: Self) -> Self {
        // A sum that underflows is exact, so the relative step is enough.
        step_up(self + other)
    }

    /// An upper bound of the product, where `self` is not negative and 0 × ∞ is 0.
    #[inline(always)]
    fn mul_up(self, other: Self) -> Self {
        let zero = Self::splat(0.0);
        let positive = zero.below(self.lesser(other));
        let ceiling = Self::select(positive, Self::splat(f64::INFINITY), zero);
        step_up(padded_product(self, other)).lesser(ceiling)
    }

    /// An upper bound of the quotient by a `divisor` that is `+0` or more. 0/0 is NaN.
    #[inline(always)]
    fn div_up(self, divisor: Self) -> Self {
        let zero = Self::splat(0.0);
        let ceiling = Self::select(zero.below(self), Self::splat(f64::INFINITY), zero);
        ceiling.lesser(step_up(self / divisor) + Self::splat(f64::MIN_POSITIVE))
    }

    /// An upper bound of the square root.
    #[inline(always)]
    fn sqrt_up(self) -> Self {
        self.sqrt() * Self::splat(1.0 + f64::EPSILON)
    }

    /// A lower bound of the square root.
    #[inline(always)]
    fn sqrt_down(self) -> Self {
        self.sqrt() * Self::splat(1.0 - f64::EPSILON)
    }
}

/// At least the next float above a normal `value`, since ε|x| is at least one ulp of x.
#[inline(always)]
pub(crate) fn step_up<V: Vector>(value: V) -> V {
    let value = V::splat(f64::MIN).greater(value);
    value.abs().mul_add(V::splat(f64::EPSILON), value)
}

/// A product with more added than underflow can take away, so that [`step_up`] of it is an upper bound.
#[inline(always)]
pub(crate) fn padded_product<V: Vector>(a: V, b: V) -> V {
    a.mul_add(b, V::splat(f64::MIN_POSITIVE))
}

/// A back end: a [`Vector`], with the long functions compiled once, here, and not in each model.
pub trait Lanes: Vector {
    /// Whether a product and its reversal are so long here that a call costs little beside them.
    /// Not inlining them then saves most of a model's build time.
    const CALLS_MUL: bool = Self::WIDTH < 4;
    /// See [`Lanes::CALLS_MUL`].
    const CALLS_REVERSE: bool = Self::WIDTH < 8;

    /// `a * b`
    fn product(a: Intervals<Self>, b: Intervals<Self>) -> Intervals<Self>;
    /// `a / b`
    fn quotient(a: Intervals<Self>, b: Intervals<Self>) -> Intervals<Self>;
    /// See [`Arithmetic::power`](crate::Arithmetic::power).
    fn power(x: Intervals<Self>, exponent: u32) -> Intervals<Self>;
    /// See [`Arithmetic::mul_reverse`](crate::Arithmetic::mul_reverse).
    fn mul_reverse(
        result: Intervals<Self>,
        other: Intervals<Self>,
        x: Intervals<Self>,
    ) -> Intervals<Self>;
    /// See [`Arithmetic::power_reverse`](crate::Arithmetic::power_reverse).
    fn power_reverse(result: Intervals<Self>, x: Intervals<Self>, exponent: u32)
    -> Intervals<Self>;
    /// This back end's version of some generated code, if it has one.
    fn entry(code: &Code) -> Option<Entry<Intervals<Self>>>;
    /// Runs a program from its table. `registers` is scratch space that grows as needed.
    fn run_table(
        program: &Program,
        frame: &mut Frame<'_, Intervals<Self>>,
        registers: &mut Vec<Intervals<Self>>,
    );
    /// Runs again the instructions at `positions`, of a program with no branch. `registers` must
    /// hold the values of an earlier run.
    fn rerun_table(
        program: &Program,
        positions: &[u32],
        frame: &mut Frame<'_, Intervals<Self>>,
        registers: &mut [Intervals<Self>],
    );
    /// See [`Arithmetic::unary`](crate::Arithmetic::unary).
    fn unary(function: Unary, x: Intervals<Self>) -> Intervals<Self>;
    /// See [`Arithmetic::unary_reverse`](crate::Arithmetic::unary_reverse).
    fn unary_reverse(
        function: Unary,
        result: Intervals<Self>,
        x: Intervals<Self>,
    ) -> Intervals<Self>;
    /// See [`Arithmetic::unary_faults`](crate::Arithmetic::unary_faults).
    fn unary_faults(function: Unary, x: Intervals<Self>) -> Faults;
    /// See [`Arithmetic::binary`](crate::Arithmetic::binary).
    fn binary(function: Binary, operands: [Intervals<Self>; 2]) -> Intervals<Self>;
    /// See [`Arithmetic::binary_reverse`](crate::Arithmetic::binary_reverse).
    fn binary_reverse(
        function: Binary,
        side: Side,
        result: Intervals<Self>,
        operands: [Intervals<Self>; 2],
    ) -> Intervals<Self>;
    /// See [`Arithmetic::binary_faults`](crate::Arithmetic::binary_faults).
    fn binary_faults(function: Binary, operands: [Intervals<Self>; 2]) -> Faults;
    /// A derivative of a function, from its arguments and its value.
    fn apply_rule(
        rule: &Rule,
        arguments: [Intervals<Self>; 2],
        value: Intervals<Self>,
    ) -> Intervals<Self>;
    /// The real root of a degree above two. An even degree needs `x` not negative.
    fn root(x: Intervals<Self>, degree: u32) -> Intervals<Self>;
}

/// Implements [`Lanes`] by giving the generic functions of `ops` one non-generic copy each. The copies are never
/// inlined, or each model that calls one would compile it again, which is what they are there to save.
macro_rules! back_end {
    ($vector:ty, |$code:pat_param| $entry:expr) => {
        const _: () = {
            use $crate::program::{Code, Entry, Frame, Program};
            use $crate::{Binary, Faults, Side, Unary, ops};
            type Own = $crate::Intervals<$vector>;

            impl $crate::Lanes for $vector {
                #[inline(always)]
                fn entry($code: &Code) -> Option<Entry<Own>> {
                    $entry
                }
                #[inline(never)]
                fn run_table(program: &Program, frame: &mut Frame<'_, Own>, registers: &mut Vec<Own>) {
                    $crate::vectorized!(Self, move || {
                        let mut local = frame.local();
                        program.run_on(&mut local.0, registers);
                        frame.faults = local.faults();
                    })
                }
                #[inline(never)]
                fn rerun_table(program: &Program, positions: &[u32], frame: &mut Frame<'_, Own>, registers: &mut [Own]) {
                    $crate::vectorized!(Self, move || program.rerun_on(positions, frame, registers))
                }
                $crate::lanes::back_end! { @out_of_line
                    unary(function: Unary, x: Own) -> Own;
                    unary_reverse(function: Unary, result: Own, x: Own) -> Own;
                    unary_faults(function: Unary, x: Own) -> Faults;
                    binary(function: Binary, operands: [Own; 2]) -> Own;
                    binary_reverse(function: Binary, side: Side, result: Own, operands: [Own; 2]) -> Own;
                    binary_faults(function: Binary, operands: [Own; 2]) -> Faults;
                    apply_rule(rule: &$crate::Rule, arguments: [Own; 2], value: Own) -> Own;
                    root(x: Own, degree: u32) -> Own;
                    product(a: Own, b: Own) -> Own;
                    quotient(a: Own, b: Own) -> Own;
                    power(x: Own, exponent: u32) -> Own;
                    mul_reverse(result: Own, other: Own, x: Own) -> Own;
                    power_reverse(result: Own, x: Own, exponent: u32) -> Own;
                }
            }
        };
    };
    (@out_of_line $($name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[inline(never)]
        fn $name($($argument: $type),*) -> $output {
            $crate::vectorized!(@call Self, inline, $crate::once(#[inline(always)] || ops::$name($($argument),*)))
        }
    )*};
}
pub(crate) use back_end;

/// Implements the arithmetic operators for a wrapper of a register, from a function for each.
#[cfg(feature = "vectors")]
macro_rules! operators {
    ($vector:ident, |$a:ident, $b:ident| $($operator:ident::$method:ident => $body:expr;)*) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let $a = self.0;
                let $b = other.0;
                Self($body)
            }
        }
    )*};
}
#[cfg(feature = "vectors")]
pub(crate) use operators;
