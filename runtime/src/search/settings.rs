//! The settings that every search has, whatever it looks for.

use crate::clock;
use crate::error::{Error, ErrorKind};
use crate::meter::Deadline;
use crate::report::Progress;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// More threads than this are a mistake.
const MOST_THREADS: usize = 4_096;
/// The default limit on boxes, and on the intervals in all of them. It is never below the last.
const MOST_BOXES: usize = 500_000;
const MOST_INTERVALS: usize = 4_000_000;
const FEWEST_BOXES: usize = 1_000;

/// When a search stops, what it does at intervals, and on how many threads it runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Control {
    pub time_limit: Option<Duration>,
    pub box_limit: Option<usize>,
    pub node_limit: Option<u64>,
    pub solution_limit: Option<usize>,
    pub cancel: Option<Arc<AtomicBool>>,
    pub progress: Option<Callback>,
    pub checkpoint: Option<(PathBuf, Duration)>,
    pub threads: Option<usize>,
}

impl Control {
    pub fn check(&self) -> Result<(), Error> {
        if let Some(threads) = self.threads.filter(|threads| !(1..=MOST_THREADS).contains(threads))
        {
            return Err(Error::setting(format!(
                "the number of threads must be from 1 to {MOST_THREADS}, but is {threads}"
            )));
        }
        if !clock::EXISTS && (self.time_limit.is_some() || self.checkpoint.is_some()) {
            let message = "this target has no clock, so it has no time limit, checkpoint or \
                           comparison: use `node_limit` or `cancel_flag`";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(())
    }

    /// The threads to plan for: those that are asked for, or else as many as rayon starts by default.
    /// It starts none, since most searches never spread.
    pub fn expected_threads(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// The limit on boxes of so many intervals.
    pub fn most_boxes(&self, variables: usize) -> usize {
        self.box_limit.unwrap_or((MOST_INTERVALS / variables).clamp(FEWEST_BOXES, MOST_BOXES))
    }

    /// That of a search that has started at this moment.
    pub fn deadline(&self, started: Option<Instant>) -> Deadline {
        let time = self.time_limit.and_then(|limit| started?.checked_add(limit));
        Deadline { time, cancel: self.cancel.clone() }
    }
}

#[derive(Clone)]
pub(crate) struct Callback(pub Arc<dyn Fn(Progress) + Send + Sync>);

impl std::fmt::Debug for Callback {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Callback")
    }
}
