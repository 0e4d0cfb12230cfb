//! The tests of the library, in one binary so that it is linked once.

mod arrays;
mod backends;
mod builder;
mod cases;
mod checkpoints;
mod columns;
mod combined;
mod complex;
mod conditions;
mod consequences;
mod contractors;
mod control;
mod curves;
mod derivatives;
mod edges;
mod endings;
mod exact;
mod files;
mod first_roots;
mod forms;
mod generated;
mod kernel;
mod language;
mod large;
mod limits;
mod matrices;
mod minibex;
mod nl;
mod optima;
mod outputs;
mod papers;
mod planted_optima;
mod properties;
mod quantifiers;
mod random_formulas;
mod random_theorems;
mod real_optima;
mod recheck;
mod regions;
mod releases;
mod reports;
mod samples;
mod settings;
mod single;
mod singular;
mod special;
mod structure;
mod tables;
mod theorems;
mod unbounded;
mod undefined;
mod values;

use boxprune::{Interval, Kind, Loader, Model, Report, Solver, Status, Untyped};

fn load(text: &str) -> Model<Untyped> {
    Loader::text(text).load().unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

fn refusal(text: &str) -> String {
    Loader::text(text).load().expect_err("the model is wrong").to_string()
}

fn solve(text: &str) -> Report<Untyped> {
    let report = Solver::new().solve(&load(text)).unwrap();
    assert_eq!(report.status(), Status::Complete, "{text}");
    report
}

fn kinds<V>(report: &Report<V>) -> Vec<Kind> {
    report.solutions().iter().map(|solution| solution.kind()).collect()
}

/// Whether a box holds a point that is given to about 15 digits.
fn is_near(bounds: &[Interval], point: &[f64]) -> bool {
    let slack = |value: f64| 1e-14 * value.abs();
    bounds.len() == point.len()
        && bounds.iter().zip(point).all(|(bound, &value)| {
            bound.lo() - slack(value) <= value && value <= bound.hi() + slack(value)
        })
}

/// The report is exactly these roots, in this order, each proved unique.
#[track_caller]
fn assert_roots<V>(report: &Report<V>, roots: &[&[f64]]) {
    assert_eq!(kinds(report), vec![Kind::Unique; roots.len()], "\n{report}");
    for (solution, root) in report.solutions().iter().zip(roots) {
        assert!(is_near(solution.bounds(), root), "{solution:?} is not {root:?}");
    }
}

/// An interval is `[lo, hi]`, but for outward rounding.
#[track_caller]
fn assert_rounds_to(interval: Interval, lo: f64, hi: f64) {
    let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-12 * (1.0 + b.abs());
    assert!(
        is_close(interval.lo(), lo) && is_close(interval.hi(), hi),
        "{interval:?} is not [{lo}, {hi}]"
    );
}

/// The economics model, which has 2ⁿ⁻² complex roots and takes a real search unless it is rewritten.
fn eco(size: usize) -> Model<Untyped> {
    load(&format!("#![as_written] {}", eco_text(size)))
}

fn eco_text(size: usize) -> String {
    format!(
        "const N = {size}; var x[N] in [-100, 100];
         for k in 1..N {{ (x[k - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k])) * x[N - 1] == k; }}
         sum(i in 0..N - 1, x[i]) == -1;"
    )
}

/// Two reports have the same roots, of the same kinds and in the same order.
#[track_caller]
fn assert_same_roots<A, B>(a: &Report<A>, b: &Report<B>) {
    assert_eq!(kinds(a), kinds(b));
    for (a, b) in a.solutions().iter().zip(b.solutions()) {
        assert!(
            a.bounds().iter().zip(b.bounds()).all(|(a, b)| !a.intersect(*b).is_empty()),
            "{a:?} is not {b:?}"
        );
    }
}

/// A folder that is removed when the test ends.
struct Scratch(std::path::PathBuf);

impl Scratch {
    fn new(name: &str) -> Self {
        let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join(format!("{name}-{}", std::process::id()));
        std::fs::create_dir_all(&folder).unwrap();
        Self(folder)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}
