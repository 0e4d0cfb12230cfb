//! Single precision away from x86-64: twice four lanes of NEON or of plain floats.

use super::SingleVector;
use super::pair::Pair;
use crate::LaneSet;
use crate::lanes::{self, operators};
use wide::f32x4;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Half(f32x4);

pub(crate) type Portable = Pair<Half>;

operators! { Half, |a, b|
    Add::add => a + b;
    Sub::sub => a - b;
    Mul::mul => a * b;
    Div::div => a / b;
    BitAnd::bitand => a & b;
    BitOr::bitor => a | b;
}

impl std::ops::Neg for Half {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0 ^ f32x4::splat(-0.0))
    }
}

impl lanes::sealed::Sealed for Half {}

impl SingleVector for Half {
    type Doubles = lanes::Portable;
    const WIDTH: usize = 4;

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(f32x4::splat(value))
    }
    #[inline(always)]
    fn lanes(&self) -> &[f32] {
        self.0.as_array()
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f32] {
        self.0.as_mut_array()
    }
    /// It is not fused on any target, so that the checks of the portable back end hold for all of them.
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self::select(self.below(other), self, other)
    }
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self::select(other.below(self), self, other)
    }
    #[inline(always)]
    fn below(self, other: Self) -> Self {
        Self(self.0.simd_lt(other.0))
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> Self {
        Self(self.0.simd_le(other.0))
    }
    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        Self((mask.0 & yes.0) | (!mask.0 & no.0))
    }
    #[inline(always)]
    fn set_of(mask: Self) -> LaneSet {
        mask.0.to_bitmask()
    }
    #[inline(always)]
    fn largest(self) -> f32 {
        self.0.to_array().into_iter().fold(f32::NEG_INFINITY, f32::max)
    }
    #[inline(always)]
    fn bits_as_number(self) -> Self {
        Self(self.0.to_array().map(|lane| lane.to_bits().cast_signed() as f32).into())
    }
    #[inline(always)]
    fn number_as_bits(self) -> Self {
        Self(self.0.to_array().map(|lane| f32::from_bits((lane as i32).cast_unsigned())).into())
    }
}

#[cfg(not(target_arch = "x86_64"))]
super::single_back_end!(Portable, |code| Some(code.0));
