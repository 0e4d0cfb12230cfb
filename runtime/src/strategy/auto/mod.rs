//! The strategy `auto`: propagation, and then costly steps as far as each pays.
//!
//! `solving` lists the steps of a search for solutions, and `bounding` those of an optimisation. `scheduler` decides
//! which of them run at a node. docs/architecture.md tells how to add one.

mod bounding;
mod lookahead;
mod scheduler;
mod shaving;
mod small;
mod solving;

pub(crate) use bounding::Bounding;
pub(super) use solving::Solving;
