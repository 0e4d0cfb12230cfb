//! The boxes that wait: those that are ready, and the outside of unbounded domains, which is held back
//! until they are done.

use super::explorer::Explorer;
use super::history::History;
use super::outside::{Outside, reaches_far};
use super::stack::{Order, Stack};
use crate::boxes::Boxes;
use crate::meter::Meter;
use crate::search::{Explore, Frontier};
use boxprune_kernel::Interval;

pub(crate) struct Waiting {
    pub(super) ready: Stack,
    /// Boxes that reach far out, and have no `Outside` yet.
    pub(super) held: Stack,
    pub(super) outside: Option<Box<Outside>>,
    /// It is the outside's turn. It then counts as one box, so one thread takes all its steps.
    pub(super) is_outside_due: bool,
}

impl Waiting {
    pub fn new(size: usize, order: Order) -> Self {
        let ready = Stack::new(size, order);
        let held = Stack::new(size, Order::DepthFirst);
        Self { ready, held, outside: None, is_outside_due: false }
    }
}

impl Frontier for Waiting {
    fn len(&self) -> usize {
        self.ready.len() + usize::from(self.is_outside_due)
    }

    fn is_wide(&self) -> bool {
        self.ready.is_wide()
    }

    fn pieces(&self) -> usize {
        self.ready.pieces()
    }

    fn share(&self) -> f64 {
        self.ready.share()
            + self.held.share()
            + self.outside.as_ref().map_or(0.0, |outside| outside.share)
    }

    fn add_pending(&mut self, bounds: &[Interval], share: f64) {
        // All the domain is contracted first, which often bounds it.
        let is_held = share < 1.0 && reaches_far(bounds, share);
        if is_held { &mut self.held } else { &mut self.ready }.add_pending(bounds, share);
    }

    fn copy_to(&self, boxes: &mut Boxes) {
        self.ready.copy_to(boxes);
        self.held.copy_to(boxes);
        if let Some(outside) = &self.outside {
            outside.copy_to(boxes);
        }
    }

    fn split_off(&mut self, count: usize) -> Self {
        let is_outside_due = count > self.ready.len() && std::mem::take(&mut self.is_outside_due);
        Self {
            ready: self.ready.split_off(count.min(self.ready.len())),
            held: self.held.split_off(0),
            outside: self.outside.take_if(|_| is_outside_due),
            is_outside_due,
        }
    }

    fn append(&mut self, other: &mut Self) {
        self.ready.append(&mut other.ready);
        self.held.append(&mut other.held);
        if other.outside.is_some() {
            self.outside = other.outside.take();
            self.is_outside_due = std::mem::take(&mut other.is_outside_due);
        }
    }

    fn clear(&mut self) {
        self.ready.clear();
        self.held.clear();
        self.outside = None;
        self.is_outside_due = false;
    }
}

impl Explore<Waiting> for Explorer<'_> {
    fn explore(&mut self, frontier: &mut Waiting, found: &mut Boxes) -> bool {
        let Waiting { ready, held, outside, is_outside_due } = frontier;
        if let Some(outside) = outside.as_mut().filter(|_| *is_outside_due && ready.is_empty()) {
            outside.step(self, ready, found);
            *is_outside_due = ready.is_empty() && !outside.is_done();
            return !self.is_interrupted();
        }

        if self.hunt.try_a_guess(&mut self.node, found) {
            return !self.is_interrupted();
        }

        let structure = self.node.context.structure;
        let variables = structure.variables();
        let since = self.work();
        let known = found.len();
        let is_done =
            self.explore_or_hold(ready, found, &mut |bounds: &[Interval], history: History| {
                let is_held = reaches_far(&bounds[..variables], history.memory.share);
                if is_held {
                    held.push(bounds, history);
                }
                is_held
            });

        let has_a_solution = (known..found.len()).any(|at| found.get(at).0.holds_a_solution());
        self.hunt.note(self.work() - since, self.settled, has_a_solution);
        // The limits are looked at between two calls, so one call must not find two solutions.
        if found.len() == known {
            self.hunt.run(ready, &mut self.node, found);
        }
        is_done
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.node.context.meter
    }
}
