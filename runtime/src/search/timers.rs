//! When a search next tells its progress, and next saves itself.

use super::settings::Control;
use crate::clock;
use std::time::{Duration, Instant};

const PROGRESS_EVERY: Duration = Duration::from_millis(100);

/// Something that is done at intervals, or never.
pub(super) struct Timer {
    interval: Duration,
    pub due: Option<Instant>,
}

impl Timer {
    pub fn for_progress(control: &Control) -> Self {
        let due = control.progress.as_ref().and_then(|_| clock::after(PROGRESS_EVERY));
        Self { interval: PROGRESS_EVERY, due }
    }

    /// It is first due at once, so that a file that cannot be written shows early.
    pub fn for_checkpoints(control: &Control) -> Self {
        match control.checkpoint {
            Some((_, interval)) => Self { interval, due: clock::now() },
            None => Self { interval: Duration::MAX, due: None },
        }
    }

    pub fn is_due(&self) -> bool {
        clock::has_come(self.due)
    }

    /// Starts the next interval.
    pub fn rewind(&mut self) {
        self.due = clock::after(self.interval);
    }
}
