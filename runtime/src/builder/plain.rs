//! Values that belong to no builder. An empty sum is one, so every operation must work on them. With
//! nowhere to record a step, it is done at once, in interval arithmetic.

use crate::error::check_arithmetic;
use boxprune_compiler::{Given, Operation, Operator};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Arithmetic, Binary, Faults, Interval};

#[derive(Clone, Copy, Debug)]
pub(super) enum Plain {
    Float(f64),
    /// An integer that is no float.
    Whole(i128),
    /// Any number in the interval.
    Uncertain(Interval),
    /// One number, somewhere in the interval.
    Rounded(Interval),
    Truth(bool),
    /// It is undefined, or rounding hides its value.
    Doubtful,
}

impl Plain {
    /// The step that gives a builder this value.
    pub fn operation(self) -> Operation {
        let mistake = |message: &str, help| Operation::Mistake(message.to_owned(), help);
        match self {
            Self::Float(f64::INFINITY) => Operation::Infinity,
            Self::Float(value) if value.is_nan() => {
                mistake("this number is NaN", "look at how it was computed")
            }
            Self::Float(value) => Operation::Number(Given::within(Interval::point(value))),
            Self::Whole(value) => Operation::Number(
                Given::decimal(&value.to_string()).expect("an integer is a decimal"),
            ),
            Self::Uncertain(interval) if interval.is_empty() => {
                mistake("this interval is empty", "put the lower bound first")
            }
            Self::Uncertain(interval) => Operation::Number(Given::within(interval)),
            Self::Rounded(interval) => Operation::Rounded(Given::within(interval)),
            Self::Truth(holds) => Operation::Truth(holds),
            Self::Doubtful => mistake(
                "a part of this that has only plain numbers is undefined, or rounding hides its value",
                "start that part from `Builder::constant`, which computes exactly",
            ),
        }
    }

    pub fn computed(operation: &Operation, operands: &[Self]) -> Self {
        use {Operation::Infix, Plain::Float, Plain::Truth};
        match (operation, operands) {
            _ if check_arithmetic().is_err() => Self::Doubtful,
            (Infix(Operator::Add), &[Float(0.0), other])
            | (Infix(Operator::Multiply), &[Float(1.0), other])
            | (Operation::Re | Operation::Conjugate, &[other])
            | (Operation::If, &[Truth(true), other, _] | &[Truth(false), _, other]) => other,
            (Infix(Operator::Subtract), &[Float(0.0), Float(value)])
            | (Operation::Negate, &[Float(value)]) => Float(-value),
            (Operation::Not, &[Truth(holds)]) => Truth(!holds),
            (Infix(Operator::And), &[Truth(a), Truth(b)]) => Truth(a && b),
            (Infix(Operator::Or), &[Truth(a), Truth(b)]) => Truth(a || b),
            _ => {
                let intervals: Option<Vec<_>> =
                    operands.iter().map(|operand| operand.interval()).collect();
                intervals
                    .and_then(|intervals| Self::enclosed(operation, &intervals))
                    .unwrap_or(Self::Doubtful)
            }
        }
    }

    fn interval(self) -> Option<Interval> {
        match self {
            Self::Float(value) => value.is_finite().then(|| Interval::point(value)),
            Self::Uncertain(interval) | Self::Rounded(interval) => {
                Some(interval).filter(|own| !own.is_empty())
            }
            Self::Whole(value) => {
                Some(Interval::new((value as f64).next_down(), (value as f64).next_up()))
            }
            Self::Truth(_) | Self::Doubtful => None,
        }
    }

    /// `None` unless the operation is defined on all of its operands.
    fn enclosed(operation: &Operation, operands: &[Interval]) -> Option<Self> {
        let defined = |faults: Faults| (faults.dead | faults.partial == 0).then_some(());
        let binary = |function: Binary, a: Interval, b: Interval| {
            defined(a.raw().binary_faults(function, b.raw())).map(|()| a.binary(function, b))
        };
        let value = match (operation, operands) {
            (Operation::Negate, &[a]) => -a,
            (Operation::Im, _) => Interval::ZERO,
            (Operation::Infix(Operator::Add), &[a, b]) => a + b,
            (Operation::Infix(Operator::Subtract), &[a, b]) => a - b,
            (Operation::Infix(Operator::Multiply), &[a, b]) => a * b,
            (Operation::Infix(Operator::Divide), &[a, b]) => (!b.contains(0.0)).then(|| a / b)?,
            (&Operation::Infix(operator), &[a, b]) => {
                return compared(operator.relation()?, a, b).map(Self::Truth);
            }
            (Operation::Power, &[a, b]) if b == Interval::point((b.lo() as i32).into()) => {
                (b.lo() >= 0.0 || !a.contains(0.0)).then(|| a.powi(b.lo() as i32))?
            }
            (Operation::Power, &[a, b]) => binary(Binary::Pow, a, b)?,
            (&Operation::Binary(function), &[a, b]) => binary(function, a, b)?,
            (&Operation::Unary(function), &[a]) => {
                defined(a.raw().unary_faults(function)).map(|()| a.unary(function))?
            }
            _ => return None,
        };
        (!value.is_empty()).then(|| {
            if value.lo() == value.hi() { Self::Float(value.lo()) } else { Self::Rounded(value) }
        })
    }
}

/// Whether a comparison holds, if it does so for all numbers in the intervals or for none.
fn compared(relation: Relation, a: Interval, b: Interval) -> Option<bool> {
    // The signs that a − b can have, with no rounding.
    let sign = |a: f64, b: f64| f64::from(i8::from(a > b) - i8::from(a < b));
    let signs = Interval::new(sign(a.lo(), b.hi()), sign(a.hi(), b.lo()));
    let holds = relation.always_holds(signs);
    (holds || relation.never_holds(signs)).then_some(holds)
}
