//! Values on their way into a model, and out of a report.

use crate::{assert_roots, load, solve};
use boxprune::{Complex, ErrorKind, Interval, Report, Solver, Untyped, constraints};
use nalgebra::{DMatrix, Matrix2x3, Point2, RowVector2, Vector3};
use serde_json::json;

constraints! {
    model Mixed {
        var x in [0, 9];
        int m[2][2] in [0, 9];
        complex z[2] in [0, 9];
        x == 0.5;
        m == [[1, 2], [3, 4]];
        z == [5 + 6i, 7 + 8i];
    }
}

#[test]
fn a_midpoint_has_the_fields_of_its_solution() {
    let midpoint = Solver::new().solve(&Mixed::new()).unwrap().solutions()[0].midpoint();
    assert_eq!((midpoint.x, midpoint.m), (0.5, [[1.0, 2.0], [3.0, 4.0]]));
    assert_eq!(midpoint.z[1], Complex { re: 7.0, im: 8.0 });
    assert_eq!(midpoint.values(), [0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]);
    assert_eq!((midpoint.get("m[1][0]"), midpoint.get("y")), (Some(3.0), None));

    let wide = solve("var x in [1, 2]; x >= 0;").solutions()[0].midpoint();
    assert_eq!(format!("{wide:?}"), r#"{"x": 1.5}"#);
}

#[test]
fn a_solution_and_its_midpoint_serialise_with_their_fields() {
    let report = Solver::new().solve(&Mixed::new()).unwrap();
    let solution = &report.solutions()[0];
    assert_eq!(
        serde_json::to_value(solution.midpoint()).unwrap(),
        json!({"x": 0.5, "m": [[1.0, 2.0], [3.0, 4.0]], "z": [{"re": 5.0, "im": 6.0}, {"re": 7.0, "im": 8.0}]})
    );

    let whole = serde_json::to_value(solution).unwrap();
    assert_eq!(whole["kind"], "unique");
    assert_eq!(whole["fields"]["m"][1][0], json!([3.0, 3.0]));
    assert_eq!(whole["fields"]["z"][1]["im"], whole["bounds"][8]);
}

#[test]
fn any_name_of_a_stored_report_can_be_serialised() {
    let json = solve("var a, b, c; a == 1; b == 2; c == 3;").to_json();
    let deep = "x".to_owned() + &"[0]".repeat(100_000);
    for names in [["", "", ""], ["x", "x[0]", "x.re"], ["[", ".", "é."], [&deep, &deep, "x"]] {
        let mut stored: serde_json::Value = serde_json::from_str(&json).unwrap();
        stored["variables"] = json!(names);
        let report: Report<Untyped> = serde_json::from_value(stored).unwrap();
        let text = serde_json::to_string(&report.solutions()[0].midpoint()).unwrap();
        assert!(["1.0", "2.0", "3.0"].iter().all(|value| text.contains(value)), "{text}");
    }
}

#[test]
fn the_hull_holds_every_box_also_the_pending_ones() {
    let model = constraints! { var x, y in [-9, 9]; x^2 == 4; y == x + 1; };
    let hull = Solver::new().solve(&model).unwrap().hull().unwrap();
    crate::assert_rounds_to(hull.x, -2.0, 2.0);
    crate::assert_rounds_to(hull.y, -1.0, 3.0);
    assert!(solve("var x in [0, 1]; x^2 == 4;").hull().is_none());

    let waves = load("var x in [0.5, 100]; sin(x) == 0;");
    let stopped = Solver::new().threads(1).solution_limit(1).solve(&waves).unwrap();
    assert!(!stopped.pending().is_empty());
    assert!(Interval::new(3.15, 97.38).is_subset(stopped.hull().unwrap().values()[0]));
}

#[test]
fn a_report_iterates_over_its_solutions_without_the_pending_boxes() {
    let waves = load("var x in [0.5, 100]; sin(x) == 0;");
    let report = Solver::new().threads(1).solution_limit(2).solve(&waves).unwrap();
    assert!(!report.pending().is_empty());
    assert!(report.iter().eq(report.solutions()) && (&report).into_iter().eq(report.solutions()));
    assert_eq!(report.clone().into_iter().collect::<Vec<_>>(), report.solutions());
}

constraints! {
    model Product {
        param a[2][3], v[3], offset[2];
        var y[2];
        y == a * v + offset;
    }
}

#[test]
fn a_matrix_of_nalgebra_keeps_its_rows() {
    let (a, v) = (Matrix2x3::new(1.0, 2.0, 3.0, 4.0, 5.0, 6.0), Vector3::new(1, 10, 100));
    let dynamic = DMatrix::from_row_slice(3, 3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]);
    let models = [
        Product::new(a, v, Point2::new(0.5, 0.25)),
        Product::new(dynamic.rows(0, 2), v.transpose(), RowVector2::new(0.5, 0.25)),
    ];
    for model in models {
        assert_roots(&Solver::new().solve(&model).unwrap(), &[&[321.5, 654.25]]);
    }

    let error = Solver::new().solve(&Product::new(a.transpose(), v, [0, 0])).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Param);
    assert!(error.to_string().contains("`a[2][3]` is given rows of other lengths"), "{error}");
}
