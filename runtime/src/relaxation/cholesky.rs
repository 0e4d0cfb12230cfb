//! Cholesky's method on small dense matrices, in floats or in intervals.

use boxprune_kernel::Interval;
use std::ops::{Add, Div, Mul, Sub};

/// Cholesky's factor L of a symmetric matrix plus a multiple of I, row by row. **Theorem** (Alefeld and Mayer 1993): if it exists in
/// intervals, every symmetric matrix within them is positive definite.
pub(super) fn cholesky<T: Element>(matrix: &[T], size: usize, added: f64) -> Option<Vec<T>> {
    let mut factor = matrix.to_vec();
    for row in 0..size {
        for column in 0..=row {
            let earlier =
                (0..column).map(|at| (factor[row * size + at], factor[column * size + at]));
            let rest = earlier.fold(matrix[row * size + column], |rest, (a, b)| rest - a * b);
            factor[row * size + column] = if column == row {
                (rest + added).positive_root()?
            } else {
                rest / factor[column * size + column]
            };
        }
    }
    Some(factor)
}

pub(super) trait Element:
    Copy + Add<f64, Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn positive_root(self) -> Option<Self>;
}

impl Element for f64 {
    fn positive_root(self) -> Option<Self> {
        (self > 0.0).then(|| self.sqrt())
    }
}

impl Element for Interval {
    fn positive_root(self) -> Option<Self> {
        (self.lo() > 0.0 && !self.is_empty()).then(|| self.sqrt())
    }
}

/// The columns of J, where J·Jᵀ is the inverse of L·Lᵀ.
pub(super) fn inverse_factor(lower: &[f64], size: usize) -> Vec<f64> {
    let mut inverse = vec![0.0; size * size];
    for row in 0..size {
        for column in 0..=row {
            let earlier: f64 =
                (column..row).map(|at| lower[row * size + at] * inverse[at * size + column]).sum();
            inverse[row * size + column] =
                (f64::from(u8::from(column == row)) - earlier) / lower[row * size + row];
        }
    }
    inverse
}
