//! A spatial index of boxes: a balanced tree in which each node knows the hull of all below it.
//!
//! Building it costs O(n log n), and a query about O(log n) for each box that it meets. Its splits
//! go by comparisons alone, so neither a variable's scale nor an infinite bound matters.

use super::{Boxes, hull_into, meet};
use crate::meter::Meter;
use boxprune_kernel::Interval;
use std::ops::Range;

/// The most boxes in a leaf.
const LEAF: usize = 8;
/// How many pairs of boxes are compared to choose the variable to split on.
const SAMPLES: usize = 16;
/// The work of looking at a box, beside that for each of its variables. Most is the cache miss.
const VISIT: usize = 20;

#[derive(Debug)]
pub(super) struct BoxTree {
    /// Indices of boxes. A node has a range of them, and each of its children one half.
    members: Vec<usize>,
    /// The hull of each node. The children of node k are 2k + 1 and 2k + 2.
    hulls: Vec<Interval>,
    /// For each node, how many of its boxes have not been taken.
    left: Vec<usize>,
    /// For each position in `members`.
    is_taken: Vec<bool>,
}

/// A node's number, and its positions in `members`.
#[derive(Clone)]
struct Node(usize, Range<usize>);

impl Node {
    fn children(&self) -> Option<[Self; 2]> {
        let Self(number, Range { start, end }) = *self;
        let middle = start.midpoint(end);
        (end - start > LEAF)
            .then_some([Self(2 * number + 1, start..middle), Self(2 * number + 2, middle..end)])
    }

    fn hull(&self, variables: usize) -> Range<usize> {
        self.0 * variables..(self.0 + 1) * variables
    }
}

impl BoxTree {
    /// An index of some of `boxes`, or `None` if the meter is interrupted.
    pub fn new(boxes: &Boxes, members: Vec<usize>, meter: &mut Meter) -> Option<Self> {
        let nodes = 2 * members.len().div_ceil(LEAF).next_power_of_two();
        let mut tree = Self {
            hulls: vec![Interval::EMPTY; nodes * boxes.variables],
            left: vec![0; nodes],
            is_taken: vec![false; members.len()],
            members,
        };
        tree.build(&tree.root(), boxes, &mut Vec::new(), meter)?;
        Some(tree)
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    fn root(&self) -> Node {
        Node(0, 0..self.len())
    }

    fn build(
        &mut self,
        node: &Node,
        boxes: &Boxes,
        keys: &mut Vec<(f64, usize)>,
        meter: &mut Meter,
    ) -> Option<()> {
        let members = &mut self.members[node.1.clone()];
        let variables = boxes.variables;
        self.left[node.0] = members.len();
        meter.spend(VISIT * members.len() + SAMPLES * variables).then_some(())?;
        let Some(children) = node.children() else {
            let hull = &mut self.hulls[node.hull(variables)];
            for &member in members.iter() {
                hull_into(hull, boxes.bounds(member));
            }
            return Some(());
        };

        // The half with the lower centres goes to the first child.
        let variable = most_separating(boxes, members);
        keys.clear();
        keys.extend(members.iter().map(|&member| (boxes.bounds(member)[variable].mid(), member)));
        keys.select_nth_unstable_by(members.len() / 2, |a, b| a.0.total_cmp(&b.0));
        for (member, key) in members.iter_mut().zip(&*keys) {
            *member = key.1;
        }

        for child in children {
            self.build(&child, boxes, keys, meter)?;
            let (before, own) = self.hulls.split_at_mut(child.hull(variables).start);
            hull_into(&mut before[node.hull(variables)], &own[..variables]);
        }
        Some(())
    }

    /// A box that meets `query`.
    pub fn find(&self, boxes: &Boxes, query: &[Interval]) -> Option<usize> {
        self.find_below(&self.root(), boxes, query)
    }

    fn find_below(&self, node: &Node, boxes: &Boxes, query: &[Interval]) -> Option<usize> {
        meet(&self.hulls[node.hull(boxes.variables)], query).then_some(())?;
        let mut members = self.members[node.1.clone()].iter().copied();
        match node.children() {
            Some(pair) => pair.iter().find_map(|child| self.find_below(child, boxes, query)),
            None => members.find(|&member| meet(boxes.bounds(member), query)),
        }
    }

    /// Adds to `taken` every box that meets `query`, unless an earlier call took it. Passing over
    /// those keeps the total cost low also where every box meets every other.
    pub fn take(
        &mut self,
        boxes: &Boxes,
        query: &[Interval],
        taken: &mut Vec<usize>,
        meter: &mut Meter,
    ) {
        self.take_below(&self.root(), boxes, query, taken, meter);
    }

    fn take_below(
        &mut self,
        node: &Node,
        boxes: &Boxes,
        query: &[Interval],
        taken: &mut Vec<usize>,
        meter: &mut Meter,
    ) {
        meter.spend(VISIT / 2 + boxes.variables);
        if self.left[node.0] == 0 || !meet(&self.hulls[node.hull(boxes.variables)], query) {
            return;
        }
        let before = taken.len();
        if let Some(pair) = node.children() {
            for child in &pair {
                self.take_below(child, boxes, query, taken, meter);
            }
        } else {
            meter.spend(node.1.len() * (VISIT / 2 + boxes.variables));
            for at in node.1.clone() {
                if !self.is_taken[at] && meet(boxes.bounds(self.members[at]), query) {
                    self.is_taken[at] = true;
                    taken.push(self.members[at]);
                }
            }
        }
        self.left[node.0] -= taken.len() - before;
    }
}

/// The variable in which most of some scattered pairs of boxes lie apart.
fn most_separating(boxes: &Boxes, members: &[usize]) -> usize {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let scattered = |number: usize| {
        let position = ((number as u64).wrapping_mul(GOLDEN) >> 32) as usize % members.len();
        boxes.bounds(members[position])
    };
    let pairs: [_; SAMPLES] = std::array::from_fn(|at| [scattered(at), scattered(at + SAMPLES)]);
    // Boxes that only touch count half, so that a paving's variables still differ.
    let distance = |a: Interval, b: Interval| {
        let (start, end) = (a.lo().max(b.lo()), a.hi().min(b.hi()));
        usize::from(end < start) + usize::from(end <= start && a != b)
    };
    let score = |&variable: &usize| {
        pairs.iter().map(|[a, b]| distance(a[variable], b[variable])).sum::<usize>()
    };
    (0..boxes.variables).max_by_key(score).unwrap_or(0)
}
