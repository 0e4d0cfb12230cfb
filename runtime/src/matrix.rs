//! Dense matrices of floats with their rows in the lanes, and Gauss–Jordan elimination on them. Callers choose the pivots.

use crate::ranking::Ranking;
use boxprune_kernel::Lanes;

/// A matrix, column by column.
pub(crate) struct Columns<L> {
    pub chunks: Vec<L>,
    /// The chunks of one column.
    pub height: usize,
}

impl<L> Default for Columns<L> {
    fn default() -> Self {
        Self { chunks: Vec::new(), height: 0 }
    }
}

impl<L: Lanes> Columns<L> {
    #[inline(always)]
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.height = rows.div_ceil(L::WIDTH);
        self.chunks.clear();
        self.chunks.resize(self.height * columns, L::splat(0.0));
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[L] {
        &self.chunks[column * self.height..][..self.height]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, column: usize) -> &mut [L] {
        &mut self.chunks[column * self.height..][..self.height]
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.chunks[column * self.height + row / L::WIDTH].lanes()[row % L::WIDTH]
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        self.chunks[column * self.height + row / L::WIDTH].lanes_mut()[row % L::WIDTH] = value;
    }

    /// The multipliers of [`Columns::pivot`], with which the entry at `row` and `column` becomes 1, and
    /// the rest of its column 0.
    #[inline(always)]
    pub fn multipliers(&self, row: usize, column: usize, multipliers: &mut Vec<L>) {
        let inverse = 1.0 / self.get(row, column);
        multipliers.clear();
        for &values in self.column(column) {
            multipliers.push(values * L::splat(-inverse));
        }
        let chunk = &mut multipliers[row / L::WIDTH];
        *chunk = L::select(L::mask_of(1 << (row % L::WIDTH)), L::splat(inverse), *chunk);
    }

    /// Takes a column's entry in the pivot's row out, and adds it times the multipliers.
    #[inline(always)]
    pub fn pivot(column: &mut [L], row: usize, multipliers: &[L]) {
        let own = &mut column[row / L::WIDTH];
        let factor = own.lanes()[row % L::WIDTH];
        if factor != 0.0 {
            *own =
                *own * L::select(L::mask_of(1 << (row % L::WIDTH)), L::splat(0.0), L::splat(1.0));
            for (value, &multiplier) in column.iter_mut().zip(multipliers) {
                *value = multiplier.mul_add(L::splat(factor), *value);
            }
        }
    }
}

impl Columns<f64> {
    /// Makes a column a unit vector with its 1 in `row`, by row operations on the whole matrix.
    pub fn eliminate(&mut self, row: usize, column: usize) {
        let mut multipliers = Vec::with_capacity(self.height);
        self.multipliers(row, column, &mut multipliers);
        for other in self.chunks.chunks_mut(self.height) {
            Self::pivot(other, row, &multipliers);
        }
        // Rounding has left the column only near that.
        self.column_mut(column).fill(0.0);
        self.set(row, column, 1.0);
    }
}

/// The approximate inverse of as many columns of a matrix as it has rows.
pub(crate) struct Inverse {
    columns: Vec<usize>,
    entries: Vec<f64>,
}

impl Inverse {
    /// For a matrix that is given row by row. Each row takes the column in which its entry times that column's weight
    /// is largest. `None` if that is zero, or an entry is not finite.
    pub fn of(matrix: &[f64], weights: &[f64]) -> Option<Self> {
        let (width, height) = (weights.len(), matrix.len() / weights.len());

        // (A | I) becomes (· | A⁻¹).
        let mut work = Columns::<f64>::default();
        work.reset(height, width + height);
        for (row, values) in matrix.chunks(width).enumerate() {
            for (column, &value) in values.iter().enumerate() {
                work.set(row, column, value);
            }
            work.set(row, width + row, 1.0);
        }

        let mut columns = Vec::with_capacity(height);
        for row in 0..height {
            let size = |&column: &usize| (work.get(row, column) * weights[column]).abs();
            let column = (0..width).filter(|column| size(column) > 0.0).greatest_by(size)?;
            work.eliminate(row, column);
            columns.push(column);
        }

        let places = (0..height).flat_map(|row| (0..height).map(move |column| (row, column)));
        let entries = places.map(|(row, column)| work.get(row, width + column)).collect();
        let is_finite = matrix.iter().chain(&work.chunks).all(|entry| entry.is_finite());
        is_finite.then_some(Self { columns, entries })
    }

    /// Each chosen column, with the row of the inverse that gives its unknown.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.columns.iter().copied().zip(self.entries.chunks(self.columns.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::Inverse;

    #[test]
    fn an_inverse_turns_its_columns_into_the_identity() {
        let mut random = fastrand::Rng::with_seed(1);
        for (height, spare) in (1..8).flat_map(|height| (0..3).map(move |spare| (height, spare))) {
            let width = height + spare;
            let matrix: Vec<_> = (0..height * width).map(|_| random.f64() - 0.5).collect();
            let inverse = Inverse::of(&matrix, &vec![1.0; width]).unwrap();
            for (own, weights) in inverse.rows() {
                for (other, _) in inverse.rows() {
                    let entry: f64 =
                        (0..height).map(|row| weights[row] * matrix[row * width + other]).sum();
                    assert!((entry - f64::from(own == other)).abs() < 1e-9, "{height} × {width}");
                }
            }
        }
    }

    #[test]
    fn the_weights_choose_the_column_and_a_singular_matrix_has_no_inverse() {
        let inverse = Inverse::of(&[4.0, 2.0], &[1.0, 3.0]).unwrap();
        assert_eq!(inverse.rows().collect::<Vec<_>>(), [(1, &[0.5][..])]);
        assert!(Inverse::of(&[1.0, 2.0, 2.0, 4.0], &[1.0; 2]).is_none());
        assert!(Inverse::of(&[1.0, f64::NAN], &[1.0; 2]).is_none());
    }
}
