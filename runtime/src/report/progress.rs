//! What a running search tells its callback.

use boxprune_kernel::Interval;
use std::time::Duration;

/// How far a search has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the domain that is settled, from 0 to 1. Each split halves a box's share.
    pub settled: f64,
    /// The boxes contracted so far.
    pub nodes: u64,
    /// The boxes found so far. A root on a split plane may count twice.
    pub boxes: usize,
    /// The boxes that wait.
    pub pending: usize,
    /// The time since this run started.
    pub elapsed: Duration,
    /// In an optimisation, an interval that holds the optimal value.
    pub objective: Option<Interval>,
}

impl Progress {
    /// With only what every kind of search knows.
    pub(crate) fn new(
        settled: f64,
        nodes: u64,
        boxes: usize,
        pending: usize,
        elapsed: Duration,
    ) -> Self {
        Self { settled, nodes, boxes, pending, elapsed, objective: None }
    }
}
