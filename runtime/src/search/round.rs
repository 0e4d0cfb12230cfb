//! A round: exploring boxes, on one thread or many, until there is a reason to pause.
//!
//! Between rounds a search is plain data, which is what limits, streams, progress, checkpoints and
//! clusters work on. Threads share a round on rayon: each has a frontier of its own, and
//! hands a part of it to a new task whenever a thread is idle.

use super::goal::{Explore, Frontier, Goal};
use crate::boxes::Boxes;
use crate::clock;
use crate::error::{Error, check_arithmetic};
use crate::meter::Deadline;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

/// The work between two looks at the clock, in the meter's units.
const STRETCH: u64 = 50_000;

/// How much a round may do.
pub(super) struct Allowance {
    pub nodes: Option<u64>,
    /// Found boxes and, in a wide frontier, waiting ones.
    pub boxes: usize,
    /// Boxes that hold a solution.
    pub solutions: usize,
    /// For each thread.
    pub work: u64,
    pub until: Option<Instant>,
}

/// What is left of an [`Allowance`]. Threads count it down together.
pub(super) struct Quota {
    nodes: Option<AtomicI64>,
    boxes: AtomicI64,
    solutions: AtomicI64,
    work: u64,
    until: Option<Instant>,
    is_over: AtomicBool,
    /// An explorer has met the deadline or the cancel flag, and will do no more.
    is_interrupted: AtomicBool,
    /// Some thread's arithmetic cannot be trusted, and so nor can anything that the round did.
    error: OnceLock<Error>,
}

impl Quota {
    pub fn new(Allowance { nodes, boxes, solutions, work, until }: Allowance) -> Self {
        let counter = |left: u64| AtomicI64::new(left.try_into().unwrap_or(i64::MAX));
        Self {
            nodes: nodes.map(counter),
            boxes: counter(boxes as u64),
            solutions: counter(solutions as u64),
            work,
            until,
            is_over: false.into(),
            is_interrupted: false.into(),
            error: OnceLock::new(),
        }
    }

    /// Returns whether an explorer was interrupted.
    pub fn end(self) -> Result<bool, Error> {
        self.error.into_inner().map_or(Ok(self.is_interrupted.into_inner()), Err)
    }

    /// Explores boxes until none is left or the round is over. `between` runs after each.
    pub fn explore<F: Frontier>(
        &self,
        explorer: &mut impl Explore<F>,
        frontier: &mut F,
        found: &mut Boxes,
        between: &mut dyn FnMut(&mut F),
    ) {
        let last_work = explorer.meter().work.saturating_add(self.work);
        let mut next_look = explorer.meter().work + STRETCH;
        // The check follows each node too, since a user's contractor may change the mode.
        while self.trusts_arithmetic() && !frontier.is_empty() && !self.is_over.load(Relaxed) {
            let load = frontier.load();
            let known = found.len();
            let may_start = self.nodes.as_ref().is_none_or(|nodes| nodes.fetch_sub(1, Relaxed) > 0);
            let is_interrupted = may_start && !explorer.explore(frontier, found);
            if is_interrupted {
                self.is_interrupted.store(true, Relaxed);
            }

            let work = explorer.meter().work;
            let more_waiting = frontier.load() as i64 - load as i64;
            let mut goes_on = may_start && !is_interrupted && work < last_work;
            goes_on &= self.count_boxes(found, known, more_waiting);
            if work >= next_look {
                next_look = work + STRETCH;
                goes_on &= !clock::has_come(self.until);
            }
            if !goes_on {
                self.is_over.store(true, Relaxed);
            }
            between(frontier);
        }
    }

    /// Counts the boxes from `first` on, and some that wait. Returns whether more are allowed.
    fn count_boxes(&self, found: &Boxes, first: usize, more_waiting: i64) -> bool {
        if found.len() == first && more_waiting == 0 {
            return true;
        }
        let boxes = (found.len() - first) as i64 + more_waiting;
        let solutions = (first..found.len())
            .filter(|&index| found.get(index).0.holds_a_solution())
            .count() as i64;
        (self.boxes.fetch_sub(boxes, Relaxed) > boxes)
            & (self.solutions.fetch_sub(solutions, Relaxed) > solutions)
    }

    /// Whether this thread may compute. If not, the round is over.
    fn trusts_arithmetic(&self) -> bool {
        let Err(error) = check_arithmetic() else { return true };
        self.error.get_or_init(|| error);
        self.is_over.store(true, Relaxed);
        false
    }
}

/// The threads of a round.
pub(super) struct Team<'a, G: Goal> {
    goal: &'a G,
    quota: &'a Quota,
    deadline: &'a Deadline,
    threads: usize,
    busy: AtomicUsize,
    shared: Mutex<Shared<'a, G>>,
}

/// Where each task takes its explorer from, and leaves its results.
pub(super) struct Shared<'a, G: Goal> {
    pub explorers: &'a mut Vec<G::Explorer>,
    pub frontier: &'a mut G::Frontier,
    pub found: &'a mut Boxes,
}

impl<'a, G: Goal> Team<'a, G> {
    pub fn new(
        goal: &'a G,
        quota: &'a Quota,
        deadline: &'a Deadline,
        threads: usize,
        shared: Shared<'a, G>,
    ) -> Self {
        Self { goal, quota, deadline, threads, busy: 1.into(), shared: shared.into() }
    }

    fn shared(&self) -> MutexGuard<'_, Shared<'a, G>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One task. It never waits for another, so it is safe inside the user's own pool.
    pub fn work<'scope>(
        &'scope self,
        scope: &rayon_core::Scope<'scope>,
        mut frontier: G::Frontier,
    ) {
        let spare = self.shared().explorers.pop();
        let mut explorer = spare.unwrap_or_else(|| {
            let mut explorer = self.goal.explorer();
            self.goal.prepare(&mut explorer, self.deadline);
            explorer
        });

        let mut found = Boxes::new(self.goal.variables());
        self.quota.explore(&mut explorer, &mut frontier, &mut found, &mut |frontier| {
            let claim = |busy: usize| (busy < self.threads).then_some(busy + 1);
            if frontier.len() > 1 && self.busy.fetch_update(Relaxed, Relaxed, claim).is_ok() {
                let gift =
                    frontier.split_off(if frontier.is_wide() { frontier.len() / 2 } else { 1 });
                scope.spawn(move |scope| self.work(scope, gift));
            }
        });

        let mut shared = self.shared();
        shared.explorers.push(explorer);
        shared.frontier.append(&mut frontier);
        shared.found.append(&mut found);
        self.busy.fetch_sub(1, Relaxed);
    }
}
