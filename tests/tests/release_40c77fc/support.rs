//! The models, names and checks that the other modules share.

use boxprune::{
    Error, ErrorKind, Interval, Kind, Loader, Model, Report, Solution, Solver, Status, Untyped,
    Variables, constraints,
};
use std::path::{Path, PathBuf};

pub const STRATEGIES: [&str; 22] = [
    "auto",
    "hc4",
    "3bcid-hc4",
    "mohc",
    "lazy-mohc",
    "3bcid-mohc",
    "3bcid-lazy-mohc",
    "3bcid-monotest",
    "box",
    "3bcid-box",
    "s1",
    "s2",
    "s3",
    "s4",
    "s5",
    "s6",
    "s7",
    "3b",
    "4b",
    "fast-3b",
    "fast-4b",
    "primitive",
];
pub const SPLITS: [&str; 5] = ["auto", "round-robin", "largest", "smear", "gaps"];

constraints! {
    /// Where a circle meets a parabola.
    pub model Crossing {
        var x, y in [-2, 2];
        circle: x^2 + y^2 == 1;
        parabola: y == x^2;
    }

    pub(crate) model Root {
        param a;
        var x in [0, 100];
        x^2 == a;
    }
}

pub const CROSSINGS: [[f64; 2]; 2] =
    [[-0.7861513777574233, 0.6180339887498949], [0.7861513777574233, 0.6180339887498949]];

/// A model with hundreds of roots, which a small limit is sure to stop.
pub fn waves() -> Model<Untyped> {
    Loader::file(file("waves.txt")).load().unwrap()
}

pub fn wave_roots() -> Vec<[f64; 1]> {
    (1..=636).map(|k| [f64::from(k) * std::f64::consts::PI]).collect()
}

/// A file of this folder.
pub fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release_40c77fc").join(name)
}

/// A path at which there is no file yet.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("release_40c77fc")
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

/// The statements inside the source of a `constraints!` call.
pub fn macro_body(source: &str) -> &str {
    let call = &source[source.find("constraints!").unwrap()..];
    &call[call.find('{').unwrap() + 1..call.rfind('}').unwrap()]
}

#[track_caller]
pub fn error_kind<T>(result: Result<T, Error>) -> ErrorKind {
    result.err().expect("an error").kind()
}

/// Whether an interval holds a value, give or take the error of computing that value in floats.
pub fn reaches(bound: Interval, value: f64) -> bool {
    let slack = 1e-12 * value.abs().max(1.0);
    bound.lo() - slack <= value && value <= bound.hi() + slack
}

/// Whether it holds the value, and nothing far from it.
pub fn is_near(bound: Interval, value: f64) -> bool {
    reaches(bound, value) && bound.width() < 1e-6 * value.abs().max(1.0)
}

pub fn is_at(bounds: &[Interval], point: &[f64]) -> bool {
    bounds.len() == point.len() && bounds.iter().zip(point).all(|(b, v)| is_near(*b, *v))
}

pub fn holds<V>(solution: &Solution<V>, point: &[f64]) -> bool {
    solution.bounds().iter().zip(point).all(|(bound, value)| reaches(*bound, *value))
}

/// The search is complete, and has one box for each of these points, in this order.
#[track_caller]
pub fn assert_boxes<V, const N: usize>(report: &Report<V>, points: &[[f64; N]]) {
    assert_eq!(report.status(), Status::Complete);
    assert!(report.pending().is_empty());
    assert_eq!(report.solutions().len(), points.len(), "{report}");
    for (solution, point) in report.solutions().iter().zip(points) {
        assert!(is_at(solution.bounds(), point), "{solution} is not at {point:?}");
    }
}

/// The same, and each box is proved to hold exactly one solution.
#[track_caller]
pub fn assert_roots<V, const N: usize>(report: &Report<V>, roots: &[[f64; N]]) {
    assert_boxes(report, roots);
    assert!(report.solutions().iter().all(|root| root.kind() == Kind::Unique), "{report}");
}

/// Each point lies in some box, pending or not.
#[track_caller]
pub fn assert_covers<V, const N: usize>(report: &Report<V>, points: &[[f64; N]]) {
    for point in points {
        let mut boxes = report.solutions().iter().chain(report.pending());
        assert!(boxes.any(|solution| holds(solution, point)), "{point:?} is lost");
    }
}
