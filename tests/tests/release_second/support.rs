//! The checks that the other modules share.

use boxprune::{Interval, Kind, Loader, Model, Report, Solver, Untyped, Variables};
use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A file of this folder.
pub fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release_second").join(name)
}

/// A path at which there is no file yet.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("release_second")
        .join(std::process::id().to_string());
    std::fs::create_dir_all(&folder).unwrap();
    let _ = std::fs::remove_file(folder.join(name));
    folder.join(name)
}

pub fn load(text: &str) -> Model<Untyped> {
    Loader::text(text).load().unwrap()
}

pub fn solve<V: Variables>(model: &Model<V>) -> Report<V> {
    Solver::new().solve(model).unwrap()
}

pub fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

pub fn interval(json: &Value) -> Interval {
    serde_json::from_value(json.clone()).unwrap()
}

/// Whether an interval holds a value, give or take the error of computing that value in floats.
pub fn reaches(bound: Interval, value: f64) -> bool {
    let slack = 1e-12 * value.abs().max(1.0);
    bound.lo() - slack <= value && value <= bound.hi() + slack
}

/// Whether it holds the value, and is not much wider than the default gaps.
pub fn is_near(bound: Interval, value: f64) -> bool {
    reaches(bound, value) && bound.width() < 2e-6 * value.abs().max(1.0)
}

/// The report has a proved box for each of these points, in this order, and no other.
#[track_caller]
pub fn assert_roots<V, const N: usize>(report: &Report<V>, roots: &[[f64; N]]) {
    assert!(report.is_conclusive() && report.solutions().len() == roots.len(), "{report}");
    for (solution, root) in report.iter().zip(roots) {
        assert!(solution.kind().holds_a_solution() && solution.bounds().len() == N, "{solution}");
        let is_there = solution.bounds().iter().zip(root).all(|(bound, at)| is_near(*bound, *at));
        assert!(is_there, "{solution} is not at {root:?}");
    }
}

/// The report of one variable is a paving of this interval.
#[track_caller]
pub fn assert_paves<V: Variables>(report: &Report<V>, lo: f64, hi: f64) {
    let hull = report.hull().unwrap().values()[0];
    assert!(reaches(hull, lo) && reaches(hull, hi) && hull.width() < 1.2 * (hi - lo), "{report}");
    assert!(reaches(report.volume(), hi - lo), "{report}");
    assert!(report.iter().any(|piece| piece.kind() == Kind::Inner), "{report}");
}

/// The command with these words as its arguments, in this folder.
pub fn boxprune(words: &str) -> Command {
    let mut command = boxprune_tests::command();
    command.current_dir(file("")).env_remove("boxprune_options").args(words.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Gives it an input, checks the exit code, and returns standard output.
#[track_caller]
pub fn run(command: &mut Command, input: &str, code: i32) -> String {
    let mut child = command.spawn().unwrap();
    // A command that refuses its options ends without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{command:?}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}
