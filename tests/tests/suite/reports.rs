//! A report as a table, JSON, CSV and a picture, and through serde.

use crate::samples::seeds;
use crate::{Scratch, load, solve};
use boxprune::{Interval, Kind, Reason, Report, Solver, Untyped, constraints};

const PARABOLA: &str = "var x, y in [-2, 2]; x^2 + y^2 == 1; y == x^2;";

#[test]
fn the_table_rounds_outward() {
    let expected = "\
kind    x                      y
unique  -0.7861513778 ± 5e-11  0.6180339887 ± 5e-11
unique  0.7861513778 ± 5e-11   0.6180339887 ± 5e-11
complete: 2 unique";
    assert_eq!(solve(PARABOLA).to_string(), expected);
    assert_eq!(solve("var x; x^2 == -1;").to_string(), "complete: no solution");
    assert_eq!(
        format!("{:.3}", solve(PARABOLA).solutions()[1]),
        "unique: x = 0.786 ± 2e-4, y = 0.618 ± 4e-5"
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

/// A report of one box in one variable.
fn report_of(lo: f64, hi: f64) -> Report<Untyped> {
    let mut json = serde_json::to_value(solve("var x; x == 1;")).unwrap();
    json["boxes"][0]["bounds"][0] = serde_json::json!([lo, hi]);
    serde_json::from_value(json).unwrap()
}

#[test]
fn a_narrow_interval_states_its_digits_once() {
    let printed = |lo, hi| report_of(lo, hi).solutions()[0].to_string().replace("unique: x = ", "");
    assert_eq!(printed(3.0, 3.0), "3");
    assert_eq!(printed(0.9999999999999998, 1.0000000000000002), "1 ± 3e-16");
    assert_eq!(printed(-1e-17, 2e-17), "0 ± 3e-17");
    assert_eq!(printed(1e200, 1e200), "1e200 ± 2e184");
    assert_eq!(printed(0.5, 2.0), "[0.5, 2]");
}

#[test]
fn what_is_printed_holds_the_interval() {
    use boxprune_tests::oracle::real;
    let exact = |text: &str| {
        let decimal: dashu_float::DBig = text.parse().unwrap();
        decimal
            .with_base_and_precision::<2>(320)
            .value()
            .with_rounding::<dashu_float::round::mode::HalfEven>()
    };
    for (seed, mut random, _) in seeds(2_000) {
        let lo = [random.f64() - 0.5, f64::from(random.i32(-99..99)) / 32.0][random.usize(..2)];
        let lo = lo * 10f64.powi([0, random.i32(-30..30)][random.usize(..2)]);
        let hi = lo + lo.abs() * 10f64.powi(random.i32(-20..-3));
        let text = format!("{:.*}", random.usize(1..20), report_of(lo, hi).solutions()[0]);
        let text = text.strip_prefix("unique: x = ").unwrap();
        let (centre, radius) = text.split_once(" ± ").unwrap_or((text, "0"));
        let (centre, radius) = (exact(centre), exact(radius));
        assert!(
            &centre - &radius <= real(lo) && real(hi) <= centre + radius,
            "seed {seed}: {text} for [{lo}, {hi}]"
        );
    }
}

#[test]
fn the_table_leads_with_the_proved_roots_and_sums_up_the_rest() {
    // Each double root leaves an unknown box, and all of them sort before the root.
    let report = solve("var x in [1, 400]; sin(x)^2 * (x - 399.5) == 0;");
    let table = report.to_string();
    assert!(table.lines().nth(1).unwrap().starts_with("unique"), "{table}");
    assert!(table.lines().count() < 12 && table.contains("127 unknown (singular)"), "{table}");
    assert!(table.contains("hint: a singular box may hold"), "{table}");
    assert_eq!(format!("{report:#}").matches("\nunknown (singular)").count(), 127);
    assert_eq!(report.solutions()[0].kind(), Kind::Unknown);
}

const REASONS: [(&str, Reason); 7] = [
    ("var x in [1, 2]; (x^2 - 2)^2 == 0;", Reason::Singular),
    ("var x in [0, 9]; x^2 == 2; x^3 == sqrt(8);", Reason::Overdetermined),
    ("var x in [-3, 3]; (x^2 - 1) / (x - 1) == 2;", Reason::NotSmooth),
    ("var x, y in [0.1, 1]; (x - pi * y)^2 == 0;", Reason::Continuum),
    ("var x, y in [-1, 1]; x^2 + y^2 <= 0.5;", Reason::Edge),
    ("const a in [-1, 1]; var x in [-2, 2]; x^2 == a;", Reason::Uncertain),
    ("var x in [800, 900]; exp(x) - exp(x + 1) == 1;", Reason::Overflow),
];

#[test]
fn each_unknown_box_has_a_reason_which_every_format_keeps() {
    let scratch = Scratch::new("reasons");
    for (text, reason) in REASONS {
        let (model, report) = (load(text), solve(text));
        assert!(!report.is_conclusive() && report.hint().is_some(), "{text}\n{report}");
        for solution in report.solutions() {
            let expected = (solution.kind() == Kind::Unknown).then_some(reason);
            assert_eq!(solution.reason(), expected, "{text}\n{report}");
        }
        assert!(report.to_json().contains(&format!(r#""reason": "{}""#, reason.name())));

        report.save(scratch.0.join("report")).unwrap();
        assert_eq!(Report::load(scratch.0.join("report"), &model).unwrap(), report);
        assert_eq!(serde_json::from_str::<Report<_>>(&report.to_json()).unwrap(), report);
        let bytes = postcard::to_allocvec(&report).unwrap();
        assert_eq!(postcard::from_bytes::<Report<_>>(&bytes).unwrap(), report);
    }
}

#[test]
fn a_pole_beside_a_value_near_the_edge_of_the_floats_is_no_overflow() {
    for (text, root) in [
        ("var x in [0, 171]; gamma(x) == 1e305;", 170.1658158),
        ("var x in [-800, 800]; cosh(x) / x^2 == 1e302;", 709.2021264),
        ("var x in [0, 171]; gamma(x) == 1e305 + x;", 170.1658158),
        ("var x in [-10, 10]; 1e305 / x^2 == 1e305 + x;", 1.0),
        ("var x, y; 1e305 / (x * y) == 1e305 + x; x - y == 1;", 1.6180340),
        ("var x in [-10, 10]; 1e-305 / x^2 - 1e-305 / x == 1e-305;", 0.6180340),
    ] {
        let report = solve(text);
        let last = report.solutions().last().unwrap();
        let x = last.bounds()[0];
        assert!(x.width() < 1e-6 && (x.mid() - root).abs() < 1e-6, "{text}\n{report}");
        // With several unknowns, a proof needs slopes that are far from overflow.
        assert!(last.bounds().len() > 1 || last.kind().holds_a_solution(), "{text}\n{report}");
    }
}

#[test]
fn a_report_is_conclusive_with_nothing_unknown_or_pending() {
    assert!(solve(PARABOLA).is_conclusive() && solve("var x; x^2 == -1;").is_conclusive());
    assert!(!Solver::new().node_limit(0).solve(&load(PARABOLA)).unwrap().is_conclusive());
}

#[test]
fn an_unknown_box_of_the_first_release_has_no_recorded_reason() {
    let json = solve(REASONS[0].0).to_json().replace(r#""reason": "singular", "#, "");
    let report: Report<Untyped> = serde_json::from_str(&json).unwrap();
    assert_eq!((report.solutions()[0].reason(), report.hint()), (Some(Reason::Unrecorded), None));

    // In a binary format, such a box is its kind's number and its bounds.
    let bytes = postcard::to_allocvec(&report.solutions()[0]).unwrap();
    let released = (Kind::Unknown, report.solutions()[0].bounds());
    assert_eq!(bytes, postcard::to_allocvec(&released).unwrap());
}

#[test]
fn a_picture_has_equal_scales_where_the_ranges_are_alike() {
    let aspect = |text: &str| {
        let svg = solve(text).to_svg("x", "y").unwrap();
        let inner = svg.lines().find(|line| line.contains("#56B4E9")).unwrap();
        let side = |name: &str| {
            inner.split(name).nth(1).unwrap().split('"').nth(1).unwrap().parse::<f64>().unwrap()
        };
        side("width") / side("height")
    };
    assert!((aspect("var x, y in [0, 1]; x + y >= 0;") - 1.0).abs() < 0.01);
    assert!((aspect("var x in [0, 3], y in [0, 1]; x + y >= 0;") - 3.0).abs() < 0.03);
    assert!(aspect("var x in [0, 100], y in [0, 1]; x + y >= 0;") < 1.5);
}
