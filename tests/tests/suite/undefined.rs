//! A constant that is undefined takes away only what needs it.

use crate::{assert_roots, kinds};
use boxprune::*;

fn with_g(text: &str, g: f64, as_written: bool) -> Model<Untyped> {
    let loader = Loader::text(&format!("param g; var x in [-3, 3]; {text}"));
    loader.param("g", g).as_written(as_written).load().unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn a_branch_that_is_not_taken_loses_no_root() {
    let cases = [
        ("if g != 0 { x == 1 / g; } else { x == 1; }", 0.0),
        ("x == 1 || x == 1 / g;", 0.0),
        ("x == ln(g) || x == 1;", 0.0),
        ("sqrt(if x > 0 { x } else { g }) == 1;", -1.0),
        ("sqrt(if x > 0 { x } else { -1 }) * (x + 9) == 10 + g;", 0.0),
        ("x == if g > 0 { sqrt(g) } else { 1 };", -1.0),
        ("const u in [-1, 1]; x == 1 + g || x == sqrt(sqrt(u) - 5);", 0.0),
        ("x == 1; if g != 0 { forall t in [0, 1 / g] { x >= t; } }", 0.0),
        ("x == 1; if g > 0 && x > 0 { exists t in [0, g] { x <= t; } }", -1.0),
        ("x == 1; if g < 0 { x >= 0; } else { forall t in [0, sqrt(g)] { x >= t; } }", -1.0),
    ];
    for (text, g) in cases {
        for as_written in [false, true] {
            assert_roots(&Solver::new().solve(&with_g(text, g, as_written)).unwrap(), &[&[1.0]]);
        }
    }
}

#[test]
fn the_other_alternative_loses_no_optimum() {
    let model = with_g("x == 1 || x == 1 / g; minimize x;", 0.0, false);
    let optimum = Solver::new().optimize(&model).unwrap();
    assert_eq!(optimum.status(), Status::Complete);
    assert!(optimum.value().contains(1.0) && optimum.witness().is_some(), "{optimum}");
}

#[test]
fn a_constant_that_every_solution_needs_leaves_none() {
    for text in ["x == 1 / g;", "x == 1 + 0 * ln(g);", "x == 1; ln(g) < 5;", "var y in [0, 1 / g];"]
    {
        let report = Solver::new().solve(&with_g(text, 0.0, false)).unwrap();
        assert_eq!((kinds(&report), report.status()), (vec![], Status::Complete), "{text}");
    }
    for text in ["minimize x + 0 / g;", "forall t in [g, 1] { x <= 1 / t; } minimize x;"] {
        let optimum = Solver::new().optimize(&with_g(text, 0.0, false)).unwrap();
        assert!(optimum.value().is_empty() && optimum.status() == Status::Complete, "{optimum}");
    }
}

#[test]
fn only_the_constraint_that_has_it_loses_its_value() {
    let values = with_g("x == 1 / g; x + g <= 2;", 0.0, false).evaluate(&[1.0]).unwrap();
    assert!(values[0].is_empty() && values[1].contains(-1.0) && values[1].width() < 1e-9);
}

#[test]
fn a_stored_search_that_lost_its_root_finds_it_when_resumed() {
    let text = "if g != 0 { x == 1 / g; } else { x == 1; }";
    let model = with_g(text, 0.0, false);
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/stored/version-2-lost-to-a-param.checkpoint");
    let stored = Report::load(path, &model).unwrap();
    assert_eq!(kinds(&stored), []);
    assert_roots(&Solver::new().resume(&model, &stored).unwrap(), &[&[1.0]]);
}
