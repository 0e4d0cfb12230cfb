//! Counts work, and notices when a search must stop.

use crate::clock;
use crate::statistics::{Statistics, Tally};
use boxprune_kernel::Interval;
use std::mem::{replace, take};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The work between two looks at the clock. A unit is about one interval addition on lanes.
const STRETCH: u64 = 100_000;

/// What stops a search in the middle of a node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deadline {
    pub time: Option<Instant>,
    pub cancel: Option<Arc<AtomicBool>>,
}

impl Deadline {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn has_passed(&self) -> bool {
        self.is_cancelled() || clock::has_come(self.time)
    }
}

/// The information that narrowing gained: log₂ of the ratio of the widths. Widths count between
/// 10⁻³⁰ and 10³⁰, so that points and whole lines gain a finite amount.
#[inline]
pub(crate) fn bits_gained(before: f64, after: f64) -> f64 {
    if after < before { (before.clamp(1e-30, 1e30) / after.clamp(1e-30, 1e30)).log2() } else { 0.0 }
}

/// What a contractor's call started from, for the profile.
pub(crate) struct Start {
    work: u64,
    /// The model's variables.
    bounds: Vec<Interval>,
}

impl Start {
    fn bits_gained(&self, after: Option<&[Interval]>) -> Option<f64> {
        let pairs = self.bounds.iter().zip(after?);
        Some(pairs.map(|(old, new)| bits_gained(old.width(), new.width())).sum())
    }
}

#[derive(Debug, Default)]
pub(crate) struct Meter {
    pub nodes: u64,
    pub splits: u64,
    pub gap_splits: u64,
    pub revisions: u64,
    /// Decisions about effort use this count, and never the clock.
    pub work: u64,
    pub is_interrupted: bool,
    pub deadline: Deadline,
    pub tally: Option<Tally>,
    /// The boxes of earlier [`Start`]s, so that a profile allocates nothing for each call.
    spare_boxes: Vec<Vec<Interval>>,
    work_handed_over: u64,
    next_look: u64,
    /// The work that may still be done once the deadline has passed.
    grace: u64,
    /// The work at which that is used up, once the deadline has been seen to pass.
    end: Option<u64>,
}

impl Meter {
    pub fn new(deadline: Deadline, tally: Option<Tally>) -> Self {
        Self { deadline, tally, ..Self::default() }
    }

    /// A meter that goes on for so much work after its deadline.
    pub fn with_grace(deadline: Deadline, grace: u64) -> Self {
        Self { deadline, grace, ..Self::default() }
    }

    /// Adds the counts since the last call to the totals.
    pub fn hand_over(&mut self, totals: &mut Statistics) {
        totals.absorb(Statistics {
            nodes: take(&mut self.nodes),
            splits: take(&mut self.splits),
            gap_splits: take(&mut self.gap_splits),
            revisions: take(&mut self.revisions),
            work: self.work - replace(&mut self.work_handed_over, self.work),
            tally: self.tally.as_mut().map(take).unwrap_or_default(),
            ..Statistics::default()
        });
    }

    /// Brings the next look at the clock nearer, for time that is not counted as work.
    #[inline(always)]
    pub fn pass(&mut self, work: usize) {
        self.next_look = self.next_look.saturating_sub(work as u64);
    }

    /// Lets time pass that is not counted as work, looks at the clock if that is due, and returns whether to go on.
    pub fn goes_on_after(&mut self, uncounted_work: usize) -> bool {
        self.pass(uncounted_work);
        self.spend(0)
    }

    /// Counts work. Returns whether to go on.
    #[inline(always)]
    pub fn spend(&mut self, work: usize) -> bool {
        self.work += work as u64;
        if self.work >= self.next_look {
            self.look();
        }
        !self.is_interrupted
    }

    #[cold]
    fn look(&mut self) {
        self.next_look = self.work + STRETCH;
        self.end = self.end.or_else(|| self.deadline.has_passed().then(|| self.work + self.grace));
        self.is_interrupted = self.end.is_some_and(|end| self.work >= end);
    }

    /// What [`record`](Self::record) needs after a contractor's call on these variables.
    pub fn start(&mut self, variables: &[Interval]) -> Start {
        let mut bounds = self.spare_boxes.pop().unwrap_or_default();
        variables.clone_into(&mut bounds);
        Start { work: self.work, bounds }
    }

    /// Enters a contractor's call in the profile. `after` is the box, unless it has been emptied.
    #[inline]
    pub fn record(&mut self, name: &'static str, start: Option<Start>, after: Option<&[Interval]>) {
        if let (Some(start), Some(tally)) = (start, &mut self.tally) {
            tally.contractor(name).record(self.work - start.work, start.bits_gained(after));
            self.spare_boxes.push(start.bounds);
        }
    }
}
