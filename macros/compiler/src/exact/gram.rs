//! Guesses positive semidefinite matrices of the highest rank that satisfy homogeneous linear equations ⟨Aᵢ, X⟩ = 0. It works
//! in floats, and nothing rests on its answer.
//!
//! It is Newton's method for the largest log det S, where S = I + Σ yᵢAᵢ. At the maximum X = S⁻¹ satisfies the equations. If
//! all solutions are singular there is no maximum: S grows without bound along their common kernel, and S⁻¹ tends to one of them.
//! After each step the space is scaled so that S is I again, and the step is then the projection of I on the span of the Aᵢ.

use crate::rewrite::Budget;
use std::ops::{Index, IndexMut};

const MOST_STEPS: usize = 150;
/// The multiples of a step that are tried.
const LENGTHS: [f64; 9] = [16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.1, 0.03];
/// S must stay definite for so many times the step that is taken. Near the edge of that cone, all later steps would be short.
const CAUTION: f64 = 3.0;
/// The steps end once X has a pivot below this. Its entries are near 1, so rounding would soon take over.
const VANISHED: f64 = 1e-11;
/// A larger pivot never counts as zero.
const SMALL: f64 = 1e-4;
/// An equation is left out if less than this share of it is independent of those before it.
const DEPENDENT: f64 = 1e-10;
/// So many multiplications take as long as a unit of the budget.
const PRODUCTS_IN_A_UNIT: usize = 128;

/// For each block of the diagonal.
pub enum Guess {
    Definite(Vec<Matrix>),
    /// Vectors that span its range, in reduced echelon form.
    Singular(Vec<Vec<Vec<f64>>>),
}

/// It is square.
#[derive(Clone)]
pub struct Matrix {
    size: usize,
    entries: Vec<f64>,
}

/// A block diagonal matrix.
type Blocks = Vec<Matrix>;

pub fn guess(sizes: &[usize], mut equations: Vec<Blocks>, budget: &mut Budget) -> Option<Guess> {
    let identity: Blocks = sizes.iter().map(|&size| Matrix::identity(size)).collect();
    let [squares, cubes] =
        [2, 3].map(|power| sizes.iter().map(|size| 4 + size.pow(power)).sum::<usize>());
    // X is UᵀU, in the space as it was given.
    let mut scaling = identity.clone();
    let unscaled = |scaling: &Blocks, own: &Blocks| -> Blocks {
        scaling.iter().zip(own).map(|(u, x)| u.transposed().around(x)).collect()
    };

    for _ in 0..MOST_STEPS {
        budget.spend(
            equations.len() * (equations.len() * squares + 2 * cubes) / PRODUCTS_IN_A_UNIT + 1,
        )?;
        equations = orthonormal(equations);
        let mut step: Blocks = sizes.iter().map(|&size| Matrix::zero(size)).collect();
        for equation in &equations {
            add(&mut step, inner_product(equation, &identity), equation);
        }
        let moved = |length: f64| {
            let mut sum = identity.clone();
            add(&mut sum, length, &step);
            sum
        };

        // I less the step satisfies the equations. It will do once it is definite with room to spare.
        if moved(-1.25).iter().all(|own| own.inverse_root().is_some()) {
            return Some(Guess::Definite(unscaled(&scaling, &moved(-1.0))));
        }
        let is_cautious = |length: &&f64| {
            moved(CAUTION * **length).iter().all(|own| own.inverse_root().is_some())
        };
        let roots = LENGTHS.iter().filter(is_cautious).filter_map(|&length| {
            moved(length).iter().map(Matrix::inverse_root).collect::<Option<Blocks>>()
        });
        let log_determinant = |roots: &Blocks| {
            roots.iter().flat_map(|own| (0..own.size).map(|at| own[(at, at)].ln())).sum::<f64>()
        };
        let roots = roots.min_by(|a, b| log_determinant(a).total_cmp(&log_determinant(b)))?;
        for (block, root) in roots.iter().enumerate() {
            scaling[block] = root.times(&scaling[block]);
            for equation in &mut equations {
                equation[block] = root.around(&equation[block]);
            }
        }

        let solution = unscaled(&scaling, &identity);
        let pivots: Vec<_> = solution
            .iter()
            .flat_map(|own| own.echelon_form(f64::NEG_INFINITY))
            .map(|(pivot, _)| pivot)
            .collect();
        if pivots.iter().any(|&pivot| pivot < VANISHED) {
            let threshold = in_the_widest_gap(pivots)?;
            let range = |own: &Matrix| {
                own.echelon_form(threshold).into_iter().map(|(_, row)| row).collect()
            };
            return Some(Guess::Singular(solution.iter().map(range).collect()));
        }
    }
    None
}

/// A number between the pivots that stay and those that tend to zero.
fn in_the_widest_gap(pivots: Vec<f64>) -> Option<f64> {
    let mut sorted: Vec<_> =
        pivots.into_iter().map(|own| own.max(VANISHED / 100.0)).chain([1.0]).collect();
    sorted.sort_by(f64::total_cmp);
    let gaps = sorted.windows(2).filter(|pair| pair[0] < SMALL);
    gaps.max_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])))
        .map(|pair| (pair[0] * pair[1]).sqrt())
}

fn inner_product(a: &Blocks, b: &Blocks) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| a.entries.iter().zip(&b.entries).map(|(a, b)| a * b).sum::<f64>())
        .sum()
}

fn add(sum: &mut Blocks, factor: f64, other: &Blocks) {
    for (sum, other) in sum.iter_mut().zip(other) {
        add_row(&mut sum.entries, factor, &other.entries);
    }
}

fn add_row(sum: &mut [f64], factor: f64, other: &[f64]) {
    if factor != 0.0 {
        sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
    }
}

/// By the method of Gram and Schmidt.
fn orthonormal(vectors: Vec<Blocks>) -> Vec<Blocks> {
    let mut basis: Vec<Blocks> = Vec::new();
    for mut vector in vectors {
        let whole = inner_product(&vector, &vector).sqrt();
        for other in &basis {
            let along = inner_product(&vector, other);
            add(&mut vector, -along, other);
        }
        let length = inner_product(&vector, &vector).sqrt();
        if length > DEPENDENT * whole {
            vector.iter_mut().flat_map(|own| &mut own.entries).for_each(|entry| *entry /= length);
            basis.push(vector);
        }
    }
    basis
}

impl Matrix {
    pub fn zero(size: usize) -> Self {
        Self { size, entries: vec![0.0; size * size] }
    }

    pub fn identity(size: usize) -> Self {
        let mut identity = Self::zero(size);
        (0..size).for_each(|at| identity[(at, at)] = 1.0);
        identity
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..self.size]
    }

    fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.size..][..self.size]
    }

    fn transposed(&self) -> Self {
        let entries =
            (0..self.entries.len()).map(|at| self[(at % self.size, at / self.size)]).collect();
        Self { size: self.size, entries }
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero(self.size);
        for row in 0..self.size {
            for (inner, &factor) in self.row(row).iter().enumerate() {
                add_row(product.row_mut(row), factor, other.row(inner));
            }
        }
        product
    }

    /// MXMᵀ, for a symmetric X.
    fn around(&self, middle: &Self) -> Self {
        self.times(&self.times(middle).transposed())
    }

    /// The lower triangular R for which RSRᵀ = I, if this S is positive definite.
    fn inverse_root(&self) -> Option<Self> {
        let mut rest = self.clone();
        let mut root = Self::identity(self.size);
        for at in 0..self.size {
            let pivot = Some(rest[(at, at)]).filter(|&pivot| pivot > 0.0)?;
            let (of_the_rest, of_the_root) = (rest.row(at).to_vec(), root.row(at).to_vec());
            for row in at + 1..self.size {
                let factor = -rest[(row, at)] / pivot;
                add_row(rest.row_mut(row), factor, &of_the_rest);
                add_row(root.row_mut(row), factor, &of_the_root);
            }
            root.row_mut(at).iter_mut().for_each(|entry| *entry /= pivot.sqrt());
        }
        Some(root)
    }

    /// Eliminates with the largest pivot of the diagonal, while that is above a threshold. Returns each pivot, with its row.
    fn echelon_form(&self, threshold: f64) -> Vec<(f64, Vec<f64>)> {
        let mut rest = self.clone();
        let mut open: Vec<_> = (0..self.size).collect();
        let mut pivots = Vec::new();
        loop {
            open.sort_by(|&a, &b| rest[(a, a)].total_cmp(&rest[(b, b)]));
            let Some(at) = open.pop().filter(|&at| rest[(at, at)] > threshold) else { break };
            let pivot = rest[(at, at)];
            rest.row_mut(at).iter_mut().for_each(|entry| *entry /= pivot);
            let own = rest.row(at).to_vec();
            for row in (0..self.size).filter(|&row| row != at) {
                let factor = -rest[(row, at)];
                add_row(rest.row_mut(row), factor, &own);
            }
            pivots.push((pivot, at));
        }
        pivots.into_iter().map(|(pivot, at)| (pivot, rest.row(at).to_vec())).collect()
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[row * self.size + column]
    }
}
