//! Sparse LU factors of a square matrix whose rows are replaced one by one.
//!
//! The shortest row is eliminated first, by its element in the shortest column that is large enough, after Markowitz (1957). Each
//! later change of a row is one more factor, as in the product form of Dantzig and Orchard-Hays (1954). A solve costs the nonzeros
//! of all factors.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// A pivot has at least this share of the largest size in its row.
const THRESHOLD: f64 = 0.1;
/// A row with no larger element depends on the others, and a smaller result is dropped. Rows have about the size one.
const SINGULAR: f64 = 1e-11;
const DROPPED: f64 = 1e-14;

pub(super) type Entry = (u32, f64);

/// One step of the elimination.
struct Pivot {
    row: usize,
    column: usize,
    value: f64,
    /// The rest of its row.
    upper: Range<usize>,
    /// The rows that a multiple of it was taken from, with those multiples.
    lower: Range<usize>,
}

/// A row that has become a combination of the rows as they were.
struct Change {
    row: usize,
    /// The weight of the row that it replaces, and the other weights.
    own: f64,
    others: Range<usize>,
}

#[derive(Default)]
pub(super) struct Factors {
    pivots: Vec<Pivot>,
    changes: Vec<Change>,
    entries: Vec<Entry>,
    /// During the elimination: what is left of each row, and for each column the rows that may have it.
    rows: Vec<Vec<Entry>>,
    users: Vec<Vec<u32>>,
    /// The pivot's row, spread out.
    spread: Vec<f64>,
}

impl Factors {
    /// The number of the changes since the last elimination.
    pub fn changes(&self) -> usize {
        self.changes.len()
    }

    /// About the work of a solve.
    pub fn size(&self) -> usize {
        self.entries.len() + 2 * self.pivots.len()
    }

    /// Factors a matrix. Each row that depends on the others gives way to a row of the identity: returns them, each with its column.
    pub fn factor<'a>(
        &mut self,
        matrix: impl ExactSizeIterator<Item = &'a [Entry]>,
    ) -> Vec<(usize, usize)> {
        let size = matrix.len();
        self.load(matrix);
        let mut is_done = vec![false; size];
        let mut has_a_pivot = vec![false; size];
        let mut dependent = Vec::new();
        let mut waiting: BinaryHeap<_> = (0..size)
            .filter(|&row| self.rows[row].len() != 1)
            .map(|row| Reverse((self.rows[row].len(), row)))
            .collect();
        let mut singletons: Vec<_> = (0..size).filter(|&row| self.rows[row].len() == 1).collect();
        while let Some(row) = singletons.pop().or_else(|| self.shortest(&mut waiting)) {
            if std::mem::replace(&mut is_done[row], true) {
                continue;
            }
            let Some(position) = self.choose_a_pivot(row) else {
                self.rows[row].clear();
                dependent.push(row);
                continue;
            };
            let pivot = self.eliminate(row, position);
            has_a_pivot[pivot.column] = true;
            let changed = self.entries[pivot.lower.clone()].iter().map(|entry| entry.0 as usize);
            singletons.extend(changed.filter(|&other| self.rows[other].len() == 1));
            self.pivots.push(pivot);
        }
        dependent.into_iter().zip((0..size).filter(|&column| !has_a_pivot[column])).collect()
    }

    fn load<'a>(&mut self, matrix: impl ExactSizeIterator<Item = &'a [Entry]>) {
        self.pivots.clear();
        self.changes.clear();
        self.entries.clear();
        self.rows.resize(matrix.len(), Vec::new());
        self.users.resize(matrix.len(), Vec::new());
        self.users.iter_mut().for_each(Vec::clear);
        self.spread.resize(matrix.len(), 0.0);
        for (row, entries) in matrix.enumerate() {
            entries.clone_into(&mut self.rows[row]);
            for &(column, _) in entries {
                self.users[column as usize].push(row as u32);
            }
        }
    }

    /// Rows wait by the lengths that they once had. One that has grown since waits again.
    fn shortest(&self, waiting: &mut BinaryHeap<Reverse<(usize, usize)>>) -> Option<usize> {
        loop {
            let Reverse((length, row)) = waiting.pop()?;
            if self.rows[row].len() <= length {
                return Some(row);
            }
            waiting.push(Reverse((self.rows[row].len(), row)));
        }
    }

    fn choose_a_pivot(&self, row: usize) -> Option<usize> {
        let entries = &self.rows[row];
        let largest = entries.iter().fold(0.0, |size, entry| entry.1.abs().max(size));
        let least = (THRESHOLD * largest).max(SINGULAR);
        let large = (0..entries.len()).filter(|&at| entries[at].1.abs() >= least);
        large.min_by_key(|&at| self.users[entries[at].0 as usize].len())
    }

    /// Takes a column out of all other rows.
    fn eliminate(&mut self, row: usize, position: usize) -> Pivot {
        let (column, value) = self.rows[row].swap_remove(position);
        let start = self.entries.len();
        self.entries.append(&mut self.rows[row]);
        let upper = start..self.entries.len();

        let users = std::mem::take(&mut self.users[column as usize]);
        for &other in &users {
            let entries = &mut self.rows[other as usize];
            let Some(at) = entries.iter().position(|entry| entry.0 == column) else { continue };
            let multiple = entries.swap_remove(at).1 / value;
            self.entries.push((other, multiple));
            if !upper.is_empty() {
                self.subtract(other, multiple, upper.clone());
            }
        }
        self.users[column as usize] = users;
        Pivot { row, column: column as usize, value, lower: upper.end..self.entries.len(), upper }
    }

    fn subtract(&mut self, row: u32, multiple: f64, upper: Range<usize>) {
        for &(column, value) in &self.entries[upper.clone()] {
            self.spread[column as usize] = multiple * value;
        }
        let entries = &mut self.rows[row as usize];
        entries.retain_mut(|(column, value)| {
            *value -= std::mem::take(&mut self.spread[*column as usize]);
            value.abs() > DROPPED
        });
        for &(column, _) in &self.entries[upper] {
            let fill = -std::mem::take(&mut self.spread[column as usize]);
            if fill.abs() > DROPPED {
                entries.push((column, fill));
                self.users[column as usize].push(row);
            }
        }
    }

    /// Replaces a row by the combination of all rows with these weights.
    pub fn change(&mut self, row: usize, weights: &[f64]) {
        let start = self.entries.len();
        let all = (0..).zip(weights.iter().copied());
        self.entries
            .extend(all.filter(|&(at, weight)| weight.abs() > DROPPED && at as usize != row));
        self.changes.push(Change { row, own: weights[row], others: start..self.entries.len() });
    }

    /// Takes back all but so many changes.
    pub fn undo(&mut self, kept: usize) {
        if let Some(first) = self.changes.get(kept) {
            self.entries.truncate(first.others.start);
            self.changes.truncate(kept);
        }
    }

    /// Finds the point at which the rows have some values, which it overwrites.
    pub fn point(&self, values: &mut [f64], point: &mut [f64]) {
        for change in self.changes.iter().rev() {
            values[change.row] =
                (values[change.row] - self.dot(&change.others, values)) / change.own;
        }
        for pivot in &self.pivots {
            self.take_away(values[pivot.row], &pivot.lower, values);
        }
        for pivot in self.pivots.iter().rev() {
            point[pivot.column] = (values[pivot.row] - self.dot(&pivot.upper, point)) / pivot.value;
        }
    }

    /// Finds the weights with which the rows add up to a vector, which it overwrites.
    pub fn weights(&self, vector: &mut [f64], weights: &mut [f64]) {
        for pivot in &self.pivots {
            weights[pivot.row] = vector[pivot.column] / pivot.value;
            self.take_away(weights[pivot.row], &pivot.upper, vector);
        }
        for pivot in self.pivots.iter().rev() {
            weights[pivot.row] -= self.dot(&pivot.lower, weights);
        }
        for change in &self.changes {
            weights[change.row] /= change.own;
            self.take_away(weights[change.row], &change.others, weights);
        }
    }

    #[inline]
    fn dot(&self, entries: &Range<usize>, vector: &[f64]) -> f64 {
        self.entries[entries.clone()].iter().map(|&(at, value)| value * vector[at as usize]).sum()
    }

    #[inline]
    fn take_away(&self, multiple: f64, entries: &Range<usize>, vector: &mut [f64]) {
        if multiple.abs() > DROPPED * DROPPED {
            for &(at, value) in &self.entries[entries.clone()] {
                vector[at as usize] -= multiple * value;
            }
        }
    }
}
