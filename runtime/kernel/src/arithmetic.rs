//! The operations that programs are made of, on any interval type.

use crate::{Binary, Interval, Intervals, LaneSet, Lanes, Side, Unary, ops};

/// The lanes in which an expression is not well behaved, as IEEE 1788's decorations track it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults {
    /// No point of the box is a solution: the expression is nowhere defined, or misses its target.
    pub dead: LaneSet,
    /// It may be undefined somewhere in the box.
    pub partial: LaneSet,
    /// It may be undefined, jump or have an infinite slope, so no mean value theorem holds.
    pub non_lipschitz: LaneSet,
}

impl std::ops::BitOrAssign for Faults {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.dead |= other.dead;
        self.partial |= other.partial;
        self.non_lipschitz |= other.non_lipschitz;
    }
}

/// Interval operations. A forward operation encloses the values at the points where it is
/// defined. A reverse one narrows an operand to the values that can give `result`; by default it
/// narrows nothing, which serves an arithmetic that only evaluates.
pub trait Arithmetic: Copy {
    /// Calls `body`, which must be `#[inline(always)]`, with the instructions that the type needs.
    #[inline(always)]
    fn enabled<R>(body: impl FnOnce() -> R) -> R {
        body()
    }

    /// The same interval in every lane.
    fn constant(value: Interval) -> Self;
    /// `-self`
    fn neg(self) -> Self;
    /// `self + other`
    fn add(self, other: Self) -> Self;
    /// `self - other`
    fn sub(self, other: Self) -> Self;
    /// `self * other`
    fn mul(self, other: Self) -> Self;
    /// `self / other`
    fn div(self, other: Self) -> Self;
    /// The product with a `factor` that is positive and finite.
    #[inline(always)]
    fn scale(self, factor: Interval) -> Self {
        self.mul(Self::constant(factor))
    }
    /// `self²`
    fn square(self) -> Self;
    /// `self` to a whole power of at least one.
    fn power(self, exponent: u32) -> Self;
    /// `function(self)`
    fn unary(self, function: Unary) -> Self;
    /// `function(self, other)`
    fn binary(self, function: Binary, other: Self) -> Self;
    /// `then` where `self` is positive, and `otherwise` where it is not.
    fn branch(self, then: Self, otherwise: Self) -> Self;
    /// The intersection.
    fn meet(self, other: Self) -> Self;
    /// An operation that is written for single intervals alone, on each lane of two operands.
    fn lane_by_lane(self, other: Self, operation: &dyn Fn(Interval, Interval) -> Interval) -> Self;

    /// The lanes that hold no number.
    fn empty_lanes(self) -> LaneSet;
    /// The lanes in which `other` holds a number that `self` does not.
    fn cuts(self, other: Self) -> LaneSet;
    /// What can go wrong in a division by `self`.
    fn divisor_faults(self) -> Faults;
    /// What can go wrong in `function(self)`.
    fn unary_faults(self, function: Unary) -> Faults;
    /// What can go wrong in `function(self, other)`.
    fn binary_faults(self, function: Binary, other: Self) -> Faults;
    /// What can go wrong in a branch whose test is `self`.
    fn branch_faults(self) -> Faults;

    /// Narrows `self` in `self * other = result`, by extended division.
    fn mul_reverse(self, _other: Self, _result: Self) -> Self {
        self
    }
    /// The same, with no call where that gains much: faster to run, and slower to build.
    #[inline(always)]
    fn mul_reverse_inline(self, other: Self, result: Self) -> Self {
        self.mul_reverse(other, result)
    }
    /// Narrows `self` in `self² = result`.
    fn square_reverse(self, _result: Self) -> Self {
        self
    }
    /// The same, with no call where that gains much.
    #[inline(always)]
    fn square_reverse_inline(self, result: Self) -> Self {
        self.square_reverse(result)
    }
    /// Narrows `self` in `self^exponent = result`.
    fn power_reverse(self, _exponent: u32, _result: Self) -> Self {
        self
    }
    /// Narrows `self` in `function(self) = result`.
    fn unary_reverse(self, _function: Unary, _result: Self) -> Self {
        self
    }
    /// Narrows the operand on `side` in `function(self, other) = result`.
    fn binary_reverse(self, _function: Binary, side: Side, other: Self, _result: Self) -> Self {
        match side {
            Side::Left => self,
            Side::Right => other,
        }
    }
    /// Where the arm on `side` must lie, in a branch that tests `self` and gives `result`.
    fn arm_reverse(self, _side: Side, _other: Self, _result: Self) -> Self {
        Self::constant(Interval::ENTIRE)
    }
    /// Where the test must lie, in a branch between `self` and `otherwise` that gives `result`.
    fn test_reverse(self, _otherwise: Self, _result: Self) -> Self {
        Self::constant(Interval::ENTIRE)
    }
}

/// Each operation is a function of its own with the back end's instructions enabled. The optimiser
/// then simplifies it once, and not again at every use, which is most of a model's build time.
macro_rules! operations {
    ($($name:ident($this:ident $(, $argument:ident: $type:ty)*) -> $output:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($this $(, $argument: $type)*) -> $output {
            L::vectorized(#[inline(always)] move || $body)
        }
    )*};
}

impl<L: Lanes> Arithmetic for Intervals<L> {
    #[inline(always)]
    fn enabled<R>(body: impl FnOnce() -> R) -> R {
        L::vectorized(body)
    }

    operations! {
        add(self, other: Self) -> Self = self + other;
        sub(self, other: Self) -> Self = self - other;
        mul(self, other: Self) -> Self = if L::CALLS_MUL { L::product(self, other) } else { self * other };
        div(self, other: Self) -> Self = if L::CALLS_REVERSE { L::quotient(self, other) } else { self / other };
        scale(self, factor: Interval) -> Self = ops::scale(self, factor);
        square(self) -> Self = ops::power(self, 2);
        power(self, exponent: u32) -> Self =
            if L::CALLS_REVERSE { L::power(self, exponent) } else { ops::power(self, exponent) };
        branch(self, then: Self, otherwise: Self) -> Self = ops::branch(self, then, otherwise);
        branch_faults(self) -> Faults = ops::branch_faults(self);
        arm_reverse(self, side: Side, other: Self, result: Self) -> Self = ops::arm_reverse(side, self, other, result);
        test_reverse(self, otherwise: Self, result: Self) -> Self = ops::test_reverse(self, otherwise, result);
        meet(self, other: Self) -> Self = self.intersect(other);
        empty_lanes(self) -> LaneSet = L::set_of(self.is_empty());
        cuts(self, other: Self) -> LaneSet = L::set_of(!other.is_within(self));
        divisor_faults(self) -> Faults = ops::divisor_faults(self);
        mul_reverse(self, other: Self, result: Self) -> Self = match L::CALLS_REVERSE {
            true => L::mul_reverse(result, other, self),
            false => ops::mul_reverse(result, other, self),
        };
        square_reverse(self, result: Self) -> Self = match L::CALLS_REVERSE {
            true => L::power_reverse(result, self, 2),
            false => ops::power_reverse(result, self, 2),
        };
        mul_reverse_inline(self, other: Self, result: Self) -> Self = match L::CALLS_MUL {
            true => L::mul_reverse(result, other, self),
            false => ops::mul_reverse(result, other, self),
        };
        square_reverse_inline(self, result: Self) -> Self = match L::CALLS_MUL {
            true => L::power_reverse(result, self, 2),
            false => ops::power_reverse(result, self, 2),
        };
        power_reverse(self, exponent: u32, result: Self) -> Self = L::power_reverse(result, self, exponent);
    }

    #[inline(always)]
    fn constant(value: Interval) -> Self {
        L::vectorized(
            #[inline(always)]
            move || Self::splat(value),
        )
    }
    fn lane_by_lane(
        mut self,
        other: Self,
        operation: &dyn Fn(Interval, Interval) -> Interval,
    ) -> Self {
        for lane in 0..L::WIDTH {
            self.set_lane(lane, operation(self.lane(lane), other.lane(lane)));
        }
        self
    }
    #[inline(always)]
    fn neg(self) -> Self {
        -self
    }
    #[inline(always)]
    fn unary(self, function: Unary) -> Self {
        L::unary(function, self)
    }
    #[inline(always)]
    fn binary(self, function: Binary, other: Self) -> Self {
        L::binary(function, [self, other])
    }
    #[inline(always)]
    fn unary_faults(self, function: Unary) -> Faults {
        L::unary_faults(function, self)
    }
    #[inline(always)]
    fn binary_faults(self, function: Binary, other: Self) -> Faults {
        L::binary_faults(function, [self, other])
    }
    #[inline(always)]
    fn unary_reverse(self, function: Unary, result: Self) -> Self {
        L::unary_reverse(function, result, self)
    }
    #[inline(always)]
    fn binary_reverse(self, function: Binary, side: Side, other: Self, result: Self) -> Self {
        L::binary_reverse(function, side, result, [self, other])
    }
}
