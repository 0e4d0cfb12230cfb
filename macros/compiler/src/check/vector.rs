//! `dot`, `cross`, `norm` and `det`.

use super::Checker;
use super::expression::Operand;
use super::matrix::Matrix;
use super::value::{Value, describe};
use crate::diagnostic::{Checked, Place};
use crate::graph::Number;
use boxprune_kernel::Unary;
use std::collections::HashMap;

/// A set of columns, with a bit for each.
type Columns = u64;

impl Checker<'_> {
    /// The elements of a row or a column.
    pub(super) fn vector(
        &mut self,
        (value, place): &Operand,
        function: &str,
    ) -> Checked<Vec<Value>> {
        let matrix = self.matrix(value, *place)?;
        if matrix.rows.min(matrix.columns) > 1 {
            let message = format!(
                "`{function}` takes vectors, but this is {}",
                describe(&value.dimensions())
            );
            return Err(self.error(*place, message, "pick one row with an index"));
        }
        Ok(matrix.elements)
    }

    pub(super) fn dot(&mut self, left: &Operand, right: &Operand, place: Place) -> Checked<Value> {
        let (a, b) = (self.vector(left, "dot")?, self.vector(right, "dot")?);
        if a.len() != b.len() {
            return Err(self.mismatch(&left.0, right));
        }
        self.sum_of_products(a.iter().zip(&b), place)
    }

    pub(super) fn cross(
        &mut self,
        left: &Operand,
        right: &Operand,
        place: Place,
    ) -> Checked<Value> {
        let (a, b) = (self.vector(left, "cross")?, self.vector(right, "cross")?);
        if (a.len(), b.len()) != (3, 3) {
            let [a, b] = [left, right].map(|(value, _)| describe(&value.dimensions()));
            return Err(self.error(
                place,
                format!("`cross` takes two arrays of 3, but is given {a} and {b}"),
                "in the plane, write `det([a, b])`",
            ));
        }

        let component = |(i, j): (usize, usize)| {
            let products = (self.times(&a[i], &b[j], place)?, self.times(&a[j], &b[i], place)?);
            self.minus(&products.0, &products.1, place)
        };
        let components = [(1, 2), (2, 0), (0, 1)].into_iter().map(component);
        Ok(Value::Array(components.collect::<Result<Vec<_>, _>>()?.into()))
    }

    pub(super) fn norm(&mut self, vector: &Operand, place: Place) -> Checked<Value> {
        let parts: Vec<_> = self.vector(vector, "norm")?.iter().flat_map(Value::parts).collect();
        let square = self.sum_of_squares(&parts, place)?;
        self.unary(Unary::Sqrt, &square, place)
    }

    pub(super) fn sum_of_squares(&mut self, values: &[Value], place: Place) -> Checked<Value> {
        let squares = values.iter().map(|value| Ok((false, (self.square(value, place)?, place))));
        let squares = squares.collect::<Result<Vec<_>, _>>()?;
        self.add(&squares, place)
    }

    pub(super) fn determinant(&mut self, operand: &Operand, place: Place) -> Checked<Value> {
        let matrix = self.square_matrix(operand, "`det`")?;
        let Some(spare) = Columns::BITS.checked_sub(matrix.rows as u32) else {
            let message = format!("`det` takes at most {} rows", Columns::BITS);
            let help = "to say that A is singular, write `A * v == 0` and `dot(v, v) == 1`";
            return Err(self.error(operand.1, message, help));
        };
        let value = self.minor(&matrix, Columns::MAX >> spare, &mut HashMap::new(), place)?;
        self.where_defined(&value, &matrix.elements, place)
    }

    /// The determinant of some columns of the last rows, by Laplace's expansion. Elimination would
    /// divide, and so be undefined where a pivot is zero.
    fn minor(
        &mut self,
        matrix: &Matrix,
        columns: Columns,
        known: &mut HashMap<Columns, Value>,
        place: Place,
    ) -> Checked<Value> {
        if columns == 0 {
            return Ok(Value::Number(Number::ONE));
        }
        if let Some(minor) = known.get(&columns) {
            return Ok(minor.clone());
        }
        self.spend(16 * matrix.columns as u64, place)?;

        let row =
            &matrix.elements[(matrix.rows - columns.count_ones() as usize) * matrix.columns..];
        let mut terms = Vec::new();
        for (rank, column) in (0..matrix.columns).filter(|at| columns >> at & 1 == 1).enumerate() {
            if !row[column].is_zero() {
                let rest = self.minor(matrix, columns ^ (1 << column), known, place)?;
                terms.push((rank % 2 == 1, (self.times(&row[column], &rest, place)?, place)));
            }
        }
        let minor = self.add(&terms, place)?;
        known.insert(columns, minor.clone());
        Ok(minor)
    }
}
