//! Bounds the solutions of a large sparse system by a lower bound σ of its least singular value.
//!
//! After Rump, *Verification of positive definiteness* (2006): if Cholesky's method runs through on AᵀA − s·I in floats, then
//! σ² is at least s, less the rounding errors. That needs no sign pattern, where [elimination](super::sparse) does, and it
//! costs O(n·b²) in a band of width b. But it bounds all unknowns alike, and fails beyond a condition number of about 10⁷.
//!
//! Every norm here is bounded by ‖M‖₂² ≤ ‖M‖₁·‖M‖∞, and γ(k) = (k + 2)ε bounds the rounding of a dot product of k terms.

use super::{Linear, dot};
use crate::meter::Meter;
use boxprune_kernel::Interval;

/// The shifts s that are tried in turn, on a matrix whose rows and columns have about the size 1.
const SHIFTS: [f64; 6] = [1e-3, 1e-6, 1e-8, 1e-10, 1e-12, 1e-13];
/// A factor with more entries would take too much memory.
const MOST_ENTRIES: usize = 30_000_000;
/// Covers underflow, in a scaled matrix with no more entries than that.
const UNDERFLOW: f64 = 1e-100;

/// For each unknown, an interval that holds its offset in every solution of the system. It also shows that all its matrices are
/// regular.
///
/// With each matrix of the scaled system within Δ of A, an offset d has ‖d‖₂ ≤ ‖b‖₂ / (σ − Δ).
pub(super) fn bound_the_offsets(system: Linear<'_>, meter: &mut Meter) -> Option<Vec<Interval>> {
    let scaled = Scaled::new(system);
    let spread = norm(scaled.entries.iter().map(|&(row, rank, value)| (row, rank, radius(value))));
    let least = least_singular_value(&scaled, meter)? - spread;
    let squares = scaled.values.iter().fold(Interval::ZERO, |sum, value| sum + value.powi(2));
    let size = (squares.sqrt() / least).hi();
    let offsets = scaled.units.iter().map(|&unit| Interval::new(-size, size) * unit);
    (least.lo() > 0.0 && size.is_finite()).then(|| offsets.collect())
}

fn radius(value: Interval) -> f64 {
    (value - value.mid()).magnitude()
}

fn gamma(terms: usize) -> f64 {
    (terms + 2) as f64 * f64::EPSILON
}

/// The system with its rows and then its columns scaled to the size 1.
struct Scaled {
    /// Row by row: the row, the column's rank in the band, and the value.
    entries: Vec<(usize, usize, Interval)>,
    values: Vec<Interval>,
    /// For each unknown, what its scaled offset is multiplied by.
    units: Vec<f64>,
}

impl Scaled {
    fn new(Linear { block, matrix, values, .. }: Linear<'_>) -> Self {
        let reciprocal = |size: f64| 1.0 / size.clamp(1e-150, 1e150);
        let mut row_sizes = vec![0f64; values.len()];
        for (entry, value) in block.entries.iter().zip(matrix) {
            row_sizes[entry.row as usize] = row_sizes[entry.row as usize].max(value.magnitude());
        }
        let by_row = |row: u32, value: Interval| value * reciprocal(row_sizes[row as usize]);

        let mut column_sizes = vec![0f64; block.unknowns.len()];
        for (entry, &value) in block.entries.iter().zip(matrix) {
            let size = &mut column_sizes[entry.column as usize];
            *size = size.max(by_row(entry.row, value).magnitude());
        }
        let units: Vec<_> = column_sizes.into_iter().map(reciprocal).collect();

        let entries = block.entries.iter().zip(matrix).map(|(entry, &value)| {
            let column = entry.column as usize;
            (
                entry.row as usize,
                block.ranks[column] as usize,
                by_row(entry.row, value) * units[column],
            )
        });
        Self {
            entries: entries.collect(),
            values: (0..).zip(values).map(|(row, &value)| by_row(row, value)).collect(),
            units,
        }
    }
}

/// Holds an upper bound of the 2-norm of the matrix of the sizes of some entries, each with its row and column.
fn norm(entries: impl Iterator<Item = (usize, usize, f64)>) -> Interval {
    let mut sums = [Vec::new(), Vec::new()];
    let mut count = 0;
    for (row, column, value) in entries {
        for (sums, index) in sums.iter_mut().zip([row, column]) {
            sums.resize(sums.len().max(index + 1), 0.0);
            sums[index] += value.abs();
        }
        count += 1;
    }
    // A sum that is NaN ranks above all, and makes the interval empty.
    let largest = |sums: Vec<f64>| sums.into_iter().map(f64::abs).max_by(f64::total_cmp);
    let [rows, columns] = sums.map(|sums| Interval::point(largest(sums).unwrap_or(0.0)));
    let bound = (rows * columns).sqrt() * (1.0 + gamma(count));
    if bound.is_empty() { Interval::ENTIRE } else { bound }
}

/// Its lower end is at most the least singular value of the matrix of the midpoints.
///
/// With M the rounded AᵀA, L the rounded factor of M − s·I, and at most k terms in any dot product,
///
/// ```text
/// ‖M − AᵀA‖ ≤ γ(k)·‖|A|‖²   and   ‖L·Lᵀ − (M − s·I)‖ ≤ γ(k + 1)·‖|L|‖² + ε·‖|A|‖²
/// ```
///
/// (Higham, *Accuracy and Stability of Numerical Algorithms*, theorem 10.3). The last term is for subtracting s.
fn least_singular_value(scaled: &Scaled, meter: &mut Meter) -> Option<Interval> {
    let midpoints: Vec<_> =
        scaled.entries.iter().map(|&(row, rank, value)| (row, rank, value.mid())).collect();
    let product = Skyline::gram(&midpoints, scaled.units.len(), meter)?;
    let (shift, factor) =
        SHIFTS.into_iter().find_map(|shift| Some((shift, product.cholesky(shift, meter)?)))?;

    let mut counts = vec![0; scaled.units.len()];
    for &(_, rank, _) in &midpoints {
        counts[rank] += 1;
    }
    let terms = factor.rows.iter().map(Vec::len).chain(counts).max()?;
    let squares = norm(midpoints.into_iter()).powi(2) + norm(factor.entries()).powi(2);
    let least = Interval::point(shift) - squares * gamma(terms + 2) - UNDERFLOW;
    (least.lo() > 0.0).then(|| least.sqrt())
}

/// The lower triangle of a matrix. Each row goes from its first entry that is not zero to the diagonal.
#[derive(Clone)]
struct Skyline {
    rows: Vec<Vec<f64>>,
}

impl Skyline {
    /// AᵀA, from the entries of A, row by row.
    fn gram(entries: &[(usize, usize, f64)], columns: usize, meter: &mut Meter) -> Option<Self> {
        let mut lengths = vec![1; columns];
        for row in entries.chunk_by(|a, b| a.0 == b.0) {
            let first = row.iter().map(|entry| entry.1).min()?;
            for &(_, column, _) in row {
                lengths[column] = lengths[column].max(column - first + 1);
            }
        }
        (lengths.iter().sum::<usize>() <= MOST_ENTRIES).then_some(())?;

        let mut rows: Vec<_> = lengths.iter().map(|&length| vec![0.0; length]).collect();
        for row in entries.chunk_by(|a, b| a.0 == b.0) {
            for &(_, later, a) in row {
                for &(_, earlier, b) in row.iter().filter(|entry| entry.1 <= later) {
                    rows[later][lengths[later] - 1 - (later - earlier)] += a * b;
                }
            }
            meter.spend(row.len() * row.len()).then_some(())?;
        }
        Some(Self { rows })
    }

    /// The factor of this less `shift` times the identity, if every pivot is positive.
    fn cholesky(&self, shift: f64, meter: &mut Meter) -> Option<Self> {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(self.rows.len());
        for own in &self.rows {
            let mut row = own.clone();
            let last = row.len() - 1;
            for (at, earlier) in rows[rows.len() - last..].iter().enumerate() {
                let (diagonal, before) = earlier.split_last()?;
                let common = before.len().min(at);
                let known = dot(&row[at - common..at], &before[before.len() - common..]);
                row[at] = (row[at] - known) / diagonal;
                meter.work += common as u64;
            }
            let pivot = row[last] - shift - dot(&row[..last], &row[..last]);
            (pivot > UNDERFLOW && meter.spend(row.len())).then_some(())?;
            row[last] = pivot.sqrt();
            rows.push(row);
        }
        Some(Self { rows })
    }

    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.rows.iter().enumerate().flat_map(|(row, own)| {
            (row + 1 - own.len()..).zip(own).map(move |(column, &value)| (row, column, value))
        })
    }
}
