//! The models and the experiments that the benchmarks share.

pub mod experiments;
pub mod models;
