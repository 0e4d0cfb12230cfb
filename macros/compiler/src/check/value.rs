//! What an expression stands for at build time.

use super::Checker;
use crate::diagnostic::{Checked, Place, Reported};
use crate::graph::{Condition, Id, Node, Number};
use crate::limits;
use boxprune_kernel::Interval;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub enum Value {
    Number(Number),
    /// Any other real value.
    Node(Id),
    /// The real and the imaginary part.
    Complex(Rc<[Value; 2]>),
    Condition(Rc<Condition>),
    Infinity {
        negative: bool,
    },
    /// `[lo, hi]`, not yet used as a domain or an uncertain constant. `None` is infinite.
    Bounds([Option<Id>; 2]),
    /// Never empty. A column is an array of numbers, and a row is an array of one such array.
    Array(Rc<[Value]>),
    /// The value of a definition that had an error.
    Poison,
}

impl Value {
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Number(number) if number.is_zero())
    }

    /// Whether it has one element, and so may stand for a number.
    pub fn is_single(&self) -> bool {
        self.dimensions().iter().all(|&length| length == 1)
    }

    /// Its only element, or else itself.
    pub fn unwrapped(&self) -> &Self {
        match self {
            Self::Array(items) if self.is_single() => items[0].unwrapped(),
            _ => self,
        }
    }

    /// The lengths of nested arrays.
    pub fn dimensions(&self) -> Vec<u32> {
        let mut dimensions = Vec::new();
        let mut value = self;
        while let Self::Array(items) = value {
            dimensions.push(items.len() as u32);
            value = &items[0];
        }
        dimensions
    }

    /// The elements, row by row.
    pub fn elements(&self) -> Vec<Value> {
        match self {
            Self::Array(items) => items.iter().flat_map(Self::elements).collect(),
            _ => vec![self.clone()],
        }
    }

    /// Nested arrays of as many `elements` as the dimensions need.
    pub fn shaped(dimensions: &[u32], mut elements: Vec<Value>) -> Self {
        for &length in dimensions.iter().rev() {
            elements =
                elements.chunks(length as usize).map(|chunk| Self::Array(chunk.into())).collect();
        }
        elements.swap_remove(0)
    }
}

/// `3×2`, or `a number`.
pub fn describe(dimensions: &[u32]) -> String {
    match dimensions {
        [] => "a number".to_owned(),
        [length] => format!("an array of {length}"),
        _ => format!(
            "a {} array",
            dimensions.iter().map(u32::to_string).collect::<Vec<_>>().join("×")
        ),
    }
}

impl Checker<'_> {
    /// The value as a node of the graph.
    pub(super) fn real(&mut self, value: &Value, place: Place) -> Checked<Id> {
        match value {
            Value::Number(number) => Ok(self.system.graph.number(number.clone())),
            Value::Node(id) => Ok(*id),
            Value::Bounds(bounds) => self.uncertain(*bounds, place),
            Value::Complex(_) => Err(self.error(
                place,
                "expected a real number, found a complex one",
                "take its `re`, `im` or `abs`",
            )),
            Value::Condition(_) => Err(self.error(
                place,
                "a condition is not a number",
                "write `if … { 1 } else { 0 }`, or join constraints with `&&` and `||`",
            )),
            Value::Infinity { .. } => Err(self.error(
                place,
                "infinity is not a number",
                "use it only as a bound of an interval",
            )),
            Value::Array(_) if value.is_single() => self.real(value.unwrapped(), place),
            Value::Array(_) => {
                let message = format!("expected a number, found {}", describe(&value.dimensions()));
                Err(self.error(place, message, "pick one element with an index"))
            }
            Value::Poison => Err(Reported),
        }
    }

    /// A value, undefined wherever one of `others` is.
    pub(super) fn where_defined(
        &mut self,
        value: &Value,
        others: &[Value],
        place: Place,
    ) -> Checked<Value> {
        let mut terms = vec![(false, (value.clone(), place))];
        for other in others.iter().flat_map(Value::parts) {
            let zero = self.times(&Value::Number(Number::ZERO), &other, place)?;
            terms.extend((!zero.is_zero()).then_some((false, (zero, place))));
        }
        self.add(&terms, place)
    }

    fn uncertain(&mut self, [lo, hi]: [Option<Id>; 2], place: Place) -> Checked<Id> {
        if let Some(exact) = lo.filter(|_| lo == hi) {
            return Ok(exact);
        }
        self.system.graph.uncertain([lo, hi]).ok_or_else(|| {
            self.error(
                place,
                "the bounds of an uncertain constant must be known at build time",
                "pass an `Interval` as a param",
            )
        })
    }

    /// A new node as a value, if it is defined and within the limits.
    pub(super) fn checked(&mut self, id: Id, place: Place) -> Checked<Value> {
        let facts = self.system.graph.facts(id);
        if facts.enclosure.is_some_and(Interval::is_empty) {
            return Err(self.error(
                place,
                "this constant is undefined",
                "its argument lies outside the function's domain",
            ));
        }
        if facts.depth > limits::DEPTH {
            return Err(self.too_deep(place));
        }
        match &*self.system.graph.shared(id) {
            Node::Number(number) => return self.exact(number.clone(), place),
            Node::Sum(constant, terms) => {
                for number in terms.iter().map(|term| &term.0).chain([constant]) {
                    self.within_limit(number, place)?;
                }
            }
            _ => {}
        }
        Ok(Value::Node(id))
    }

    pub(super) fn too_deep(&mut self, place: Place) -> Reported {
        let message = format!("this is more than {} operations deep", limits::DEPTH);
        self.beyond_limit(
            place,
            message,
            "give a part in the middle a variable and an equation of its own",
        )
    }

    pub(super) fn exact(&mut self, number: Number, place: Place) -> Checked<Value> {
        self.within_limit(&number, place)?;
        Ok(Value::Number(number))
    }

    pub(super) fn within_limit(&mut self, number: &Number, place: Place) -> Checked<()> {
        match number.bits() {
            0..32 => Ok(()),
            // Keeping a fraction in lowest terms takes time in proportion to its length, and more.
            bits @ ..=limits::CONSTANT_BITS => self.spend(bits / 4 + (bits / 64).pow(2), place),
            _ => Err(self.constant_too_large(place)),
        }
    }

    pub(super) fn constant_too_large(&mut self, place: Place) -> Reported {
        let message =
            format!("this constant needs more than {} bits to be exact", limits::CONSTANT_BITS);
        self.error(place, message, "round it to a decimal, or pass it as a param")
    }

    /// The value as a whole number known at build time. `role` says what it is for.
    pub(super) fn integer(&mut self, value: &Value, role: &str, place: Place) -> Checked<i64> {
        match value {
            Value::Number(number) if number.is_integer() => number.to_integer().ok_or_else(|| {
                self.error(place, format!("{role} is too large"), "it must fit in 64 bits")
            }),
            Value::Number(number) => Err(self.error(
                place,
                format!("{role} must be an integer, but is {number}"),
                "division is exact: use `floor(…)` to round",
            )),
            _ => {
                self.real(value, place)?;
                let message = format!("{role} must be an integer that is known at build time");
                Err(self.error(
                    place,
                    message,
                    "make it of literals, `const` values and loop counters. For a size that is known only at run time, use `Builder`, or set a `const` with `Loader::param`",
                ))
            }
        }
    }
}
