//! Lists of boxes, each of a kind, and which of them meet.

mod kind;
mod order;
mod overlap;
mod path;
mod reason;
mod seen;
mod tree;

pub use kind::Kind;
pub use reason::Reason;

pub(crate) use order::sorted;
pub(crate) use overlap::{Components, SWEEP_WORK};
pub(crate) use path::Path;
pub(crate) use reason::Label;
pub(crate) use seen::Seen;

use boxprune_kernel::Interval;
use std::collections::BTreeMap;

/// Boxes of the model's own variables, each with its kind.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Boxes {
    pub variables: usize,
    bounds: Vec<Interval>,
    labels: Vec<Label>,
}

impl Boxes {
    pub fn new(variables: usize) -> Self {
        Self { variables, bounds: Vec::new(), labels: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// Adds a box, without its auxiliaries.
    pub fn push(&mut self, label: impl Into<Label>, bounds: &[Interval]) {
        self.bounds.extend_from_slice(&bounds[..self.variables]);
        self.labels.push(label.into());
    }

    /// The same, from an iterator.
    pub fn push_from(&mut self, label: impl Into<Label>, bounds: impl Iterator<Item = Interval>) {
        self.bounds.extend(bounds.take(self.variables));
        self.labels.push(label.into());
    }

    pub fn get(&self, index: usize) -> (Kind, &[Interval]) {
        (self.labels[index].kind(), self.bounds(index))
    }

    pub fn label(&self, index: usize) -> Label {
        self.labels[index]
    }

    /// Makes a box unknown.
    pub fn relabel(&mut self, index: usize, reason: Reason) {
        self.labels[index] = reason.into();
    }

    pub fn bounds(&self, index: usize) -> &[Interval] {
        &self.bounds[index * self.variables..][..self.variables]
    }

    pub fn bounds_mut(&mut self, index: usize) -> &mut [Interval] {
        &mut self.bounds[index * self.variables..][..self.variables]
    }

    /// A copy of the boxes with these indices, in that order.
    pub fn select(&self, indices: impl ExactSizeIterator<Item = usize>) -> Self {
        let mut chosen = Self::new(self.variables);
        chosen.bounds.reserve(indices.len() * self.variables);
        for index in indices {
            chosen.push(self.labels[index], self.bounds(index));
        }
        chosen
    }

    /// A copy of the boxes whose indices pass a test.
    pub fn filtered(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<_> = (0..self.len()).filter(|&index| is_kept(index)).collect();
        self.select(kept.into_iter())
    }

    /// The same boxes, but for one copy of each of some others.
    pub fn without(self, others: &Self) -> Self {
        if others.len() == 0 {
            return self;
        }
        let bits = |bounds: &[Interval]| -> Vec<_> {
            bounds.iter().map(|bound| [bound.lo(), bound.hi()].map(f64::to_bits)).collect()
        };
        let mut copies = BTreeMap::<_, usize>::new();
        for (label, bounds) in others.labelled() {
            *copies.entry((label, bits(bounds))).or_default() += 1;
        }
        let is_kept = |&index: &usize| {
            let left = copies.get_mut(&(self.labels[index], bits(self.bounds(index))));
            left.filter(|left| **left > 0).map(|left| *left -= 1).is_none()
        };
        let kept: Vec<_> = (0..self.len()).filter(is_kept).collect();
        self.select(kept.into_iter())
    }

    /// The same boxes, with those that are not pending in their order.
    pub fn with_the_pending_last(self) -> Self {
        let is_pending = |index: &usize| self.labels[*index].kind() == Kind::Pending;
        if (0..self.len()).is_sorted_by_key(|index| is_pending(&index)) {
            return self;
        }
        let (pending, mut order): (Vec<_>, Vec<_>) = (0..self.len()).partition(is_pending);
        order.extend(pending);
        self.select(order.into_iter())
    }

    /// The smallest box that holds those with these indices.
    pub fn hull(&self, indices: &[usize]) -> Vec<Interval> {
        let mut hull = vec![Interval::EMPTY; self.variables];
        for &index in indices {
            hull_into(&mut hull, self.bounds(index));
        }
        hull
    }

    pub fn iter(&self) -> impl Iterator<Item = (Kind, &[Interval])> + Clone {
        self.labelled().map(|(label, bounds)| (label.kind(), bounds))
    }

    pub fn labelled(&self) -> impl Iterator<Item = (Label, &[Interval])> + Clone {
        self.labels.iter().copied().zip(self.bounds.chunks(self.variables))
    }

    pub fn truncate(&mut self, count: usize) {
        self.labels.truncate(count);
        self.bounds.truncate(count * self.variables);
    }

    pub fn append(&mut self, other: &mut Self) {
        self.bounds.append(&mut other.bounds);
        self.labels.append(&mut other.labels);
    }
}

pub(crate) fn meet(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.lo() <= b.hi() && b.lo() <= a.hi())
}

/// Whether a box lies in another, in the variables that both have.
pub(crate) fn is_within(bounds: &[Interval], other: &[Interval]) -> bool {
    bounds.iter().zip(other).all(|(bound, other)| bound.is_subset(*other))
}

pub(crate) fn hull_into(hull: &mut [Interval], other: &[Interval]) {
    for (hull, other) in hull.iter_mut().zip(other) {
        *hull = hull.hull(*other);
    }
}

/// Returns whether anything is left.
pub(crate) fn intersect_into(bounds: &mut [Interval], other: &[Interval]) -> bool {
    for (own, other) in bounds.iter_mut().zip(other) {
        *own = own.intersect(*other);
    }
    !bounds.contains(&Interval::EMPTY)
}
