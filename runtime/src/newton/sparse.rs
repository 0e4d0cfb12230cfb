//! Gaussian elimination in interval arithmetic, on sparse rows.
//!
//! Without a preconditioner a band stays a band, so time and memory follow the nonzeros. It
//! succeeds on every H-matrix (Alefeld, 1977), which most large systems from discretisation have.
//! The columns here are in the block's own order, which follows the band.
//! If it ends, every matrix in the interval one is regular.

use super::{Image, Linear};
use crate::meter::Meter;
use boxprune_kernel::Interval;

/// Elimination gives up once it has done this many times the work of reading the matrix.
const MOST_FILL: usize = 400;
/// Of the rows whose pivot is this share of the best, the one that ends first is taken. Always taking the best would shift the
/// rows of a band that is not definite, and the widths would then grow by a factor in each.
const GOOD_PIVOT: f64 = 0.1;

struct Row {
    /// Columns and entries, the last column first, so that the leading entry pops off.
    entries: Vec<(u32, Interval)>,
    value: Interval,
    /// The reciprocal of its largest entry at the start.
    scale: f64,
    /// The next row with the same leading column.
    next: Option<u32>,
}

impl Row {
    /// Its columns from the last one down, so that the row that ends first is the least.
    fn last_columns(&self) -> [Option<u32>; 2] {
        [0, 1].map(|at| self.entries.get(at).map(|entry| entry.0))
    }
}

#[derive(Default)]
pub(super) struct Sparse {
    rows: Vec<Row>,
    /// For each column, the first row that leads with it. Once it is eliminated, its pivot row.
    heads: Vec<Option<u32>>,
    merged: Vec<(u32, Interval)>,
}

impl Sparse {
    /// Leaves the image as it is, the whole line, if a pivot holds zero.
    pub fn solve(&mut self, system: Linear<'_>, image: &mut Image, meter: &mut Meter) {
        self.load(system);
        let most_work = meter.work + (MOST_FILL * system.matrix.len()) as u64;
        if !(0..self.heads.len())
            .all(|column| self.eliminate(column, meter) && meter.work < most_work)
        {
            return;
        }
        let unknown = |column: usize| system.block.order[column] as usize;
        for column in (0..self.heads.len()).rev() {
            let row = &self.rows[self.heads[column].unwrap_or(0) as usize];
            let Some((&(_, pivot), others)) = row.entries.split_last() else { return };
            let known = others.iter().fold(row.value, |sum, &(other, entry)| {
                sum + entry * image.offsets[unknown(other as usize)]
            });
            image.offsets[unknown(column)] = -known / pivot;
        }
        image.is_regular = true;
        // What is left of the image's width, when the matrix is thin, comes from the values' error.
        let is_noise = |(new, old): (&Interval, &Interval)| {
            new.contains(0.0) && old.width() <= 4.0 * new.width()
        };
        let is_thin =
            system.matrix.iter().all(|entry| entry.width() <= 1e-6 * entry.magnitude().max(1.0));
        image.is_rounding_bound = is_thin && image.offsets.iter().zip(system.offsets).all(is_noise);
    }

    fn load(&mut self, system: Linear<'_>) {
        let size = system.values.len();
        if self.rows.len() < size {
            self.rows.resize_with(size, || Row {
                entries: Vec::new(),
                value: Interval::ZERO,
                scale: 0.0,
                next: None,
            });
        }
        self.heads.clear();
        self.heads.resize(size, None);
        for row in &mut self.rows[..size] {
            row.entries.clear();
        }

        for &index in &system.block.by_falling_rank {
            let entry = system.block.entries[index as usize];
            let column = system.block.ranks[entry.column as usize];
            self.rows[entry.row as usize].entries.push((column, system.matrix[index as usize]));
        }

        for (index, &value) in system.values.iter().enumerate() {
            let row = &mut self.rows[index];
            row.value = value;
            row.scale = 1.0
                / row
                    .entries
                    .iter()
                    .fold(f64::MIN_POSITIVE, |largest, (_, entry)| entry.magnitude().max(largest));
            self.file(index as u32);
        }
    }

    /// Lists a row under its leading column.
    fn file(&mut self, index: u32) {
        let row = &mut self.rows[index as usize];
        if let Some(&(column, _)) = row.entries.last() {
            row.next = self.heads[column as usize].replace(index);
        }
    }

    /// Returns false if the column has no pivot, or the search is interrupted.
    fn eliminate(&mut self, column: usize, meter: &mut Meter) -> bool {
        let leading = |row: &Row| row.entries.last().map_or(Interval::ZERO, |entry| entry.1);
        let quality = |index: &u32| {
            leading(&self.rows[*index as usize]).abs().lo() * self.rows[*index as usize].scale
        };
        let candidates =
            std::iter::successors(self.heads[column], |&index| self.rows[index as usize].next);
        let best = candidates.clone().map(|index| quality(&index)).fold(0.0, f64::max);
        let is_good = |index: &u32| best > 0.0 && quality(index) >= GOOD_PIVOT * best;
        let Some(pivot) = candidates
            .into_iter()
            .filter(is_good)
            .min_by_key(|&index| self.rows[index as usize].last_columns())
        else {
            return false;
        };

        let mut next = self.heads[column].replace(pivot);
        while let Some(index) = next {
            next = self.rows[index as usize].next;
            let Ok([row, source]) = self.rows.get_disjoint_mut([index as usize, pivot as usize])
            else {
                continue;
            };
            let factor = -leading(row) / leading(source);
            row.value = row.value + factor * source.value;
            add_multiple(
                &row.entries[..row.entries.len() - 1],
                factor,
                &source.entries[..source.entries.len() - 1],
                &mut self.merged,
            );
            row.entries.clone_from(&self.merged);
            self.file(index);
            if !meter.spend(4 * self.merged.len()) {
                return false;
            }
        }
        true
    }
}

/// `row + factor · source`, both sorted by falling column.
fn add_multiple(
    row: &[(u32, Interval)],
    factor: Interval,
    source: &[(u32, Interval)],
    sum: &mut Vec<(u32, Interval)>,
) {
    sum.clear();
    let mut own = row.iter().copied().peekable();
    for &(column, entry) in source {
        sum.extend(std::iter::from_fn(|| own.next_if(|&(other, _)| other > column)));
        let same =
            own.next_if(|&(other, _)| other == column).map_or(Interval::ZERO, |entry| entry.1);
        sum.push((column, same + factor * entry));
    }
    sum.extend(own);
}
