//! A dense matrix of floats, with its rows in the lanes.

use boxprune_kernel::Lanes;

/// A matrix, column by column.
pub(crate) struct Columns<L> {
    pub chunks: Vec<L>,
    /// The chunks of one column.
    pub height: usize,
}

/// What the column of a pivot is multiplied by.
#[derive(Clone, Copy)]
pub(crate) struct Factors {
    /// The factor of each entry in another row.
    pub others: f64,
    /// What replaces the pivot itself.
    pub own: f64,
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

    /// The multipliers of [`Columns::pivot`], for the pivot at `row` and `column`.
    #[inline(always)]
    pub fn multipliers(
        &self,
        row: usize,
        column: usize,
        factors: Factors,
        multipliers: &mut Vec<L>,
    ) {
        multipliers.clear();
        for &values in self.column(column) {
            multipliers.push(values * L::splat(factors.others));
        }
        let chunk = &mut multipliers[row / L::WIDTH];
        *chunk = L::select(L::mask_of(1 << (row % L::WIDTH)), L::splat(factors.own), *chunk);
    }

    /// Takes a column's entry in the pivot's row out, and adds `sign` times it times the multipliers.
    #[inline(always)]
    pub fn pivot(column: &mut [L], row: usize, sign: f64, multipliers: &[L]) {
        let own = &mut column[row / L::WIDTH];
        let factor = sign * own.lanes()[row % L::WIDTH];
        if factor != 0.0 {
            *own =
                *own * L::select(L::mask_of(1 << (row % L::WIDTH)), L::splat(0.0), L::splat(1.0));
            for (value, &multiplier) in column.iter_mut().zip(multipliers) {
                *value = multiplier.mul_add(L::splat(factor), *value);
            }
        }
    }
}
