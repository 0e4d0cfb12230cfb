//! The algebra of vectors and matrices.

use super::Checker;
use super::expression::Operand;
use super::value::Value;
use crate::diagnostic::{Checked, Place};
use crate::syntax::ast::Operator;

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

impl Checker<'_> {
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
