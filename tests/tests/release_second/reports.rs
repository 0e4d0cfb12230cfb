//! Midpoints, hulls, reasons and reach, and the other additions to a search for solutions.

use crate::language::Linear;
use crate::support::*;
use boxprune::{Interval, Kind, Reason, Report, Solver, Untyped};
use serde_json::json;
use std::f64::consts::PI;

#[test]
fn a_midpoint_and_a_hull_have_the_fields_of_a_solution() {
    let report = solve(&Linear::new([[2, 1], [0, 3]], [2, 3]));
    let (root, hull) = (&report.solutions()[0], report.hull().unwrap());
    let middle = root.midpoint();
    let x: [f64; 2] = middle.x;
    assert_eq!(x, root.x.map(Interval::mid));
    assert_eq!((middle.values(), middle.get("x[1]"), middle.get("y")), (&x[..], Some(x[1]), None));
    assert_eq!((hull.x, hull.values()), (root.x, root.bounds()));
    assert_eq!(json!(middle), json!({"x": x}));
    assert_eq!(json!(hull), json!({"x": root.x}));
    assert_eq!(json!(root)["fields"], json!(hull));
}

#[test]
fn a_report_iterates_and_tells_whether_it_is_final() {
    let model = load("var x in [-9, 9]; x^2 == 4;");
    let report = solve(&model);
    assert!(report.iter().eq(report.solutions()) && (&report).into_iter().eq(report.solutions()));
    assert_eq!(report.clone().into_iter().collect::<Vec<_>>(), report.solutions());
    assert!(report.is_conclusive() && report.reach().is_none());

    let stopped = Solver::new().node_limit(0).solve(&model).unwrap();
    assert!(!stopped.is_conclusive());
    assert!(Interval::new(-2.0, 2.0).is_subset(stopped.hull().unwrap().values()[0]));
    assert!(solve(&load("var x; x^2 == -1;")).hull().is_none());
}

#[test]
fn an_unknown_box_has_a_reason() {
    for (reason, name, text) in [
        (Reason::Singular, "singular", "var x in [0, 2]; (x^2 - 2)^2 == 0;"),
        (Reason::Overdetermined, "overdetermined", "var x in [0, 2]; x^2 == 2; x^4 == 4;"),
        (Reason::NotSmooth, "not_smooth", "var x in [0, 4]; 1 / cos(x) - tan(x) == 0.5;"),
        (Reason::Continuum, "continuum", "var x, y in [0, 3]; x*(y-1) == 0; x*(x^2+y-3) == 0;"),
        (Reason::Edge, "edge", "var x, y in [-1, 1]; x^2 + y^2 <= 1;"),
        (Reason::Uncertain, "uncertain", "const a in [0, 2]; var x in [-2, 2]; x^2 == a;"),
        (Reason::Overflow, "overflow", "var x in [0, 2000]; exp(x) == 2 * exp(x / 2 + 400);"),
    ] {
        // A later release may settle what this one cannot.
        let report = solve(&load(text));
        let is_given = report.iter().any(|piece| piece.reason() == Some(reason));
        assert!(report.is_conclusive() || is_given && report.hint().is_some(), "{report}");
        let json = parse(&report.to_json());
        for (piece, stored) in report.iter().zip(json["boxes"].as_array().unwrap()) {
            assert_eq!(piece.reason().is_some(), piece.kind() == Kind::Unknown);
            assert_eq!(stored["reason"].as_str(), piece.reason().map(Reason::name));
        }
        assert_eq!((reason.name(), json!(reason)), (name, json!(name)));
        assert_eq!(serde_json::from_value::<Reason>(json!(name)).unwrap(), reason);
    }
    let others = [Reason::TooFar, Reason::NearOptimal, Reason::Unrecorded];
    assert_eq!(others.map(Reason::name), ["too_far", "near_optimal", "unrecorded"]);
}

#[test]
fn a_reason_is_stored_and_a_box_without_one_is_unrecorded() {
    let report = solve(&load("const a in [0, 2]; var x in [-2, 2]; x^2 == a;"));
    let mut json = parse(&report.to_json());
    let read: Report<Untyped> = serde_json::from_value(json.clone()).unwrap();
    assert!(read.iter().map(|piece| piece.reason()).eq(report.iter().map(|piece| piece.reason())));
    json["boxes"] = json!([{"kind": "unknown", "bounds": [[-2.0, 2.0]]}]);
    let read: Report<Untyped> = serde_json::from_value(json).unwrap();
    assert_eq!(read.solutions()[0].reason(), Some(Reason::Unrecorded));
}

#[test]
fn an_unbounded_variable_is_searched_up_to_the_reach() {
    let report = Solver::new().reach(100.0).solve(&load("var x; sin(x) == 0;")).unwrap();
    assert!(report.reach().unwrap() >= 100.0 && !report.is_conclusive());
    assert!(report.iter().any(|piece| piece.reason() == Some(Reason::TooFar)));
    for root in (-31..=31).map(|k| f64::from(k) * PI) {
        assert!(report.iter().any(|at| at.kind() == Kind::Unique && is_near(at.bounds()[0], root)));
    }
}

#[test]
fn a_comparison_tells_of_each_run_and_a_sound_stream_has_no_error() {
    let (solver, model) = (Solver::new(), load("var x in [0, 9]; x^2 == 2;"));
    let mut told = Vec::new();
    let comparison = solver.compare_with(&model, |run| told.push(run.strategy)).unwrap();
    assert!(told.contains(&"auto") && told.len() == comparison.runs.len());

    let mut stream = solver.stream(&model).unwrap();
    assert_eq!(stream.by_ref().count(), 1);
    assert!(stream.error().is_none());
}
