//! Operations on each element of arrays, and those that gather the elements.

use super::Checker;
use super::expression::Operand;
use super::value::Value;
use crate::diagnostic::{Checked, Place};
use crate::graph::Number;
use boxprune_kernel::Binary;

impl Checker<'_> {
    /// Applies an operation to the elements at each position of some arrays. A single value serves all positions, and single values
    /// alone give a number.
    pub(super) fn for_each_element(
        &mut self,
        operands: &[Operand],
        place: Place,
        mut operation: impl FnMut(&mut Self, &[Operand]) -> Checked<Value>,
    ) -> Checked<Value> {
        let Some((array, _)) = operands.iter().find(|own| !own.0.is_single()) else {
            let numbers: Vec<_> =
                operands.iter().map(|(value, at)| (value.unwrapped().clone(), *at)).collect();
            return operation(self, &numbers);
        };
        let dimensions = array.dimensions();
        let mut columns = Vec::new();
        for (value, at) in operands {
            columns.push(self.spread(value.unwrapped(), &dimensions, *at)?);
        }
        self.spend(columns[0].len() as u64, place)?;
        let results = (0..columns[0].len()).map(|position| {
            let own = columns
                .iter()
                .zip(operands)
                .map(|(column, operand)| (column[position].clone(), operand.1));
            operation(self, &own.collect::<Vec<_>>())
        });
        Ok(Value::shaped(&dimensions, results.collect::<Checked<Vec<_>>>()?))
    }

    fn as_operands(&mut self, (array, place): &Operand) -> Checked<Vec<Operand>> {
        Ok(self.elements(array, *place)?.into_iter().map(|element| (element, *place)).collect())
    }

    pub(super) fn total(&mut self, array: &Operand, place: Place) -> Checked<Value> {
        let terms: Vec<_> =
            self.as_operands(array)?.into_iter().map(|term| (false, term)).collect();
        self.add(&terms, place)
    }

    /// `min` or `max`: of all elements of one argument, or at each position of several. `atan2` is like the second.
    pub(super) fn binary(
        &mut self,
        function: Binary,
        arguments: &[Operand],
        place: Place,
    ) -> Checked<Value> {
        if let [array] = arguments {
            let elements = self.as_operands(array)?;
            return self.pairwise(function, &elements, place);
        }
        self.each_pairwise(function, arguments, place)
    }

    pub(super) fn each_pairwise(
        &mut self,
        function: Binary,
        arguments: &[Operand],
        place: Place,
    ) -> Checked<Value> {
        self.for_each_element(arguments, place, |checker, own| {
            checker.pairwise(function, own, place)
        })
    }

    pub(super) fn length(&mut self, (array, place): &Operand) -> Checked<Value> {
        match array {
            Value::Array(items) => Ok(Value::Number(Number::integer(items.len() as i64))),
            _ => Err(self.error(
                *place,
                "this is no array, and has no length",
                "give `len` an array",
            )),
        }
    }
}
