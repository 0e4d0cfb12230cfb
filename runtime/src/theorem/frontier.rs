//! The pieces that wait. While they are few the oldest goes first, so that a plain counterexample is found before a
//! hard place is gone into. Then the newest does, which bounds the memory.

use crate::boxes::{Boxes, Kind, intersect_into};
use crate::contract::Memory;
use crate::model::{Formula, FormulaBox, Instance};
use crate::quantify::Piece;
use crate::search::Frontier;
use boxprune_kernel::Interval;
use std::collections::VecDeque;
use std::sync::Arc;

/// Up to so many pieces, the oldest goes first.
const FEW: usize = 4_096;

pub(super) struct Entry {
    pub formula: usize,
    pub piece: Piece,
    pub share: f64,
    /// Of the contractors of the recast.
    pub memory: Memory,
}

impl Entry {
    pub fn as_a_box(&self) -> FormulaBox<'_> {
        FormulaBox { formula: self.formula, bounds: &self.piece.bounds }
    }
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
        let all = FormulaBox::all_in(bounds, self.formulas);
        let share = share / all.len() as f64;
        for FormulaBox { formula, bounds } in all {
            let mut piece = Piece::whole(&self.formulas[formula].root, &self.instance);
            if intersect_into(&mut piece.bounds, bounds) {
                self.push(Entry { formula, piece, share, memory: Memory::default() });
            }
        }
    }

    fn copy_to(&self, boxes: &mut Boxes) {
        for entry in &self.entries {
            boxes.push_from(Kind::Pending, entry.as_a_box().to_stored());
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
