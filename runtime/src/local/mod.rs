//! Local optimisation in floating point. It finds good points, and proves nothing.

mod problem;
mod quadratic;
mod sqp;

pub(crate) use problem::Problem;
pub(crate) use sqp::{Ambition, LocalSearch};

#[cfg(test)]
mod tests;
