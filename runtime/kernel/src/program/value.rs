//! What generated code is written in: the methods of [`Arithmetic`] and [`Frame`], with their
//! operands by reference.
//!
//! rustc copies an operand that is passed by value to a stack slot of its own. Removing those
//! copies again takes the optimiser a time that grows with the square of a routine's length.

use super::Frame;
use crate::{Arithmetic, Binary, Faults, Interval, Side, Unary};

/// The result of one line of a routine.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Value<A>(A);

/// A copy of a frame, whose fields the optimiser can keep in registers.
pub struct Local<'a, A>(pub(crate) Frame<'a, A>);

/// Each method is small, and is optimised once before it is inlined into the routines.
macro_rules! methods {
    ($(fn $name:ident($($parameters:tt)*) $(-> $output:ty)? = $body:expr;)*) => {$(
        #[doc = concat!("The `", stringify!($name), "` of what it wraps.")]
        #[inline]
        pub fn $name($($parameters)*) $(-> $output)? {
            A::enabled(#[inline(always)] || $body)
        }
    )*};
}

impl<A: Arithmetic> Value<A> {
    methods! {
        fn neg(&self) -> Self = Self(self.0.neg());
        fn add(&self, other: &Self) -> Self = Self(self.0.add(other.0));
        fn sub(&self, other: &Self) -> Self = Self(self.0.sub(other.0));
        fn mul(&self, other: &Self) -> Self = Self(self.0.mul(other.0));
        fn div(&self, other: &Self) -> Self = Self(self.0.div(other.0));
        fn scale(&self, factor: Interval) -> Self = Self(self.0.scale(factor));
        fn square(&self) -> Self = Self(self.0.square());
        fn power(&self, exponent: u32) -> Self = Self(self.0.power(exponent));
        fn unary(&self, function: Unary) -> Self = Self(self.0.unary(function));
        fn binary(&self, function: Binary, other: &Self) -> Self = Self(self.0.binary(function, other.0));
        fn branch(&self, then: &Self, otherwise: &Self) -> Self = Self(self.0.branch(then.0, otherwise.0));
        fn branch_faults(&self) -> Faults = self.0.branch_faults();
        fn arm_reverse(&self, side: Side, other: &Self, result: &Self) -> Self = Self(self.0.arm_reverse(side, other.0, result.0));
        fn test_reverse(&self, otherwise: &Self, result: &Self) -> Self = Self(self.0.test_reverse(otherwise.0, result.0));
        fn meet(&self, other: &Self) -> Self = Self(self.0.meet(other.0));
        fn divisor_faults(&self) -> Faults = self.0.divisor_faults();
        fn unary_faults(&self, function: Unary) -> Faults = self.0.unary_faults(function);
        fn binary_faults(&self, function: Binary, other: &Self) -> Faults = self.0.binary_faults(function, other.0);
        fn mul_reverse(&self, other: &Self, result: &Self) -> Self = Self(self.0.mul_reverse(other.0, result.0));
        fn square_reverse(&self, result: &Self) -> Self = Self(self.0.square_reverse(result.0));
        fn mul_reverse_inline(&self, other: &Self, result: &Self) -> Self = Self(self.0.mul_reverse_inline(other.0, result.0));
        fn square_reverse_inline(&self, result: &Self) -> Self = Self(self.0.square_reverse_inline(result.0));
        fn power_reverse(&self, exponent: u32, result: &Self) -> Self = Self(self.0.power_reverse(exponent, result.0));
        fn unary_reverse(&self, function: Unary, result: &Self) -> Self = Self(self.0.unary_reverse(function, result.0));
        fn binary_reverse(&self, function: Binary, side: Side, other: &Self, result: &Self) -> Self =
            Self(self.0.binary_reverse(function, side, other.0, result.0));
    }
}

impl<A: Arithmetic> Local<'_, A> {
    methods! {
        fn input(&self, slot: u32) -> Value<A> = Value(self.0.input(slot));
        fn constant(&self, index: u32) -> Value<A> = Value(self.0.constant(index));
        fn integer(&self, value: i32) -> Value<A> = Value(self.0.integer(value));
        fn target(&self) -> Value<A> = Value(self.0.target());
        fn lookup(&self, x: &Value<A>, code: u32) -> Value<A> = Value(self.0.lookup(x.0, code));
        fn lookup_slope(&self, x: &Value<A>, code: u32) -> Value<A> = Value(self.0.lookup_slope(x.0, code));
        fn lookup_reverse(&self, x: &Value<A>, code: u32, result: &Value<A>) -> Value<A> = Value(self.0.lookup_reverse(x.0, code, result.0));
        fn narrow(&mut self, slot: u32, value: &Value<A>) = self.0.narrow(slot, value.0);
        fn output(&mut self, index: u32, value: &Value<A>) = self.0.output(index, value.0);
        fn refute(&mut self, value: &Value<A>) = self.0.refute(value.0);
        fn cuts(&self, wanted: &Value<A>, value: &Value<A>) -> bool = self.0.cuts(wanted.0, value.0);
    }

    /// States how many slots and constants follow, so that their bounds are checked once.
    #[inline]
    pub fn expect(&self, slots: usize, constants: usize) {
        assert!(self.0.slots.len() >= slots && self.0.constants.len() >= constants);
    }

    /// See [`Frame::factor`].
    #[inline]
    pub fn factor(&self, index: u32) -> Interval {
        self.0.factor(index)
    }

    /// See [`Frame::check`].
    #[inline]
    pub fn check(&mut self, faults: Faults) {
        self.0.check(faults);
    }

    /// The faults so far, which the caller copies back into its frame.
    #[inline]
    pub fn faults(&self) -> Faults {
        self.0.faults
    }
}
