//! A sparse linear program that is kept from one box to the next, while its bounds change and rows come and go.
//!
//! A *quantity* is a column or a row. The columns are numbered first, and each is also a row of the identity. `dual` guesses
//! multipliers of the rows in floats, and `certificate` makes a rigorous bound of them.

mod certificate;
mod dual;
mod factors;
#[cfg(test)]
mod tests;

pub(crate) use certificate::Certificate;
pub(crate) use dual::Ending;

use boxprune_kernel::Interval;
use dual::Vertex;
use factors::{Entry, Factors};

/// A row with a larger coefficient is left out, and a smaller coefficient is widened to this. So scaling is exact.
const LARGEST: f64 = 1e60;
const SMALLEST: f64 = 1e-60;

/// A sum of columns, each times some number of an interval.
pub(crate) type Terms = Vec<(u32, Interval)>;

/// Terms in the scaled columns, which are scaled themselves to a size of about one.
#[derive(Clone, Default)]
struct Row {
    entries: Vec<Entry>,
    /// For each entry, how far the true coefficient may be from it.
    radii: Vec<f64>,
    /// A power of two: the quantity is the row as it was given times this.
    scale: f64,
}

pub(crate) struct Program {
    /// For each quantity: its row, and the scaled values that it may take.
    rows: Vec<Row>,
    allowed: Vec<Interval>,
    /// For each column, the quantities that have it.
    users: Vec<Vec<Entry>>,
    objective: Row,
    vertex: Vertex,
    factors: Factors,
    scratch: dual::Scratch,
}

/// The one at or below a size.
fn power_of_two(size: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7FF << 52;
    f64::from_bits(size.clamp(SMALLEST, LARGEST).to_bits() & EXPONENT_BITS)
}

impl Program {
    /// With no rows and no objective, from about the size that each column has.
    pub fn new(sizes: &[f64]) -> Self {
        let identity = |(column, &size): (u32, &f64)| Row {
            entries: vec![(column, 1.0)],
            radii: vec![0.0],
            scale: 1.0 / power_of_two(size.clamp(1e-20, 1e20)),
        };
        Self {
            rows: (0..).zip(sizes).map(identity).collect(),
            allowed: vec![Interval::ENTIRE; sizes.len()],
            users: (0..sizes.len() as u32).map(|column| vec![(column, 1.0)]).collect(),
            objective: Row::default(),
            vertex: Vertex::of_bounds(sizes.len()),
            factors: Factors::default(),
            scratch: dual::Scratch::new(sizes.len()),
        }
    }

    fn columns(&self) -> usize {
        self.users.len()
    }

    /// The number of the columns and the rows.
    pub fn quantities(&self) -> usize {
        self.rows.len()
    }

    /// The size of the largest scaled coefficient. A row that is violated by this much is far from holding.
    pub fn norm(&self, terms: &[(u32, Interval)]) -> f64 {
        let size = |&(column, factor): &(u32, Interval)| {
            factor.magnitude() / self.rows[column as usize].scale
        };
        terms.iter().map(size).fold(0.0, f64::max)
    }

    fn scaled(&self, terms: &[(u32, Interval)]) -> Option<Row> {
        terms
            .iter()
            .all(|(_, factor)| !factor.is_empty() && factor.magnitude() < LARGEST)
            .then_some(())?;
        let mut row = Row { scale: 1.0 / power_of_two(self.norm(terms)), ..Row::default() };
        for &(column, factor) in terms.iter().filter(|term| term.1 != Interval::ZERO) {
            let scale = row.scale / self.rows[column as usize].scale;
            let centre = Some(factor.mid()).filter(|own| own.abs() > SMALLEST).unwrap_or(0.0);
            let radius = (factor - centre).magnitude();
            row.entries.push((column, centre * scale));
            row.radii.push(if radius > 0.0 { radius.max(SMALLEST) * scale } else { 0.0 });
        }
        Some(row)
    }

    /// What is minimised. No column may occur twice. Returns false if its coefficients are too large.
    pub fn set_objective(&mut self, terms: &[(u32, Interval)]) -> bool {
        let Some(row) = self.scaled(terms) else { return false };
        self.objective = row;
        true
    }

    /// Adds a row as the last quantity, unless its coefficients are too large. No column may occur twice.
    pub fn add_row(&mut self, terms: &[(u32, Interval)], allowed: Interval) -> bool {
        let Some(row) = self.scaled(terms) else { return false };
        for &(column, factor) in &row.entries {
            self.users[column as usize].push((self.rows.len() as u32, factor));
        }
        self.allowed.push(allowed * row.scale);
        self.rows.push(row);
        self.vertex.add_a_quantity();
        true
    }

    /// Gives a quantity other bounds.
    pub fn allow(&mut self, quantity: usize, allowed: Interval) {
        let scale = self.rows[quantity].scale;
        self.allowed[quantity] = if scale == 1.0 { allowed } else { allowed * scale };
    }

    /// Removes the rows that are not kept, and numbers the others anew. A held one must be kept.
    pub fn retain(&mut self, is_kept: &[bool]) {
        assert!(is_kept[..self.columns()].iter().all(|&own| own), "a column cannot be removed");
        retain(&mut self.rows, is_kept);
        retain(&mut self.allowed, is_kept);
        self.vertex.retain(is_kept);
        self.users.iter_mut().for_each(Vec::clear);
        for (quantity, row) in (0..).zip(&self.rows) {
            for &(column, factor) in &row.entries {
                self.users[column as usize].push((quantity, factor));
            }
        }
    }
}

/// Keeps the items whose flags are set.
pub(crate) fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut flags = is_kept.iter();
    items.retain(|_| flags.next() == Some(&true));
}
