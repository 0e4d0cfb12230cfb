//! One lane, rounded exactly by way of error terms.
//!
//! It is slower than the vector back ends, but leaves an exact result exact. [`crate::Interval`]
//! and the final checks of a proof use it.

use super::{LaneSet, Vector, back_end};

/// Below this size an error term may underflow, and says nothing.
const TINY: f64 = 1e-270;

#[inline(always)]
fn raised_if(too_low: bool, value: f64) -> f64 {
    if too_low { value.next_up() } else { value }
}

impl super::sealed::Sealed for f64 {}

impl Vector for f64 {
    const INSTRUCTIONS: super::InstructionSet = super::InstructionSet::Baseline;
    const WIDTH: usize = 1;
    const STEPS_OUTWARD: bool = false;
    type Mask = bool;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
    #[inline(always)]
    fn below(self, other: Self) -> bool {
        self < other
    }
    #[inline(always)]
    fn at_most(self, other: Self) -> bool {
        self <= other
    }
    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self == other
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn set_of(mask: bool) -> LaneSet {
        mask.into()
    }
    #[inline(always)]
    fn mask_of(set: LaneSet) -> bool {
        set & 1 != 0
    }
    #[inline(always)]
    fn largest(self) -> f64 {
        self
    }

    #[inline]
    fn add_up(self, other: Self) -> Self {
        let sum = self + other;
        let (large, small) = if self.abs() >= other.abs() { (self, other) } else { (other, self) };
        // Dekker's error term. After an overflow to −∞ it is +∞, and the sum becomes −MAX.
        raised_if(small - (sum - large) > 0.0, sum)
    }

    #[inline]
    fn mul_up(self, other: Self) -> Self {
        let product = self * other;
        if self == 0.0 || other == 0.0 {
            0.0
        } else if product.abs() < TINY {
            raised_if(product != 0.0 || other > 0.0, product)
        } else {
            raised_if(f64::mul_add(self, other, -product) > 0.0, product)
        }
    }

    #[inline]
    fn div_up(self, divisor: Self) -> Self {
        let quotient = self / divisor;
        if self == 0.0 || divisor == 0.0 || divisor == f64::INFINITY {
            quotient
        } else if quotient.abs() < TINY || self.abs() < TINY {
            raised_if(quotient != 0.0 || self > 0.0, quotient)
        } else {
            raised_if(f64::mul_add(-quotient, divisor, self) > 0.0, quotient)
        }
    }

    #[inline]
    fn sqrt_up(self) -> Self {
        let root = self.sqrt();
        raised_if((0.0 < self && self < TINY) || f64::mul_add(root, root, -self) < 0.0, root)
    }

    #[inline]
    fn sqrt_down(self) -> Self {
        let root = self.sqrt();
        -raised_if((0.0 < self && self < TINY) || f64::mul_add(root, root, -self) > 0.0, -root)
    }
}

back_end!(f64, |_| None);
