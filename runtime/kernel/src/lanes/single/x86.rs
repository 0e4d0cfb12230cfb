//! Single precision on x86-64: eight lanes of AVX2, or twice four of SSE2. The back end `avx512` uses the first too.

use super::pair::Pair;
use super::{SingleVector, single_back_end};
use crate::LaneSet;
use crate::lanes::{self, operators};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Avx2(__m256);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Sse2(__m128);

pub(crate) type Portable = Pair<Sse2>;

macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: every x86-64 processor has SSE2, and only `Backend::run_single` hands out `Avx2`, after
        // `is_available`.
        unsafe { $call }
    };
}

/// Defines methods from expressions in the registers of their operands.
macro_rules! on_registers {
    ($($method:ident($($operand:ident: $register:ident),*) => $body:expr;)*) => {$(
        on_registers! { @one $method($($operand: $register),*) => $body }
    )*};
    (@one $method:ident($first:ident: $own:ident $(, $operand:ident: $register:ident)*) => $body:expr) => {
        #[inline(always)]
        fn $method($first $(, $operand: Self)*) -> Self {
            let $own = $first.0;
            $(let $register = $operand.0;)*
            Self(intrinsic!($body))
        }
    };
}

macro_rules! lanes_of {
    ($width:literal) => {
        const WIDTH: usize = $width;

        #[inline(always)]
        fn lanes(&self) -> &[f32] {
            // SAFETY: the register has the layout of so many `f32`.
            unsafe { &*std::ptr::from_ref(self).cast::<[f32; $width]>() }
        }
        #[inline(always)]
        fn lanes_mut(&mut self) -> &mut [f32] {
            // SAFETY: the register has the layout of so many `f32`, and any bits are valid.
            unsafe { &mut *std::ptr::from_mut(self).cast::<[f32; $width]>() }
        }
    };
}

operators! { Avx2, |a, b|
    Add::add => intrinsic!(_mm256_add_ps(a, b));
    Sub::sub => intrinsic!(_mm256_sub_ps(a, b));
    Mul::mul => intrinsic!(_mm256_mul_ps(a, b));
    Div::div => intrinsic!(_mm256_div_ps(a, b));
    BitAnd::bitand => intrinsic!(_mm256_and_ps(a, b));
    BitOr::bitor => intrinsic!(_mm256_or_ps(a, b));
}

impl std::ops::Neg for Avx2 {
    type Output = Self;
    on_registers! { neg(self: a) => _mm256_xor_ps(a, _mm256_set1_ps(-0.0)); }
}

impl lanes::sealed::Sealed for Avx2 {}

impl SingleVector for Avx2 {
    type Doubles = lanes::Avx2;
    lanes_of!(8);

    on_registers! {
        mul_add(self: a, factor: b, term: c) => _mm256_fmadd_ps(a, b, c);
        abs(self: a) => _mm256_andnot_ps(_mm256_set1_ps(-0.0), a);
        sqrt(self: a) => _mm256_sqrt_ps(a);
        lesser(self: a, other: b) => _mm256_min_ps(a, b);
        greater(self: a, other: b) => _mm256_max_ps(a, b);
        below(self: a, other: b) => _mm256_cmp_ps::<_CMP_LT_OQ>(a, b);
        at_most(self: a, other: b) => _mm256_cmp_ps::<_CMP_LE_OQ>(a, b);
        bits_as_number(self: a) => _mm256_cvtepi32_ps(_mm256_castps_si256(a));
        number_as_bits(self: a) => _mm256_castsi256_ps(_mm256_cvttps_epi32(a));
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(intrinsic!(_mm256_set1_ps(value)))
    }
    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        Self(intrinsic!(_mm256_blendv_ps(no.0, yes.0, mask.0)))
    }
    #[inline(always)]
    fn set_of(mask: Self) -> LaneSet {
        intrinsic!(_mm256_movemask_ps(mask.0)).cast_unsigned()
    }
    #[inline(always)]
    fn largest(self) -> f32 {
        let low = Sse2(intrinsic!(_mm256_castps256_ps128(self.0)));
        low.greater(Sse2(intrinsic!(_mm256_extractf128_ps::<1>(self.0)))).largest()
    }
}

operators! { Sse2, |a, b|
    Add::add => intrinsic!(_mm_add_ps(a, b));
    Sub::sub => intrinsic!(_mm_sub_ps(a, b));
    Mul::mul => intrinsic!(_mm_mul_ps(a, b));
    Div::div => intrinsic!(_mm_div_ps(a, b));
    BitAnd::bitand => intrinsic!(_mm_and_ps(a, b));
    BitOr::bitor => intrinsic!(_mm_or_ps(a, b));
}

impl std::ops::Neg for Sse2 {
    type Output = Self;
    on_registers! { neg(self: a) => _mm_xor_ps(a, _mm_set1_ps(-0.0)); }
}

impl lanes::sealed::Sealed for Sse2 {}

impl SingleVector for Sse2 {
    type Doubles = lanes::Portable;
    lanes_of!(4);

    on_registers! {
        mul_add(self: a, factor: b, term: c) => _mm_add_ps(_mm_mul_ps(a, b), c);
        abs(self: a) => _mm_andnot_ps(_mm_set1_ps(-0.0), a);
        sqrt(self: a) => _mm_sqrt_ps(a);
        lesser(self: a, other: b) => _mm_min_ps(a, b);
        greater(self: a, other: b) => _mm_max_ps(a, b);
        below(self: a, other: b) => _mm_cmplt_ps(a, b);
        at_most(self: a, other: b) => _mm_cmple_ps(a, b);
        bits_as_number(self: a) => _mm_cvtepi32_ps(_mm_castps_si128(a));
        number_as_bits(self: a) => _mm_castsi128_ps(_mm_cvttps_epi32(a));
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(intrinsic!(_mm_set1_ps(value)))
    }
    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        (mask & yes) | Self(intrinsic!(_mm_andnot_ps(mask.0, no.0)))
    }
    #[inline(always)]
    fn set_of(mask: Self) -> LaneSet {
        intrinsic!(_mm_movemask_ps(mask.0)).cast_unsigned()
    }
    #[inline(always)]
    fn largest(self) -> f32 {
        let pair = intrinsic!(_mm_max_ps(self.0, _mm_movehl_ps(self.0, self.0)));
        intrinsic!(_mm_cvtss_f32(_mm_max_ss(pair, _mm_shuffle_ps::<1>(pair, pair))))
    }
}

single_back_end!(Avx2, |code| Some(code.0));
single_back_end!(Portable, |_| None);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::single::any_target;

    /// The lanes of every operation on vectors that mix three values, with all NaNs alike.
    fn results<S: SingleVector>(values: [f32; 3]) -> Vec<u32> {
        let [x, y] = [1, 2].map(|stride| {
            let mut vector = S::splat(0.0);
            for (lane, own) in vector.lanes_mut().iter_mut().enumerate() {
                *own = values[(lane * stride + lane / 3) % 3];
            }
            vector
        });
        let number = x.abs().lesser(S::splat(f32::MAX));
        let mut results =
            vec![x + y, x - y, x * y, x / y, -x, x.abs(), x.sqrt(), x.lesser(y), x.greater(y)];
        results.extend([
            S::splat(number.largest()),
            number.bits_as_number(),
            number.bits_as_number().number_as_bits(),
        ]);
        results.push(x.mul_add(y, -(x * y)));
        for mask in [x.below(y), x.at_most(y), x.below(y) | y.below(x), x.at_most(y) & y.at_most(x)]
        {
            results.extend([S::select(mask, x, y), S::splat(S::set_of(mask) as f32)]);
        }
        let lanes = results.iter().flat_map(|vector| vector.lanes());
        lanes.map(|lane| if lane.is_nan() { u32::MAX } else { lane.to_bits() }).collect()
    }

    /// This carries the property tests on x86-64 over to the other targets' code.
    #[test]
    fn both_portable_back_ends_give_the_same_bits() {
        let sizes = [0.0, 1e-45, f32::MIN_POSITIVE, 0.1, 3.0, f32::MAX, f32::INFINITY, f32::NAN];
        let values: Vec<f32> = sizes.iter().flat_map(|&size| [size, -size]).collect();
        let count = values.len();
        for index in 0..count.pow(3) {
            let case = [0, 1, 2].map(|place| values[index / count.pow(place) % count]);
            assert_eq!(
                results::<Portable>(case),
                results::<any_target::Portable>(case),
                "{case:?}"
            );
        }
    }
}
