//! `minimize` and `maximize`.

use crate::support::*;
use boxprune::{
    ErrorKind, Interval, Kind, Optimum, Reason, Recheck, Sense, Solver, Status, Untyped,
    constraints,
};
use serde_json::{Value, json};
use std::f64::consts::SQRT_2;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Its least value is 0, at each of four points.
pub const WELLS: &str = "var x, y in [-5, 5]; minimize (x^2 - 2)^2 + (y^2 - 2)^2;";
/// No narrow interval holds its optimum for each value of the constant.
pub const UNCERTAIN: &str = "const g in [1, 2]; var x in [0, 9]; x >= g; minimize x;";
pub const UNBOUNDED: &str = "var x; minimize x;";

fn optimize(text: &str) -> Optimum<Untyped> {
    Solver::new().optimize(&load(text)).unwrap()
}

#[test]
fn an_optimum_has_bounds_and_a_witness() {
    let model = constraints! { var x, y in [-2, 2]; x^2 + y^2 == 1; maximize x + y; };
    assert_eq!((model.sense(), model.is_a_theorem()), (Some(Sense::Maximize), false));
    let optimum = Solver::new().optimize(&model).unwrap();
    assert_eq!((optimum.status(), optimum.sense()), (Status::Complete, Sense::Maximize));
    assert!(is_near(optimum.value(), SQRT_2), "{optimum}");
    let best = optimum.witness().unwrap();
    assert!(is_near(best.x * best.x + best.y * best.y, 1.0));
    assert!((best.x + best.y).hi() >= optimum.value().lo());
    assert_eq!(optimum.variables(), ["x", "y"]);
    assert!(optimum.boxes().is_empty() && optimum.hint().is_none());
    assert_eq!(optimum.recheck(&model).unwrap(), Recheck::Confirmed);

    let json = parse(&optimum.to_json());
    assert_eq!((&json["status"], &json["sense"]), (&json!("complete"), &json!("maximize")));
    assert_eq!(interval(&json["objective"]), optimum.value());
    assert_eq!(json["witness"], json!(best.bounds()));
    assert_eq!(json["variables"], json!(["x", "y"]));
    assert_eq!(json["equality_tolerance"], 0.0);
    assert_eq!(json["stats"]["nodes"], optimum.statistics().nodes);
    assert_eq!([Sense::Minimize, Sense::Maximize].map(Sense::name), ["minimize", "maximize"]);
}

#[test]
fn each_call_refuses_a_model_or_a_setting_that_is_not_for_it() {
    let (solver, wells, plain) = (Solver::new(), load(WELLS), load("var x in [0, 9]; x == 1;"));
    assert_eq!(plain.sense(), None);
    assert!(solver.solve(&wells).is_err() && solver.optimize(&plain).is_err());
    assert!(solver.prove(&plain).is_err());
    assert!(solver.equality_tolerance(0.1).solve(&plain).is_err());
    for set in [Solver::absolute_gap, Solver::relative_gap, Solver::equality_tolerance] {
        assert_eq!(
            set(Solver::new(), -1.0).optimize(&wells).unwrap_err().kind(),
            ErrorKind::Setting
        );
    }
}

#[test]
fn the_gaps_and_the_tolerance_set_what_is_proved() {
    let model = load("var x in [0, 9]; minimize exp(x) - 2 * x + 99;");
    for (absolute, relative) in [(1e-8, 0.0), (0.0, 1e-10)] {
        let solver = Solver::new().absolute_gap(absolute).relative_gap(relative);
        let value = solver.optimize(&model).unwrap().value();
        assert!(reaches(value, 101.0 - 4f64.ln()) && value.width() < 1.1e-8, "{value}");
    }
    let model = load("var x in [0, 9]; x^2 == 4.25; minimize x;");
    let loose = Solver::new().equality_tolerance(0.25).optimize(&model).unwrap();
    assert!(is_near(loose.value(), 2.0) && loose.equality_tolerance() == 0.25, "{loose}");
    assert!(Solver::new().resume_optimization(&model, &loose).is_err());
}

#[test]
fn a_search_may_be_infeasible_stalled_or_unbounded() {
    let none = optimize("var x in [0, 1]; x >= 2; minimize x;");
    assert!(none.status() == Status::Complete && none.value().is_empty());
    let json = parse(&none.to_json());
    assert_eq!(json["objective"], json!(["inf", "inf"]));
    assert!(none.witness().is_none() && json.get("witness") == Some(&Value::Null));

    let stalled = optimize(UNCERTAIN);
    assert_eq!((stalled.status(), Status::Stalled.name()), (Status::Stalled, "stalled"));
    assert!(Interval::new(1.0, 2.0).is_subset(stalled.value()) && stalled.hint().is_some());

    let unbounded = optimize(UNBOUNDED);
    assert_eq!((unbounded.status(), Status::Unbounded.name()), (Status::Unbounded, "unbounded"));
    assert!(unbounded.value().lo() == f64::NEG_INFINITY && unbounded.value().hi() <= -1e15);
}

#[test]
fn boxes_cover_all_optimizers() {
    let optimum = Solver::new().all_optimizers(true).optimize(&load(WELLS)).unwrap();
    for [x, y] in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
        let holds = |at: &[Interval]| reaches(at[0], x * SQRT_2) && reaches(at[1], y * SQRT_2);
        assert!(optimum.boxes().iter().any(|piece| holds(piece.bounds())), "{optimum}");
    }
    for piece in optimum.boxes() {
        assert_eq!((piece.kind(), piece.reason()), (Kind::Unknown, Some(Reason::NearOptimal)));
    }
}

#[test]
fn progress_is_given_the_bounds() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&seen);
    let solver = Solver::new().progress(move |now| record.lock().unwrap().push(now.objective));
    assert!(solver.optimize(&load(WELLS)).unwrap().value().contains(0.0));
    let seen = seen.lock().unwrap();
    assert!(!seen.is_empty() && seen.iter().all(|bounds| bounds.unwrap().contains(0.0)));
}

#[test]
fn a_stopped_optimisation_keeps_its_bounds_and_resumes() {
    let (model, checkpoint, saved) = (load(WELLS), scratch("optimum"), scratch("saved-optimum"));
    let solver = Solver::new().node_limit(0).checkpoint(&checkpoint, Duration::from_secs(60));
    let stopped = solver.optimize(&model).unwrap();
    assert!(stopped.status() == Status::NodeLimit && stopped.value().contains(0.0));
    stopped.save(&saved).unwrap();
    // This release wrote the last of them.
    for path in [checkpoint, saved, file("wells.checkpoint")] {
        let earlier = Optimum::load(&path, &model).unwrap();
        let optimum = Solver::new().resume_optimization(&model, &earlier).unwrap();
        assert!(optimum.status() == Status::Complete && is_near(optimum.value(), 0.0));
        assert!(Optimum::load(&path, &load(UNCERTAIN)).is_err());
    }
}
