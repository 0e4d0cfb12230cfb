//! Drives a search: rounds, threads, limits, progress, checkpoints and clusters.
//!
//! Nothing here knows what is searched for. That is a [`Goal`], with its frontier and its explorers.

#[cfg(feature = "mpi")]
mod cluster;
mod goal;
mod limits;
mod round;
mod run;
mod settings;
#[cfg(test)]
mod tests;
mod threads;
mod timers;

#[cfg(feature = "mpi")]
pub(crate) use cluster::{allows_threads, run_on_cluster};
pub(crate) use goal::{ANNOTATION_GRACE, Conclusion, Explore, Frontier, Goal};
pub(crate) use run::{Passage, Search};
pub(crate) use settings::{Callback, Control};
