//! The geometry of a search from the inside outward.
//!
//! A *side* is one direction of one variable. The part that has been searched is a box around the
//! origin, which reaches a radius on each side and grows by one *layer* on one side at a time. What
//! lies beyond a side's radius is its *slab*.

use crate::boxes::{Boxes, Reason, hull_into};
use crate::ranking::Ranking;
use boxprune_kernel::Interval;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Side {
    pub variable: usize,
    /// 1 or −1.
    pub sign: f64,
}

impl Side {
    /// Both sides of each variable.
    pub fn of(variables: &mut dyn Iterator<Item = usize>) -> Vec<Self> {
        let mut sides = Vec::new();
        for variable in variables {
            sides.extend_from_slice(&Self::both(variable));
        }
        sides
    }

    pub fn both(variable: usize) -> [Self; 2] {
        [Self { variable, sign: -1.0 }, Self { variable, sign: 1.0 }]
    }

    /// The variable's interval, mirrored so that this side is the positive one.
    pub fn view(self, bounds: &[Interval]) -> Interval {
        self.mirrored(bounds[self.variable])
    }

    fn mirrored(self, interval: Interval) -> Interval {
        if self.sign < 0.0 { -interval } else { interval }
    }

    /// Keeps the part of a box that lies from `near` to `far` out on this side.
    pub fn clip(self, bounds: &mut [Interval], near: f64, far: f64) {
        let own = &mut bounds[self.variable];
        *own = own.intersect(self.mirrored(Interval::new(near, far)));
    }

    /// Lets a box run on without end on this side.
    pub fn open(self, bounds: &mut [Interval]) {
        bounds[self.variable] = self.mirrored(Interval::new(self.view(bounds).lo(), f64::INFINITY));
    }

    pub fn is_unbounded(self, bounds: &[Interval]) -> bool {
        self.view(bounds).hi() == f64::INFINITY
    }

    /// Of some sides, the one on which a box lies furthest out, and how far.
    pub fn furthest(sides: impl Iterator<Item = Self>, bounds: &[Interval]) -> Option<(Self, f64)> {
        sides.map(|side| (side, side.view(bounds).lo())).greatest_by(|&(_, distance)| distance)
    }
}

/// The hull of the boxes that are too far out, for each side on which they have no end.
pub(super) fn slabs(boxes: &Boxes, too_far: &[usize]) -> Boxes {
    let mut hulls: Vec<(Option<Side>, Vec<Interval>)> = Vec::new();
    for bounds in too_far.iter().map(|&index| boxes.bounds(index)) {
        let sides = (0..bounds.len()).flat_map(Side::both).filter(|side| side.is_unbounded(bounds));
        let side = Side::furthest(sides, bounds).map(|(side, _)| side);
        match hulls.iter_mut().find(|(own, _)| *own == side) {
            Some((_, hull)) => hull_into(hull, bounds),
            None => hulls.push((side, bounds.to_vec())),
        }
    }

    let mut slabs = Boxes::new(boxes.variables);
    for (_, hull) in &hulls {
        slabs.push(Reason::TooFar, hull);
    }
    slabs
}
