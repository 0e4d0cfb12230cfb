//! The models and the experiments that the benchmarks share.

#![cfg(feature = "experiments")]

pub mod experiments;
pub mod models;
