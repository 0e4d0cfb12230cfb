//! `forall` and `exists`: regions, roots, optima and theorems in closed form, and the mistakes.

use crate::{Scratch, assert_roots, kinds, load, refusal, solve};
use boxprune::*;
use std::f64::consts::{E, PI, SQRT_2};

const DISC: &str = "var x, y in [-2, 2]; forall t in [0, 2 * pi] { x * cos(t) + y * sin(t) <= 1; }";
const SECTOR: &str =
    "var x, y in [-3, 3]; exists r in [1, 2], a in [0, 1] { x == r * cos(a); y == r * sin(a); }";

#[track_caller]
fn assert_volume<V>(report: &Report<V>, volume: f64) {
    let bounds = report.volume();
    assert!(bounds.contains(volume) && bounds.width() < 0.05 * volume, "{volume}\n{report}");
}

fn prove(text: &str) -> Verdict {
    Solver::new().prove(&load(text)).unwrap()
}

#[test]
fn regions_have_their_volumes_from_both_sides() {
    for (text, volume) in [
        (DISC, PI),
        (SECTOR, 1.5),
        ("var x, y; forall t in [0, 2 * pi] { x * cos(t) + y * sin(t) <= 1; }", PI),
        ("var x, y in [-3, 3]; exists t in [-1, 1] { (x - t)^2 + y^2 <= 1; }", 4.0 + PI),
        ("var x, y in [-4, 4]; exists a, b, c in [0, 1] { x == a + c; y == b + c; }", 3.0),
        ("var x in [-9, 9]; forall p in [0, 1] { exists q in [0, 3] { x == p + q; } }", 2.0),
        (
            "var x in [-9, 9]; exists q in [0, 3] { forall p in [0, 1] { abs(x - p - q) <= 1; } }",
            4.0,
        ),
        ("var x in [-9, 9]; for i in 1..=3 { forall t in [0, i] { x >= t - 5; } }", 11.0),
        ("var x in [-9, 9]; forall p[4] in [0, 1] { x >= p[0] * p[1] - p[2] + p[3]; }", 7.0),
        ("var x in [0, 9]; forall t in [0, 9] { if t <= x { t^2 <= 4; } }", 2.0),
        ("var x in [0, 9]; forall t in [0, 9] { if t <= x { t <= 2; } else { t >= 1; } }", 1.0),
        (
            "var x in [0, 9]; forall t in [0, 9] { if t <= x { exists u in [0, 2] { u >= t; } } }",
            2.0,
        ),
        (
            "var x in [-9, 9]; if x > 0 { forall t in [0, 1] { x <= 2 + t; } } else { x >= -1; }",
            3.0,
        ),
    ] {
        println!("{text}");
        assert_volume(&solve(text), volume);
    }
}

#[test]
fn a_body_is_false_where_it_is_undefined() {
    for (text, volume) in [
        ("var x in [-9, 9]; forall t in [0, 1] { sqrt(x - t) >= 0; }", 8.0),
        ("var x in [-9, 9]; exists t in [0, 1] { sqrt(x - t) >= 0; }", 9.0),
        ("var x in [-9, 9]; forall t in [0, 1] { !(ln(x - t) > 5); }", 8.0),
        ("var x in [-9, 9]; forall t in [0, 1] { sqrt(x - t) >= 0 || x <= -8 + t; }", 9.0),
    ] {
        assert_volume(&solve(text), volume);
    }
    // One point of the range is enough.
    let holed = solve("var x in [0, 1]; forall t in [0, 1] { x + 0 / (3 * t - 1) >= 0; }");
    assert!(!kinds(&holed).contains(&Kind::Inner));

    let text = "param p; var x in [0, 4]; exists t in [0, 1] { x <= t + sqrt(p) || x >= 4 - t; }";
    let with =
        |p: f64| Solver::new().solve(&Loader::text(text).param("p", p).load().unwrap()).unwrap();
    assert_volume(&with(-1.0), 1.0);
    assert_volume(&with(1.0), 3.0);
}

#[test]
fn an_if_whose_test_is_undefined_takes_neither_way() {
    assert_eq!(
        kinds(&solve(
            "var x in [-2, 2]; if sqrt(x - x - 1) < 5 { forall t in [0, 1] { x <= t; } }"
        )),
        []
    );
    assert_eq!(
        prove("forall t in [0, 1] { if ln(t - t) < 0.5 { exists u in [0, 1] { u + t <= 5; } } }")
            .holds(),
        Some(false)
    );

    let with = |text: &str| {
        Loader::text(&format!("param a; var x in [-2, 2]; {text}")).param("a", -1).load()
    };
    let undefined = with("if ln(a) < x { forall t in [0, 1] { x <= t; } }").unwrap();
    assert_eq!(kinds(&Solver::new().solve(&undefined).unwrap()), []);
    let error = with("if x > 0 { forall t in [0, sqrt(a)] { x <= t; } }").unwrap_err().to_string();
    assert!(error.contains("the range of `t` is undefined"), "{error}");
}

#[test]
fn a_range_ends_at_its_exact_value() {
    // The floats around 0.1 lie on both sides of it.
    assert_ne!(prove("forall t in [0, 0.1] { t < 0.1; }").holds(), Some(true));
    assert_ne!(prove("forall t in [0, 0.1] { t <= 0.1; }").holds(), Some(false));
    assert_ne!(prove("exists t in [0.1, 0.1] { t > 0.1; }").holds(), Some(true));

    let uncertain =
        solve("const w in [1, 2]; var x in [0, 4]; forall t in [0, w] { x >= t; }").volume();
    assert!(
        (1.9..=2.0).contains(&uncertain.lo()) && (3.0..3.1).contains(&uncertain.hi()),
        "{uncertain}"
    );
    let fixed =
        solve("var x in [0.1, 0.1], y in [0, 1]; forall t in [0, 1] { x - 0.1 > t * (y - 1); }");
    assert!(fixed.iter().all(|solution| !solution.kind().holds_a_solution()), "{fixed}");
}

#[test]
fn a_formula_picks_among_roots_and_integers() {
    assert_roots(
        &solve("var x in [-9, 9]; x^2 == 2; forall t in [0, 1] { x + t > 0; }"),
        &[&[SQRT_2]],
    );
    assert_roots(
        &solve("var x in [-9, 9]; x^2 == 2; exists t in [0, 1] { x == t^2 - 2; }"),
        &[&[-SQRT_2]],
    );
    assert_roots(
        &solve("int k in [-9, 9]; forall t in [0, 1] { k * t - t^2 <= 1.5; k + t > 0.5; }"),
        &[&[1.0], &[2.0]],
    );
    // What cannot be decided is never claimed.
    let close = solve("var x in [0, 9]; x^2 == 2; forall t in [0, 2] { t^2 <= 2 * x^2; }");
    assert_eq!(kinds(&close), [Kind::Boundary]);
}

#[test]
fn the_macro_takes_params_in_ranges_and_reports_no_bound_variable() {
    constraints! { model Clear { param length; var x in [-9, 9]; forall t in [0, length] { abs(x - t) >= 1; } } }
    for length in [0.0, 4.0] {
        let report = Solver::new().solve(&Clear::new(length)).unwrap();
        assert_volume(&report, 16.0 - length);
        assert!(report.variables() == ["x"] && report.recheck(&Clear::new(length)).is_err());
    }
    for (length, cause) in [(-1.0..=-1.0, "is empty"), (-1.0..=1.0, "may be empty")] {
        let error = Solver::new().solve(&Clear::new(length)).unwrap_err().to_string();
        assert!(error.contains(&format!("the range of `t` {cause}")), "{error}");
    }
}

#[test]
fn the_builder_nests_blocks_and_shares_values_across_them() {
    let builder = Builder::new();
    let x = builder.var("x", -9..=9);
    let mut twice = None;
    builder.forall("p", 0..=1, |p| {
        let (offset, outer) = (x - p, *twice.insert(2 * x));
        builder.exists("q", 0..=3, |q| {
            builder.constrain(offset.equals(q) & offset.at_least(-5) & outer.at_most(99));
        });
    });
    builder.constrain(twice.unwrap().at_most(5));
    assert_volume(&Solver::new().solve(&builder.build().unwrap()).unwrap(), 1.5);

    let mut escaped = None;
    builder.exists("t", 0..=1, |t| escaped = Some(t + 1));
    builder.constrain(x.at_most(escaped.unwrap()));
    let error = builder.build().unwrap_err().to_string();
    assert!(error.contains("`t` is used outside the block of its `exists`"), "{error}");
}

#[test]
fn a_mistake_is_named_with_its_fix() {
    let nested = (0..70).fold("x >= 0;".to_owned(), |body, at| {
        format!(
            "{} t{at} in [0, 1] {{ x >= t{at} || x < 0; if x > t{at} {{ {body} }} }}",
            ["forall", "exists"][at % 2]
        )
    });
    for (text, cause) in [
        ("exists t in [1, 0] { x >= t; }", "is empty"),
        ("const w in [-1, 1]; exists t in [0, w] { x >= t; }", "may be empty"),
        ("exists t in [0, x] { x >= t; }", "cannot depend on a variable"),
        ("forall t in [0, 1] { exists u in [0, t] { x >= u; } }", "cannot depend on a variable"),
        ("forall t in [0, 1] { x >= t; } x <= t;", "outside the block of its `forall`"),
        ("forall x in [0, 1] { x >= 0; }", "declared twice"),
        ("forall t in [0, 1] { minimize x + t; }", "under a quantifier"),
        ("forall t in [0, 1] x >= t;", "between `{` and `}`"),
        ("x > 2 || forall t in [0, 1] { x >= t; }", "`forall` must start a statement"),
        ("forall k in 0..3 { x >= k; }", "a `for` loop"),
        ("forall t[2000] in [0, 1] { x >= t[0]; }", "more than 1000 variables"),
        (&nested, "nested more than 64 deep"),
    ] {
        let error = refusal(&format!("var x; {text}"));
        assert!(error.contains(cause) && error.contains("help"), "{error}");
    }
}

#[test]
fn the_new_words_are_still_names_where_they_were() {
    assert_roots(
        &solve("var forall, exists; forall in [1, 1]; exists - forall == 2;"),
        &[&[1.0, 3.0]],
    );
}

#[test]
fn convert_and_explain_keep_the_quantifiers() {
    let text = "const w in [1, 1.01]; var x in [-9, 9];
        for i in 0..2 { forall p[2] in [0, w] {
            let shared = sin(p[0] + i) * cos(p[1]) + p[0]^2 * p[1] / 9;
            if p[0] < x { exists q in [0, 9] { x + shared * q == q + shared; } } else { x > -shared^2 - 2; }
        } }";
    let converted = Loader::text(text).to_macro().unwrap();
    let [own, copy] = [text, &converted]
        .map(|text| Solver::new().precision(0.1).solve(&load(text)).unwrap().volume());
    assert!(own.lo() > 1.0 && (own.mid() - copy.mid()).abs() < 0.2, "{own} {copy}\n{converted}");
    assert!(load(DISC).explain().contains("forall t:\n  x*cos(t)"), "{}", load(DISC).explain());
}

#[test]
fn a_complete_search_is_the_same_on_any_number_of_threads_and_a_resumed_one_as_good() {
    for (text, volume) in [(DISC, PI), (SECTOR, 1.5)] {
        let (model, scratch) = (load(text), Scratch::new("quantified"));
        let [alone, together] =
            [1, 4].map(|threads| Solver::new().threads(threads).solve(&model).unwrap());
        assert_eq!(alone.solutions(), together.solutions());

        let (solver, path) = (Solver::new().node_limit(200), scratch.0.join("search"));
        let mut report = solver.solve(&model).unwrap();
        while report.status() != Status::Complete {
            assert!(report.volume().contains(volume));
            report.save(&path).unwrap();
            report = solver.resume(&model, &Report::load(&path, &model).unwrap()).unwrap();
        }
        assert!(report.statistics().nodes > 400);
        assert_volume(&report, volume);
    }
}

#[test]
fn undecided_pieces_count_toward_the_box_limit() {
    // Each of the waves' crests is a piece of its own.
    let model =
        load("var x, y in [0, 2]; forall t in [0, 300] { x + y >= 2 * sin(t) + sin(t)^3; }");
    let report = Solver::new().threads(1).box_limit(100).solve(&model).unwrap();
    assert_eq!(report.status(), Status::BoxLimit);
    assert!(report.solutions().len() + report.pending().len() < 50, "{report}");
}

#[test]
fn a_worst_case_is_optimised_in_few_nodes() {
    let slope = E - 1.0;
    for (text, truth) in [
        (
            "var a, b, e; forall t in [0, 1] { abs(exp(t) - a - b * t) <= e; } minimize e;",
            (1.0 - slope + slope * slope.ln()) / 2.0,
        ),
        (
            "var c[6], e; forall t in [-1, 1] { abs(t^6 - sum(i in 0..6, c[i] * t^i)) <= e; } minimize e;",
            1.0 / 32.0,
        ),
        (
            "var x, y in [-2, 2]; forall t in [0, 7] { x * cos(t) + y * sin(t) <= 1; } maximize x + y;",
            SQRT_2,
        ),
        (
            "var x, y, s in [-9, 9]; forall u, v in [0, 1] { (x - u)^2 + (y - 2 * v)^2 <= s; } minimize s;",
            1.25,
        ),
        (
            "int k in [0, 9]; var x in [0, 9]; forall t in [0, 2.5] { k + x >= t; } minimize k + 3 * x;",
            3.0,
        ),
        ("var v, x in [-9, 9]; v == x; forall t in [0, 1] { v >= t; } minimize v;", 1.0),
    ] {
        let optimum = Solver::new().optimize(&load(text)).unwrap();
        assert!(
            optimum.status() == Status::Complete && optimum.value().contains(truth),
            "{text}\n{optimum}"
        );
        assert!(optimum.statistics().nodes < 200, "{text}: {:?}", optimum.statistics());
    }

    let rational = load(
        "var a, b, c, e; forall t in [0, 1] { abs(exp(t) - (a + b * t) / (1 + c * t)) <= e; } minimize e;",
    );
    assert!(Solver::new().node_limit(1).optimize(&rational).unwrap().value().lo() >= 0.0);

    let model = load("var x in [0, 9]; x <= 5; forall t in [0, 1] { x >= t; } minimize x;");
    assert!(model.constraints() == ["#1"] && model.evaluate(&[2.0]).unwrap().len() == 1);
}

#[test]
fn an_objective_may_stand_beside_any_formula() {
    for (text, truth) in [
        (&format!("{SECTOR} maximize y - x;")[..], 2.0 * (1f64.sin() - 1f64.cos())),
        (
            "var x in [-9, 9]; forall p in [0, 1] { exists q in [0, 3] { x == p + q; } } maximize x;",
            3.0,
        ),
        ("var x, y in [-9, 9]; exists t in [2, 3] { x >= t; } minimize x^2 + (y - 1)^2;", 4.0),
    ] {
        let optimum = Solver::new().optimize(&load(text)).unwrap();
        assert!(
            optimum.status() == Status::Complete && optimum.value().contains(truth),
            "{text}\n{optimum}"
        );
    }
    let relaxed =
        Solver::new().equality_tolerance(0.1).optimize(&load(&format!("{SECTOR} minimize x;")));
    assert!(relaxed.unwrap_err().to_string().contains("under a quantifier"));
}

#[test]
fn a_theorem_is_proved_or_refuted_with_its_counterexample() {
    let bound = |error: f64| {
        Solver::new().prove(&constraints! { param error; forall t in [-1, 1] { abs(exp(t) - 1.009 - 1.13 * t - 0.53 * t^2) <= error; } }).unwrap()
    };
    assert!(bound(0.07).holds() == Some(true) && bound(0.07).counterexample().is_none());
    let refuted = bound(0.05);
    let t = refuted.counterexample().unwrap().get("t").unwrap().mid();
    assert!(
        refuted.holds() == Some(false) && (t.exp() - 1.009 - 1.13 * t - 0.53 * t * t).abs() > 0.05
    );
    assert!(
        refuted.to_json().contains(r#""holds": false"#) && refuted.to_string().contains("t = ")
    );

    let root = prove(
        "exists t in [0, 2] { t^2 == 2; } forall u in [0, 1] { exists v in [-1, 2] { v^3 + v == u; } }",
    );
    assert!(
        root.holds() == Some(true) && root.example().unwrap().get("t").unwrap().contains(SQRT_2)
    );
    for text in [
        "exists t in [0, 1] { t > 1; }",
        "forall t in [0, 1] { 0 * ln(t) <= 1; }",
        "forall t in [-1, 1] { sqrt(t) >= 0; }",
        "forall t in [0, 1] { t >= 0; t <= 0.5; }",
    ] {
        assert_eq!(prove(text).holds(), Some(false), "{text}");
    }
}

#[test]
fn a_range_may_be_unbounded_or_left_out() {
    for (text, volume) in [
        ("var x in [-9, 9]; forall t { x <= 2 + (t - 30)^2; }", 11.0),
        ("var x in [-9, 9]; forall t in [0, inf] { x >= 5 * exp(-t); }", 4.0),
        ("var x in [-9, 9]; exists t in [-inf, -1000] { x == t + 1003; }", 12.0),
        ("var x in [-9, 9]; exists t in [0, 1e999] { x + t >= 100; }", 18.0),
    ] {
        assert_volume(&solve(text), volume);
    }
    let verdict = prove("forall x { exists y in [0, 1] { x <= 1e40 + y * y; } }");
    assert!(verdict.counterexample().unwrap().get("x").unwrap().hi() >= 1e40, "{verdict}");
    // Infinity is no value of a variable.
    assert_ne!(prove("exists x in [1, inf] { 1 / x <= 0; }").holds(), Some(true));
    assert_ne!(prove("forall x { exp(x) > 0; }").holds(), Some(false));
}

#[test]
fn a_proof_goes_on_from_its_file_and_each_call_names_the_right_one() {
    let model = load(
        "forall a, b in [0, 3] { erf(a * (b + 1)) <= erf(a * b + a + 1e-4 * sin(a * b)) + 0.003; }",
    );
    let (scratch, solver) = (Scratch::new("theorem"), Solver::new().node_limit(100));
    let (path, mut verdict) = (scratch.0.join("search"), solver.prove(&model).unwrap());
    assert_eq!((verdict.holds(), verdict.status()), (None, Status::NodeLimit));
    while verdict.status() != Status::Complete {
        verdict.save(&path).unwrap();
        verdict = solver.resume_proof(&model, &Verdict::load(&path, &model).unwrap()).unwrap();
    }
    assert_eq!(verdict.holds(), Some(true));

    let other = load("forall t in [0, 1] { t >= 0; }");
    assert!(
        Verdict::load(&path, &other).is_err() && solver.resume_proof(&other, &verdict).is_err()
    );
    assert!(solver.solve(&other).unwrap_err().to_string().contains("for `prove`"));
    assert!(solver.optimize(&other).unwrap_err().to_string().contains("for `prove`"));
    assert!(solver.prove(&load(DISC)).unwrap_err().to_string().contains("for `solve`"));
}
