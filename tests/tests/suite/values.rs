//! Values on their way into a model, and out of a report.

use crate::{assert_roots, load, solve};
use boxprune::{Complex, ErrorKind, Interval, Loader, Report, Solver, Untyped, constraints};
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

const ROOTS: &str = "const N = 2; const SHIFT = [1, 2]; param scale; var x[N] in [0, 99];
    for i in 0..N { x[i] == scale * SHIFT[i % 2] + i; }";

#[test]
fn a_loader_sets_a_constant_that_is_a_size() {
    let loader = Loader::text(ROOTS).param("scale", 10);
    let roots = |loader: Loader| Solver::new().solve(&loader.load().unwrap()).unwrap();
    assert_roots(&roots(loader.clone()), &[&[10.0, 21.0]]);
    assert_roots(&roots(loader.clone().param("N", 3)), &[&[10.0, 21.0, 12.0]]);
    assert_roots(&roots(loader.clone().param("N", 3).param("scale", 1)), &[&[1.0, 3.0, 3.0]]);
    assert_roots(&roots(loader.clone().param("SHIFT", [3, 4, 5])), &[&[30.0, 41.0]]);
    assert_roots(&roots(loader.clone()), &[&[10.0, 21.0]]);
    assert!(loader.clone().param("N", 7).to_macro().unwrap().contains("x[7]"));

    let uncertain = roots(loader.param("SHIFT", [1.0..=1.5, 2.0..=2.0]));
    assert!(Interval::new(10.0, 15.0).is_subset(uncertain.hull().unwrap().values()[0]));

    let minibex = "constants n = 2; m[2][2] = ((1, 0); (0, 1)); variables x[n]; constraints
        for i = 1:n; x(i) = m(1, 2) * i; end end";
    assert_roots(
        &roots(Loader::text(minibex).param("n", 3).param("m", [1, 2, 3, 4])),
        &[&[2.0, 4.0, 6.0]],
    );
}

#[test]
fn a_bad_value_for_a_constant_is_refused_by_name() {
    let loader = Loader::text(ROOTS).param("scale", 1);
    let matrix = Loader::text("const M[2][3] = 0; var x; x == M[0][1];");
    for (loader, message) in [
        (loader.clone().param("N", 2.5), "must be an integer, but is 2.5"),
        (loader.clone().param("N", 0), "an array cannot have 0 elements"),
        (loader.clone().param("N", f64::NAN), "the constant `N` is NaN"),
        (loader.clone().param("N", [1, 2]), "`N` is a number, but is set to an array of 2"),
        (loader.clone().param("SHIFT", [0; 0]), "is set to an array of 0"),
        (
            loader.clone().param("n", 2),
            "no param `n`; it has `scale`. Its constants are `N`, `SHIFT`",
        ),
        (
            matrix.clone().param("M", [[1, 2], [3, 4], [5, 6]]),
            "is a 2×3 array, but is set to a 3×2 array",
        ),
        (matrix.param("M", vec![vec![1, 2], vec![3, 4, 5, 6]]), "rows of different lengths"),
    ] {
        let error = loader.load().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_report_belongs_to_the_constants_that_were_set() {
    let with =
        |value: f64| Loader::text("const C = 1; var x; x == C;").param("C", value).load().unwrap();
    let report = Solver::new().solve(&with(2.0)).unwrap();
    assert!(Solver::new().resume(&with(2.0), &report).is_ok());
    assert_eq!(Solver::new().resume(&with(3.0), &report).unwrap_err().kind(), ErrorKind::Argument);

    let stored: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    assert_eq!(
        stored["fingerprint"], "fe0c302b8c7aeb536c8c9a1896b4853a",
        "stored searches depend on it"
    );
}
