//! A basis in which a matrix of floats is nearly diagonal. It is only a guess, which [`abscissa`](super::abscissa) checks.
//!
//! The shifted QR algorithm gives the Schur form. Back substitution then separates the eigenvalues that are far enough apart, as in
//! Bavely and Stewart, *An Algorithm for Computing Reducing Subspaces by Block Diagonalization* (1979).

use crate::ranking::Ranking;
use num_complex::Complex64;

/// The sweeps that one eigenvalue may take. Every tenth has an odd shift, which breaks a cycle.
const MOST_SWEEPS: usize = 60;

/// An element below the diagonal counts as zero below this size. One of a few roundings would blur the shifts, and never shrink.
const NEGLIGIBLE: f64 = 8.0 * f64::EPSILON;

/// Row by row.
pub(super) type Matrix = Vec<Vec<Complex64>>;

fn identity(size: usize) -> Matrix {
    (0..size)
        .map(|row| (0..size).map(|column| f64::from(u8::from(row == column)).into()).collect())
        .collect()
}

/// A·Q is about Q·T, with Q unitary and T upper triangular.
pub(super) struct Schur {
    basis: Matrix,
    triangle: Matrix,
}

/// A·V is about V·B.
pub(super) struct Separated {
    pub basis: Matrix,
    /// B is upper triangular, and joins only eigenvalues that are close.
    pub blocks: Matrix,
}

impl Schur {
    /// Of a matrix whose elements are at most about 1.
    pub fn of(matrix: Matrix) -> Self {
        let size = matrix.len();
        let mut own = Self { basis: identity(size), triangle: matrix };
        // Hessenberg's form.
        for column in 0..size {
            for row in (column + 2..size).rev() {
                own.rotate(row - 1, own.triangle[row - 1][column], own.triangle[row][column]);
            }
        }
        for last in (1..size).rev() {
            for sweep in 1..=MOST_SWEEPS {
                let is_negligible = |row: usize| own.triangle[row][row - 1].l1_norm() < NEGLIGIBLE;
                match (1..=last).rev().find(|&row| is_negligible(row)).unwrap_or(0) {
                    first if first == last => break,
                    first => own.sweep(first, last, sweep.is_multiple_of(10)),
                }
            }
        }
        own
    }

    /// Turns two neighbouring rows and columns, by the rotation that takes (a, b) to (r, 0).
    fn rotate(&mut self, at: usize, a: Complex64, b: Complex64) {
        let length = a.norm().hypot(b.norm());
        if b.l1_norm() == 0.0 || !length.is_normal() {
            return;
        }
        let (cos, sin) = (a / length, b / length);
        let [upper, lower] = &mut self.triangle[at..at + 2] else { unreachable!("they are two") };
        for (x, y) in upper.iter_mut().zip(lower) {
            (*x, *y) = (cos.conj() * *x + sin.conj() * *y, cos * *y - sin * *x);
        }
        for row in self.triangle.iter_mut().chain(&mut self.basis) {
            let (x, y) = (row[at], row[at + 1]);
            (row[at], row[at + 1]) = (x * cos + y * sin, y * cos.conj() - x * sin.conj());
        }
    }

    /// One QR step on some rows, with Wilkinson's shift: the eigenvalue of the last two rows that is nearer to the last element.
    fn sweep(&mut self, first: usize, last: usize, is_odd: bool) {
        let matrix = &self.triangle;
        let corner = matrix[last][last];
        let half = (matrix[last - 1][last - 1] - corner) / 2.0;
        let root = (half * half + matrix[last - 1][last] * matrix[last][last - 1]).sqrt();
        let nearer =
            if (half + root).norm() < (half - root).norm() { half + root } else { half - root };
        let shift = corner
            + if is_odd {
                Complex64::new(0.7, 0.4) * matrix[last][last - 1].norm()
            } else {
                nearer
            };

        self.rotate(first, matrix[first][first] - shift, matrix[first + 1][first]);
        for row in first + 1..last {
            self.rotate(row, self.triangle[row][row - 1], self.triangle[row + 1][row - 1]);
        }
    }

    /// Solves T·X = X·B column by column, with ones on the diagonal of X. Each place above it belongs to X if its two eigenvalues
    /// are further apart than `gap`, and else to B.
    pub fn separated(&self, gap: f64) -> Separated {
        let size = self.triangle.len();
        let triangle = &self.triangle;
        let mut change = identity(size);
        let mut blocks = identity(size);
        for column in 0..size {
            blocks[column][column] = triangle[column][column];
            for row in (0..column).rev() {
                let left: Complex64 =
                    (row + 1..=column).map(|at| triangle[row][at] * change[at][column]).sum();
                let right: Complex64 =
                    (row + 1..column).map(|at| change[row][at] * blocks[at][column]).sum();
                match triangle[column][column] - triangle[row][row] {
                    distance if distance.norm() > gap => {
                        change[row][column] = (left - right) / distance
                    }
                    _ => blocks[row][column] = left - right,
                }
            }
        }
        let times_the_change = |row: &Vec<Complex64>| {
            (0..size)
                .map(|column| (0..=column).map(|at| row[at] * change[at][column]).sum())
                .collect()
        };
        Separated { basis: self.basis.iter().map(times_the_change).collect(), blocks }
    }
}

/// By Gauss–Jordan elimination. A singular matrix gives elements that are not finite.
pub(super) fn inverse(matrix: &Matrix) -> Matrix {
    let size = matrix.len();
    let mut rows: Matrix =
        matrix.iter().zip(identity(size)).map(|(own, unit)| [&own[..], &unit].concat()).collect();
    for column in 0..size {
        let largest =
            (column..size).greatest_by(|&row| rows[row][column].l1_norm()).unwrap_or(column);
        rows.swap(column, largest);
        let pivot: Vec<_> = rows[column].iter().map(|own| own / rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(own, other)| *own -= factor * other);
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|row| row[size..].to_vec()).collect()
}
