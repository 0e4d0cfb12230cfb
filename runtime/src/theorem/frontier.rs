//! The pieces that wait. While they are few the oldest goes first, so that a plain counterexample is found before a
//! hard place is gone into. Then the newest does, which bounds the memory.

use crate::boxes::{Boxes, Kind, intersect_into};
use crate::model::{Formula, Instance};
use crate::quantify::Piece;
use crate::search::Frontier;
use boxprune_kernel::Interval;
use std::collections::VecDeque;
use std::sync::Arc;

const FEW: usize = 4_096;

pub(super) struct Entry {
    pub formula: usize,
    pub piece: Piece,
    pub share: f64,
}

/// A box of the search has the index of a formula, then the variables of its outermost quantifier, and then zeros.
pub(super) fn as_a_box(formula: usize, bounds: &[Interval]) -> impl Iterator<Item = Interval> {
    let own = [Interval::point(formula as f64)].into_iter().chain(bounds.iter().copied());
    own.chain(std::iter::repeat(Interval::ZERO))
}

pub(crate) struct Waiting<'m> {
    formulas: &'m [Formula],
    instance: Arc<Instance>,
    entries: VecDeque<Entry>,
    /// The number of the pieces inside all entries.
    inner_pieces: usize,
}

impl<'m> Waiting<'m> {
    pub(super) fn new(formulas: &'m [Formula], instance: &Arc<Instance>) -> Self {
        Self { formulas, instance: Arc::clone(instance), entries: VecDeque::new(), inner_pieces: 0 }
    }

    pub(super) fn push(&mut self, entry: Entry) {
        self.inner_pieces += entry.piece.count() - 1;
        self.entries.push_back(entry);
    }

    pub(super) fn pop(&mut self) -> Option<Entry> {
        let entry = if self.entries.len() < FEW {
            self.entries.pop_front()
        } else {
            self.entries.pop_back()
        }?;
        self.inner_pieces -= entry.piece.count() - 1;
        Some(entry)
    }
}

impl Frontier for Waiting<'_> {
    fn len(&self) -> usize {
        self.entries.len()
    }

    fn is_wide(&self) -> bool {
        true
    }

    fn pieces(&self) -> usize {
        self.inner_pieces
    }

    fn share(&self) -> f64 {
        self.entries.iter().map(|entry| entry.share).sum()
    }

    /// The box may stand for several formulas, as the first of a search does.
    fn add_pending(&mut self, bounds: &[Interval], share: f64) {
        let chosen =
            self.formulas.iter().enumerate().filter(|(index, _)| bounds[0].contains(*index as f64));
        for (index, formula) in chosen {
            let mut piece = Piece::whole(&formula.root, &self.instance);
            if intersect_into(&mut piece.bounds, &bounds[1..]) {
                self.push(Entry {
                    formula: index,
                    piece,
                    share: share / (1.0 + bounds[0].width()),
                });
            }
        }
    }

    fn copy_to(&self, boxes: &mut Boxes) {
        for entry in &self.entries {
            boxes.push_from(Kind::Pending, as_a_box(entry.formula, &entry.piece.bounds));
        }
    }

    fn split_off(&mut self, count: usize) -> Self {
        let mut gift = Self::new(self.formulas, &self.instance);
        for entry in self.entries.drain(..count) {
            gift.push(entry);
        }
        self.inner_pieces -= gift.inner_pieces;
        gift
    }

    fn append(&mut self, other: &mut Self) {
        self.entries.append(&mut other.entries);
        self.inner_pieces += std::mem::take(&mut other.inner_pieces);
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.inner_pieces = 0;
    }
}
