//! A dense matrix of floats, with its rows in the lanes.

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
