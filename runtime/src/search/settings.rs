//! The settings that every search has, whatever it looks for.

use std::sync::Arc;
use std::time::Duration;

#[derive(Clone)]
pub(crate) struct Callback(pub Arc<dyn Fn(Progress) + Send + Sync>);

impl std::fmt::Debug for Callback {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Callback")
    }
}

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
}
