//! The boxes that wait to be explored, in flat storage.

use crate::boxes::{Boxes, Kind};
use crate::contract::Memory;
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

/// The boxes that wait, each with what the search has learnt on the way to it.
#[derive(Clone, Debug)]
pub(crate) struct Frontier {
    size: usize,
    bounds: VecDeque<Interval>,
    memories: VecDeque<Memory>,
}

impl Frontier {
    pub fn new(size: usize) -> Self {
        Self { size, bounds: VecDeque::new(), memories: VecDeque::new() }
    }

    pub fn len(&self) -> usize {
        self.memories.len()
    }

    pub fn is_empty(&self) -> bool {
        self.memories.is_empty()
    }

    pub fn push(&mut self, bounds: &[Interval], memory: Memory) {
        self.bounds.extend(bounds);
        self.memories.push_back(memory);
    }

    /// Takes the newest box, or the oldest, into `bounds`.
    pub fn pop(&mut self, newest: bool, bounds: &mut Vec<Interval>) -> Option<Memory> {
        let memory = if newest { self.memories.pop_back() } else { self.memories.pop_front() }?;
        let start = if newest { self.bounds.len() - self.size } else { 0 };
        bounds.clear();
        bounds.extend(self.bounds.drain(start..start + self.size));
        Some(memory)
    }

    /// Takes the `count` oldest boxes, which in a depth-first search are the largest.
    pub fn split_off_oldest(&mut self, count: usize) -> Self {
        Self {
            size: self.size,
            bounds: self.bounds.drain(..count * self.size).collect(),
            memories: self.memories.drain(..count).collect(),
        }
    }

    pub fn append(&mut self, other: &mut Self) {
        self.bounds.append(&mut other.bounds);
        self.memories.append(&mut other.memories);
    }

    pub fn clear(&mut self) {
        self.bounds.clear();
        self.memories.clear();
    }

    /// The part of the search tree that still waits.
    pub fn share(&self) -> f64 {
        self.memories.iter().map(|memory| memory.share).sum()
    }

    /// Copies the first `variables` intervals of each box, as pending.
    pub fn copy_to(&self, boxes: &mut Boxes) {
        for start in (0..self.bounds.len()).step_by(self.size) {
            boxes.push_from(Kind::Pending, self.bounds.range(start..).copied());
        }
    }
}
