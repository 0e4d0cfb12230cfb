//! Assertions on a model's report, made on every back end.

use crate::{assert_roots, is_near, kinds, load};
use boxprune::{Backend, Kind, Report, Solver, Status, Untyped};

pub fn on_every_backend(text: &str, check: impl Fn(&Report<Untyped>)) {
    for backend in Backend::available() {
        let report = Solver::new().backend(backend).solve(&load(text)).unwrap();
        assert_eq!(report.status(), Status::Complete, "{backend}: {text}");
        check(&report);
    }
}

pub fn has_roots(text: &str, roots: &[&[f64]]) {
    on_every_backend(text, |report| assert_roots(report, roots));
}

pub fn proves_nothing(text: &str) {
    on_every_backend(text, |report| {
        assert!(
            kinds(report).iter().all(|kind| *kind == Kind::Unknown) && kinds(report).len() <= 2,
            "{text}\n{report}"
        )
    });
}

pub fn is_one_box(text: &str, kind: Kind, root: &[f64]) {
    on_every_backend(text, |report| {
        assert!(
            kinds(report) == [kind] && is_near(report.solutions()[0].bounds(), root),
            "{text}\n{report}"
        )
    });
}
