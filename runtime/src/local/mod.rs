//! Local optimisation and root finding, in floating point. It finds good points, and proves nothing.

mod guess;
mod problem;
mod quadratic;
mod roots;
mod sqp;
mod starts;

pub(crate) use guess::Guess;
pub(crate) use problem::Problem;
pub(crate) use quadratic::Quadratic;
pub(crate) use roots::RootFinder;
pub(crate) use sqp::{Ambition, LocalSearch};
pub(crate) use starts::{Random, choose_a_point, moderate, simplest};

#[cfg(test)]
mod tests;
