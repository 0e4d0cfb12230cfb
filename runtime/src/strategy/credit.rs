//! The work that a method may do while another one leads the search.
//!
//! It gets a small share of the leader's work for nothing, and earns more by what it closes of the gaps that the leader leaves.

use crate::meter::Meter;
use boxprune_kernel::Interval;

const SHARE: f64 = 0.03;
/// A run that closes all of a box's gap earns so many times its work, or the leader's for a box if that is less.
/// At 2, 1 of 12 slow models is lost. At 5, the others take a fifth longer.
const REWARD: f64 = 3.0;

/// A method that closes so much of each gap saves whole subtrees, as on a convex problem, and earns by its own work.
const NEARLY_ALWAYS: f64 = 0.85;
/// The weight of the last run in that mean.
const MEMORY: f64 = 0.3;

#[derive(Default)]
pub(crate) struct Credit {
    earned: f64,
    spent: f64,
    boxes: f64,
    /// A running mean of the shares of the gaps that it has closed.
    success: f64,
}

impl Credit {
    /// Takes note of a box, whether the method runs on it or not.
    pub fn count_a_box(&mut self) {
        self.boxes += 1.0;
    }

    pub fn is_left(&self, meter: &Meter) -> bool {
        self.spent <= self.earned + SHARE * (meter.work as f64 - self.spent)
    }

    /// After a run that began at the work `since`, found a box's cost in `before`, and left it in `after` unless it emptied the box.
    pub fn settle(&mut self, since: u64, before: Interval, after: Option<Interval>, meter: &Meter) {
        let work = (meter.work - since) as f64;
        // NaN, from bounds that are infinite, counts as no gain.
        let closed = after.map_or(1.0, |own| ((own.lo() - before.lo()) / before.width()).max(0.0));
        self.spent += work;
        self.success += MEMORY * (closed - self.success);
        let leaders_work = (meter.work as f64 - self.spent) / self.boxes.max(1.0);
        self.earned += REWARD
            * closed
            * if self.success > NEARLY_ALWAYS { work } else { work.min(leaders_work) };
    }
}
