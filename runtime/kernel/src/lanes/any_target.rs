//! The portable back end away from x86-64: two lanes of NEON or of plain floats, stepped outward.

use super::{LaneSet, Vector, operators};
use wide::f64x2;

#[derive(Clone, Copy)]
pub(crate) struct Portable(f64x2);

operators! { Portable, |a, b|
    Add::add => a + b;
    Sub::sub => a - b;
    Mul::mul => a * b;
    Div::div => a / b;
}

impl std::ops::Neg for Portable {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0 ^ f64x2::splat(-0.0))
    }
}

impl super::sealed::Sealed for Portable {}

impl Vector for Portable {
    const INSTRUCTIONS: super::InstructionSet = super::InstructionSet::Baseline;
    const WIDTH: usize = 2;
    type Mask = f64x2;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(f64x2::splat(value))
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        self.0.as_array()
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        self.0.as_mut_array()
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        // No bound relies on a fused operation, and `wide` emulates it slowly where there is none.
        if cfg!(target_arch = "aarch64") {
            Self(self.0.mul_add(factor.0, term.0))
        } else {
            self * factor + term
        }
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    // `fast_min` and `fast_max` treat NaN differently on each platform.
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self::select(self.below(other), self, other)
    }
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self::select(other.below(self), self, other)
    }
    #[inline(always)]
    fn below(self, other: Self) -> f64x2 {
        self.0.simd_lt(other.0)
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> f64x2 {
        self.0.simd_le(other.0)
    }
    #[inline(always)]
    fn equals(self, other: Self) -> f64x2 {
        self.0.simd_eq(other.0)
    }
    #[inline(always)]
    fn select(mask: f64x2, yes: Self, no: Self) -> Self {
        Self((mask & yes.0) | (!mask & no.0))
    }
    #[inline(always)]
    fn set_of(mask: f64x2) -> LaneSet {
        mask.to_bitmask()
    }
    #[inline(always)]
    fn mask_of(set: LaneSet) -> f64x2 {
        let lane = |bit: u32| f64::from_bits(u64::from(set >> bit & 1).wrapping_neg());
        f64x2::from_array([lane(0), lane(1)])
    }
    #[inline(always)]
    fn largest(self) -> f64 {
        let [first, second] = self.0.to_array();
        first.greater(second)
    }
}

#[cfg(not(target_arch = "x86_64"))]
super::back_end!(Portable, |code| Some(code.portable));
