//! Theorems over all the reals, and those whose sides touch.

use crate::*;
use boxprune::{Interval, Named, Solver, Status, constraints};

#[test]
fn each_kind_in_the_manual_is_decided() {
    for (text, holds) in [
        ("forall t in [0, 0.1] { t + t^2 <= 0.11; }", true),
        ("forall x in [0, inf] { sin(x) <= x; }", true),
        ("forall a, b in [0, inf] { (a + b) / 2 >= sqrt(a * b); }", true),
        ("forall x { cos(3 * x) == 4 * cos(x)^3 - 3 * cos(x); }", true),
        ("forall x, y { if x < y { x^3 < y^3; } }", true),
        ("forall a, b { a^2 + b^2 >= 2.00000000000000000001 * a * b; }", false),
        ("exists c { forall x { x^2 - 2 * x >= c; } }", true),
        ("forall x { x / x == 1; }", false),
    ] {
        assert_eq!(Solver::new().prove(&load(text)).unwrap().holds(), Some(holds), "{text}");
    }
}

#[test]
fn the_macro_takes_a_quantifier_with_no_range() {
    let verdict = Solver::new()
        .prove(&constraints! { forall x { exp(x) >= 1 + x; } exists y in [-inf, 0] { y^2 == 9; } })
        .unwrap();
    assert!(
        is_near(verdict.example().unwrap().get("y").unwrap(), -3.0)
            && verdict.open_place().is_none()
    );
}

#[test]
fn an_undecided_theorem_has_an_open_place() {
    let verdict =
        Solver::new().prove(&load("const c in [0, 2]; forall t in [0, 1] { t <= c; }")).unwrap();
    let place: &Named<Interval, ()> = verdict.open_place().unwrap();
    assert!(
        place.get("t").is_some()
            && verdict.hint().is_some()
            && verdict.to_json().contains("open_place")
    );
}

#[test]
fn strict_inequalities_contradict_each_other() {
    for text in ["var x, y; x > y; x <= y;", "int k, m; k > m; k < m + 1;"] {
        let report = solve(&load(text));
        assert!(report.status() == Status::Complete && report.solutions().is_empty(), "{report}");
    }
}
