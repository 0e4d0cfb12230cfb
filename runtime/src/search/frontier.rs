//! Boxes in flat storage: those that wait to be explored, and those that were found.

use super::overlap::hull_into;
use crate::Kind;
use crate::contract::Memory;
use boxprune_kernel::Interval;
use std::collections::VecDeque;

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
            boxes.bounds.extend(self.bounds.range(start..start + boxes.variables));
            boxes.kinds.push(Kind::Pending);
        }
    }
}

/// Boxes of the model's own variables, each with its kind.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Boxes {
    pub variables: usize,
    bounds: Vec<Interval>,
    kinds: Vec<Kind>,
}

impl Boxes {
    pub fn new(variables: usize) -> Self {
        Self { variables, bounds: Vec::new(), kinds: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Adds a box, without its auxiliaries.
    pub fn push(&mut self, kind: Kind, bounds: &[Interval]) {
        self.bounds.extend_from_slice(&bounds[..self.variables]);
        self.kinds.push(kind);
    }

    pub fn get(&self, index: usize) -> (Kind, &[Interval]) {
        (self.kinds[index], self.bounds(index))
    }

    pub fn bounds(&self, index: usize) -> &[Interval] {
        &self.bounds[index * self.variables..][..self.variables]
    }

    /// A copy of the boxes with these indices, in that order.
    pub fn select(&self, indices: impl ExactSizeIterator<Item = usize>) -> Self {
        let mut chosen = Self::new(self.variables);
        chosen.bounds.reserve(indices.len() * self.variables);
        indices.for_each(|index| chosen.push(self.kinds[index], self.bounds(index)));
        chosen
    }

    /// The smallest box that holds those with these indices.
    pub fn hull(&self, indices: &[usize]) -> Vec<Interval> {
        let mut hull = vec![Interval::EMPTY; self.variables];
        indices.iter().for_each(|&index| hull_into(&mut hull, self.bounds(index)));
        hull
    }

    pub fn iter(&self) -> impl Iterator<Item = (Kind, &[Interval])> + Clone {
        self.kinds.iter().copied().zip(self.bounds.chunks(self.variables))
    }

    pub fn truncate(&mut self, count: usize) {
        self.kinds.truncate(count);
        self.bounds.truncate(count * self.variables);
    }

    pub fn append(&mut self, other: &mut Self) {
        self.bounds.append(&mut other.bounds);
        self.kinds.append(&mut other.kinds);
    }
}
