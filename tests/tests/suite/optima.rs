//! Optimisation, on problems with optima in closed form.

use crate::{Scratch, load, refusal, solve};
use boxprune::*;
use std::f64::consts::{E, PI};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

/// It takes some thousands of nodes.
const WAVES: &str = "var x[7] in [-512, 512];
    minimize sum(i in 0..6, x[i] * sin(sqrt(abs(x[i] - x[i + 1] - 47))) + x[i + 1] * cos(x[i] / 40));";

fn optimize(text: &str) -> Optimum<Untyped> {
    Solver::new().optimize(&load(text)).unwrap()
}

#[track_caller]
fn assert_closes_at<V>(optimum: &Optimum<V>, truth: f64) {
    let (value, size) = (optimum.value(), truth.abs().max(1.0));
    assert_eq!(optimum.status(), Status::Complete, "{optimum}");
    assert!(
        value.lo() - 1e-14 * size <= truth && truth <= value.hi() + 1e-14 * size,
        "{truth} {optimum:.17}"
    );
    assert!(value.width() <= 1.001e-6 * size && optimum.witness().is_some(), "{optimum}");
}

#[track_caller]
fn assert_optima(cases: &[(&str, f64)]) {
    for &(text, truth) in cases {
        println!("{text}");
        assert_closes_at(&optimize(text), truth);
    }
}

#[test]
fn a_witness_has_typed_fields_and_params_set_the_problem() {
    constraints! {
        model Can { param volume; var r, h in [0.01, 100]; pi * r^2 * h == volume; minimize 2 * pi * r * (r + h); }
    }
    for volume in [330.0, 1000.0] {
        let (model, radius) = (Can::new(volume), (volume / (2.0 * PI)).cbrt());
        let optimum = Solver::new().optimize(&model).unwrap();
        assert_closes_at(&optimum, 6.0 * PI * radius * radius);
        assert!((optimum.witness().unwrap().midpoint().r - radius).abs() < 1e-4);
        assert_eq!(optimum.recheck(&model), Ok(Recheck::Confirmed));
    }
}

#[test]
fn the_builder_and_minibex_have_objectives_and_convert_keeps_them() {
    let builder = Builder::new();
    let (x, y) = (builder.var("x", -2..=2), builder.var("y", -2..=2));
    builder.constrain((x * x + y * y).equals(1));
    builder.maximize(3 * x + 4 * y);
    let optimum = Solver::new().optimize(&builder.build().unwrap()).unwrap();
    assert_closes_at(&optimum, 5.0);
    assert!((optimum.witness().unwrap().of(x).unwrap().mid() - 0.6).abs() < 1e-3);

    for (text, truth) in [
        ("variables x in [-2, 2]; y; Maximize 3*x + 4*y; constraints x^2 + y^2 = 1; end", 5.0),
        ("variables x in [1, 3]; minimize (x - 2)^2 + 1", 1.0),
        ("variables x in [1, 3]; minimize -x; end", -3.0),
    ] {
        assert_optima(&[(text, truth), (&Loader::text(text).to_macro().unwrap(), truth)]);
    }
}

#[test]
fn the_new_words_are_still_names_where_they_were() {
    let texts = [
        "var minimize in [0, 9]; minimize - 1 == 2;",
        "var maximize[1] in [0, 9]; maximize[0] == 3;",
        "var minimize; minimize in [3, 3];",
        "var x; minimize: x == 3;",
        "fn minimize(a) = a == 3; var x; minimize(x);",
        "var x; let maximize = x == 3; maximize;",
    ];
    texts.into_iter().for_each(|text| crate::assert_roots(&solve(text), &[&[3.0]]));
    assert_optima(&[
        ("var x in [1, 2]; minimize -x;", -2.0),
        ("var x in [1, 2]; minimize (x - 3)^2;", 1.0),
        ("var x in [1, 2]; minimize - if x > 1.5 { 3 } else { x };", -3.0),
        ("var minimize in [1, 2]; minimize minimize;", 1.0),
    ]);
    assert!(refusal("var x; for i in 0..2 { minimize x; }").contains("already has an objective"));
}

#[test]
fn optima_at_corners_edges_and_kinks_are_closed() {
    assert_optima(&[
        ("var x, y in [0, inf]; x + 2*y <= 14; 3*x >= y; x - y <= 2; maximize 3*x + 4*y;", 34.0),
        ("var x in [-1, 4]; minimize sqrt(x - 0.1) + x;", 0.1),
        ("var x in [0.1, 0.3]; var y in [0.7, 0.7]; minimize x + y;", 0.8),
        ("var x in [-1, 1]; x > 0; minimize x;", 0.0),
        ("var x, y; minimize abs(x - 1) + abs(y + x) + 2;", 2.0),
        ("var x in [0, 10]; minimize (x - 3.3)^2 - floor(x);", -3.51),
        ("var x, y in [0, 4]; x * y == 0; x + y >= 1; minimize (x - 2)^2 + (y - 3)^2;", 4.0),
        (
            "var x, y in [-9, 9]; minimize x^2 + y^2 - 200 * exp(-1e12 * ((x - 7)^2 + (y + 3)^2));",
            -142.0 - 2.9e-13,
        ),
        ("var x in [0, 1]; minimize 3;", 3.0),
    ]);
}

#[test]
fn an_optimum_at_a_simple_point_is_closed_where_no_descent_reaches_it() {
    assert_optima(&[
        ("var x, y in [-1, 2]; x^2 + x*y + y^2 <= 0; minimize x;", 0.0),
        ("var x, y in [-3, 7]; x^2 - 2*x*y + 2*y^2 <= 0; minimize x + y;", 0.0),
        ("var x, y in [-3, 7]; minimize (x^2 + y^2 + x*y)^0.05;", 0.0),
    ]);
}

#[test]
fn integers_and_cases_are_optimised_and_a_whole_cost_is_exact() {
    assert_optima(&[
        (
            "int n in [1, 50]; var r in [0.1, 10]; n * r^2 >= 20; minimize n + 3 * r;",
            4.0 + 45f64.sqrt(),
        ),
        (
            "var x, y in [-5, 5]; x <= -1 || x >= 2; minimize x^2 + (y - 1)^2 + if y > 0 { 1 } else { 0.5 };",
            2.0,
        ),
        ("var x, y in [-5, 5]; x^2 + y^2 == 4 || x == 3 && y == x; maximize x + y;", 6.0),
        // Only exact arithmetic shows that these hold.
        ("int x in [0, 5]; 0.1 * x <= 0.3; maximize x;", 3.0),
        ("int a, b, c in [0, 1]; 0.1 * a + 0.2 * b + 0.7 * c <= 1; maximize a + b + c;", 3.0),
    ]);
    let coins = optimize("int a, b in [0, inf]; 3 * a + 5 * b == 47; minimize a + b;");
    assert_eq!(coins.value(), Interval::point(11.0));
}

/// Shaving often leaves a single point there, whose cost must then be worked out anew.
#[test]
fn ratios_of_integers_close_at_what_enumeration_finds() {
    for (wanted, backend) in (20..60).zip(Backend::available().collect::<Vec<_>>().iter().cycle()) {
        let ratio = 10.0 / (f64::from(wanted) + 0.375);
        let products: Vec<_> =
            (12..=40).flat_map(|a| (a..=40).map(move |b| f64::from(a * b))).collect();
        let errors = products.iter().flat_map(|p| products.iter().map(move |q| ratio - p / q));
        let least = errors.map(|error| 1e12 * error * error).fold(f64::INFINITY, f64::min);

        let text = format!(
            "int a, b, c, d in [12, 40]; minimize 1e12 * (10 / {wanted}.375 - a * b / (c * d))^2;"
        );
        let optimum = Solver::new().backend(*backend).threads(1).optimize(&load(&text)).unwrap();
        assert_eq!(optimum.status(), Status::Complete, "{text} on {backend}");
        assert!((optimum.value().hi() - least).abs() <= 2e-6 * least.max(1.0), "{text}");
    }
}

#[test]
fn an_optimum_may_be_at_a_point_that_is_left_out() {
    assert_optima(&[
        ("var x in [-9, 9]; x != 0; minimize x^2;", 0.0),
        ("var x in [0, 9]; x != 0; minimize x + 1;", 1.0),
        ("var x in [-9, 9]; x^2 > 0; minimize x^2;", 0.0),
    ]);
}

#[test]
fn an_entropy_needs_no_domain_that_keeps_away_from_zero() {
    assert_optima(&[
        ("var x in [0, 1]; minimize x * ln(x);", -1.0 / E),
        ("var x in [0, 1]; minimize x * ln(x) + (1 - x) * ln(1 - x);", -(2f64.ln())),
        (
            "var p[3] in [0, 1]; p[0] + p[1] + p[2] == 1; maximize -sum(i in 0..3, p[i] * ln(p[i]));",
            3f64.ln(),
        ),
    ]);
}

#[test]
fn variables_need_no_domains_where_the_cost_grows() {
    assert_optima(&[
        (
            "var x, y; minimize (4 - 2.1*x^2 + x^4/3) * x^2 + x*y + (4*y^2 - 4) * y^2;",
            -1.031_628_453_489_877,
        ),
        ("var x, y; minimize (x + 2*y - 7)^2 + (2*x + y - 5)^2;", 0.0),
        ("var x, y; x + y == 1; minimize x^2 + x*y + y^2;", 0.75),
        ("var x, y; y >= x^2; minimize y - x;", -0.25),
        ("var x, y; minimize x^4 + y^4 - 4000000 * x * y;", -2e12),
        ("var x; minimize min(x^2, (x - 1e7)^2 - 5);", -5.0),
        ("var x in [0, inf]; minimize exp(-x);", 0.0),
        ("var r, h in [0, inf]; pi * r^2 * h == 2 * pi; minimize 2 * pi * r * (r + h);", 6.0 * PI),
        ("var x, y, z in [0, inf]; x * y * z >= 32; minimize x * y + 2 * z * (x + y);", 48.0),
        ("var x, y, z in [0, inf]; 32 - x * y * z < 0; maximize -x * y - 2 * z * (x + y);", -48.0),
        ("var x, y, z in [0, inf]; x * y + 2 * z * (x + y) == 48; maximize x * y * z;", 32.0),
        ("var r, h in [0, inf]; 2 * pi * r * (r + h) <= 6 * pi; maximize pi * r^2 * h;", 2.0 * PI),
    ]);
}

#[test]
fn a_variable_that_carries_the_objective_is_substituted_and_keeps_its_domain() {
    let free = "var v; var x, y in [-3, 3]; 2 * v == (x - 1)^2 + y^2 + 3; minimize v;";
    assert!(load(free).explain().contains("substituted: v"));
    assert_optima(&[
        (free, 1.5),
        (&free.replace("var v;", "var v in [2, 9];"), 2.0),
        (&free.replace("var v;", "var v in [2, 9];").replace("minimize", "maximize"), 9.0),
        ("var v in [0.5, 9]; var x in [0, 3]; v == x; minimize v;", 0.5),
    ]);
}

#[test]
fn a_separable_sum_takes_a_few_nodes() {
    let optimum = optimize(
        "var x[60] in [-6, 6]; minimize sum(i in 0..60, x[i]^4 - 8 * x[i]^2 + sin(pi * x[i])^2);",
    );
    assert_closes_at(&optimum, -16.0 * 60.0);
    assert!(optimum.statistics().nodes <= 3);
}

#[test]
fn convex_problems_close_with_little_branching() {
    let harmonic: f64 = (1..=40).map(|i| 1.0 / f64::from(i)).sum();
    for (text, truth) in [
        (
            "var x[40] in [0, 1]; sum(i in 0..40, x[i]) == 1; minimize sum(i in 0..40, (i + 1) * x[i]^2);",
            1.0 / harmonic,
        ),
        (
            "var x[8], s in [0.0001, 9]; sum(i in 0..8, x[i]) == s; s == 2;
             minimize sum(i in 0..8, x[i] * (ln(x[i] / s) + i));",
            -2.0 * (0..8).map(|i| E.powi(-i)).sum::<f64>().ln(),
        ),
    ] {
        let optimum = optimize(text);
        assert_closes_at(&optimum, truth);
        assert!(optimum.statistics().nodes < 50, "{text}");
    }
}

#[test]
fn every_global_optimiser_gets_a_box_and_no_local_one_does() {
    let all = |text: &str| Solver::new().all_optimizers(true).optimize(&load(text)).unwrap();
    let optimum = all("var x, y; minimize (x^2 + y - 11)^2 + (x + y^2 - 7)^2;");
    assert_closes_at(&optimum, 0.0);
    let minima =
        [[-3.779_310, -3.283_186], [-2.805_118, 3.131_313], [3.0, 2.0], [3.584_428, -1.848_127]];
    assert_eq!(optimum.boxes().len(), 4);
    for (found, minimum) in optimum.boxes().iter().zip(minima) {
        assert!(
            found.bounds().iter().zip(minimum).all(|(x, at)| (*x - at).magnitude() < 1e-2),
            "{optimum}"
        );
    }

    assert_eq!(all("var x, y, z; x^2 + y^2 + z^2 == 1; maximize x * y * z;").boxes().len(), 4);
    assert_eq!(all("var x in [-3, 3]; minimize (x^2 - 1)^2 + 0.001 * x;").boxes().len(), 1);
    let flat = all("var x in [-3, 3]; minimize max(abs(x), 1);");
    assert!(
        [-1.0, 0.3, 1.0]
            .iter()
            .all(|&x| flat.boxes().iter().any(|own| own.bounds()[0].contains(x)))
    );
    assert!(optimize("var x in [-3, 3]; minimize x^2;").boxes().is_empty());
}

#[test]
fn a_problem_with_no_solution_has_an_empty_value() {
    for (sense, end) in [("minimize", "inf"), ("maximize", "-inf")] {
        let optimum =
            optimize(&format!("var x, y in [-9, 9]; x^2 + y^2 == 1; x * y >= 0.6; {sense} x;"));
        assert!(optimum.status() == Status::Complete && optimum.value().is_empty());
        let json: serde_json::Value = serde_json::from_str(&optimum.to_json()).unwrap();
        assert_eq!(
            (&json["objective"], &json["witness"]),
            (&serde_json::json!([end, end]), &serde_json::Value::Null)
        );
    }
    assert!(optimize("var x in [-2, -1]; minimize 0 * ln(x);").value().is_empty());
}

#[test]
fn inequalities_that_amount_to_an_equation_have_a_witness() {
    for constraints in [
        "x^2 + y^2 >= 2.1; x^2 + y^2 <= 2.1;",
        "2.1 <= x^2 + y^2 <= 2.1;",
        "2.1 - y^2 <= x^2; 10 * x^2 + 10 * y^2 <= 21; x^2 + y^2 <= 2.1; x^2 + y^2 <= 2.1;",
    ] {
        let model = load(&format!("var x, y in [-5, 5]; {constraints} minimize x + 3 * y;"));
        // The tolerance is for what is written as an equation.
        for (backend, tolerance) in Backend::available().flat_map(|own| [(own, 0.0), (own, 0.1)]) {
            let solver = Solver::new().backend(backend).equality_tolerance(tolerance);
            let optimum = solver.optimize(&model).unwrap();
            assert_closes_at(&optimum, -21f64.sqrt());
            assert_eq!(optimum.recheck(&model).unwrap(), Recheck::Confirmed, "{constraints}");
        }
    }
}

#[test]
fn inequalities_that_only_nearly_meet_have_no_witness() {
    for constraints in [
        "x^2 + y^2 >= 2.1 + 1e-30; x^2 + y^2 <= 2.1;",
        "x^2 + y^2 > 2.1; x^2 + y^2 <= 2.1;",
        "x^2 + y^2 >= 2.1; x^2 + y^2 + 0 * ln(2.1 - x^2 - y^2) <= 2.1;",
        "const a in [2.1, 2.1 + 1e-30]; const b in [2.1, 2.1 + 1e-30]; a <= x^2 + y^2 <= b;",
    ] {
        let model = load(&format!("var x, y in [-5, 5]; {constraints} minimize x + 3 * y;"));
        let optimum = Solver::new().node_limit(2_000).optimize(&model).unwrap();
        assert!(optimum.witness().is_none(), "{constraints}\n{optimum}");
    }
}

#[test]
fn a_stall_between_inequalities_gets_the_advice_to_write_an_equation() {
    let model = load("var x in [0, 5]; let e = (x^2 - 2)^2; e <= 0; e >= 0; minimize x;");
    for tolerance in [0.0, 1e-8] {
        let optimum = Solver::new().equality_tolerance(tolerance).optimize(&model).unwrap();
        assert!(optimum.hint().unwrap().contains("write it with `==`"), "{optimum}");
    }
}

#[test]
fn a_gap_that_cannot_close_ends_with_its_bounds_and_a_hint() {
    let (degenerate, truth) = (
        load("var x, y in [-2, 2]; (x^2 + y^2 - 2.1)^2 == 0; minimize x + 2 * y;"),
        -10.5f64.sqrt(),
    );
    let stalled = Solver::new().optimize(&degenerate).unwrap();
    assert!(
        stalled.status() == Status::Stalled
            && stalled.hint().unwrap().contains("`equality_tolerance`")
    );
    assert!((truth - 1e-4..=truth).contains(&stalled.value().lo()) && stalled.witness().is_none());
    let relaxed = Solver::new().equality_tolerance(1e-8).optimize(&degenerate).unwrap();
    assert_closes_at(&relaxed, -(5.0f64 * 2.1001).sqrt());

    let uncertain =
        optimize("const g in [1.9, 2.1]; var x, y in [0, 10]; x * y >= g; minimize x + y;");
    let optima = Interval::new(1.9001, 2.0999).sqrt() * 2.0;
    assert!(uncertain.status() == Status::Stalled && optima.is_subset(uncertain.value()));
    assert!(uncertain.value().width() < 1.05 * optima.width());
}

#[test]
fn an_objective_with_no_bound_gets_a_clear_answer() {
    for (text, status) in [
        ("var x; minimize x;", Status::Unbounded),
        ("var x, y; x >= y; maximize x^2 - y;", Status::Unbounded),
        ("var x in [0, 1]; minimize -1 / x;", Status::Unbounded),
        ("var x in [0, 1]; minimize ln(x);", Status::Stalled),
    ] {
        let optimum = optimize(text);
        assert!(optimum.status() == status && !optimum.value().is_bounded(), "{text}\n{optimum}");
        assert!(optimum.hint().unwrap().contains("unbounded"));
    }
}

#[test]
fn optimisers_that_an_uncertain_constant_spreads_get_boxes_of_the_precision() {
    let model = load("const g in [1, 2]; var x in [g, 3]; minimize x;");
    let optimum = Solver::new().all_optimizers(true).precision(0.1).optimize(&model).unwrap();
    assert!(optimum.status() == Status::Stalled && optimum.boxes().len() < 40, "{optimum}");
}

#[test]
fn a_tolerance_is_refused_where_an_if_tests_an_equation() {
    for text in [
        "var x in [0, 9]; minimize if x == 1 { x - 5 } else { x };",
        "var x, y in [0, 9]; if x == 1 { y >= 5; } minimize y + (x - 1)^2;",
    ] {
        let error = Solver::new().equality_tolerance(0.1).optimize(&load(text)).unwrap_err();
        assert!(error.to_string().contains("the test of an `if`"), "{error}");
    }
}

#[test]
fn each_equation_gets_the_tolerance_as_it_was_written() {
    for (text, truth) in [
        ("var x, y in [-9, 9]; x + y == 1; x - y == 0; maximize x;", 0.6),
        ("var x in [-9, 9]; 10 * x == 10; maximize x;", 1.01),
        ("var x, y in [-9, 9]; x == 1; y == 1; x + y == 2; maximize x + y;", 2.1),
        ("var v; var x in [1, 2]; v == x^2; minimize v;", 0.9),
        ("var x, y in [-9, 9]; x == 1 && y == 1 || x == -5 && y <= 0; maximize x + y;", 2.2),
    ] {
        let model = load(text);
        let optimum = Solver::new().equality_tolerance(0.1).optimize(&model).unwrap();
        assert!(
            (optimum.value() + Interval::new(-1e-15, 1e-15)).contains(truth),
            "{text}\n{optimum}"
        );
        assert!(optimum.status() == Status::Complete || text.contains("||"), "{text}\n{optimum}");
        assert!(optimum.to_string().contains("where equations hold to 0.1"));
        assert_ne!(optimum.recheck(&model), Ok(Recheck::Refuted));
    }
}

#[test]
fn a_bad_setting_or_the_wrong_call_is_an_error_that_names_it() {
    let (problem, system) = (load("var x in [0, 1]; minimize x;"), load("var x; x == 1;"));
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        for (solver, name) in [
            (Solver::new().absolute_gap(bad), "the absolute gap"),
            (Solver::new().relative_gap(bad), "the relative gap"),
            (Solver::new().equality_tolerance(bad), "the equality tolerance"),
        ] {
            let error = solver.optimize(&problem).unwrap_err();
            assert!(error.kind() == ErrorKind::Setting && error.to_string().starts_with(name));
        }
    }
    assert!(Solver::new().solve(&problem).unwrap_err().to_string().contains("is for `optimize`"));
    assert!(Solver::new().stream(&problem).is_err() && Solver::new().prepare(&problem).is_err());
    assert!(Solver::new().optimize(&system).unwrap_err().to_string().contains("is for `solve`"));
    assert!(Solver::new().equality_tolerance(0.1).solve(&system).is_err());
}

#[test]
fn the_bounds_hold_at_every_limit_and_in_the_progress() {
    let (model, seen) = (load(WAVES), Arc::new(Mutex::new(Vec::new())));
    let (truth, log) = (Solver::new().optimize(&model).unwrap().value(), Arc::clone(&seen));
    let solver = Solver::new()
        .progress(move |progress| log.lock().unwrap().push(progress.objective.unwrap()));
    for (solver, status) in [
        (solver.clone().node_limit(0), Status::NodeLimit),
        (solver.clone().node_limit(50), Status::NodeLimit),
        (solver.clone().solution_limit(1), Status::SolutionLimit),
        (solver.clone().time_limit(std::time::Duration::ZERO), Status::TimeLimit),
        (solver.cancel_flag(Arc::new(AtomicBool::new(true))), Status::Cancelled),
    ] {
        let optimum = solver.optimize(&model).unwrap();
        assert!(optimum.status() == status && optimum.value().contains(truth.hi()), "{optimum}");
        assert_eq!(seen.lock().unwrap().last(), Some(&optimum.value()));
    }
}

#[test]
fn one_thread_repeats_exactly_and_several_or_little_memory_find_the_same_value() {
    let model = load(WAVES);
    let [first, second] = [(); 2].map(|()| Solver::new().threads(1).optimize(&model).unwrap());
    let facts = |own: &Optimum<_>| (own.value(), own.witness().cloned(), own.statistics().work);
    assert_eq!(facts(&first), facts(&second));
    assert!(first.statistics().nodes > 600, "{}", first.statistics().nodes);
    for solver in [Solver::new().threads(4), Solver::new().threads(1).box_limit(150)] {
        let optimum = solver.optimize(&model).unwrap();
        assert_eq!(optimum.status(), Status::Complete);
        assert!(!optimum.value().intersect(first.value()).is_empty());
    }
}

#[test]
fn an_optimisation_in_saved_pieces_only_narrows_its_bounds() {
    let (scratch, model) = (Scratch::new("optimum"), load(WAVES));
    let (path, solver) = (scratch.0.join("search"), Solver::new().threads(1).node_limit(300));
    let mut optimum = solver.optimize(&model).unwrap();
    while optimum.status() != Status::Complete {
        optimum.save(&path).unwrap();
        let loaded = Optimum::load(&path, &model).unwrap();
        assert_eq!(loaded, optimum);
        optimum = solver.resume_optimization(&model, &loaded).unwrap();
        assert!(optimum.value().is_subset(loaded.value()));
    }
    assert!(optimum.statistics().nodes > 600 && Report::load(&path, &model).is_err());

    // What a wide gap has ruled out must be searched again for a narrow one.
    let rough = Solver::new().relative_gap(0.5).optimize(&model).unwrap();
    let fine = Solver::new().resume_optimization(&model, &rough).unwrap();
    assert!(fine.value().width() < 1e-2 && !fine.value().intersect(optimum.value()).is_empty());
    assert!(Solver::new().equality_tolerance(0.1).resume_optimization(&model, &rough).is_err());
}

#[test]
fn a_contractor_of_your_own_is_a_constraint_of_the_problem() {
    struct AtLeastOne;
    impl Contractor for AtLeastOne {
        fn contract(&self, bounds: &mut [Interval]) {
            bounds[0] = bounds[0].intersect(Interval::new(1.0, f64::INFINITY));
        }
        fn holds(&self, bounds: &[Interval]) -> bool {
            bounds[0].lo() >= 1.0
        }
    }
    let solver = Solver::new().strategy(Propagation::hc4().with(AtLeastOne).into());
    assert_closes_at(
        &solver.optimize(&load("var x, y in [-4, 4]; minimize x^2 + (y - 1)^2;")).unwrap(),
        1.0,
    );
}

#[test]
fn recheck_refutes_a_witness_that_was_moved_or_is_too_good() {
    let (scratch, model) =
        (Scratch::new("forged"), load("var x in [0, 4]; x^2 >= 2.25; minimize x + 5;"));
    let (path, optimum) = (scratch.0.join("optimum"), Solver::new().optimize(&model).unwrap());
    assert_eq!(optimum.recheck(&model), Ok(Recheck::Confirmed));
    optimum.save(&path).unwrap();

    // The file ends with the witness, its cost and the checksum.
    let good = std::fs::read(&path).unwrap();
    for (from_the_end, value) in [(48, 1.0f64), (32, 6.0)] {
        let mut bytes = good[..good.len() - 16].to_vec();
        bytes[good.len() - from_the_end..][..16]
            .copy_from_slice([value.to_le_bytes(); 2].as_flattened());
        bytes.extend(boxprune_kernel::hash::Fnv::default().with(&bytes).0.to_le_bytes());
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(Optimum::load(&path, &model).unwrap().recheck(&model), Ok(Recheck::Refuted));
    }
}
