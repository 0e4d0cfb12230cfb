//! A report as a table, JSON, CSV and a picture, and through serde.

use crate::{load, solve};
use boxprune::{Interval, Report, Solver, Untyped, constraints};

const PARABOLA: &str = "var x, y in [-2, 2]; x^2 + y^2 == 1; y == x^2;";

#[test]
fn the_table_rounds_outward() {
    let expected = "\
kind    x                               y
unique  [-0.7861513778, -0.7861513777]  [0.6180339887, 0.6180339888]
unique  [0.7861513777, 0.7861513778]    [0.6180339887, 0.6180339888]
complete: 2 unique";
    assert_eq!(solve(PARABOLA).to_string(), expected);
    assert_eq!(solve("var x; x^2 == -1;").to_string(), "complete: no solution");
    assert_eq!(
        format!("{:.3}", solve(PARABOLA).solutions()[1]),
        "unique: x = [0.786, 0.787], y = [0.618, 0.619]"
    );
}

#[test]
fn json_has_the_documented_fields_and_exact_bounds() {
    let report = solve(PARABOLA);
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    assert_eq!(
        (&json["format"], &json["status"], &json["variables"]),
        (&1.into(), &"complete".into(), &vec!["x", "y"].into())
    );
    assert_eq!(json["boxes"][1]["kind"], "unique");
    assert_eq!(json["boxes"][1]["bounds"][0][1], report.solutions()[1].bounds()[0].hi());
    assert!(
        ["seconds", "nodes", "splits", "revisions"]
            .iter()
            .all(|key| json["stats"][key].as_f64() > Some(0.0))
            && json["stats"]["backend"].is_string()
    );
    let stopped = Solver::new().node_limit(0).solve(&load("var x; x^2 == 2;")).unwrap().to_json();
    assert!(
        stopped.contains(r#""status": "node_limit""#)
            && stopped.contains(r#"{"kind": "pending", "bounds": [["-inf", "inf"]]}"#)
    );
}

#[test]
fn serde_writes_the_same_json() {
    let stopped = [Solver::new().box_limit(1), Solver::new().node_limit(0)];
    for solver in stopped.into_iter().chain([Solver::new(), Solver::new().profile(true)]) {
        for text in [PARABOLA, "var x; x^2 == -1;", "var x, y; x^2 + y^2 <= 1;", "var x; x >= 0;"] {
            let report = solver.solve(&load(text)).unwrap();
            let by_hand: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
            assert_eq!(serde_json::to_value(&report).unwrap(), by_hand, "{text}");
            assert!(by_hand["volume"].is_array());
            assert_eq!(by_hand["hint"].as_str(), report.hint());
        }
    }
}

#[test]
fn no_cell_of_the_csv_is_a_formula() {
    let csv = Solver::new()
        .node_limit(0)
        .solve(&load("var x; var q[2] in [-1, 0.5]; x == q[0] * q[1];"))
        .unwrap()
        .to_csv();
    assert_eq!(
        csv,
        "kind,x_lo,x_hi,q[0]_lo,q[0]_hi,q[1]_lo,q[1]_hi\npending,-1e999,1e999,-1.0,0.5,-1.0,0.5\n"
    );
}

#[test]
fn reports_and_intervals_pass_through_serde_bit_for_bit() {
    let model = constraints! { var x, y; x^2 + y^2 == 1; y == x^2; };
    for report in
        [Solver::new().node_limit(0), Solver::new().node_limit(2), Solver::new().profile(true)]
            .map(|solver| solver.solve(&model).unwrap())
    {
        for text in [serde_json::to_string(&report).unwrap(), report.to_json()] {
            let back: Report<_> = serde_json::from_str(&text).unwrap();
            assert_eq!(
                (back.solutions(), back.pending(), back.status()),
                (report.solutions(), report.pending(), report.status())
            );
            assert_eq!(Solver::new().resume(&model, &back).unwrap().solutions().len(), 2);
        }
    }
    assert_eq!(
        serde_json::to_string(&Interval::new(0.1, f64::INFINITY)).unwrap(),
        r#"[0.1,"inf"]"#
    );
    assert!(serde_json::from_str::<Interval>("[2, 1]").is_err());
    assert!(
        serde_json::from_str::<Report<Untyped>>(
            &solve(PARABOLA).to_json().replace(r#""format": 1"#, r#""format": 2"#)
        )
        .is_err()
    );
}

#[test]
fn a_picture_has_a_marker_for_each_root_axes_and_a_legend() {
    let svg = solve(PARABOLA).to_svg("x", "y").unwrap();
    assert_eq!(svg.matches("<circle").count(), 2);
    assert!(
        [">\nx\n</text>", ">\ny\n</text>", ">\nproved\n</text>"]
            .iter()
            .all(|text| svg.contains(text))
            && !svg.contains("inner")
    );
    assert!(solve(PARABOLA).to_svg("x", "z").unwrap_err().to_string().contains("`z`"));
    assert!(solve("var x; x^2 == -1;").to_svg("x", "x").unwrap().contains("</svg>"));
    assert!(
        Solver::new()
            .node_limit(0)
            .solve(&load("var x; x^2 == 1;"))
            .unwrap()
            .to_svg("x", "x")
            .unwrap()
            .contains("pending")
    );
}

#[test]
fn a_picture_of_a_hundred_thousand_boxes_stays_small() {
    let report = Solver::new()
        .precision(5e-3)
        .solve(&load("var x, y in [-9, 9]; sin(x * y) + cos(x) <= 0.5;"))
        .unwrap();
    assert!(report.solutions().len() > 100_000);
    assert!(report.to_svg("x", "y").unwrap().len() < 3_000_000);
}

#[test]
fn a_name_from_a_stored_report_stays_text_in_every_format() {
    let json = solve(PARABOLA).to_json().replace(r#"["x", "y"]"#, r#"["<b>&\"", "=1+1,"]"#);
    let report: Report<Untyped> = serde_json::from_str(&json).unwrap();
    assert!(report.to_svg("<b>&\"", "=1+1,").unwrap().contains("&lt;b&gt;&amp;"));
    assert!(report.to_json().contains(r#"["<b>&\"", "=1+1,"]"#));
    assert!(report.to_csv().starts_with(r#"kind,"'<b>&""_lo","'<b>&""_hi","'=1+1,_lo","#));
}

#[test]
fn a_picture_is_drawn_at_any_scale() {
    let sizes = ["1e-322", "3e-308", "1e-200", "1e-20", "1", "1e20", "9e299", "1.7e308"];
    for (low, high) in sizes.iter().flat_map(|low| sizes.map(|high| (low, high))) {
        let text = format!("var x in [-{low}, {high}]; var y in [{high}, {high}]; x <= y;");
        let report = Solver::new().node_limit(0).solve(&load(&text)).unwrap();
        assert!(report.to_svg("x", "y").unwrap().contains("</svg>"), "{text}");
    }
}
