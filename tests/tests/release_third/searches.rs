//! Guesses, `verify`, conflicts, diagnoses and branches.

use crate::*;
use boxprune::{Branch, Conflict, Error, Kind, Report, Solution, Solver, Untyped, constraints};
use std::fmt::{Debug, Display};

constraints! { model Root { param square; var x; x^2 == square; } }

#[test]
fn a_guess_leads_to_a_proved_root() -> Result<(), Error> {
    let wave = constraints! { var x in [0, 1e6], y in [0, 2]; sin(x) == 0.5; y^2 == 2; };
    let report = Solver::new()
        .guess([Some(1000.0), None])
        .guess(vec![1000.0, 1.0])
        .solution_limit(1)
        .solve(&wave)?;
    assert!((report.proved().next_back().unwrap().x.mid().sin() - 0.5).abs() < 1e-6);

    let (solver, model) = (Solver::new(), Root::new(4.0));
    let root: Solution<_> = solver.verify(&model, [1.5])?.unwrap();
    assert!(root.kind() == Kind::Unique && is_near(root.x, 2.0));
    assert!(is_near(
        solver.prepare(&model)?.verify(&Root::new(9.0), [root.x.mid()])?.unwrap().x,
        3.0
    ));
    assert!(solver.verify(&Root::new(-1.0), [1.0])?.is_none());
    Ok(())
}

#[test]
fn a_conflict_names_its_constraints() -> Result<(), Error> {
    fn has_its_traits<T: Clone + Debug + Display + Send + Sync>(_: &T) {}
    let model = constraints! { var x, y in [-9, 9]; reach: x^2 + y^2 <= 1; slope: y <= 2 * x; wall: x + y >= 2; };
    let conflict: Conflict = Solver::new().conflict(&model)?.unwrap();
    assert!(conflict.constraints() == ["reach", "wall"] && conflict.is_irreducible());
    has_its_traits(&conflict);
    assert!(Solver::new().conflict(&Root::new(4.0))?.is_none());
    Ok(())
}

#[test]
fn a_search_that_is_stopped_has_a_diagnosis() -> Result<(), Error> {
    let report = Solver::new().node_limit(5).solve(&load("var x in [0, 1e6]; sin(x) == 0.5;"))?;
    assert!(report.diagnosis().is_some() && report.to_json().contains("diagnosis"));
    assert_eq!(solve(&Root::new(4.0)).diagnosis(), None);
    Ok(())
}

#[test]
fn a_curve_comes_as_a_branch() {
    let report = solve(&constraints! { var x, y in [-2, 2]; x^2 + y^2 == 1; output sum = x + y; });
    let branches: Vec<Branch<_>> = report.branches();
    let [circle] = &branches[..] else { panic!("{report}") };
    assert!(circle.is_closed() && circle.proved().len() == circle.points().len());
    for point in circle.points() {
        assert!(
            (point.x.hypot(point.y) - 1.0).abs() < 1e-6
                && (point.sum - point.x - point.y).abs() < 1e-9
        );
    }
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    assert!(
        json["branches"][0]["closed"] == true && json["branches"][0]["points"][0][1].is_number()
    );
}
