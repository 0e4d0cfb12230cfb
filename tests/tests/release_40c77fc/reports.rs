//! What a report says, and its formats.

use crate::support::*;
use boxprune::{
    Account, ErrorKind, Interval, Kind, Recheck, Report, Solver, Statistics, Status, Untyped,
    Variables,
};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::f64::consts::PI;

/// The cells of the CSV column with this heading.
pub fn column<'a>(csv: &'a str, heading: &str) -> Vec<&'a str> {
    let mut rows = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let index = rows.next().unwrap().iter().position(|cell| *cell == heading).unwrap();
    rows.map(|row| row[index]).collect()
}

/// Checks each documented field of the JSON of a complete search for the crossings.
pub fn assert_json_of_crossings(json: &Value) {
    assert_eq!(json["format"], 1);
    assert_eq!(json["status"], "complete");
    assert_eq!(json["variables"], json!(["x", "y"]));
    assert_eq!(json["boxes"].as_array().unwrap().len(), 2);
    let interval =
        |pair: &Value| Interval::new(pair[0].as_f64().unwrap(), pair[1].as_f64().unwrap());
    for (index, root) in CROSSINGS.iter().enumerate() {
        let entry = &json["boxes"][index];
        assert_eq!(entry["kind"], "unique");
        assert!(is_at(&[interval(&entry["bounds"][0]), interval(&entry["bounds"][1])], root));
    }
    assert!(interval(&json["volume"]).contains(0.0));
    assert!((json["settled"].as_f64().unwrap() - 1.0).abs() < 1e-9);
    assert!(json["fingerprint"].is_string());
    assert!(json["stats"]["seconds"].is_number() && json["stats"]["backend"].is_string());
    for count in ["nodes", "splits", "work", "gap_splits", "revisions"] {
        assert!(json["stats"][count].is_u64(), "{count}");
    }
}

fn json_of<V>(report: &Report<V>) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

fn through_serde<V: Variables>(report: &Report<V>) -> Report<V> {
    serde_json::from_str(&serde_json::to_string(report).unwrap()).unwrap()
}

#[test]
fn kinds_have_names_and_claims() {
    let kinds = [
        (Kind::Unique, "unique", true),
        (Kind::Boundary, "boundary", false),
        (Kind::Exists, "exists", true),
        (Kind::Inner, "inner", true),
        (Kind::Unknown, "unknown", false),
        (Kind::Pending, "pending", false),
    ];
    for (kind, name, holds_a_solution) in kinds {
        assert_eq!((kind.name(), &*kind.to_string()), (name, name));
        assert_eq!(kind.holds_a_solution(), holds_a_solution);
        assert_eq!(serde_json::to_value(kind).unwrap(), name);
        assert_eq!(serde_json::from_value::<Kind>(json!(name)).unwrap(), kind);
    }
    assert_eq!(BTreeSet::from(kinds.map(|(kind, ..)| kind)).len(), kinds.len());
}

#[test]
fn statuses_have_names() {
    for (status, name) in [
        (Status::Complete, "complete"),
        (Status::TimeLimit, "time_limit"),
        (Status::BoxLimit, "box_limit"),
        (Status::NodeLimit, "node_limit"),
        (Status::SolutionLimit, "solution_limit"),
        (Status::Cancelled, "cancelled"),
        (Status::Running, "running"),
    ] {
        assert_eq!((status.name(), &*status.to_string()), (name, name));
        assert_eq!(serde_json::to_value(status).unwrap(), name);
        assert_eq!(serde_json::from_value::<Status>(json!(name)).unwrap(), status);
    }
}

#[test]
fn a_solution_gives_its_intervals_by_field_name_and_position() {
    let report = solve(&Crossing::new());
    let root = &report.solutions()[0];
    assert_eq!(report.variables(), ["x", "y"]);
    assert_eq!(root.bounds(), [root.x, root.y]);
    assert_eq!((root.get("y"), root.get("z")), (Some(root.y), None));
    assert!(*root == root.clone() && *root != report.solutions()[1] && report == report.clone());
}

#[test]
fn reports_and_solutions_print() {
    let report = solve(&Crossing::new());
    let root = &report.solutions()[0];
    for text in [
        format!("{report}"),
        format!("{report:#}"),
        format!("{report:.17}"),
        format!("{root}"),
        format!("{root:.5}"),
    ] {
        assert!(text.contains("0.786"), "{text}");
    }
    assert!(!format!("{report:?}").is_empty() && !format!("{root:?}").is_empty());
}

#[test]
fn a_region_has_inner_boxes_a_volume_and_components() {
    let discs = load("var x, y in [-4, 4]; (abs(x) - 2)^2 + y^2 <= 1;");
    let report = Solver::new().precision(0.05).solve(&discs).unwrap();
    assert!(report.volume().contains(2.0 * PI) && report.volume().lo() > 0.0);
    assert_covers(&report, &[[-3.0, 0.0], [-2.0, 0.5], [2.0, 0.0], [2.0, 1.0]]);
    let mut inner =
        report.solutions().iter().filter(|piece| piece.kind() == Kind::Inner).peekable();
    assert!(inner.peek().is_some());
    assert!(
        inner.all(|piece| (piece.bounds()[0].mid().abs() - 2.0).hypot(piece.bounds()[1].mid())
            < 1.0 + 1e-9)
    );
    let groups = report.components();
    assert!(groups.len() >= 2);
    assert_eq!(groups.iter().map(Vec::len).sum::<usize>(), report.solutions().len());
}

#[test]
fn a_curve_has_boxes_in_which_a_solution_exists() {
    let report = solve(&load("var x, y in [-2, 2]; x^2 + y^2 == 1;"));
    assert_eq!(report.status(), Status::Complete);
    assert!(report.solutions().iter().any(|piece| piece.kind() == Kind::Exists));
    assert_covers(&report, &[[1.0, 0.0], [-0.6, 0.8], [0.8, -0.6]]);
}

#[test]
fn a_multiple_root_and_a_root_on_an_edge_are_covered() {
    assert_covers(&solve(&load("var x in [-1, 2]; (x - 0.1)^2 == 0;")), &[[0.1]]);
    assert_covers(&solve(&load("var x in [0.1, 2]; x^2 == 0.01;")), &[[0.1]]);
}

#[test]
fn a_profile_names_the_constraints() {
    let report = Solver::new().profile(true).solve(&Crossing::new()).unwrap();
    let statistics = report.statistics();
    assert!(statistics.constraints.iter().any(|(name, _)| name == "circle"));
    assert!(!statistics.contractors.is_empty());
    let read: Statistics =
        serde_json::from_value(serde_json::to_value(statistics).unwrap()).unwrap();
    assert_eq!((read.nodes, &read.constraints), (statistics.nodes, &statistics.constraints));
    let account = serde_json::to_value(Account::default()).unwrap();
    assert!(
        ["calls", "work", "lanes", "refutations", "bits"]
            .iter()
            .all(|field| account[field].is_number())
    );
    assert_eq!(serde_json::from_value::<Account>(account).unwrap(), Account::default());
}

#[test]
fn json_has_the_documented_fields_and_exact_bounds() {
    let report = solve(&Crossing::new());
    let (json, x) = (json_of(&report), report.solutions()[0].x);
    assert_json_of_crossings(&json);
    assert_eq!(json["boxes"][0]["bounds"][0], json!([x.lo(), x.hi()]));
}

#[test]
fn json_at_the_box_limit_has_a_hint_and_the_pending_boxes_last() {
    let json = json_of(&Solver::new().box_limit(5).threads(1).solve(&waves()).unwrap());
    assert_eq!(json["status"], "box_limit");
    assert!(json["hint"].is_string());
    assert_eq!(json["boxes"].as_array().unwrap().last().unwrap()["kind"], "pending");
}

#[test]
fn csv_has_the_kind_and_exact_bounds() {
    let report = solve(&Crossing::new());
    let (csv, root) = (report.to_csv(), &report.solutions()[1]);
    assert!(csv.starts_with("kind,x_lo,x_hi,y_lo,y_hi"));
    assert_eq!(column(&csv, "kind"), ["unique"; 2]);
    let cells =
        ["x_lo", "x_hi", "y_lo", "y_hi"].map(|name| column(&csv, name)[1].parse::<f64>().unwrap());
    assert_eq!(cells, [root.x.lo(), root.x.hi(), root.y.lo(), root.y.hi()]);
}

#[test]
fn infinite_bounds_have_a_spelling_in_each_format() {
    let report = Solver::new().node_limit(0).solve(&load("var x; x^2 >= 1;")).unwrap();
    let (json, csv) = (json_of(&report), report.to_csv());
    let boxes = json["boxes"].as_array().unwrap();
    assert!(boxes.iter().any(|entry| entry["bounds"][0][0] == "-inf"));
    assert!(boxes.iter().any(|entry| entry["bounds"][0][1] == "inf"));
    assert!(column(&csv, "x_lo").contains(&"-1e999") && column(&csv, "x_hi").contains(&"1e999"));
}

#[test]
fn a_report_goes_through_serde_in_the_layout_of_its_json() {
    let report = solve(&Crossing::new());
    assert_eq!(through_serde(&report).solutions(), report.solutions());
    let read: Report<CrossingVariables> = serde_json::from_str(&report.to_json()).unwrap();
    assert_eq!(read.solutions(), report.solutions());
    let (ours, theirs) = (json_of(&report), serde_json::to_value(&report).unwrap());
    for field in ["format", "status", "variables", "settled", "fingerprint"] {
        assert_eq!(ours[field], theirs[field], "{field}");
    }
    let solution = serde_json::to_value(&report.solutions()[0]).unwrap();
    for field in ["kind", "bounds"] {
        assert_eq!(theirs["boxes"][0][field], ours["boxes"][0][field], "{field}");
        assert_eq!(solution[field], ours["boxes"][0][field], "{field}");
    }
}

#[test]
fn a_report_draws_two_of_its_variables() {
    let report = solve(&Crossing::new());
    assert!(report.to_svg("x", "y").unwrap().contains("<svg"));
    assert_eq!(error_kind(report.to_svg("x", "nobody")), ErrorKind::Argument);
}

#[test]
fn a_saved_report_loads_only_whole_and_for_its_own_model() {
    let (model, path) = (Root::new(2), scratch("saved.report"));
    assert_eq!(error_kind(Report::load(&path, &model)), ErrorKind::File);
    let report = solve(&model);
    report.save(&path).unwrap();
    assert_eq!(Report::load(&path, &model).unwrap().solutions(), report.solutions());
    assert_eq!(error_kind(Report::load(&path, &Root::new(3))), ErrorKind::Argument);
    let bytes = std::fs::read(&path).unwrap();
    std::fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
    assert_eq!(error_kind(Report::load(&path, &model)), ErrorKind::File);
}

/// The release wrote both files, with `boxprune solve waves.txt --first --json --checkpoint …`.
#[test]
fn what_the_release_stored_still_resumes() {
    let from_json: Report<Untyped> = serde_json::from_str(include_str!("waves.json")).unwrap();
    // Spaces, comments and `#![as_written]` are no part of a fingerprint.
    for model in [waves(), load("#![as_written] var x in [1,2000]; sin( x )==0;")] {
        let from_checkpoint = Report::load(file("waves.checkpoint"), &model).unwrap();
        assert_eq!(from_checkpoint.status(), Status::SolutionLimit);
        assert_eq!(from_checkpoint.pending(), from_json.pending());
        for earlier in [&from_checkpoint, &from_json] {
            assert_roots(&Solver::new().resume(&model, earlier).unwrap(), &wave_roots());
        }
    }
}

#[test]
fn a_recheck_confirms_simple_roots() {
    let model = Crossing::new();
    assert_eq!(solve(&model).recheck(&model).unwrap(), [Recheck::Confirmed; 2]);
    assert_eq!(error_kind(solve(&Root::new(4)).recheck(&Root::new(9))), ErrorKind::Argument);
}

#[test]
fn a_recheck_refutes_nothing() {
    let disc = load("var x, y in [-2, 2]; x^2 + y^2 <= 1;");
    let report = Solver::new().precision(0.2).solve(&disc).unwrap();
    let verdicts = report.recheck(&disc).unwrap();
    assert_eq!(verdicts.len(), report.solutions().len());
    for (piece, verdict) in report.solutions().iter().zip(verdicts) {
        match piece.kind() {
            Kind::Unknown => assert_eq!(verdict, Recheck::NoClaim),
            Kind::Inner => assert!(matches!(verdict, Recheck::Confirmed | Recheck::Undecided)),
            _ => assert_ne!(verdict, Recheck::Refuted),
        }
    }
}

#[test]
fn a_recheck_of_a_sine_works_or_is_unsupported() {
    let model = load("var x in [3, 4]; sin(x) == 0;");
    match solve(&model).recheck(&model) {
        Ok(verdicts) => assert!(!verdicts.contains(&Recheck::Refuted)),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported),
    }
}
