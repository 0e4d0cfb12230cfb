//! Arrays: tables, and indexing in both languages.

use super::Checker;
use super::expression::Operand;
use super::value::{Value, describe};
use crate::diagnostic::{Checked, Place, Reported};
use crate::syntax::Dialect;

/// The most dimensions of an array.
pub const RANK: usize = 8;

impl Checker<'_> {
    /// The elements of a value, counted against the limit.
    pub(super) fn elements(&mut self, value: &Value, place: Place) -> Checked<Vec<Value>> {
        self.spend(
            value.dimensions().iter().fold(1, |count, &length| count.saturating_mul(length.into())),
            place,
        )?;
        Ok(value.elements())
    }

    pub(super) fn map_elements(
        &mut self,
        array: &Value,
        place: Place,
        mut change: impl FnMut(&mut Self, Value) -> Checked<Value>,
    ) -> Checked<Value> {
        let elements =
            self.elements(array, place)?.into_iter().map(|element| change(self, element));
        Ok(Value::shaped(&array.dimensions(), elements.collect::<Result<Vec<_>, _>>()?))
    }

    /// The element at an index that counts from `first`.
    pub(super) fn element(
        &mut self,
        array: &Operand,
        index: &Operand,
        first: i64,
    ) -> Checked<Value> {
        if matches!(index.0, Value::Node(id) if self.system.graph.facts(id).has_variables) {
            let help =
                "to look a value up in a table, write `interp(x, X, Y)`, with the knots in `X`";
            return Err(self.error(index.1, "an index cannot depend on a variable", help));
        }
        let position = self.integer(&index.0, "an index", index.1)?;
        let Value::Array(items) = &array.0 else {
            if self.dialect == Dialect::Minibex && position == first {
                return Ok(array.0.clone());
            }
            self.real(&array.0.parts()[0], array.1)?;
            return Err(self.error(
                array.1,
                "this is a number, and has no elements",
                "remove the index, or write `*` to multiply",
            ));
        };
        let item = usize::try_from(position.saturating_sub(first))
            .ok()
            .and_then(|position| items.get(position));
        item.cloned().ok_or_else(|| {
            let help = format!(
                "the indices of this array run from {first} to {}",
                items.len() as i64 + first - 1
            );
            self.error(index.1, format!("the index {position} is out of range"), help)
        })
    }

    pub(super) fn mismatch(&mut self, first: &Value, other: &Operand) -> Reported {
        let message = format!(
            "{} does not fit {}",
            describe(&other.0.dimensions()),
            describe(&first.dimensions())
        );
        self.error(other.1, message, "make the sizes agree")
    }

    pub(super) fn table(&mut self, items: Vec<Operand>, place: Place) -> Checked<Value> {
        let Some((first, _)) = items.first() else {
            return Err(self.error(place, "this table is empty", "give it at least one element"));
        };
        let dimensions = first.dimensions();
        if dimensions.len() >= RANK {
            return Err(self.error(
                place,
                format!("an array may have at most {RANK} dimensions"),
                "flatten it",
            ));
        }
        match items.iter().find(|(item, _)| item.dimensions() != dimensions) {
            Some(other) => Err(self.mismatch(first, other)),
            None => Ok(Value::Array(items.into_iter().map(|(item, _)| item).collect())),
        }
    }
}
