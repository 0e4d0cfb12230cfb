//! Two vectors that act as one, for targets whose registers have four lanes.

use super::SingleVector;
use crate::LaneSet;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Pair<S>([S; 2]);

/// Applies methods to both halves of their operands.
macro_rules! on_halves {
    ($($method:ident($first:ident $(, $other:ident)*);)*) => {$(
        #[inline(always)]
        fn $method($first $(, $other: Self)*) -> Self {
            Self([$first.0[0].$method($($other.0[0]),*), $first.0[1].$method($($other.0[1]),*)])
        }
    )*};
}

macro_rules! pair_operators {
    ($($operator:ident::$method:ident($($operand:ident),*);)*) => {$(
        impl<S: SingleVector> $operator for Pair<S> {
            type Output = Self;
            on_halves! { $method($($operand),*); }
        }
    )*};
}

pair_operators! {
    Add::add(self, other);
    Sub::sub(self, other);
    Mul::mul(self, other);
    Div::div(self, other);
    BitAnd::bitand(self, other);
    BitOr::bitor(self, other);
    Neg::neg(self);
}

impl<S: SingleVector> crate::lanes::sealed::Sealed for Pair<S> {}

impl<S: SingleVector> SingleVector for Pair<S> {
    type Doubles = S::Doubles;
    const WIDTH: usize = 2 * S::WIDTH;

    on_halves! {
        mul_add(self, factor, term);
        abs(self);
        sqrt(self);
        lesser(self, other);
        greater(self, other);
        below(self, other);
        at_most(self, other);
        bits_as_number(self);
        number_as_bits(self);
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([S::splat(value); 2])
    }
    #[inline(always)]
    fn lanes(&self) -> &[f32] {
        const { assert!(size_of::<Self>() == Self::WIDTH * size_of::<f32>()) };
        // SAFETY: each half has its lanes in order, and by the assertion nothing else.
        unsafe { std::slice::from_raw_parts(std::ptr::from_ref(self).cast(), Self::WIDTH) }
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f32] {
        const { assert!(size_of::<Self>() == Self::WIDTH * size_of::<f32>()) };
        // SAFETY: as for `lanes`, and any bits are valid.
        unsafe { std::slice::from_raw_parts_mut(std::ptr::from_mut(self).cast(), Self::WIDTH) }
    }
    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        Self([S::select(mask.0[0], yes.0[0], no.0[0]), S::select(mask.0[1], yes.0[1], no.0[1])])
    }
    #[inline(always)]
    fn set_of(mask: Self) -> LaneSet {
        S::set_of(mask.0[0]) | S::set_of(mask.0[1]) << S::WIDTH
    }
    #[inline(always)]
    fn largest(self) -> f32 {
        self.0[0].greater(self.0[1]).largest()
    }
}
