//! The boxes that wait, the lowest bound first.
//!
//! A *dive* follows one half of each split at once, which finds solutions early. When memory is short all
//! boxes are treated so, and the search is depth-first.

use super::pseudocosts::Origin;
use crate::boxes::{Boxes, Kind};
use crate::contract::Memory;
use crate::model::Structure;
use crate::quantify::Pieces;
use crate::search::Frontier;
use boxprune_kernel::Interval;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// What a box has from the one that it is a part of.
#[derive(Clone, Default)]
pub(super) struct Legacy {
    pub memory: Memory,
    pub pieces: Pieces,
    pub origin: Option<Origin>,
}

struct Entry {
    lower: f64,
    /// The position of its box in the store.
    slot: usize,
    legacy: Legacy,
}

/// The greatest has the lowest bound, and of equal ones the largest share.
impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        other
            .lower
            .total_cmp(&self.lower)
            .then(self.legacy.memory.share.total_cmp(&other.legacy.memory.share))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}

/// Where a box waits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Queue {
    Dive,
    ByBound,
    /// Until no other box is left.
    Postponed,
}

pub(crate) struct BestFirst {
    /// The intervals of one box, and the position of the cost among them.
    size: usize,
    cost: usize,
    /// The most boxes that wait by their bounds, and the most that are postponed.
    room: usize,
    store: Vec<Interval>,
    free_slots: Vec<usize>,
    dive: Vec<Entry>,
    by_bound: BinaryHeap<Entry>,
    postponed: Vec<Entry>,
    /// The number of the pieces of all entries.
    pieces: usize,
}

impl BestFirst {
    pub(super) fn new(structure: &Structure, room: usize) -> Self {
        Self::empty(structure.size(), structure.variables(), room)
    }

    fn empty(size: usize, cost: usize, room: usize) -> Self {
        Self {
            size,
            cost,
            room,
            store: Vec::new(),
            free_slots: Vec::new(),
            dive: Vec::new(),
            by_bound: BinaryHeap::new(),
            postponed: Vec::new(),
            pieces: 0,
        }
    }

    fn bounds(&self, entry: &Entry) -> &[Interval] {
        &self.store[entry.slot * self.size..][..self.size]
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.dive.iter().chain(&self.by_bound).chain(&self.postponed)
    }

    pub(super) fn is_diving(&self) -> bool {
        !self.dive.is_empty()
    }

    pub(super) fn can_postpone_more(&self) -> bool {
        self.postponed.len() < self.room / 2
    }

    pub(super) fn push(&mut self, queue: Queue, bounds: &[Interval], legacy: Legacy) {
        let is_full = queue == Queue::ByBound && self.by_bound.len() >= self.room;
        self.insert(if is_full { Queue::Dive } else { queue }, bounds, legacy);
    }

    /// Auxiliaries that `bounds` lacks are whole lines.
    fn insert(&mut self, queue: Queue, bounds: &[Interval], legacy: Legacy) {
        let slot = self.free_slots.pop().unwrap_or(self.store.len() / self.size);
        self.store.resize(self.store.len().max((slot + 1) * self.size), Interval::ENTIRE);
        let (own, lacking) = self.store[slot * self.size..][..self.size].split_at_mut(bounds.len());
        own.copy_from_slice(bounds);
        lacking.fill(Interval::ENTIRE);

        self.pieces += legacy.pieces.count();
        let entry = Entry { lower: bounds[self.cost].lo(), slot, legacy };
        match queue {
            Queue::Dive => self.dive.push(entry),
            Queue::ByBound => self.by_bound.push(entry),
            Queue::Postponed => self.postponed.push(entry),
        }
    }

    /// Takes the next box into `bounds`, and drops on the way those whose bounds are ruled out.
    pub(super) fn pop(
        &mut self,
        is_ruled_out: impl Fn(f64) -> bool,
        bounds: &mut Vec<Interval>,
    ) -> Option<Legacy> {
        loop {
            let entry = self.dive.pop().or_else(|| self.by_bound.pop())?;
            self.free(&entry);
            if !is_ruled_out(entry.lower) {
                self.bounds(&entry).clone_into(bounds);
                return Some(entry.legacy);
            }
        }
    }

    fn free(&mut self, entry: &Entry) {
        self.free_slots.push(entry.slot);
        self.pieces -= entry.legacy.pieces.count();
    }

    /// The bound of the box that follows the dive.
    pub(super) fn next_bound(&self) -> f64 {
        self.by_bound.peek().map_or(f64::INFINITY, |entry| entry.lower)
    }

    /// The least bound of all.
    pub(super) fn least(&self) -> f64 {
        self.dive
            .iter()
            .chain(&self.postponed)
            .map(|entry| entry.lower)
            .fold(self.next_bound(), f64::min)
    }

    pub(super) fn release(&mut self) {
        self.by_bound.extend(self.postponed.drain(..));
    }
}

impl Frontier for BestFirst {
    fn len(&self) -> usize {
        self.dive.len() + self.by_bound.len()
    }

    fn is_wide(&self) -> bool {
        true
    }

    fn pieces(&self) -> usize {
        self.pieces
    }

    fn share(&self) -> f64 {
        self.entries().map(|entry| entry.legacy.memory.share).sum()
    }

    fn add_pending(&mut self, bounds: &[Interval], share: f64) {
        self.insert(
            Queue::ByBound,
            bounds,
            Legacy { memory: Memory { share, ..Memory::default() }, ..Legacy::default() },
        );
    }

    fn copy_to(&self, boxes: &mut Boxes) {
        for entry in self.entries() {
            boxes.push(Kind::Pending, self.bounds(entry));
        }
    }

    /// Every second of the best, so that both sides have good ones, and then the oldest of the dive.
    fn split_off(&mut self, count: usize) -> Self {
        let mut gift = Self::empty(self.size, self.cost, self.room);
        if count >= self.len() {
            return std::mem::replace(self, gift);
        }

        let mut given = Vec::new();
        let mut kept = Vec::new();
        while given.len() < count
            && let Some(entry) = self.by_bound.pop()
        {
            if given.len() <= kept.len() { given.push(entry) } else { kept.push(entry) }
        }
        given.extend(self.dive.drain(..self.dive.len().min(count - given.len())));
        self.by_bound.extend(kept);
        for entry in given {
            gift.insert(Queue::ByBound, self.bounds(&entry), entry.legacy.clone());
            self.free(&entry);
        }
        gift
    }

    fn append(&mut self, other: &mut Self) {
        if self.store.len() < other.store.len() {
            std::mem::swap(self, other);
        }
        let queues = [
            (Queue::Dive, &other.dive[..]),
            (Queue::ByBound, other.by_bound.as_slice()),
            (Queue::Postponed, &other.postponed),
        ];
        for (queue, entries) in queues {
            for entry in entries {
                self.insert(queue, other.bounds(entry), entry.legacy.clone());
            }
        }
        other.clear();
    }

    fn clear(&mut self) {
        *self = Self::empty(self.size, self.cost, self.room);
    }
}
