//! The second opinion from inari.

use crate::{eco, load, solve};
use boxprune::{Backend, Interval, Kind, Recheck, Report, Solver, Untyped, constraints};

#[test]
fn intervals_convert_both_ways_and_serve_as_params() {
    for interval in [Interval::EMPTY, Interval::ENTIRE, Interval::PI] {
        assert_eq!(Interval::from(inari::Interval::from(interval)), interval);
    }
    let a = inari::const_interval!(3.9, 4.1);
    let model = constraints! { param a; var x, y in [0, 9]; x^2 + y == a; y == sqrt(x) / 3; };
    assert_eq!(Solver::new().solve(&model).unwrap().recheck(&model).unwrap(), [Recheck::Confirmed]);
}

#[test]
fn inari_confirms_the_roots_of_every_backend() {
    let compiled = constraints! { var x, y in [-2, 2]; x^2 + y^2 == 1; y == x^3 - abs(x) / 4; };
    for solver in Backend::available().map(|backend| Solver::new().backend(backend)) {
        assert_eq!(
            solver.solve(&compiled).unwrap().recheck(&compiled).unwrap(),
            [Recheck::Confirmed; 2]
        );
        assert_eq!(
            solver.solve(&eco(7)).unwrap().recheck(&eco(7)).unwrap(),
            [Recheck::Confirmed; 8]
        );
    }
}

#[test]
fn inari_confirms_most_of_a_curve_and_a_region() {
    for (text, kind) in [
        ("var x, y in [-2, 2]; x^2 + y^2 == 1;", Kind::Exists),
        ("var x, y in [-2, 2]; x^2 + y^2 <= 1;", Kind::Inner),
    ] {
        let report = solve(text);
        let verdicts = report.recheck(&load(text)).unwrap();
        let claims = report.solutions().iter().filter(|solution| solution.kind() == kind).count();
        let confirmed = verdicts.iter().filter(|verdict| **verdict == Recheck::Confirmed).count();
        assert!(
            10 * confirmed >= 9 * claims && !verdicts.contains(&Recheck::Refuted),
            "{confirmed} of {claims}"
        );
    }
}

#[test]
fn inari_does_not_confirm_a_false_claim() {
    let text = "var x in [-9, 9]; x^2 == 2;";
    let verdict = |kind: &str, bounds: [f64; 2]| {
        let mut json: serde_json::Value = serde_json::from_str(&solve(text).to_json()).unwrap();
        json["boxes"] = serde_json::json!([{"kind": kind, "bounds": [bounds]}]);
        serde_json::from_value::<Report<Untyped>>(json).unwrap().recheck(&load(text)).unwrap()[0]
    };
    assert_eq!(verdict("unique", [1.41, 1.42]), Recheck::Confirmed);
    assert_eq!(verdict("unique", [1.42, 1.43]), Recheck::Refuted);
    assert_eq!(verdict("unique", [-1.5, 2.0]), Recheck::Undecided);
    assert_eq!(verdict("inner", [1.41, 1.42]), Recheck::Undecided);
    assert_eq!(verdict("unknown", [1.0, 2.0]), Recheck::NoClaim);
}
