//! Four lanes, rounded to nearest and stepped outward.
#![allow(unsafe_code)]

use super::{LaneSet, Vector, back_end, operators};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Avx2(__m256d);

/// All ones in the chosen lanes, and zeros in the others.
#[derive(Clone, Copy)]
pub(crate) struct Mask(__m256d);

macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: only `Backend::run` hands out these types, after `is_available`.
        unsafe { $call }
    };
}

impl Avx2 {
    pub(super) fn is_available() -> bool {
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
    }
}

operators! { Avx2, |a, b|
    Add::add => intrinsic!(_mm256_add_pd(a, b));
    Sub::sub => intrinsic!(_mm256_sub_pd(a, b));
    Mul::mul => intrinsic!(_mm256_mul_pd(a, b));
    Div::div => intrinsic!(_mm256_div_pd(a, b));
}

operators! { Mask, |a, b|
    BitAnd::bitand => intrinsic!(_mm256_and_pd(a, b));
    BitOr::bitor => intrinsic!(_mm256_or_pd(a, b));
}

impl std::ops::Not for Mask {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        let ones = intrinsic!(_mm256_castsi256_pd(_mm256_set1_epi64x(-1)));
        Self(intrinsic!(_mm256_xor_pd(self.0, ones)))
    }
}

impl std::ops::Neg for Avx2 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(intrinsic!(_mm256_xor_pd(self.0, _mm256_set1_pd(-0.0))))
    }
}

impl super::sealed::Sealed for Avx2 {}

impl Vector for Avx2 {
    const INSTRUCTIONS: super::InstructionSet = super::InstructionSet::Avx2;
    const WIDTH: usize = 4;
    type Mask = Mask;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(intrinsic!(_mm256_set1_pd(value)))
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        // SAFETY: the register has the layout of four `f64`.
        unsafe { &*std::ptr::from_ref(self).cast::<[f64; 4]>() }
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        // SAFETY: the register has the layout of four `f64`, and any bits are valid.
        unsafe { &mut *std::ptr::from_mut(self).cast::<[f64; 4]>() }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(intrinsic!(_mm256_fmadd_pd(self.0, factor.0, term.0)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(intrinsic!(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0)))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(intrinsic!(_mm256_sqrt_pd(self.0)))
    }
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(intrinsic!(_mm256_min_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(intrinsic!(_mm256_max_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn below(self, other: Self) -> Mask {
        Mask(intrinsic!(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)))
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> Mask {
        Mask(intrinsic!(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0)))
    }
    #[inline(always)]
    fn equals(self, other: Self) -> Mask {
        Mask(intrinsic!(_mm256_cmp_pd::<_CMP_EQ_OQ>(self.0, other.0)))
    }
    #[inline(always)]
    fn select(mask: Mask, yes: Self, no: Self) -> Self {
        Self(intrinsic!(_mm256_blendv_pd(no.0, yes.0, mask.0)))
    }
    #[inline(always)]
    fn set_of(mask: Mask) -> LaneSet {
        intrinsic!(_mm256_movemask_pd(mask.0)).cast_unsigned()
    }
    #[inline(always)]
    fn mask_of(set: LaneSet) -> Mask {
        let bits = intrinsic!(_mm256_set_epi64x(8, 4, 2, 1));
        let chosen = intrinsic!(_mm256_and_si256(_mm256_set1_epi64x(set.into()), bits));
        Mask(intrinsic!(_mm256_castsi256_pd(_mm256_cmpeq_epi64(chosen, bits))))
    }
    #[inline(always)]
    fn largest(self) -> f64 {
        let low = intrinsic!(_mm256_castpd256_pd128(self.0));
        let pair = intrinsic!(_mm_max_pd(low, _mm256_extractf128_pd::<1>(self.0)));
        intrinsic!(_mm_cvtsd_f64(_mm_max_sd(pair, _mm_unpackhi_pd(pair, pair))))
    }
}

back_end!(Avx2, |code| Some(code.avx2));
