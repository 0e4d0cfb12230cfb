//! Dense matrices of floats: a large one with its rows in the lanes, and the inverse of a small one.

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

/// The approximate inverse of as many columns of a matrix as it has rows.
pub(crate) struct Inverse {
    columns: Vec<usize>,
    entries: Vec<f64>,
}

impl Inverse {
    /// Gauss–Jordan elimination on a matrix that is given row by row. Each row takes the column in which its entry
    /// times that column's weight is largest. `None` if that is zero, or an entry is not finite.
    pub fn of(mut matrix: Vec<f64>, weights: &[f64]) -> Option<Self> {
        let (width, height) = (weights.len(), matrix.len() / weights.len());
        let mut entries = vec![0.0; height * height];
        for entry in entries.iter_mut().step_by(height + 1) {
            *entry = 1.0;
        }

        let mut columns = Vec::with_capacity(height);
        for row in 0..height {
            let size = |column: &usize| (matrix[row * width + column] * weights[*column]).abs();
            let free = (0..width).filter(|column| !columns.contains(column) && size(column) > 0.0);
            let column = free.greatest_by(size)?;
            columns.push(column);

            let pivot = matrix[row * width + column];
            // The pivot's own row goes last, since the others need it as it was.
            for other in (0..height).filter(|&other| other != row).chain([row]) {
                let factor = matrix[other * width + column] / pivot;
                for (values, length) in [(&mut matrix, width), (&mut entries, height)] {
                    for at in 0..length {
                        let own = values[other * length + at];
                        let pivots = values[row * length + at];
                        values[other * length + at] =
                            if other == row { own / pivot } else { own - factor * pivots };
                    }
                }
            }
        }
        matrix
            .iter()
            .chain(&entries)
            .all(|entry| entry.is_finite())
            .then_some(Self { columns, entries })
    }

    /// Each chosen column, with the row of the inverse that gives its unknown.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.columns.iter().copied().zip(self.entries.chunks(self.columns.len()))
    }
}
