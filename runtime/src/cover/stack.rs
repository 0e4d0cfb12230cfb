//! Boxes that are ready to be explored, in flat storage.

use super::history::History;
use crate::boxes::{Boxes, Kind};
use crate::quantify::Pieces;
use crate::search::Frontier;
use boxprune_kernel::Interval;
use std::collections::VecDeque;

/// The order in which boxes are explored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// The newest first. It needs little memory, and finds a first solution soonest.
    #[default]
    DepthFirst,
    /// The oldest first, so that a stopped search leaves an even cover. Waiting boxes count toward
    /// the box limit.
    BreadthFirst,
}

/// Boxes, each with what the search has learnt on the way to it.
#[derive(Clone, Debug)]
pub(crate) struct Stack {
    /// The intervals of one box, with its auxiliaries.
    size: usize,
    order: Order,
    bounds: VecDeque<Interval>,
    histories: VecDeque<(History, Pieces)>,
    /// The number of all those pieces.
    pieces: usize,
}

impl Stack {
    /// In a depth-first search, so many of the oldest boxes are nearly all that waits.
    pub const DRAWN_FROM: usize = 32;

    pub fn new(size: usize, order: Order) -> Self {
        Self { size, order, bounds: VecDeque::new(), histories: VecDeque::new(), pieces: 0 }
    }

    pub fn push(&mut self, bounds: &[Interval], history: History) {
        self.push_with(bounds, history, Pieces::default());
    }

    pub fn push_with(&mut self, bounds: &[Interval], history: History, pieces: Pieces) {
        self.bounds.extend(bounds);
        self.pieces += pieces.count();
        self.histories.push_back((history, pieces));
    }

    /// Copies one of the oldest boxes, each with a chance that follows its share of the search. `draw` is from 0 to 1.
    pub fn copy_one(&self, draw: f64, bounds: &mut Vec<Interval>) {
        let oldest = self.histories.iter().take(Self::DRAWN_FROM);
        let shares = oldest.map(|(history, _)| history.memory.share);
        let mut left = draw * shares.clone().sum::<f64>();
        let is_reached = |share: f64| {
            left -= share;
            left <= 0.0
        };
        let index = shares.into_iter().position(is_reached).unwrap_or(0);
        bounds.clear();
        bounds.extend(self.bounds.range(index * self.size..).take(self.size));
    }

    /// Takes the next box into `bounds`, and forgets its pieces.
    pub fn pop(&mut self, bounds: &mut Vec<Interval>) -> Option<History> {
        self.pop_with(bounds).map(|(history, _)| history)
    }

    pub fn pop_with(&mut self, bounds: &mut Vec<Interval>) -> Option<(History, Pieces)> {
        let (learnt, start) = match self.order {
            Order::DepthFirst => (self.histories.pop_back()?, self.bounds.len() - self.size),
            Order::BreadthFirst => (self.histories.pop_front()?, 0),
        };
        bounds.clear();
        bounds.extend(self.bounds.drain(start..start + self.size));
        self.pieces -= learnt.1.count();
        Some(learnt)
    }
}

impl Frontier for Stack {
    fn len(&self) -> usize {
        self.histories.len()
    }

    fn is_wide(&self) -> bool {
        self.order == Order::BreadthFirst
    }

    fn pieces(&self) -> usize {
        self.pieces
    }

    fn share(&self) -> f64 {
        self.histories.iter().map(|(history, _)| history.memory.share).sum()
    }

    fn add_pending(&mut self, bounds: &[Interval], share: f64) {
        self.push(bounds, History::of_a_pending_box(share));
        self.bounds.resize(self.histories.len() * self.size, Interval::ENTIRE);
    }

    fn copy_to(&self, boxes: &mut Boxes) {
        for start in (0..self.bounds.len()).step_by(self.size) {
            boxes.push_from(Kind::Pending, self.bounds.range(start..).copied());
        }
    }

    /// The oldest, which in a depth-first search are the largest.
    fn split_off(&mut self, count: usize) -> Self {
        let pieces = self.histories.range(..count).map(|(_, pieces)| pieces.count()).sum();
        self.pieces -= pieces;
        Self {
            pieces,
            bounds: self.bounds.drain(..count * self.size).collect(),
            histories: self.histories.drain(..count).collect(),
            ..*self
        }
    }

    fn append(&mut self, other: &mut Self) {
        self.bounds.append(&mut other.bounds);
        self.histories.append(&mut other.histories);
        self.pieces += std::mem::take(&mut other.pieces);
    }

    fn clear(&mut self) {
        self.bounds.clear();
        self.histories.clear();
        self.pieces = 0;
    }
}
