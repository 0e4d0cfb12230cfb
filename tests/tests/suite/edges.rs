//! Poles, ends of domains, jumps, overflow and multiple roots, on every back end.

use crate::backends::{has_roots, is_one_box, on_every_backend, proves_nothing};
use crate::samples::{backend, both_forms, seeds, splits, strategies};
use crate::{assert_roots, is_near, kinds, load};
use boxprune::{Kind, Solver, Status, Untyped};
use std::f64::consts::PI;
use std::time::Duration;

#[test]
fn poles_are_not_roots() {
    has_roots("var x in [0, 10]; tan(x) == 0;", &[&[0.0], &[PI], &[2.0 * PI], &[3.0 * PI]]);
    has_roots("var x in [-3, 3]; 1 / x == 0;", &[]);
    has_roots("var x in [-3, 3]; 1 / (x - 1) + 1 / (x + 1) == 0;", &[&[0.0]]);
}

#[test]
fn a_point_where_an_expression_is_undefined_is_no_solution() {
    for constraint in [
        "x + 0 / x",
        "x * (x / x)",
        "x + 0 * ln(x)",
        "x + (1 / x)^0 - 1",
        "x + 0 * atan2(x, x)",
        "sqrt(x - 1)^2 + 1",
    ] {
        proves_nothing(&format!("var x in [-1, 1]; {constraint} == 0;"));
    }
    proves_nothing("var x in [-3, 3]; (x^2 - 1) / (x - 1) == 2;");
    proves_nothing("var x in [1, 2]; x - pi / 2 + 0 * tan(x) == 0;");
}

#[test]
fn a_change_of_sign_across_a_jump_is_no_root() {
    for constraint in
        ["x + sign(x) == 0.5", "x + floor(x) == 1.5", "x + ceil(x) == 0.5", "atan2(x, -1) + x == 0"]
    {
        proves_nothing(&format!("var x in [-2, 2]; {constraint};"));
    }
    has_roots("var x in [-2, 2]; x + floor(x) == 2.5;", &[&[1.5]]);
}

#[test]
fn roots_beside_kinks_are_proved() {
    has_roots("var x in [-9, 9]; abs(x - 1) + abs(x + 1) == 5;", &[&[-2.5], &[2.5]]);
    has_roots("var x, y in [-9, 9]; max(x, y) == 2; x + y == 1;", &[&[-1.0, 2.0], &[2.0, -1.0]]);
}

#[test]
fn keeps_a_root_on_the_split_plane_and_reports_it_once() {
    // The first split of [0, 100] is at 47.
    for strategy in ["auto", "hc4"] {
        let solver =
            Solver::new().strategy(strategy.parse().unwrap()).split("largest".parse().unwrap());
        let report = solver
            .solve(&load("#![as_written] var x in [0, 100]; x * (x - 47) * (x - 100) == 0;"))
            .unwrap();
        assert_roots(&report, &[&[0.0], &[47.0], &[100.0]]);
    }
}

#[test]
fn a_root_on_the_edge_of_a_domain_is_unique_only_if_it_is_exactly_there() {
    has_roots("var x in [1, 3]; x^2 == x;", &[&[1.0]]);
    has_roots("var x in [0.1, 3]; x^2 == 0.01;", &[&[0.1]]);
    is_one_box("var x in [1, pi]; sin(x) == 0;", Kind::Boundary, &[PI]);
}

#[test]
fn roots_closer_than_the_precision_stay_apart() {
    has_roots(
        "#![as_written] var x in [-9, 9]; (x - 1) * (x - 1.000000003) == 0;",
        &[&[1.0], &[1.000000003]],
    );
}

#[test]
fn a_multiple_root_is_one_box() {
    is_one_box("var x in [-9, 9]; x^2 == 0;", Kind::Exists, &[0.0]);
    is_one_box("var x in [-3, 4]; sin(x) == x;", Kind::Exists, &[0.0]);
    is_one_box("var x in [-9, 9]; x^3 - 0.3 * x^2 + 0.03 * x == 0.001;", Kind::Exists, &[0.1]);
    is_one_box(
        "var x, y in [-9, 9]; x^2 + y^2 == 1; x + y == sqrt(2);",
        Kind::Unknown,
        &[0.5f64.sqrt(); 2],
    );
    is_one_box("var x, y in [-9, 9]; x^2 + y^2 == 0;", Kind::Exists, &[0.0, 0.0]);
}

#[test]
fn the_end_of_a_functions_domain_can_be_a_root() {
    is_one_box("var x in [-9, 9]; sqrt(x) == -x;", Kind::Exists, &[0.0]);
    is_one_box("var x, y in [-9, 9]; x == 1; y == acos(x);", Kind::Exists, &[1.0, 0.0]);
}

#[test]
fn overflow_and_underflow_do_not_starve_the_search() {
    on_every_backend("var x in [-1e8, 3e7]; exp(x^2) - exp(2 * x^2) + 2 == 0;", |report| {
        let roots: Vec<_> =
            report.solutions().iter().filter(|solution| solution.kind() == Kind::Unique).collect();
        assert!(
            roots.len() == 2
                && is_near(roots[1].bounds(), &[2f64.ln().sqrt()])
                && report.solutions().len() <= 6,
            "{report}"
        );
    });
    on_every_backend(
        "var x in [0, 1]; var y in [0, 2000]; x == 0.25; ln(x^700) + y == 0;",
        |report| {
            assert!(
                report
                    .solutions()
                    .iter()
                    .any(|solution| is_near(solution.bounds(), &[0.25, 700.0 * 4f64.ln()])),
                "{report}"
            );
        },
    );
}

#[test]
fn roots_of_any_size_are_proved_on_the_whole_line() {
    has_roots("var x; x^2 == 1e40;", &[&[-1e20], &[1e20]]);
    has_roots("var x; x * 1e30 == 1;", &[&[1e-30]]);
    has_roots("var x, y; x^2 + x * y + y^2 == 12; x == y;", &[&[-2.0, -2.0], &[2.0, 2.0]]);
    has_roots("var x; exp(x) == 0;", &[]);
}

#[test]
fn the_spacing_of_floats_ends_the_splitting() {
    on_every_backend("var x in [1e16, 10000000000000020]; cos(x) == 0.5;", |report| {
        assert!((1..=10).contains(&report.solutions().len()), "{report}")
    });
}

#[test]
fn a_repeated_equation_does_not_prevent_a_proof() {
    has_roots("var x, y in [0, 9]; x^2 + y^2 == 2; y == x; 2 * x - 2 * y == 0;", &[&[1.0, 1.0]]);
}

#[test]
fn an_overdetermined_system_is_proved_only_at_an_exact_root() {
    has_roots("var x in [-9, 9]; x^2 == 4; x^3 == 8;", &[&[2.0]]);
    is_one_box("var x in [-9, 9]; x^2 == 2; x^3 == sqrt(8);", Kind::Unknown, &[2f64.sqrt()]);
    proves_nothing("var x in [-9, 9]; x^2 == 2; x^3 == sqrt(8) + 1e-30;");
}

#[test]
fn a_variable_with_a_domain_of_one_point_is_fixed() {
    has_roots("var a in [2, 2]; var x in [0, 9]; x^2 == a;", &[&[2.0, 2f64.sqrt()]]);
}

#[test]
fn large_sparse_and_block_triangular_systems_are_proved() {
    let banded = "const N = 2000; var x[N] in [-100, 100];
        for i in 0..N { x[i] * (2 + 5 * x[i]^2) + 1 == sum(j in max(i - 5, 0)..min(i + 2, N) if j != i, x[j] * (1 + x[j])); }";
    on_every_backend(banded, |report| {
        assert!(
            kinds(report) == [Kind::Unique]
                && (report.solutions()[0].bounds()[1000].mid() + 0.618).abs() < 1e-3
        )
    });
    let chain = "var x[8], y[8] in [-9, 9]; x[0] == 1; y[0] == 0;
        for i in 1..8 { (x[i] - x[i - 1])^2 + (y[i] - y[i - 1])^2 == 1; x[i] - x[i - 1] == y[i] - y[i - 1]; }";
    on_every_backend(chain, |report| assert_eq!(kinds(report), [Kind::Unique; 128]));
}

/// Whether a search gets through its first nodes. The time limit only turns a hang into a failure.
fn leaves_its_first_nodes(solver: Solver, model: &boxprune::Model<Untyped>) -> bool {
    let limited = solver.threads(1).node_limit(3).time_limit(Duration::from_secs(60));
    limited.solve(model).unwrap().status() != Status::TimeLimit
}

#[test]
fn a_refuted_slice_does_not_grow_to_an_infinite_width() {
    let model = load(
        "#![as_written] var x in [-1.7e308, 1.7e308]; var y in [-1, 1];
         x * y == 1e308; y * x * y == 8e307;",
    );
    for preset in ["3b", "4b", "fast-3b", "fast-4b"] {
        let solver = Solver::new().strategy(preset.parse().unwrap());
        assert!(leaves_its_first_nodes(solver, &model), "{preset}");
    }
}

#[test]
fn no_method_stays_in_a_node_whose_widths_overflow_or_underflow() {
    const SIZES: [&str; 7] = ["1.7e308", "1e308", "8e307", "1e154", "1", "3e-308", "1e-322"];
    const SIDES: [&str; 6] = ["x * y", "y * x * y", "x + y", "x / y", "x^2 - y", "x * sin(y)"];
    let (strategies, splits) = (strategies(), splits());
    for (seed, mut random, _) in seeds(30) {
        let [a, b, c, d] = [(); 4].map(|()| random.choice(SIZES).unwrap());
        let [f, g] = [(); 2].map(|()| random.choice(SIDES).unwrap());
        let text = format!("var x in [-{a}, {a}]; var y in [-{b}, {b}]; {f} == {c}; {g} == {d};");
        let model = &both_forms(&text)[random.usize(..2)];
        for strategy in &strategies {
            let solver = Solver::new()
                .strategy(strategy.clone())
                .split(*random.choice(&splits).unwrap())
                .backend(backend(&mut random))
                .precision([0.0, 1e-8][random.usize(..2)]);
            assert!(
                leaves_its_first_nodes(solver.clone(), model),
                "seed {seed}: {text} {solver:?}"
            );
        }
    }
}
