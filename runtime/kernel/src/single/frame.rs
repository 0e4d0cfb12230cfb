//! What a revision reads and writes, and the steps that generated code and tables are both made of.

use super::sum::margin;
use super::{Bounds, LARGEST};
use crate::{Binary, Side, SingleVector, Singles, Unary, Vector};

/// A reverse step is left out unless its value has less than this share of its width left, in some live lane.
/// A slighter cut seldom narrows a variable enough to wake anything. At 1: nodes × 0.96, time × 1.06.
const WORTH_A_REVERSE: f32 = 0.7;

/// The inputs and outputs of one run of a revision.
pub struct Frame<'a, S> {
    /// The domains of all variables. In a live lane, those that the form reads must be at most [`LARGEST`] in size.
    pub domains: &'a mut [Bounds<S>],
    /// For each of the form's variables, its index in `domains`.
    pub variables: &'a [u32],
    /// See [`Revision::numbers`](super::Revision::numbers).
    pub numbers: &'a [f32],
    /// The interval in which the form must lie.
    pub target: Bounds<S>,
    /// The mask of the lanes that matter. The revision takes out those in which the form misses its target, and the caller
    /// looks for empty domains.
    pub live: S,
    /// The form's value before the revision, unless that was out of range.
    pub value: Bounds<S>,
}

/// How a revision has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Revised {
    /// The target cuts too little off the value, so no domain has changed.
    Unchanged,
    /// Domains may have been narrowed.
    Narrowed,
    /// Some value in a live lane is too large for single precision. Nothing has changed.
    OutOfRange,
}

/// A run of a revision. It has a copy of the frame, whose fields the optimiser can keep in registers.
pub struct Pass<'a, S> {
    domains: &'a mut [Bounds<S>],
    variables: &'a [u32],
    numbers: &'a [f32],
    target: Bounds<S>,
    live: S,
    /// The sum of the magnitudes of all results so far.
    size: S,
    value: Bounds<S>,
}

impl<S: Singles> Frame<'_, S> {
    /// Runs a revision. `steps` must be `#[inline(always)]`.
    #[inline(always)]
    pub fn run(&mut self, steps: impl FnOnce(&mut Pass<'_, S>) -> Revised) -> Revised {
        let Self { variables, numbers, target, live, .. } = *self;
        let size = S::splat(0.0);
        let value = Bounds { neg_lo: size, hi: size };
        let mut pass =
            Pass { domains: self.domains, variables, numbers, target, live, size, value };
        let revised = steps(&mut pass);
        if revised != Revised::OutOfRange {
            (self.live, self.value) = (pass.live, pass.value);
        }
        revised
    }
}

/// Each method takes its operands by reference, and is optimised once before it is inlined, for the reasons beside
/// [`Value`](crate::program::Value).
macro_rules! steps {
    ($($(#[$doc:meta])* fn $name:ident($($parameters:tt)*) $(-> $output:ty)? $body:block)*) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name($($parameters)*) $(-> $output)? {
            <S as SingleVector>::Doubles::vectorized(#[inline(always)] || $body)
        }
    )*};
}

impl<'a, S: Singles> Pass<'a, S> {
    /// States how many variables and numbers follow, so that their bounds are checked once.
    #[inline]
    pub fn expect(&self, variables: usize, numbers: usize) {
        assert!(self.variables.len() >= variables && self.numbers.len() >= numbers);
    }

    /// One of the form's numbers.
    #[inline]
    pub fn number(&self, index: u32) -> f32 {
        self.numbers[index as usize]
    }

    /// The factor and its reciprocal, for each term of a sum.
    #[inline(always)]
    pub(super) fn factors(&self, first_number: u32, terms: u32) -> &'a [[f32; 2]] {
        &self.numbers[first_number as usize + 2..].as_chunks().0[..terms as usize]
    }

    /// Counts a result's size.
    #[inline(always)]
    fn watched(&mut self, value: Bounds<S>) -> Bounds<S> {
        self.size = self.size + value.magnitude();
        value
    }

    /// The mask of the lanes in which all results so far can be trusted.
    #[inline(always)]
    fn is_in_range(&self) -> S {
        self.size.at_most(S::splat(LARGEST))
    }

    /// Drops the lanes in which a value is empty, unless that may be for an earlier overflow.
    #[inline(always)]
    fn refuting(&mut self, value: Bounds<S>) -> Bounds<S> {
        self.live = self.live & S::select(self.is_in_range(), value.is_inhabited(), self.live);
        value
    }

    steps! {
        /// The domain of one of the form's variables.
        fn load(&self, position: u32) -> Bounds<S> {
            self.domains[self.variables[position as usize] as usize]
        }
        /// Puts a narrowed domain back.
        fn store(&mut self, position: u32, domain: &Bounds<S>) {
            self.domains[self.variables[position as usize] as usize] = *domain;
        }
        /// The constant whose ends are this number and the next.
        fn constant(&self, index: u32) -> Bounds<S> {
            Bounds::splat(Bounds { neg_lo: self.number(index), hi: self.number(index + 1) })
        }

        /// `a * b`
        fn mul(&mut self, a: &Bounds<S>, b: &Bounds<S>) -> Bounds<S> {
            self.watched(a.times(*b))
        }
        /// `a / b`
        fn div(&mut self, a: &Bounds<S>, b: &Bounds<S>) -> Bounds<S> {
            self.watched(a.over(*b))
        }
        /// `x²`
        fn square(&mut self, x: &Bounds<S>) -> Bounds<S> {
            self.watched(x.power(2))
        }
        /// `x` to a whole power.
        fn power(&mut self, x: &Bounds<S>, exponent: u32) -> Bounds<S> {
            self.watched(x.power(exponent))
        }
        /// `function(x)`, for a function that is defined everywhere, or after [`restrict`](Self::restrict).
        fn unary(&mut self, function: Unary, x: &Bounds<S>) -> Bounds<S> {
            let value = self.refuting(S::unary(function, *x));
            self.watched(value)
        }
        /// Narrows `x` to the domain of a function.
        fn restrict(&mut self, function: Unary, x: &mut Bounds<S>) {
            *x = self.refuting(x.meet(Bounds::splat(Bounds::around(function.domain()))));
        }
        /// `function(a, b)`
        fn binary(&mut self, function: Binary, a: &Bounds<S>, b: &Bounds<S>) -> Bounds<S> {
            let value = self.refuting(S::binary(function, [*a, *b]));
            self.watched(value)
        }
        /// Ends a sum, whose terms have all been added.
        fn sum(&mut self, total: &Bounds<S>) -> Bounds<S> {
            self.watched(*total)
        }

        /// Ends the forward pass, and narrows the form's value to its target. Returns how the revision ends, if it does here.
        fn aim(&mut self, value: &mut Bounds<S>) -> Option<Revised> {
            if S::set_of(self.live) & !S::set_of(self.is_in_range()) != 0 {
                return Some(Revised::OutOfRange);
            }
            self.value = *value;
            *value = value.meet(self.target);
            self.live = self.live & value.is_inhabited();
            (!self.is_cut(value, &self.value)).then_some(Revised::Unchanged)
        }
        /// Whether so much has been cut off a step's value that its reverse is worth running.
        fn is_cut(&self, narrowed: &Bounds<S>, value: &Bounds<S>) -> bool {
            S::set_of(self.live & narrowed.width().below(value.width() * S::splat(WORTH_A_REVERSE))) != 0
        }
    }
}

impl<S: Singles> Bounds<S> {
    steps! {
        /// `-self`
        fn negated(&self) -> Self {
            -*self
        }
        /// As a term of a sum of so many.
        fn term(&self, terms: u32) -> Self {
            self.padded(margin(terms as usize))
        }
        /// The product with a term's factor, or with its reciprocal.
        fn by(&self, factor: f32) -> Self {
            self.scaled(factor)
        }
        /// Adds a term to some others of its sum.
        fn and(&self, term: &Self) -> Self {
            self.plus(*term)
        }

        /// Narrows `self` to `wanted`.
        fn narrow(&mut self, wanted: &Self) {
            *self = self.meet(*wanted);
        }
        /// Narrows `self` in `self * other = result`.
        fn narrow_factor(&mut self, other: &Self, result: &Self) {
            *self = self.mul_reverse(*other, *result);
        }
        /// Narrows `self` in `self / divisor = result`.
        fn narrow_dividend(&mut self, divisor: &Self, result: &Self) {
            *self = self.meet(result.times(*divisor));
        }
        /// Narrows `self` in `self² = result`.
        fn narrow_squared(&mut self, result: &Self) {
            *self = self.abs_reverse(result.sqrt());
        }
        /// Narrows `self` in `self^exponent = result`.
        fn narrow_base(&mut self, exponent: u32, result: &Self) {
            *self = S::power_reverse(*result, *self, exponent);
        }
        /// Narrows `self` in `function(self) = result`.
        fn narrow_argument(&mut self, function: Unary, result: &Self) {
            *self = S::unary_reverse(function, *result, *self);
        }
        /// Narrows `self`, which is the operand on `side` of a function that gives `result`.
        fn narrow_operand(&mut self, function: Binary, side: Side, other: &Self, result: &Self) {
            let operands = if side == Side::Left { [*self, *other] } else { [*other, *self] };
            *self = S::binary_reverse(function, side, *result, operands);
        }
    }
}

/// Gives each of [`SHORT_FUNCTIONS`](super::SHORT_FUNCTIONS) steps of its own, which generated code has inline. Without
/// the calls, a model of sines is solved up to a tenth faster.
macro_rules! inline_functions {
    ($($function:ident: $forward:ident, $reverse:ident;)*) => {
        impl<S: Singles> Pass<'_, S> {
            steps! {$(
                /// As [`unary`](Self::unary).
                fn $forward(&mut self, x: &Bounds<S>) -> Bounds<S> {
                    self.watched(super::unary(Unary::$function, *x))
                }
            )*}
        }

        impl<S: Singles> Bounds<S> {
            steps! {$(
                /// As [`narrow_argument`](Self::narrow_argument).
                fn $reverse(&mut self, result: &Self) {
                    *self = super::unary_reverse(Unary::$function, *result, *self);
                }
            )*}
        }
    };
}

inline_functions! {
    Sqrt: sqrt, narrow_sqrt;
    Abs: abs, narrow_abs;
    Exp: exp, narrow_exp;
    Ln: ln, narrow_ln;
    Sin: sin, narrow_sin;
    Cos: cos, narrow_cos;
    Tanh: tanh, narrow_tanh;
}
