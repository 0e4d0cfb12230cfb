//! The algebra of vectors and matrices. An array of one dimension is a column.

use super::expression::Operand;
use super::value::{Value, describe};
use super::{Checker, MatrixProduct};
use crate::diagnostic::{Checked, Place, Reported};
use crate::graph::Number;
use crate::syntax::Dialect;
use crate::syntax::ast::Operator;

/// From a rotation of the plane to a rigid motion of space.
const MOTION_SIZES: std::ops::RangeInclusive<usize> = 2..=4;

/// A value of at most two dimensions.
pub(super) struct Matrix {
    pub rows: usize,
    pub columns: usize,
    /// Row by row.
    pub elements: Vec<Value>,
}

impl Matrix {
    pub fn identity(rows: usize) -> Self {
        let entry = |at: usize| Value::Number(Number::integer(at.is_multiple_of(rows + 1).into()));
        Self { rows, columns: rows, elements: (0..rows * rows).map(entry).collect() }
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

/// The dimensions that matter to a sum, for which one element is a number and one column a vector.
fn essential_dimensions(value: &Value) -> Vec<u32> {
    match &value.dimensions()[..] {
        [1] => Vec::new(),
        dimensions => matrix_dimensions(dimensions),
    }
}

impl Checker<'_> {
    pub(super) fn matrix(&mut self, value: &Value, place: Place) -> Checked<Matrix> {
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

    /// `role` says what needs it to be square.
    pub(super) fn square_matrix(
        &mut self,
        (value, place): &Operand,
        role: &str,
    ) -> Checked<Matrix> {
        let matrix = self.matrix(value, *place)?;
        if matrix.rows != matrix.columns {
            let message = format!(
                "{role} needs a square matrix, but this is {}",
                describe(&value.dimensions())
            );
            let help = if role == "a power" {
                "for the power of each element, write `.^`"
            } else {
                "give it as many rows as columns"
            };
            return Err(self.error(*place, message, help));
        }
        Ok(matrix)
    }

    /// The macro's language keeps lengths of one, so that a model works for every size.
    pub(super) fn matrix_value(&self, matrix: Matrix) -> Value {
        let dimensions = [matrix.rows as u32, matrix.columns as u32];
        match self.dialect {
            Dialect::Macro => Value::shaped(&dimensions, matrix.elements),
            Dialect::Minibex => Value::shaped(&matrix_dimensions(&dimensions), matrix.elements),
        }
    }

    pub(super) fn transpose(&mut self, value: &Value, place: Place) -> Checked<Value> {
        let transposed = self.matrix(value, place)?.transposed();
        Ok(self.matrix_value(transposed))
    }

    /// `(a, b)`: side by side.
    pub(super) fn row(&mut self, items: Vec<Operand>, place: Place) -> Checked<Value> {
        let turned = items
            .iter()
            .map(|(item, at)| Ok((self.transpose(item, *at)?, *at)))
            .collect::<Result<Vec<_>, _>>()?;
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
        Ok(self.matrix_value(whole))
    }

    pub(super) fn add_arrays(
        &mut self,
        operands: &[(bool, Operand)],
        place: Place,
    ) -> Checked<Value> {
        // Zero, such as an empty `sum`, has every shape.
        let operands: Vec<_> = operands.iter().filter(|(_, (value, _))| !value.is_zero()).collect();

        // A number is added to each element.
        let mut values = operands.iter().map(|(_, (value, _))| value);
        let is_macro = self.dialect == Dialect::Macro;
        let first = values.find(|own| is_macro && !own.is_single()).unwrap_or(&operands[0].1.0);
        let mut parts = Vec::new();
        for (negated, operand) in operands {
            let elements = if essential_dimensions(&operand.0) == essential_dimensions(first) {
                self.elements(&operand.0, place)?
            } else if is_macro && operand.0.dimensions().is_empty() {
                self.spread(&operand.0, &first.dimensions(), place)?
            } else {
                return Err(self.mismatch(first, operand));
            };
            parts.push((*negated, elements));
        }

        let sums = (0..parts[0].1.len()).map(|at| {
            let terms: Vec<_> = parts
                .iter()
                .map(|(negated, elements)| (*negated, (elements[at].clone(), place)))
                .collect();
            self.add(&terms, place)
        });
        Ok(Value::shaped(&first.dimensions(), sums.collect::<Result<Vec<_>, _>>()?))
    }

    pub(super) fn multiply_arrays(
        &mut self,
        operands: Vec<(Operator, Operand)>,
        place: Place,
    ) -> Checked<Value> {
        let mut product = operands[0].1.0.clone();
        for (operator, operand) in &operands[1..] {
            product = self.multiply_pair(&product, *operator, operand, place)?;
        }
        let is_number = self.dialect == Dialect::Minibex && product.is_single();
        Ok(if is_number { product.unwrapped().clone() } else { product })
    }

    fn multiply_pair(
        &mut self,
        left: &Value,
        operator: Operator,
        right: &Operand,
        place: Place,
    ) -> Checked<Value> {
        let own = left.dimensions();
        let other = right.0.dimensions();
        // Of two single factors, the one with more dimensions gives the product its shape.
        let takes_the_right_shape =
            operator == Operator::Multiply && left.is_single() && own.len() < other.len();
        match (operator, &own[..], &other[..]) {
            (Operator::MultiplyEach | Operator::DivideEach, ..) => self.for_each_element(
                &[(left.clone(), place), right.clone()],
                place,
                |checker, pair| {
                    checker.multiply(
                        vec![(Operator::Multiply, pair[0].clone()), (operator, pair[1].clone())],
                        place,
                    )
                },
            ),
            (Operator::Multiply, [rows], [length]) if rows == length => {
                let (a, b) = (self.elements(left, place)?, self.elements(&right.0, place)?);
                self.sum_of_products(a.iter().zip(&b), place)
            }
            (Operator::Multiply, [_, columns], [rows] | [rows, _]) if columns == rows => {
                self.matrix_product(left, &right.0, place)
            }
            (Operator::Multiply, [_], [1, _]) => self.matrix_product(left, &right.0, place),

            // One element is a factor for each of the other side.
            _ if right.0.is_single() && !takes_the_right_shape => {
                let factor = (right.0.unwrapped().clone(), right.1);
                self.map_elements(left, place, |checker, element| {
                    let factors =
                        [(Operator::Multiply, (element, place)), (operator, factor.clone())];
                    checker.multiply(factors.into(), place)
                })
            }
            (Operator::Multiply, ..) if left.is_single() => {
                self.map_elements(&right.0, place, |checker, element| {
                    checker.times(left.unwrapped(), &element, place)
                })
            }
            _ => Err(self.misfit(&own, operator, &other, right.1)),
        }
    }

    fn misfit(
        &mut self,
        left: &[u32],
        operator: Operator,
        right: &[u32],
        place: Place,
    ) -> Reported {
        let (verb, help) = match operator {
            Operator::Multiply if left.len().max(right.len()) > 2 => {
                ("multiply", "pick one matrix with an index")
            }
            Operator::Multiply => (
                "multiply",
                "the left needs as many columns as the right has rows, and a vector is one column: `transpose` turns either. `.*` goes element by element",
            ),
            _ => (
                "divide",
                "for x = b / A, declare x and write `A * x == b`. `./` goes element by element",
            ),
        };
        self.error(place, format!("cannot {verb} {} by {}", describe(left), describe(right)), help)
    }

    fn matrix_product(&mut self, left: &Value, right: &Value, place: Place) -> Checked<Value> {
        let (a, b) = (self.matrix(left, place)?, self.matrix(right, place)?);
        self.spend((a.elements.len() as u64).saturating_mul(4 * b.columns as u64), place)?;

        let mut elements = Vec::new();
        for row in a.elements.chunks(a.columns) {
            for column in 0..b.columns {
                let column = b.elements[column..].iter().step_by(b.columns);
                elements.push(self.sum_of_products(row.iter().zip(column), place)?);
            }
        }
        self.note_product(&a, &b, &elements);
        if self.dialect == Dialect::Macro && right.dimensions().len() == 1 {
            return Ok(Value::Array(elements.into()));
        }
        Ok(self.matrix_value(Matrix { rows: a.rows, columns: b.columns, elements }))
    }

    /// Keeps the factors of a product that may be a part of a chain of motions.
    fn note_product(&mut self, left: &Matrix, right: &Matrix, result: &[Value]) -> Option<()> {
        let graph = &mut self.system.graph;
        let moves =
            |value: &Value| matches!(*value, Value::Node(id) if graph.facts(id).has_variables);
        let is_a_motion = left.rows == left.columns && MOTION_SIZES.contains(&left.rows);
        (is_a_motion && right.columns <= left.rows && result.iter().any(moves)).then_some(())?;

        let mut id = |value: &Value| match value {
            Value::Number(number) => Some(graph.number(number.clone())),
            Value::Node(id) => Some(*id),
            _ => None,
        };
        let size = left.rows;
        let [left, right, result] = [&left.elements, &right.elements, result]
            .map(|elements| elements.iter().map(&mut id).collect::<Option<Vec<_>>>());
        self.system.matrix_products.push(MatrixProduct {
            size,
            left: left?,
            right: right?,
            result: result?,
        });
        Some(())
    }

    pub(super) fn sum_of_products<'v>(
        &mut self,
        pairs: impl Iterator<Item = (&'v Value, &'v Value)>,
        place: Place,
    ) -> Checked<Value> {
        let terms = pairs.map(|(a, b)| Ok((false, (self.times(a, b, place)?, place))));
        let terms = terms.collect::<Result<Vec<_>, _>>()?;
        self.add(&terms, place)
    }

    pub(super) fn matrix_power(
        &mut self,
        base: &Operand,
        exponent: i64,
        place: Place,
    ) -> Checked<Value> {
        let Matrix { rows, elements, .. } = self.square_matrix(base, "a power")?;
        if let [only] = &elements[..]
            && exponent < 0
        {
            let exponent = (Value::Number(Number::integer(exponent)), place);
            return self.power(&(only.clone(), base.1), &exponent, place);
        }
        if exponent < 0 {
            return Err(self.error(
                place,
                "a matrix has no negative powers here",
                "for x = A^-1 * b, declare x and write `A * x == b`",
            ));
        }
        if exponent > 0 {
            return self
                .by_squaring(&base.0, exponent, place, |checker, a| checker.times(a, a, place));
        }

        let mut identity = Matrix::identity(rows);
        identity.elements[0] = self.where_defined(&identity.elements[0], &elements, place)?;
        Ok(self.matrix_value(identity))
    }
}
