//! Powers whose exponent is not known to be a whole number.
//!
//! A constant exponent whose *value* is whole takes any base, and any other is IEEE 1788's `pow`.
//! Where the compiler cannot tell which it has, as with `ln(exp(2))`, it builds an expression that
//! is right in both cases. So rounding decides what can be proved, and never what a model means.

use super::{Graph, Id, Node, Number};
use boxprune_kernel::{Binary, Unary};

impl Graph {
    /// `base^exponent`, for an exponent that is no literal integer.
    pub fn real_power(&mut self, base: Id, exponent: Id) -> Id {
        let is_positive = self.facts(base).enclosure.is_some_and(|value| value.lo() > 0.0);
        if self.may_be_whole(exponent) && !is_positive {
            self.power_of_either_kind(base, exponent)
        } else {
            self.binary(Binary::Pow, base, exponent)
        }
    }

    fn may_be_whole(&self, exponent: Id) -> bool {
        let facts = self.facts(exponent);
        let is_constant =
            !facts.has_variables && !facts.has_params && !facts.has_uncertain_constants;
        is_constant
            && self.as_number(exponent).is_none()
            && facts.enclosure.is_none_or(|value| value.lo().ceil() <= value.hi())
    }

    /// xᵉ = |x|ᵉ · max(sign x, cos πe) + 0 · √max(x, −|sin πe|)
    ///
    /// | x | e is whole | e is not |
    /// |---|---|---|
    /// | positive | xᵉ | xᵉ |
    /// | negative | the cosine is (−1)ᵉ, and the sine 0 | the root is undefined |
    ///
    /// If e may be 0, |x| becomes 1 at x = e = 0, where `pow` is undefined and a whole power is 1.
    fn power_of_either_kind(&mut self, x: Id, e: Id) -> Id {
        let mut size = self.unary(Unary::Abs, x);
        if self.facts(e).enclosure.is_none_or(|value| value.contains(0.0)) {
            let both_zero = [x, e].map(|id| self.is_zero(id));
            let both_zero = self.product(Number::ONE, both_zero);
            size = self.sum(Number::ZERO, [(Number::ONE, size), (Number::ONE, both_zero)]);
        }
        let magnitude = self.binary(Binary::Pow, size, e);

        let pi = self.insert(Node::Pi);
        let angle = self.product(Number::ONE, [pi, e]);
        let (sign, cosine) = (self.unary(Unary::Sign, x), self.unary(Unary::Cos, angle));
        let sign = self.binary(Binary::Max, sign, cosine);
        let value = self.product(Number::ONE, [magnitude, sign]);

        let sine = self.unary(Unary::Sin, angle);
        let sine = self.unary(Unary::Abs, sine);
        let zero_if_whole = self.scaled(Number::MINUS_ONE, sine);
        let radicand = self.binary(Binary::Max, x, zero_if_whole);
        let guard = self.unary(Unary::Sqrt, radicand);
        self.sum(Number::ZERO, [(Number::ONE, value), (Number::ZERO, guard)])
    }

    /// 1 − |sign x|
    fn is_zero(&mut self, x: Id) -> Id {
        let sign = self.unary(Unary::Sign, x);
        let size = self.unary(Unary::Abs, sign);
        self.sum(Number::ONE, [(Number::MINUS_ONE, size)])
    }
}
