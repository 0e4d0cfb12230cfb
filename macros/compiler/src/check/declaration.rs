//! Declares variables, params and constants.

use super::array::RANK;
use super::matrix::matrix_dimensions;
use super::value::{Value, describe};
use super::{Checker, Field, Variable};
use crate::diagnostic::{Checked, Place};
use crate::graph::{Id, Node};
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::ast::{Declared, Expr, NumberSet};
use boxprune_kernel::Unary;
use std::cmp::Ordering;

impl<'a> Checker<'a> {
    pub(super) fn dimensions(&mut self, declared: &'a Declared) -> Checked<Vec<u32>> {
        let mut dimensions = Vec::new();
        let mut count = 1i64;
        for expr in &declared.dimensions {
            let length = self.evaluate_integer(expr, "the length of an array")?;
            count = count.saturating_mul(length);
            if length < 1 {
                return Err(self.error(
                    expr.place,
                    format!("an array cannot have {length} elements"),
                    "give it at least one",
                ));
            }
            if count > limits::VARIABLES as i64 || dimensions.len() == RANK {
                let message = format!(
                    "an array may have at most {} elements, in {RANK} dimensions",
                    limits::VARIABLES
                );
                return Err(self.error(expr.place, message, "make it smaller"));
            }
            dimensions.push(length as u32);
        }
        Ok(if self.dialect == Dialect::Minibex {
            matrix_dimensions(&dimensions)
        } else {
            dimensions
        })
    }

    /// One element of `value` for each of an array. A single value serves them all.
    pub(super) fn spread(
        &mut self,
        value: &Value,
        dimensions: &[u32],
        place: Place,
    ) -> Checked<Vec<Value>> {
        let own = value.dimensions();
        let count =
            dimensions.iter().fold(1u64, |count, &length| count.saturating_mul(length.into()));
        self.spend(count, place)?;
        // A row may stand for a column of the same length.
        let lengths =
            |all: &[u32]| all.iter().copied().filter(|&length| length > 1).collect::<Vec<_>>();
        if own.is_empty() {
            Ok(vec![value.clone(); count as usize])
        } else if lengths(&own) == lengths(dimensions) {
            Ok(value.elements())
        } else {
            Err(self.error(
                place,
                format!("expected {}, found {}", describe(dimensions), describe(&own)),
                "make the sizes agree",
            ))
        }
    }

    /// A value with each interval in it made an uncertain constant, so that a name means the same
    /// unknown number at each use.
    pub(super) fn settled(&mut self, value: &Value, place: Place) -> Checked<Value> {
        match value {
            Value::Bounds(_) => {
                let id = self.real(value, place)?;
                self.checked(id, place)
            }
            Value::Array(items) if self.dialect == Dialect::Minibex => {
                self.spend(items.len() as u64, place)?;
                Ok(Value::Array(
                    items
                        .iter()
                        .map(|item| self.settled(item, place))
                        .collect::<Result<Vec<_>, _>>()?
                        .into(),
                ))
            }
            _ => Ok(value.clone()),
        }
    }

    pub(super) fn field(
        &mut self,
        declared: &'a Declared,
        before: usize,
        is_complex: bool,
    ) -> Checked<Field> {
        let dimensions = self.dimensions(declared)?;
        let count = dimensions.iter().product::<u32>() as usize * if is_complex { 2 } else { 1 };
        if before + count > limits::VARIABLES {
            let message = format!(
                "a model may have at most {} variables, and as many params",
                limits::VARIABLES
            );
            return Err(self.beyond_limit(declared.name.place, message, "make it smaller"));
        }
        Ok(Field { name: declared.name.clone(), dimensions, is_complex })
    }

    pub(super) fn variable(
        &mut self,
        declared: &'a Declared,
        domain: &Value,
        place: Place,
        set: NumberSet,
    ) -> Checked<Value> {
        let is_integer = set == NumberSet::Integers;
        let is_complex = set == NumberSet::Complex;
        let field = self.field(declared, self.system.variables.len(), is_complex)?;

        let mut names = field.element_names().into_iter();
        let mut elements = Vec::new();
        for domain in self.spread(domain, &field.dimensions, place)? {
            let bounds = self.domain(&domain, place, is_integer)?;
            let mut part = || {
                let index = self.system.variables.len();
                let name = names.next().unwrap_or_default();
                self.system.variables.push(Variable { name, bounds, is_integer });
                Value::Node(self.system.graph.variable(index))
            };
            elements.push(if is_complex { Value::complex(part(), part()) } else { part() });
        }

        let value = Value::shaped(&field.dimensions, elements);
        self.system.fields.push(field);
        Ok(value)
    }

    /// The ends of an interval, of an uncertain constant, or of a single value.
    pub(super) fn ends(&mut self, value: &Value, place: Place) -> Checked<[Option<Id>; 2]> {
        if let Value::Bounds(bounds) = value {
            return Ok(*bounds);
        }
        let id = self.real(value, place)?;
        let graph = &mut self.system.graph;
        Ok(match graph[id] {
            Node::Uncertain(serial, _) => graph.uncertain_bounds(serial),
            _ => [Some(id); 2],
        })
    }

    fn domain(
        &mut self,
        domain: &Value,
        place: Place,
        is_integer: bool,
    ) -> Checked<[Option<Id>; 2]> {
        let bounds = self.ends(domain, place)?;
        let graph = &mut self.system.graph;
        if bounds.iter().flatten().any(|bound| graph.facts(*bound).has_variables) {
            return Err(self.error(
                place,
                "a domain cannot depend on a variable",
                "write that bound as a constraint",
            ));
        }
        if let ([Some(lo), Some(hi)], true) = (bounds, is_integer) {
            let (first, last) = (graph.unary(Unary::Ceil, lo), graph.unary(Unary::Floor, hi));
            if self.order(first, last) == Some(Ordering::Greater) {
                return Err(self.error(
                    place,
                    "this domain holds no integer",
                    "widen it, or declare a real unknown with `var`",
                ));
            }
        }
        Ok(bounds)
    }

    pub(super) fn param(&mut self, declared: &'a Declared) -> Checked<Value> {
        let field = self.field(declared, self.param_values, false)?;
        let first = self.param_values;
        self.param_values += field.dimensions.iter().product::<u32>() as usize;
        let elements = (first..self.param_values)
            .map(|index| Value::Node(self.system.graph.insert(Node::Param(index as u32))));
        let value = Value::shaped(&field.dimensions, elements.collect());
        self.system.params.push(field);
        Ok(value)
    }

    pub(super) fn constant(&mut self, declared: &'a Declared, expr: &'a Expr) -> Checked<Value> {
        let dimensions = self.dimensions(declared);
        let value = self.evaluate(expr)?;
        let dimensions = dimensions
            .map(|declared| if declared.is_empty() { value.dimensions() } else { declared })?;
        let mut elements = self.spread(&value, &dimensions, expr.place)?;
        for element in &mut elements {
            *element = self.settled(element, expr.place)?;
            let graph = &self.system.graph;
            let varies = |part: &Value| matches!(*part, Value::Node(id) if graph.facts(id).has_variables || graph.facts(id).has_params);
            if element.parts().iter().any(varies) {
                let help = format!("write `let {} = …;`", declared.name.text);
                return Err(self.error(
                    expr.place,
                    "a constant cannot depend on a variable or a param",
                    help,
                ));
            }
        }
        Ok(Value::shaped(&dimensions, elements))
    }
}
