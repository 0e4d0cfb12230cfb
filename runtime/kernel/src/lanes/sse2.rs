//! The portable back end on x86-64: two lanes of SSE2, rounded to nearest and stepped outward.
//!
//! It does what `any_target` does, without the crate `wide`, which takes longer to build than the
//! kernel and the compiler together.
#![allow(unsafe_code)]

use super::{LaneSet, Vector, back_end, operators};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Portable(__m128d);

/// All ones in the chosen lanes, and zeros in the others.
#[derive(Clone, Copy)]
pub(crate) struct Mask(__m128d);

macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: every x86-64 processor has SSE2.
        unsafe { $call }
    };
}

operators! { Portable, |a, b|
    Add::add => intrinsic!(_mm_add_pd(a, b));
    Sub::sub => intrinsic!(_mm_sub_pd(a, b));
    Mul::mul => intrinsic!(_mm_mul_pd(a, b));
    Div::div => intrinsic!(_mm_div_pd(a, b));
}

operators! { Mask, |a, b|
    BitAnd::bitand => intrinsic!(_mm_and_pd(a, b));
    BitOr::bitor => intrinsic!(_mm_or_pd(a, b));
}

impl std::ops::Not for Mask {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        let ones = intrinsic!(_mm_castsi128_pd(_mm_set1_epi64x(-1)));
        Self(intrinsic!(_mm_xor_pd(self.0, ones)))
    }
}

impl std::ops::Neg for Portable {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(intrinsic!(_mm_xor_pd(self.0, _mm_set1_pd(-0.0))))
    }
}

impl super::sealed::Sealed for Portable {}

impl Vector for Portable {
    const INSTRUCTIONS: super::InstructionSet = super::InstructionSet::Baseline;
    const WIDTH: usize = 2;
    type Mask = Mask;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(intrinsic!(_mm_set1_pd(value)))
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        // SAFETY: the register has the layout of two `f64`.
        unsafe { &*std::ptr::from_ref(self).cast::<[f64; 2]>() }
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        // SAFETY: the register has the layout of two `f64`, and any bits are valid.
        unsafe { &mut *std::ptr::from_mut(self).cast::<[f64; 2]>() }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(intrinsic!(_mm_andnot_pd(_mm_set1_pd(-0.0), self.0)))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(intrinsic!(_mm_sqrt_pd(self.0)))
    }
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(intrinsic!(_mm_min_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(intrinsic!(_mm_max_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn below(self, other: Self) -> Mask {
        Mask(intrinsic!(_mm_cmplt_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> Mask {
        Mask(intrinsic!(_mm_cmple_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn equals(self, other: Self) -> Mask {
        Mask(intrinsic!(_mm_cmpeq_pd(self.0, other.0)))
    }
    #[inline(always)]
    fn select(mask: Mask, yes: Self, no: Self) -> Self {
        Self(intrinsic!(_mm_or_pd(_mm_and_pd(mask.0, yes.0), _mm_andnot_pd(mask.0, no.0))))
    }
    #[inline(always)]
    fn set_of(mask: Mask) -> LaneSet {
        intrinsic!(_mm_movemask_pd(mask.0)) as LaneSet
    }
    #[inline(always)]
    fn mask_of(set: LaneSet) -> Mask {
        let lane = |bit: u32| -i64::from(set >> bit & 1);
        Mask(intrinsic!(_mm_castsi128_pd(_mm_set_epi64x(lane(1), lane(0)))))
    }
    #[inline(always)]
    fn largest(self) -> f64 {
        intrinsic!(_mm_cvtsd_f64(_mm_max_sd(self.0, _mm_unpackhi_pd(self.0, self.0))))
    }
}

back_end!(Portable, |code| Some(code.portable));

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::any_target;

    /// The lanes of every operation on `[a, b]` and `[c, a]`, with all NaNs alike.
    fn results<V: Vector>([a, b, c]: [f64; 3]) -> Vec<u64> {
        let (mut x, mut y) = (V::splat(a), V::splat(a));
        x.lanes_mut()[1] = b;
        y.lanes_mut()[0] = c;
        let mut values = vec![x + y, x - y, x * y, x / y, -x, x.abs(), x.sqrt()];
        values.extend([x.lesser(y), x.greater(y), x.add_up(y), x.mul_up(y), x.div_up(y)]);
        values.extend([V::splat(x.largest()), x.mul_add(y, -(x * y))]);
        let below = x.below(y);
        for mask in [below, x.at_most(y), x.equals(y), !below, below | x.equals(y), below & !below]
        {
            values.extend([V::select(mask, x, y), V::select(V::mask_of(V::set_of(mask)), x, y)]);
        }
        let lanes = values.iter().flat_map(|value| value.lanes());
        lanes.map(|lane| if lane.is_nan() { u64::MAX } else { lane.to_bits() }).collect()
    }

    /// This also carries the property tests on x86-64 over to the other targets' code.
    #[test]
    fn both_portable_back_ends_give_the_same_bits() {
        let sizes = [0.0, 5e-324, f64::MIN_POSITIVE, 0.1, 3.0, f64::MAX, f64::INFINITY, f64::NAN];
        let values: Vec<f64> = sizes.iter().flat_map(|&size| [size, -size]).collect();
        for &a in &values {
            for &b in &values {
                for &c in &values {
                    let case = [a, b, c];
                    assert_eq!(
                        results::<Portable>(case),
                        results::<any_target::Portable>(case),
                        "{case:?}"
                    );
                }
            }
        }
    }
}
