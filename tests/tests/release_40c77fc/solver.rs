//! The settings of a `Solver`, its limits, and each way to run a search.

use crate::support::*;
use boxprune::{Backend, ErrorKind, Kind, Order, Report, Solver, Status};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

#[test]
fn no_setting_changes_the_roots() {
    let hour = Duration::from_secs(3_600);
    assert_eq!(Order::default(), Order::DepthFirst);
    for solver in [
        Solver::new(),
        Solver::default(),
        Solver::new().precision(1e-10).relative_precision(1e-9),
        Solver::new().precision_of("x", 1e-6).relative_precision_of("y", 1e-6),
        Solver::new().order(Order::DepthFirst).threads(1),
        Solver::new().order(Order::BreadthFirst).threads(2),
        Solver::new().time_limit(hour).node_limit(1_000_000).box_limit(1_000).solution_limit(1_000),
        Solver::new().cancel_flag(Arc::new(AtomicBool::new(false))),
        Solver::new().profile(true),
    ] {
        assert_roots(&solver.solve(&Crossing::new()).unwrap(), &CROSSINGS);
    }
}

#[test]
fn a_precision_bounds_how_far_a_region_is_split() {
    let disc = load("var p[2] in [-2, 2]; p[0]^2 + p[1]^2 <= 1;");
    for solver in [Solver::new().precision(0.01), Solver::new().precision_of("p", 0.01)] {
        let report = solver.solve(&disc).unwrap();
        assert_eq!(report.status(), Status::Complete);
        assert!(report.volume().contains(std::f64::consts::PI) && report.volume().width() < 0.5);
    }
}

#[test]
fn a_bad_setting_is_an_error() {
    for solver in [Solver::new().precision(-1.0), Solver::new().relative_precision(f64::NAN)] {
        assert_eq!(error_kind(solver.solve(&Crossing::new())), ErrorKind::Setting);
    }
    assert!(Solver::new().precision_of("nobody", 0.1).solve(&Crossing::new()).is_err());
}

#[test]
fn each_available_back_end_finds_the_roots() {
    let named =
        [(Backend::Avx512, "avx512"), (Backend::Avx2, "avx2"), (Backend::Portable, "portable")];
    for (backend, name) in named {
        assert_eq!((backend.name(), &*backend.to_string()), (name, name));
        assert!(Backend::ALL.contains(&backend));
        assert_eq!(Backend::available().any(|other| other == backend), backend.is_available());
    }
    assert!(Backend::Portable.is_available());
    for backend in Backend::available() {
        let report = Solver::new().backend(backend).solve(&Crossing::new()).unwrap();
        assert_roots(&report, &CROSSINGS);
        assert_eq!(report.statistics().backend, backend.name());
    }
}

#[test]
fn a_stopped_search_says_why_covers_every_root_and_resumes() {
    let model = waves();
    for (solver, status) in [
        (Solver::new().time_limit(Duration::ZERO), Status::TimeLimit),
        (Solver::new().node_limit(0), Status::NodeLimit),
        (Solver::new().box_limit(5), Status::BoxLimit),
        (Solver::new().solution_limit(1), Status::SolutionLimit),
        (Solver::new().cancel_flag(Arc::new(AtomicBool::new(true))), Status::Cancelled),
    ] {
        let report = solver.threads(1).solve(&model).unwrap();
        assert_eq!(report.status(), status);
        assert!(!report.pending().is_empty());
        assert!(report.pending().iter().all(|waiting| waiting.kind() == Kind::Pending));
        assert!(status != Status::BoxLimit || report.hint().is_some());
        assert!(status != Status::SolutionLimit || !report.solutions().is_empty());
        assert_covers(&report, &wave_roots());
        assert_roots(&Solver::new().resume(&model, &report).unwrap(), &wave_roots());
    }
}

#[test]
fn a_report_of_other_params_does_not_resume() {
    let report = solve(&Root::new(4));
    assert_eq!(error_kind(Solver::new().resume(&Root::new(9), &report)), ErrorKind::Argument);
}

#[test]
fn a_search_goes_on_from_its_checkpoint() {
    let (model, path) = (waves(), scratch("solver.checkpoint"));
    let solver = Solver::new().checkpoint(&path, Duration::from_secs(60));
    solver.clone().solution_limit(1).threads(1).solve(&model).unwrap();
    let earlier = Report::load(&path, &model).unwrap();
    assert_eq!(earlier.status(), Status::SolutionLimit);
    assert_roots(&solver.resume(&model, &earlier).unwrap(), &wave_roots());
    assert_roots(&Report::load(&path, &model).unwrap(), &wave_roots());
}

#[test]
fn a_complete_search_gives_the_same_boxes_on_any_number_of_threads() {
    let on = |threads| Solver::new().threads(threads).solve(&waves()).unwrap();
    assert_eq!(on(1).solutions(), on(3).solutions());
}

#[test]
fn progress_is_told_at_the_end() {
    let last = Arc::new(Mutex::new(None));
    let shared = Arc::clone(&last);
    let solver = Solver::new().progress(move |progress| *shared.lock().unwrap() = Some(progress));
    solver.solve(&Crossing::new()).unwrap();
    let progress = last.lock().unwrap().unwrap();
    assert!((progress.settled - 1.0).abs() < 1e-9 && progress.pending == 0 && progress.boxes >= 2);
}

#[test]
fn a_stream_yields_each_root_once() {
    let (solver, model) = (Solver::new(), waves());
    let mut stream = solver.stream(&model).unwrap();
    assert_eq!(stream.status(), Status::Running);
    let mut roots: Vec<_> = stream.by_ref().collect();
    assert_eq!(stream.status(), Status::Complete);
    assert!(stream.statistics().seconds >= 0.0);
    roots.sort_by(|a, b| a.bounds()[0].lo().total_cmp(&b.bounds()[0].lo()));
    assert_eq!(roots.len(), wave_roots().len());
    for (root, expected) in roots.iter().zip(wave_roots()) {
        assert!(root.kind() == Kind::Unique && is_at(root.bounds(), &expected), "{root}");
    }
}

#[test]
fn a_stopped_stream_ends_with_the_pending_boxes() {
    let (solver, model) = (Solver::new().node_limit(0), waves());
    let mut stream = solver.stream(&model).unwrap();
    assert_eq!(stream.by_ref().last().unwrap().kind(), Kind::Pending);
    assert_eq!(stream.status(), Status::NodeLimit);
}

#[test]
fn a_prepared_solver_takes_new_params() {
    let (solver, first) = (Solver::new(), Root::new(1));
    let mut prepared = solver.prepare(&first).unwrap();
    for n in 1..5 {
        assert_roots(&prepared.solve(&Root::new(n * n)).unwrap(), &[[f64::from(n)]]);
    }
}

#[test]
fn a_comparison_runs_the_defaults_first_and_then_the_presets() {
    let solver = Solver::new().threads(1).time_limit(Duration::from_secs(600));
    let comparison = solver.compare(&Crossing::new()).unwrap();
    let (runs, first) = (&comparison.runs, &comparison.runs[0]);
    assert_eq!((first.strategy, first.split), ("auto", "auto"));
    assert_eq!((first.status, first.solutions), (Status::Complete, 2));
    assert!(runs.iter().all(|run| run.backend.is_available() && run.seconds >= 0.0));
    assert!(STRATEGIES.iter().all(|name| runs.iter().any(|run| run.strategy == *name)));
    assert!(SPLITS.iter().all(|name| runs.iter().any(|run| run.split == *name)));
    assert!(!comparison.to_string().is_empty());
}
