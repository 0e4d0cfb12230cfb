//! Eight lanes, with the rounding direction in each instruction.
#![allow(unsafe_code)]

use super::{LaneSet, Vector, back_end, operators};
use std::arch::x86_64::*;

const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
/// The `vfixupimm` table that turns both kinds of NaN into +0, and keeps everything else.
const NAN_TO_ZERO: i64 = 0x88;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Avx512(__m512d);

macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: only `Backend::run` hands out this type, after `is_available`.
        unsafe { $call }
    };
}

impl Avx512 {
    pub(super) fn is_available() -> bool {
        // Its single precision is that of AVX2.
        super::Avx2::is_available()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
    }
}

operators! { Avx512, |a, b|
    Add::add => intrinsic!(_mm512_add_pd(a, b));
    Sub::sub => intrinsic!(_mm512_sub_pd(a, b));
    Mul::mul => intrinsic!(_mm512_mul_pd(a, b));
    Div::div => intrinsic!(_mm512_div_pd(a, b));
}

impl std::ops::Neg for Avx512 {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(intrinsic!(_mm512_xor_pd(self.0, _mm512_set1_pd(-0.0))))
    }
}

impl super::sealed::Sealed for Avx512 {}

impl Vector for Avx512 {
    const INSTRUCTIONS: super::InstructionSet = super::InstructionSet::Avx512;
    const WIDTH: usize = 8;
    const STEPS_OUTWARD: bool = false;
    type Mask = __mmask8;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(intrinsic!(_mm512_set1_pd(value)))
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        // SAFETY: the register has the layout of eight `f64`.
        unsafe { &*std::ptr::from_ref(self).cast::<[f64; 8]>() }
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        // SAFETY: the register has the layout of eight `f64`, and any bits are valid.
        unsafe { &mut *std::ptr::from_mut(self).cast::<[f64; 8]>() }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(intrinsic!(_mm512_fmadd_pd(self.0, factor.0, term.0)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(intrinsic!(_mm512_abs_pd(self.0)))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(intrinsic!(_mm512_sqrt_pd(self.0)))
    }
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(intrinsic!(_mm512_min_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(intrinsic!(_mm512_max_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn below(self, other: Self) -> __mmask8 {
        intrinsic!(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0))
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> __mmask8 {
        intrinsic!(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0))
    }
    #[inline(always)]
    fn equals(self, other: Self) -> __mmask8 {
        intrinsic!(_mm512_cmp_pd_mask::<_CMP_EQ_OQ>(self.0, other.0))
    }
    #[inline(always)]
    fn select(mask: __mmask8, yes: Self, no: Self) -> Self {
        Self(intrinsic!(_mm512_mask_blend_pd(mask, no.0, yes.0)))
    }
    #[inline(always)]
    fn set_of(mask: __mmask8) -> LaneSet {
        mask.into()
    }
    #[inline(always)]
    fn mask_of(set: LaneSet) -> __mmask8 {
        set as __mmask8
    }
    #[inline(always)]
    fn largest(self) -> f64 {
        intrinsic!(_mm512_reduce_max_pd(self.0))
    }
    #[inline(always)]
    fn add_up(self, other: Self) -> Self {
        Self(intrinsic!(_mm512_add_round_pd::<UP>(self.0, other.0)))
    }
    #[inline(always)]
    fn mul_up(self, other: Self) -> Self {
        let product = intrinsic!(_mm512_mul_round_pd::<UP>(self.0, other.0));
        let table = intrinsic!(_mm512_set1_epi64(NAN_TO_ZERO));
        Self(intrinsic!(_mm512_fixupimm_pd::<0>(product, product, table)))
    }
    #[inline(always)]
    fn div_up(self, divisor: Self) -> Self {
        Self(intrinsic!(_mm512_div_round_pd::<UP>(self.0, divisor.0)))
    }
    #[inline(always)]
    fn sqrt_up(self) -> Self {
        Self(intrinsic!(_mm512_sqrt_round_pd::<UP>(self.0)))
    }
    #[inline(always)]
    fn sqrt_down(self) -> Self {
        Self(intrinsic!(_mm512_sqrt_round_pd::<DOWN>(self.0)))
    }
}

back_end!(Avx512, |code| Some(code.avx512));
