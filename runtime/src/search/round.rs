//! A round: exploring boxes, on one thread or many, until there is a reason to pause.
//!
//! Between rounds a search is plain data, which is what limits, streams, progress, checkpoints and
//! clusters work on. Threads share a round on rayon: each searches depth-first on its own, and
//! hands its largest box to a new task whenever a thread is idle.

use crate::boxes::Boxes;
use crate::clock;
use crate::cover::{Explore, Frontier};
use crate::error::{Error, check_arithmetic};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Instant;

/// The work between two looks at the clock, in the meter's units.
const STRETCH: u64 = 50_000;

/// The reasons to pause. Threads count them down together.
#[derive(Debug)]
pub(super) struct Quota {
    pub nodes: Option<AtomicI64>,
    /// Found boxes and, in a breadth-first search, waiting ones.
    pub boxes: AtomicI64,
    pub counts_waiting: bool,
    /// Boxes that hold a solution.
    pub solutions: AtomicI64,
    /// For each thread.
    pub work: u64,
    pub until: Option<Instant>,
    pub is_over: AtomicBool,
    /// An explorer has met the deadline or the cancel flag, and will do no more.
    pub is_interrupted: AtomicBool,
    /// Some thread's arithmetic cannot be trusted, and so nor can anything that the round did.
    pub error: OnceLock<Error>,
}

impl Quota {
    /// Whether this thread may compute. If not, the round is over.
    fn trusts_arithmetic(&self) -> bool {
        let Err(error) = check_arithmetic() else { return true };
        self.error.get_or_init(|| error);
        self.is_over.store(true, Relaxed);
        false
    }

    /// Explores boxes until none is left or the round is over. `between` runs after each.
    pub fn explore(
        &self,
        explorer: &mut dyn Explore,
        frontier: &mut Frontier,
        found: &mut Boxes,
        mut between: impl FnMut(&mut Frontier),
    ) {
        let (last_work, mut next_look) =
            (explorer.work().saturating_add(self.work), explorer.work() + STRETCH);
        // The check follows each node too, since a user's contractor may change the mode.
        while self.trusts_arithmetic() && !frontier.is_empty() && !self.is_over.load(Relaxed) {
            let (waiting, known) = (frontier.len(), found.len());
            let may_start = self.nodes.as_ref().is_none_or(|nodes| nodes.fetch_sub(1, Relaxed) > 0);
            let is_interrupted = may_start && !explorer.explore(frontier, found);
            if is_interrupted {
                self.is_interrupted.store(true, Relaxed);
            }
            let mut goes_on = may_start && !is_interrupted && explorer.work() < last_work;
            let growth = (found.len() - known) as i64
                + if self.counts_waiting { frontier.len() as i64 - waiting as i64 } else { 0 };
            if growth != 0 {
                let solutions = (known..found.len())
                    .filter(|&index| found.get(index).0.holds_a_solution())
                    .count() as i64;
                goes_on &= (self.boxes.fetch_sub(growth, Relaxed) > growth)
                    & (self.solutions.fetch_sub(solutions, Relaxed) > solutions);
            }
            if explorer.work() >= next_look {
                next_look = explorer.work() + STRETCH;
                goes_on &= !clock::has_come(self.until);
            }
            if !goes_on {
                self.is_over.store(true, Relaxed);
            }
            between(frontier);
        }
    }
}

/// What the threads of a round share.
pub(super) struct Team<'a, 'm> {
    pub quota: &'a Quota,
    pub threads: usize,
    pub busy: AtomicUsize,
    pub new_explorer: &'a (dyn Fn() -> Box<dyn Explore + 'm> + Sync),
    pub shared: Mutex<Shared<'a, 'm>>,
}

pub(super) struct Shared<'a, 'm> {
    pub explorers: &'a mut Vec<Box<dyn Explore + 'm>>,
    pub frontier: &'a mut Frontier,
    pub found: &'a mut Boxes,
}

impl Team<'_, '_> {
    /// One task. It never waits for another, so it is safe inside the user's own pool.
    pub fn work<'scope>(&'scope self, scope: &rayon::Scope<'scope>, mut frontier: Frontier) {
        let (spare, mut found) = {
            let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
            (shared.explorers.pop(), Boxes::new(shared.found.variables))
        };
        let mut explorer = spare.unwrap_or_else(self.new_explorer);
        self.quota.explore(&mut *explorer, &mut frontier, &mut found, |frontier| {
            let claim = |busy: usize| (busy < self.threads).then_some(busy + 1);
            if frontier.len() > 1 && self.busy.fetch_update(Relaxed, Relaxed, claim).is_ok() {
                let gift = frontier.split_off_oldest(if self.quota.counts_waiting {
                    frontier.len() / 2
                } else {
                    1
                });
                scope.spawn(move |scope| self.work(scope, gift));
            }
        });
        let mut shared = self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        shared.explorers.push(explorer);
        shared.frontier.append(&mut frontier);
        shared.found.append(&mut found);
        self.busy.fetch_sub(1, Relaxed);
    }
}
