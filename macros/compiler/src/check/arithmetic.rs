//! The operators on numbers: exact where both sides are known, and nodes of the graph otherwise.

use super::Checker;
use super::expression::Operand;
use super::value::Value;
use crate::diagnostic::{Checked, Place, Reported};
use crate::graph::{Id, Number};
use crate::limits;
use crate::syntax::ast::Operator;
use boxprune_kernel::Unary;
use std::cmp::Ordering;

fn is_array((value, _): &Operand) -> bool {
    matches!(value, Value::Array(_))
}

impl Checker<'_> {
    /// The sum of operands, each negated or not.
    pub(super) fn add(&mut self, operands: &[(bool, Operand)], place: Place) -> Checked<Value> {
        if operands.iter().any(|(_, operand)| is_array(operand)) {
            return self.add_arrays(operands, place);
        }
        if operands.iter().any(|(_, (value, _))| value.is_complex()) {
            return self.add_complex(operands, place);
        }

        let mut constant = Number::ZERO;
        let mut terms = Vec::new();
        for (negated, (value, at)) in operands {
            let sign = if *negated { Number::MINUS_ONE } else { Number::ONE };
            if let Value::Number(number) = value {
                constant = &constant + &(&sign * number);
                self.within_limit(&constant, place)?;
            } else {
                terms.push((sign, self.real(value, *at)?));
            }
        }
        if terms.is_empty() {
            return Ok(Value::Number(constant));
        }
        let id = self.system.graph.sum(constant, terms);
        self.checked(id, place)
    }

    /// One, with each operand applied from left to right.
    pub(super) fn multiply(
        &mut self,
        operands: Vec<(Operator, Operand)>,
        place: Place,
    ) -> Checked<Value> {
        if operands.iter().any(|(_, operand)| is_array(operand)) {
            return self.multiply_arrays(operands, place);
        }
        let operands: Vec<_> =
            operands.into_iter().map(|(operator, own)| (operator.on_numbers(), own)).collect();
        if operands.iter().any(|(_, (value, _))| value.is_complex()) {
            return self.multiply_complex(operands, place);
        }

        let mut coefficient = Number::ONE;
        let mut factors = Vec::<Id>::new();
        for (operator, (value, at)) in operands {
            match (operator, &value) {
                (Operator::Multiply, Value::Number(number)) => coefficient = &coefficient * number,
                (Operator::Multiply, _) => {
                    let id = self.real(&value, at)?;
                    let (factor, id) = self.system.graph.as_term(id);
                    coefficient = &coefficient * &factor;
                    factors.push(id);
                }
                (_, Value::Number(number)) if number.is_zero() => {
                    return Err(self.division_by_zero(at));
                }
                (Operator::Divide, Value::Number(number)) => {
                    coefficient = &coefficient * &number.reciprocal()
                }
                (Operator::Divide, _) => {
                    let divisor = self.real(&value, at)?;
                    let dividend = self.system.graph.product(Number::ONE, factors.drain(..));
                    let quotient = self.system.graph.quotient(dividend, divisor);
                    self.checked(quotient, place)?;
                    factors.push(quotient);
                }
                (_, Value::Number(modulus)) if factors.is_empty() => {
                    // The sign is the dividend's, as in Rust.
                    let size = &coefficient.abs() * &modulus.abs().reciprocal();
                    let rest = &(&size + &-&size.floor()) * &modulus.abs();
                    coefficient = if coefficient.is_negative() { -&rest } else { rest };
                }
                _ => {
                    return Err(self.error(
                        place,
                        "`%` needs numbers that are known at build time",
                        "for an unknown, write `a - b * floor(a / b)`",
                    ));
                }
            }
            self.within_limit(&coefficient, place)?;
        }
        if factors.is_empty() {
            return Ok(Value::Number(coefficient));
        }
        let id = self.system.graph.product(coefficient, factors);
        self.checked(id, place)
    }

    pub(super) fn minus(&mut self, a: &Value, b: &Value, place: Place) -> Checked<Value> {
        self.add(&[(false, (a.clone(), place)), (true, (b.clone(), place))], place)
    }

    pub(super) fn times(&mut self, a: &Value, b: &Value, place: Place) -> Checked<Value> {
        self.multiply(
            [a, b].map(|factor| (Operator::Multiply, (factor.clone(), place))).into(),
            place,
        )
    }

    pub(super) fn square(&mut self, value: &Value, place: Place) -> Checked<Value> {
        self.power(&(value.clone(), place), &(Value::Number(Number::integer(2)), place), place)
    }

    /// A function of a real value.
    pub(super) fn unary(&mut self, function: Unary, value: &Value, place: Place) -> Checked<Value> {
        let operand = self.real(value, place)?;
        let id = self.system.graph.unary(function, operand);
        self.checked(id, place)
    }

    /// A power of at least one.
    pub(super) fn by_squaring(
        &mut self,
        base: &Value,
        exponent: i64,
        place: Place,
        square: impl Fn(&mut Self, &Value) -> Checked<Value>,
    ) -> Checked<Value> {
        (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
            let square = square(self, &power)?;
            if exponent >> bit & 1 == 1 { self.times(&square, base, place) } else { Ok(square) }
        })
    }

    fn division_by_zero(&mut self, place: Place) -> Reported {
        self.error(
            place,
            "this divides by a constant that is zero",
            "the quotient has no value anywhere: correct the divisor, or skip this case with `if`",
        )
    }

    pub(super) fn power(
        &mut self,
        base: &Operand,
        exponent: &Operand,
        place: Place,
    ) -> Checked<Value> {
        let whole = match &exponent.0 {
            Value::Number(number) if number.is_integer() => {
                let small = number.to_integer().filter(|whole| whole.abs() <= limits::EXPONENT);
                let message =
                    format!("a whole exponent may be at most {} in size", limits::EXPONENT);
                small.ok_or_else(|| {
                    self.error(
                        exponent.1,
                        message,
                        "for a positive base, write `exp(n * ln(base))`",
                    )
                })?
            }
            _ if base.0.is_complex() || exponent.0.is_complex() => {
                return Err(self.error(
                    exponent.1,
                    "a complex power needs a whole exponent",
                    "for a positive base, write `exp(z * ln(base))`; for a root of z, declare w, and write `w^2 == z`",
                ));
            }
            _ => {
                let (a, b) = (self.real(&base.0, base.1), self.real(&exponent.0, exponent.1));
                let id = self.system.graph.real_power(a?, b?);
                return self.checked(id, place);
            }
        };

        if is_array(base) {
            return self.matrix_power(base, whole, place);
        }
        if base.0.is_complex() {
            return self.complex_power(&base.0, whole, place);
        }
        if let Value::Number(number) = &base.0 {
            if number.is_zero() && whole < 0 {
                return Err(self.division_by_zero(place));
            }
            let number = number.power(whole).ok_or_else(|| self.constant_too_large(place))?;
            return self.exact(number, place);
        }
        let base = self.real(&base.0, base.1)?;
        let id = self.system.graph.power(base, whole);
        self.checked(id, place)
    }

    /// The order of two values, if it is certain at build time.
    pub(super) fn order(&self, left: Id, right: Id) -> Option<Ordering> {
        let graph = &self.system.graph;
        if let Some((a, b)) = graph.as_number(left).zip(graph.as_number(right)) {
            return Some(a.cmp(b));
        }
        match (graph.facts(left).enclosure?, graph.facts(right).enclosure?) {
            _ if left == right => Some(Ordering::Equal),
            (a, b) if a.hi() < b.lo() => Some(Ordering::Less),
            (a, b) if a.lo() > b.hi() => Some(Ordering::Greater),
            _ => None,
        }
    }

    /// `[lo, hi]`, for each element if an end is an array.
    pub(super) fn bounds(&mut self, ends: &[Operand], place: Place) -> Checked<Value> {
        self.for_each_element(ends, place, |checker, own| checker.interval(&own[0], &own[1], place))
    }

    pub(super) fn interval(&mut self, lo: &Operand, hi: &Operand, place: Place) -> Checked<Value> {
        let mut is_empty = false;
        let mut bound = |(value, at): &Operand, is_lower: bool| match value {
            Value::Infinity { negative } => {
                is_empty |= *negative != is_lower;
                Ok(None)
            }
            _ => self.real(value, *at).map(Some),
        };
        let bounds = [bound(lo, true)?, bound(hi, false)?];
        if let [Some(lo), Some(hi)] = bounds {
            is_empty = self.order(lo, hi) == Some(Ordering::Greater);
        }
        if is_empty {
            return Err(self.error(place, "this interval is empty", "put the lower bound first"));
        }
        Ok(Value::Bounds(bounds))
    }
}
