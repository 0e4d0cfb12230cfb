//! A program written against the third release. It uses what that release added to the library,
//! the model language and the command, and asserts only what its manual promises. The rest is in
//! `release_40c77fc` and `release_second`.
//!
//! This folder is never edited. If a change makes it fail, or stops it from compiling, that change
//! breaks users' programs.
#![allow(warnings, clippy::all, clippy::pedantic)]

mod builder;
mod command;
mod language;
mod searches;
mod theorems;

use boxprune::{Interval, Loader, Model, Report, Solver, Untyped, Variables};

const LEVELS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release_third/levels.csv");

fn load(text: &str) -> Model<Untyped> {
    Loader::text(text).load().unwrap()
}

fn solve<V: Variables>(model: &Model<V>) -> Report<V> {
    Solver::new().solve(model).unwrap()
}

/// Whether an interval is narrow, and holds a value, give or take the error of computing that in floats.
fn is_near(bound: Interval, value: f64) -> bool {
    bound.width() < 1e-6 && bound.lo() - 1e-12 <= value && value <= bound.hi() + 1e-12
}

#[track_caller]
fn assert_near(bounds: &[Interval], values: &[f64]) {
    let are_near = bounds.iter().zip(values).all(|(bound, value)| is_near(*bound, *value));
    assert!(bounds.len() == values.len() && are_near, "{bounds:?} is not {values:?}");
}
