//! nalgebra's vectors, matrices and points as params.

use super::param::{Param, Values};
use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, DimName, Matrix, OPoint, RawStorage, Scalar};

/// Element `(i, j)` is the model's `m[i][j]`, though nalgebra stores it column by column. A row or a
/// column is a vector.
impl<T: Param, R: Dim, C: Dim, S: RawStorage<T, R, C>> Param for Matrix<T, R, C, S> {
    fn append_to(&self, values: &mut Values) {
        let row =
            |row: usize| (0..self.ncols()).map(|column| &self[(row, column)]).collect::<Vec<_>>();
        let rows: Vec<_> = (0..self.nrows()).map(row).collect();
        if self.nrows() == 1 || self.ncols() == 1 {
            rows.concat().append_to(values);
        } else {
            rows.append_to(values);
        }
    }
}

impl<T: Param + Scalar, D: DimName> Param for OPoint<T, D>
where
    DefaultAllocator: Allocator<D>,
{
    fn append_to(&self, values: &mut Values) {
        self.coords.append_to(values);
    }
}
