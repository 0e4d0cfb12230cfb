//! Arrays: indexing in both languages, and Minibex's vector and matrix algebra.

use super::Checker;
use super::expression::Operand;
use super::value::{Value, describe};
use crate::diagnostic::{Checked, Place, Reported};
use crate::syntax::ast::{Expr, Operator};

/// The most dimensions of an array.
pub const RANK: usize = 8;

/// A Minibex value of at most two dimensions.
struct Matrix {
    rows: usize,
    columns: usize,
    elements: Vec<Value>,
}

impl Matrix {
    fn into_value(self) -> Value {
        Value::shaped(&matrix_dimensions(&[self.rows as u32, self.columns as u32]), self.elements)
    }

    fn transposed(self) -> Self {
        let element =
            |at: usize| self.elements[at % self.rows * self.columns + at / self.rows].clone();
        Self {
            rows: self.columns,
            columns: self.rows,
            elements: (0..self.elements.len()).map(element).collect(),
        }
    }
}

/// In Minibex an n×1 matrix is a vector, and a 1×1 matrix a number.
pub fn matrix_dimensions(dimensions: &[u32]) -> Vec<u32> {
    match *dimensions {
        [1, 1] => Vec::new(),
        [rows, 1] => vec![rows],
        _ => dimensions.to_vec(),
    }
}

impl<'a> Checker<'a> {
    /// The elements of a value, counted against the limit.
    pub(super) fn elements(&mut self, value: &Value, place: Place) -> Checked<Vec<Value>> {
        self.spend(
            value.dimensions().iter().fold(1, |count, &length| count.saturating_mul(length.into())),
            place,
        )?;
        Ok(value.elements())
    }

    /// The element at an index that counts from `first`.
    pub(super) fn element(
        &mut self,
        array: &Operand,
        index: &Operand,
        first: i64,
    ) -> Checked<Value> {
        let position = self.integer(&index.0, "an index", index.1)?;
        let Value::Array(items) = &array.0 else {
            self.real(&array.0, array.1)?;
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

    /// Minibex's `array(i)` and `array(i, j)`.
    pub(super) fn pick(&mut self, mut array: Operand, indices: &'a [Expr]) -> Checked<Value> {
        let indices = self.operands(indices)?;
        match (&array.0.dimensions()[..], indices.len()) {
            (_, 0) => {
                return Err(self.error(
                    array.1,
                    "an index is missing",
                    "write it between the brackets",
                ));
            }
            ([1, _], 1) => array.0 = Value::Array(array.0.elements().into()),
            ([length], 2) => {
                array.0 = Value::shaped(&[*length, 1], self.elements(&array.0, array.1)?)
            }
            _ => {}
        }
        for index in &indices {
            array.0 = self.element(&array, index, 1)?;
        }
        // One index of a matrix gives a row.
        Ok(if array.0.dimensions().len() == 1 { Value::Array([array.0].into()) } else { array.0 })
    }

    fn mismatch(&mut self, first: &Value, other: &Operand) -> Reported {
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

    fn matrix(&mut self, value: &Value, place: Place) -> Checked<Matrix> {
        let (rows, columns) = match value.dimensions()[..] {
            [] => (1, 1),
            [rows] => (rows, 1),
            [rows, columns] => (rows, columns),
            _ => {
                return Err(self.error(
                    place,
                    "this is an array of matrices",
                    "pick one matrix with an index",
                ));
            }
        };
        Ok(Matrix {
            rows: rows as usize,
            columns: columns as usize,
            elements: self.elements(value, place)?,
        })
    }

    pub(super) fn transpose(&mut self, value: &Value, place: Place) -> Checked<Value> {
        Ok(self.matrix(value, place)?.transposed().into_value())
    }

    /// `(a, b)`: side by side.
    pub(super) fn row(&mut self, items: Vec<Operand>, place: Place) -> Checked<Value> {
        let turned = items
            .iter()
            .map(|(item, at)| Ok((self.transpose(item, *at)?, *at)))
            .collect::<Checked<_>>()?;
        let stacked = self.stack(turned)?;
        self.transpose(&stacked, place)
    }

    /// `(a; b)`: one under the other. Matrices make an array of matrices.
    pub(super) fn column(&mut self, items: Vec<Operand>, place: Place) -> Checked<Value> {
        let is_matrix =
            |(item, _): &Operand| matches!(item.dimensions()[..], [rows, _] if rows > 1);
        if items.iter().all(is_matrix) { self.table(items, place) } else { self.stack(items) }
    }

    fn stack(&mut self, items: Vec<Operand>) -> Checked<Value> {
        let mut whole = self.matrix(&items[0].0, items[0].1)?;
        for item in &items[1..] {
            let part = self.matrix(&item.0, item.1)?;
            if part.columns != whole.columns {
                return Err(self.mismatch(&items[0].0, item));
            }
            whole.rows += part.rows;
            whole.elements.extend(part.elements);
        }
        Ok(whole.into_value())
    }

    pub(super) fn add_arrays(
        &mut self,
        operands: &[(bool, Operand)],
        place: Place,
    ) -> Checked<Value> {
        let first = &operands[0].1.0;
        let mut parts = Vec::new();
        for (negated, operand) in operands {
            if operand.0.dimensions() != first.dimensions() {
                return Err(self.mismatch(first, operand));
            }
            parts.push((*negated, self.elements(&operand.0, place)?));
        }
        let sums = (0..parts[0].1.len()).map(|at| {
            let terms: Vec<_> = parts
                .iter()
                .map(|(negated, elements)| (*negated, (elements[at].clone(), place)))
                .collect();
            self.add(&terms, place)
        });
        Ok(Value::shaped(&first.dimensions(), sums.collect::<Checked<_>>()?))
    }

    pub(super) fn multiply_arrays(
        &mut self,
        operands: Vec<(Operator, Operand)>,
        place: Place,
    ) -> Checked<Value> {
        let mut product = operands[0].1.0.clone();
        for (operator, operand) in &operands[1..] {
            let (mut left, right) =
                (self.matrix(&product, place)?, self.matrix(&operand.0, operand.1)?);
            let mut pair = |a: &Value, b: &Value| {
                self.spend(1, place)?;
                self.multiply(
                    vec![
                        (Operator::Multiply, (a.clone(), place)),
                        (*operator, (b.clone(), operand.1)),
                    ],
                    place,
                )
            };
            let multiplies = *operator == Operator::Multiply;
            if let [factor] = &right.elements[..] {
                left.elements = left
                    .elements
                    .iter()
                    .map(|element| pair(element, factor))
                    .collect::<Checked<_>>()?;
                product = left.into_value();
            } else if let ([factor], true) = (&left.elements[..], multiplies) {
                let elements = right
                    .elements
                    .iter()
                    .map(|element| pair(factor, element))
                    .collect::<Checked<_>>()?;
                product = Matrix { elements, ..right }.into_value();
            } else if multiplies && left.columns == right.rows {
                product = self.matrix_product(&left, &right, place)?;
            } else if multiplies && (left.columns, right.columns, left.rows) == (1, 1, right.rows) {
                product = self.matrix_product(&left.transposed(), &right, place)?;
            } else {
                return Err(self.mismatch(&product, operand));
            }
        }
        Ok(product)
    }

    fn matrix_product(&mut self, left: &Matrix, right: &Matrix, place: Place) -> Checked<Value> {
        self.spend((left.elements.len() as u64).saturating_mul(4 * right.columns as u64), place)?;
        let mut elements = Vec::new();
        for row in left.elements.chunks(left.columns) {
            for column in 0..right.columns {
                let terms = row
                    .iter()
                    .zip(right.elements[column..].iter().step_by(right.columns))
                    .map(|(a, b)| {
                        let factors =
                            [a, b].map(|factor| (Operator::Multiply, (factor.clone(), place)));
                        Ok((false, (self.multiply(factors.into(), place)?, place)))
                    });
                let terms = terms.collect::<Checked<Vec<_>>>()?;
                elements.push(self.add(&terms, place)?);
            }
        }
        Ok(Matrix { rows: left.rows, columns: right.columns, elements }.into_value())
    }
}
