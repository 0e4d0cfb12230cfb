//! What a search does at intervals: tell its progress, and save itself.

use super::Search;
use crate::clock::{after, has_come, now};
use crate::cover::Frontier;
use crate::error::Error;
use crate::solver::Solver;
use crate::status::Status;
use std::time::{Duration, Instant};

const PROGRESS_EVERY: Duration = Duration::from_millis(100);

/// When each is next due.
pub(crate) struct Timers {
    progress: Option<Instant>,
    checkpoint: Option<Instant>,
}

impl Timers {
    pub fn new(solver: &Solver) -> Self {
        Self {
            progress: solver.progress.as_ref().and_then(|_| after(PROGRESS_EVERY)),
            checkpoint: solver.checkpoint.as_ref().and_then(|(_, interval)| after(*interval)),
        }
    }

    /// With a first checkpoint due at once, so that a file that cannot be written shows early.
    pub fn starting(solver: &Solver) -> Self {
        Self { checkpoint: solver.checkpoint.as_ref().and_then(|_| now()), ..Self::new(solver) }
    }

    /// When something is next due.
    pub fn next(&self) -> Option<Instant> {
        self.progress.into_iter().chain(self.checkpoint).min()
    }

    /// Tells the progress if that is due. `lent` is the share that is being explored elsewhere.
    pub fn tell_progress(&mut self, search: &Search<'_>, lent: f64) {
        if has_come(self.progress) {
            search.tell_progress(lent);
            self.progress = Self::new(search.solver).progress;
        }
    }

    /// Does all that is due. `lent` are pending boxes that are being explored elsewhere.
    pub fn attend(&mut self, search: &Search<'_>, lent: &[Frontier]) -> Result<(), Error> {
        let share: f64 = lent.iter().map(Frontier::share).sum();
        self.tell_progress(search, share);
        if let Some((path, _)) =
            search.solver.checkpoint.as_ref().filter(|_| has_come(self.checkpoint))
        {
            let mut outcome = search.outcome(Status::Running, search.found.clone());
            lent.iter().for_each(|frontier| frontier.copy_to(&mut outcome.boxes));
            outcome.settled = (outcome.settled - share).max(0.0);
            outcome.save(path)?;
            self.checkpoint = Self::new(search.solver).checkpoint;
        }
        Ok(())
    }
}
