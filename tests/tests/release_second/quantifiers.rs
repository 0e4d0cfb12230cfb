//! `forall` and `exists`: regions, worst cases and theorems.

use crate::support::*;
use boxprune::{Interval, Solver, Status, Verdict, constraints};
use serde_json::{Value, json};
use std::f64::consts::SQRT_2;

pub const TRUE: &str = "forall t in [0, 3] { sin(t) + cos(t) <= 1.5; }";
pub const FALSE: &str = "forall t in [0, 1] { t^2 <= 0.25; }";
/// It is true for some values of the constant, and false for others.
pub const UNDECIDED: &str = "const c in [0, 2]; forall t in [0, 1] { t <= c; }";

fn prove(text: &str) -> Verdict {
    Solver::new().prove(&load(text)).unwrap()
}

#[test]
fn quantifiers_describe_regions() {
    let top = 1.0;
    let model = constraints! {
        param top;
        var x in [-9, 9];
        forall t in [0, top] { abs(x - t) <= 2; }
        exists s in [0, 3] { x == s^2; }
    };
    let report = solve(&model);
    assert_eq!(report.variables(), ["x"]);
    assert_paves(&report, 0.0, 2.0);
    for (statement, lo, hi) in [
        ("forall t in [0, 1] { sqrt(x - t) >= 0; }", 1.0, 9.0),
        ("forall k in [1, 2], p[2] in [0, 1] { x >= k + p[0] + p[1]; }", 4.0, 9.0),
        ("forall p in [0, 1] { exists q in [0, 3] { x == p + q; } }", 1.0, 3.0),
        ("if x > 0 { forall t in [0, 9] { if t <= x { t <= 2; } } }", -9.0, 2.0),
    ] {
        assert_paves(&solve(&load(&format!("var x in [-9, 9]; {statement}"))), lo, hi);
    }
}

#[test]
fn an_objective_may_be_a_worst_case() {
    let model = constraints! {
        var level, error;
        forall t in [0, 2] { abs(t^2 - level) <= error; }
        minimize error;
    };
    assert!(is_near(Solver::new().optimize(&model).unwrap().value(), 2.0));
}

#[test]
fn a_true_theorem_has_an_example() {
    let model = constraints! { exists t in [0, 2] { t^2 == 2; } };
    assert!(model.is_a_theorem());
    let verdict = Solver::new().prove(&model).unwrap();
    assert_eq!((verdict.holds(), verdict.status()), (Some(true), Status::Complete));
    assert!(verdict.counterexample().is_none() && verdict.hint().is_none());
    let t = verdict.example().unwrap().get("t").unwrap();
    assert!(reaches(t, SQRT_2), "{verdict}");
    let json = parse(&verdict.to_json());
    assert_eq!((&json["holds"], &json["status"]), (&json!(true), &json!("complete")));
    assert_eq!(json["example"], json!({"variables": ["t"], "bounds": [t]}));
    assert_eq!(json["stats"]["nodes"], verdict.statistics().nodes);
}

#[test]
fn a_false_theorem_has_a_counterexample_and_an_undecided_one_a_hint() {
    let verdict = prove(FALSE);
    assert!(verdict.holds() == Some(false) && verdict.example().is_none());
    let &[t]: &[Interval] = verdict.counterexample().unwrap().values() else { panic!("{verdict}") };
    assert!(t.hi() > 0.5 && t.lo() <= 1.0);
    let json = parse(&verdict.to_json());
    assert_eq!(json["counterexample"], json!({"variables": ["t"], "bounds": [t]}));
    assert_eq!(json.get("example"), Some(&Value::Null));

    let verdict = prove(UNDECIDED);
    assert!(verdict.holds().is_none() && verdict.hint().is_some(), "{verdict}");
}

#[test]
fn a_stopped_proof_is_undecided_and_resumes() {
    let (model, saved) = (load(TRUE), scratch("verdict"));
    let stopped = Solver::new().node_limit(0).prove(&model).unwrap();
    assert_eq!((stopped.holds(), stopped.status()), (None, Status::NodeLimit));
    stopped.save(&saved).unwrap();
    // This release wrote the second.
    for path in [saved, file("theorem.checkpoint")] {
        let earlier = Verdict::load(&path, &model).unwrap();
        assert_eq!(Solver::new().resume_proof(&model, &earlier).unwrap().holds(), Some(true));
        assert!(Solver::new().resume_proof(&load(FALSE), &earlier).is_err());
    }
}
