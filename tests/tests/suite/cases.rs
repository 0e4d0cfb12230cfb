//! `if` on unknowns, and `||` and `&&` between constraints.

use crate::samples::strategies;
use crate::{assert_roots, assert_same_roots, kinds, load, refusal, solve};
use boxprune::{Backend, Interval, Kind, Loader, Recheck, Solver, constraints};

#[track_caller]
fn assert_roots_on_every_backend(text: &str, roots: &[&[f64]]) {
    for backend in Backend::available() {
        assert_roots(&Solver::new().backend(backend).solve(&load(text)).unwrap(), roots);
    }
}

#[test]
fn only_the_arm_that_is_taken_must_be_defined() {
    let model = constraints! { var x in [-4, 4]; if x > 0 { ln(x) } else { x + 2 } == 0.5; };
    assert_roots(&Solver::new().solve(&model).unwrap(), &[&[-1.5], &[0.5f64.exp()]]);

    for undefined_at_minus_two in [
        "1 / (x + 2)",
        "sqrt(x + 2)",
        "cbrt(x + 2)",
        "acosh(x)",
        "x^0.3",
        "gamma(x)",
        "atan2(x + 2, x + 2)",
        "floor(x)",
        "sign(x + 2)",
        "(if x > -2 { 1 } else { x })",
    ] {
        let text = format!(
            "var x in [-3, 2]; (if x > 1 {{ 9 + {undefined_at_minus_two} }} else {{ x^3 }}) == -8;"
        );
        assert_roots_on_every_backend(&text, &[&[-2.0]]);
    }
}

#[test]
fn the_later_parts_of_a_condition_need_be_defined_only_where_they_are_reached() {
    let text = "var x in [-3, 3]; x^2 == if x > 0 && ln(x) > 0 { 4 } else { 0.25 };";
    assert_roots_on_every_backend(text, &[&[-0.5], &[0.5], &[2.0]]);
    let text = "var x in [-3, 3]; x^2 == if ln(x) > 0 { 4 } else { 0.25 };";
    assert_roots_on_every_backend(text, &[&[0.5], &[2.0]]);
}

#[test]
fn what_is_known_does_not_make_up_for_an_earlier_part_that_is_undefined() {
    for condition in [
        "ln(x) > 0 && N > 5",
        "sqrt(x) > 1 || N < 5",
        "ln(x) >= 0 || x < 0",
        "ln(x) > 0 > 1",
        "[1, ln(x)] <= 0",
        "[-x, ln(x)] <= 0",
        "(if ln(x) > 0 { N > 5 } else { N > 6 })",
    ] {
        let text =
            format!("const N = 2; var x in [-2, -1]; 0 < if {condition} {{ 1 }} else {{ 2 }};");
        assert_eq!(kinds(&solve(&text)), [], "{condition}");
        assert_eq!(kinds(&solve(&Loader::text(&text).to_macro().unwrap())), [], "{condition}");
    }
}

#[test]
fn a_comparison_is_false_under_a_negation_too_where_a_side_is_undefined() {
    for constraint in [
        "ln(x) + 1i != 0",
        "x != ln(x) + 1i",
        "!([ln(x), 1] == 0)",
        "!([ln(x), 1] <= 0)",
        "!(x in [0, ln(x)])",
    ] {
        assert_eq!(kinds(&solve(&format!("var x in [-2, -1]; {constraint};"))), [], "{constraint}");
    }
}

#[test]
fn steps_that_each_guard_their_input_can_be_nested() {
    let step = |level: f64, _| if level > 0.0 { level - 0.1 * level.sqrt() } else { 0.0 };
    let nested = (0..12).fold("x".to_owned(), |inner, _| format!("step({inner})"));
    let report = solve(&format!(
        "var x in [0.01, 9]; fn step(h) = if h > 0 {{ h - 0.1 * sqrt(h) }} else {{ 0 }}; {nested} == 1.9;"
    ));
    assert_eq!(kinds(&report), [Kind::Unique]);
    assert!(((0..12).fold(report.solutions()[0].bounds()[0].mid(), step) - 1.9).abs() < 1e-12);
}

#[test]
fn a_jump_is_never_taken_for_a_root() {
    for jump in [
        "if x > 0.3 { 1 } else { -1 }",
        "if x >= 0.3 { x } else { x - 1 }",
        "if x > 0.3 { x - 0.3 } else { -1 }",
        "if x^3 > 0.1 { x - 0.1^(1/3) + 1e-13 } else { x - 0.1^(1/3) - 1e-13 }",
    ] {
        for strategy in strategies() {
            let model = load(&format!("var x in [-2, 2]; ({jump}) == 0;"));
            let report = Solver::new().strategy(strategy).solve(&model).unwrap();
            assert!(kinds(&report).iter().all(|kind| *kind == Kind::Unknown), "{jump}\n{report}");
        }
    }
    assert_eq!(kinds(&solve("var x in [-2, 2]; (if x > 0 { 1 } else { -1 }) == 0;")), []);
    assert_eq!(kinds(&solve("var x in [-2, 2]; (if x > 0 { x } else { -1 }) == 0;")), []);
    assert_eq!(
        kinds(&solve("var x in [-2, 2]; (if x >= 0 { x } else { -1 }) == 0;")),
        [Kind::Exists]
    );
}

#[test]
fn a_long_table_of_pieces_has_a_root_in_each_that_reaches_the_level() {
    let pieces = (0..200).map(|at| format!("if x < {} {{ sqrt(x - {at}) }} else ", at + 1));
    let text = format!("var x in [0, 300]; ({}{{ 0 }}) == 0.5;", pieces.collect::<String>());
    let roots: Vec<_> = (0..200).map(|at| [f64::from(at) + 0.25]).collect();
    assert_roots(&solve(&text), &roots.iter().map(|root| &root[..]).collect::<Vec<_>>());
}

#[test]
fn an_arm_may_be_an_array_a_complex_value_or_a_condition() {
    let arrays = "var v[2] in [-9, 9]; (if v[0] > 0 { v - [1, 2] } else { 2 * v + [6, 8] }) == 0;";
    assert_roots(&solve(arrays), &[&[-3.0, -4.0], &[1.0, 2.0]]);
    let complex = "complex z in [-9, 9]; z == if im(z) > 1 { 1 + 2i } else { 3 };";
    assert_roots(&solve(complex), &[&[1.0, 2.0], &[3.0, 0.0]]);
    let conditions = "var x in [-9, 9]; let left = x < 0; (if left { x^2 == 4 } else { x == 3 });";
    assert_roots(&solve(conditions), &[&[-2.0], &[3.0]]);
}

#[test]
fn a_condition_may_look_at_integers_and_params() {
    let text = "int k in [0, 3]; var x in [-9, 9]; k != 1; x^3 == if k == 2 { 8 } else if k > 2 { 1 / (k - 2) } else { -1 };";
    assert_roots_on_every_backend(text, &[&[0.0, -1.0], &[2.0, 2.0], &[3.0, 1.0]]);

    for (p, root) in [(4.0, 2.0), (-4.0, -4.0)] {
        let model = constraints! { param p; var x; x == if p > 0 { sqrt(p) } else { p }; };
        assert_roots(&Solver::new().solve(&model).unwrap(), &[&[root]]);
    }
    let p = Interval::new(-1.0, 1.0);
    let model = constraints! { param p; var x in [-9, 9]; x == if p > 0 { 2 } else { 3 }; };
    let report = Solver::new().precision(0.1).solve(&model).unwrap();
    for root in [2.0, 3.0] {
        assert!(report.solutions().iter().any(|own| own.x.contains(root)), "{report}");
    }
}

#[test]
fn the_roots_of_each_alternative_are_proved() {
    assert_roots_on_every_backend("var x; x^3 == 4 * x; x <= -1 || x >= 1;", &[&[-2.0], &[2.0]]);
    assert_roots_on_every_backend(
        "var x; sqrt(x) == 2 || 1 / (x + 3) == 1 || x == -5;",
        &[&[-5.0], &[-2.0], &[4.0]],
    );
    assert_roots_on_every_backend(
        "var x, y; x >= 0 && y == 0 || y >= 0 && x == 0; 2 * y - x == 1;",
        &[&[0.0, 0.5]],
    );
    assert_roots_on_every_backend(
        "var v[2]; v == [1, 2] || v[0]^2 == 9 && v[1] == 0 && !(v[0] > 0);",
        &[&[-3.0, 0.0], &[1.0, 2.0]],
    );
}

#[test]
fn a_root_on_the_edge_of_another_alternative_s_domain_is_proved_to_exist() {
    assert_eq!(kinds(&solve("var x; x == 0 || ln(x) == 1;")), [Kind::Exists, Kind::Unique]);
}

#[test]
fn an_if_statement_may_depend_on_unknowns() {
    let text = "var x, y in [-9, 9]; y == x / 4;
                if x > 0 { let level = ln(x); y == 0.25 + level - ln(x); } else { y == -1; x < -2; }";
    assert_roots_on_every_backend(text, &[&[-4.0, -1.0], &[1.0, 0.25]]);
    assert_roots_on_every_backend("var x; x^2 == 4; if x > 0 { 1 > 2; }", &[&[-2.0]]);
}

#[test]
fn a_box_is_contracted_to_the_hull_of_the_alternatives_and_split_between_them() {
    let model =
        load("var x, y; x in [1, 2] && y == x || x in [4, 5] && y == -x || ln(x) > 9 && x < 0;");
    let mut bounds = model.domains().unwrap();
    assert!(model.contract(&mut bounds).unwrap());
    crate::assert_rounds_to(bounds[0], 1.0, 5.0);
    crate::assert_rounds_to(bounds[1], -5.0, 2.0);

    let report = solve("var x in [-100, 100]; x in [1, 2] || x in [40, 41];");
    assert!(report.statistics().gap_splits > 0);
    let volume = report.volume().lo();
    assert!(1.999 < volume && volume <= 2.0, "{report}");
}

#[test]
fn a_circuit_of_ideal_diodes_is_solved_without_trying_each_state() {
    let report = solve(
        "const N = 30; var v[N], i[N] in [-100, 100];
         for k in 0..N {
             v[k] == 0 && i[k] >= 0 || i[k] == 0 && v[k] <= 0;
             v[k] + 3 * i[k] - (if k > 0 { i[k - 1] } else { 0 }) == sin(k + 1);
         }",
    );
    assert_eq!(kinds(&report), [Kind::Unique]);
    assert!(report.statistics().nodes < 500, "{report}");
}

#[test]
fn a_converted_model_has_the_same_roots_and_inari_confirms_them() {
    let text = "var x, y in [-9, 9]; y == if x >= 1 && x != 3 { sqrt(x) } else { 1 / (x - 2) };
                y == 2 || sqrt(-x) == 1;";
    let (report, converted) = (solve(text), Loader::text(text).to_macro().unwrap());
    assert_roots(&report, &[&[-1.0, -1.0 / 3.0], &[4.0, 2.0]]);
    assert_same_roots(&report, &solve(&converted));
    assert_eq!(report.recheck(&load(text)).unwrap(), [Recheck::Confirmed; 2]);
}

#[test]
fn a_model_that_was_valid_before_means_what_it_did() {
    let sign_after_a_block = "var x; if 1 > 0 { x^2 == 4 } else { x == 0 } -x > 0;";
    assert_roots(&solve(sign_after_a_block), &[&[-2.0]]);
    assert_roots(&solve("var if; 2 * if == 1;"), &[&[0.5]]);
}

#[test]
fn a_mistake_in_a_case_is_named() {
    for (constraint, message) in [
        ("x == if x > 0 { 1 }", "expected `else`"),
        ("x == if x { 1 } else { 2 }", "expected a condition"),
        ("x == if x > 0 { [1, 2] } else { 3 }", "a number does not fit an array of 2"),
        ("x == sum(j in 0..3 if x > j, j)", "cannot be decided at build time"),
        ("x == 1 || x", "expected a condition"),
        ("x == 1 && 1 > 2", "always false"),
        ("[x, 1] != [0, 0]", "`!=` between arrays has two meanings"),
        ("x == 1 or x == 2", "write `||`"),
        ("x == 1 | x == 2", "write `||`"),
        ("x > 1 and x < 2", "write `&&`"),
        ("x == (x > 0 ? 1 : 2)", "`if c { a } else { b }`"),
        ("x == if sqrt(2)^2 > 2 { 1 } else { 2 }", "rounding hides"),
    ] {
        let error = refusal(&format!("var x; {constraint};"));
        assert!(error.contains(message), "{error}");
    }

    let doubling = (1..60).map(|at| format!("let c{at} = !c{0} && x > {at} || c{0};", at - 1));
    let error = refusal(&format!("var x; let c0 = x > 0; {} c59;", doubling.collect::<String>()));
    assert!(error.contains("unrolls to more than"), "{error}");
}
