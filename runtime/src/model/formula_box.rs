//! The boxes of `prove`, and the layout that checkpoints have for them.

use super::formula::Formula;
use boxprune_kernel::Interval;

/// An interval for each variable of one formula's outermost quantifier.
#[derive(Clone, Copy)]
pub(crate) struct FormulaBox<'a> {
    pub formula: usize,
    pub bounds: &'a [Interval],
}

/// The stored format has only lists of intervals, all of one length. So a stored box has the formula's index as its
/// first interval, and is filled up with zeros. No other file knows that.
impl<'a> FormulaBox<'a> {
    pub fn stored_size(formulas: &[Formula]) -> usize {
        1 + formulas.iter().map(|formula| formula.root.variables.len()).max().unwrap_or(0)
    }

    /// The intervals never end, so that they fill a box of any size.
    pub fn to_stored(self) -> impl Iterator<Item = Interval> {
        let index = Interval::point(self.formula as f64);
        let own = std::iter::once(index).chain(self.bounds.iter().copied());
        own.chain(std::iter::repeat(Interval::ZERO))
    }

    /// The bounds may be followed by zeros. A damaged file may name a formula that the model does not have.
    pub fn from_stored(stored: &'a [Interval]) -> Self {
        Self { formula: stored[0].lo() as usize, bounds: &stored[1..] }
    }

    /// One stored box that stands for all ranges of all formulas, if there is a formula.
    pub fn stored_root(formulas: &[Formula]) -> Option<Vec<Interval>> {
        let last = formulas.len().checked_sub(1)?;
        let mut root = vec![Interval::ENTIRE; Self::stored_size(formulas)];
        root[0] = Interval::new(0.0, last as f64);
        Some(root)
    }

    /// All that a stored box stands for, which is more than one only for the root.
    pub fn all_in(stored: &'a [Interval], formulas: &[Formula]) -> Vec<Self> {
        let indices = (0..formulas.len()).filter(|&index| stored[0].contains(index as f64));
        indices.map(|formula| Self { formula, bounds: &stored[1..] }).collect()
    }
}
