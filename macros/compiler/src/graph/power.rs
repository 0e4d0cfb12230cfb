//! Powers whose exponent is not known to be a whole number.
//!
//! A constant exponent whose *value* is whole takes any base, and any other is IEEE 1788's `pow`.
//! Where the compiler cannot tell which it has, as with `ln(exp(2))`, it builds an expression that
//! is right in both cases. So rounding decides what can be proved, and never what a model means.

use super::{Graph, Id, Node, Number};
use crate::limits;
use boxprune_kernel::{Binary, Unary};
use std::collections::HashMap;

/// An exponent is worked out exactly if it has at most so many nodes, with values of so many bits.
const MOST_NODES: usize = 200;
const MOST_BITS: u64 = 2_048;

impl Graph {
    /// `base^exponent`, whatever the exponent is.
    pub fn any_power(&mut self, base: Id, exponent: Id) -> Id {
        match self.as_number(exponent).filter(|number| number.is_integer()).map(Number::to_integer)
        {
            Some(Some(whole)) if whole.abs() <= limits::EXPONENT => self.power(base, whole),
            Some(_) => self.power_of_either_kind(base, exponent),
            None => self.real_power(base, exponent),
        }
    }

    /// `base^exponent`, for an exponent that is not a whole number as it stands.
    pub fn real_power(&mut self, base: Id, exponent: Id) -> Id {
        let is_positive = self.facts(base).enclosure.is_some_and(|value| value.lo() > 0.0);
        if is_positive || !self.may_be_whole(exponent) {
            return self.binary(Binary::Pow, base, exponent);
        }

        self.has_hidden_whole_exponent = true;
        let exact = self.exact_value(exponent);
        match exact.as_ref().and_then(Number::to_integer) {
            Some(whole) if whole.abs() <= limits::EXPONENT => self.power(base, whole),
            _ if exact.is_some_and(|exact| !exact.is_integer()) => {
                self.binary(Binary::Pow, base, exponent)
            }
            _ => self.power_of_either_kind(base, exponent),
        }
    }

    fn may_be_whole(&self, exponent: Id) -> bool {
        let facts = self.facts(exponent);
        let is_constant = !facts.has_variables && !facts.has_params;
        // Only these can make one number of an uncertain constant.
        let has_a_flat_part = |id: &Id| match self[*id] {
            Node::Unary(function, _) => function.definition().is_stepwise(),
            Node::Binary(Binary::Min | Binary::Max, ..) | Node::Branch(..) => true,
            _ => false,
        };
        let uncertain_parts =
            || self.below(&[exponent], |id| self.facts(id).has_uncertain_constants);
        is_constant
            && self.as_number(exponent).is_none()
            && facts.enclosure.is_none_or(|value| value.lo().ceil() <= value.hi())
            && (!facts.has_uncertain_constants || uncertain_parts().iter().any(has_a_flat_part))
    }

    /// The value of a constant, if it follows from roots, powers and logarithms that are rational.
    fn exact_value(&mut self, constant: Id) -> Option<Number> {
        let nodes =
            Some(self.below(&[constant], |_| true)).filter(|nodes| nodes.len() <= MOST_NODES)?;
        let mut folded = HashMap::new();
        for id in nodes {
            let rebuilt = self.rebuilt(id, |_, operand| folded[&operand]);
            let exact = self.rational_value(rebuilt);
            if exact.as_ref().is_some_and(|number| number.bits() > MOST_BITS) {
                return None;
            }
            folded.insert(id, exact.map_or(rebuilt, |number| self.number(number)));
        }
        self.as_number(folded[&constant]).cloned()
    }

    fn rational_value(&self, id: Id) -> Option<Number> {
        match self[id] {
            Node::Number(ref number) => Some(number.clone()),
            Node::Unary(Unary::Sqrt, x) => self.as_number(x)?.root(2),
            Node::Unary(Unary::Cbrt, x) => self.as_number(x)?.root(3),
            Node::Unary(Unary::Log2, x) => self.as_number(x)?.logarithm(2),
            Node::Unary(Unary::Log10, x) => self.as_number(x)?.logarithm(10),
            Node::Binary(Binary::Pow, x, y) => self.as_number(x)?.real_power(self.as_number(y)?),
            _ => None,
        }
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
        let sign = self.unary(Unary::Sign, x);
        let cosine = self.unary(Unary::Cos, angle);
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
