//! What exact arithmetic proves: redundant equations, rational roots, integers and fixed variables.

use crate::backends::{has_roots, is_one_box, on_every_backend, proves_nothing};
use crate::samples::{backend, both_forms, seeds};
use crate::{is_near, kinds, load, solve};
use boxprune::{Kind, Loader, Recheck, Solver, Status};
use boxprune_tests::expression::{Expression, Family};
use fastrand::Rng;

#[test]
fn the_current_law_may_be_written_at_every_node() {
    let ring = "const N = 40; var i[N] in [-9, 9];
        for k in 0..N - 1 { i[k] == i[k + 1]; } i[N - 1] == i[0]; sum(k in 0..N, exp(i[k])) == 80;";
    has_roots(ring, &[&[2f64.ln(); 40]]);
    assert!(load(ring).explain().contains("follows from the other constraints"));
}

#[test]
fn a_square_system_with_a_dependent_equation_is_a_curve() {
    let report = solve("var x, y, z in [0, 1]; x^2 == y; y == z^3; x^2 == z^3;");
    assert!(kinds(&report).iter().filter(|kind| **kind == Kind::Exists).count() > 100);
}

#[test]
fn a_dependent_equation_keeps_its_domain() {
    let system = "var x, y in [-3, 3]; x^2 == 2; y == x;";
    let only_positive = format!("{system} x^2 + y - x + ln(x) - ln(x) == 2;");
    on_every_backend(&only_positive, |report| {
        assert!(report.solutions().iter().all(|solution| solution.bounds()[0].lo() > 0.0));
    });
    proves_nothing(&format!("{system} x^2 + y - x + 0 / (x^2 - 2) == 2;"));
}

/// Equations with a regular root near the origin, as their two sides' differences.
fn regular_rows(random: &mut Rng, family: Family, size: usize) -> Vec<String> {
    let row = |index: usize| {
        let wobble = Expression::random(random, family, size, 2).text();
        format!("(x[{index}] - 0.3 + 0.01 * sin({wobble}))")
    };
    (0..size).map(row).collect()
}

#[test]
fn a_combination_of_equations_changes_no_proof_and_a_near_one_allows_none() {
    let mut proved = 0;
    for (seed, mut random, family) in seeds(150) {
        let size = random.usize(1..=4);
        let rows = regular_rows(&mut random, family, size);
        let terms = rows.iter().map(|row| format!("{} / 7 * {row}", 2 * random.i32(-5..5) + 1));
        let combination = terms.collect::<Vec<_>>().join(" + ");
        let square = format!("var x[{size}] in [0.2, 0.4]; {} == 0;", rows.join(" == 0; "));
        let Ok(model) = Loader::text(&square).load() else { continue };

        let solver = Solver::new().backend(backend(&mut random)).node_limit(2_000);
        // The sine of a pole has roots without end, and then no count can be compared.
        if solver.solve(&model).unwrap().status() != Status::Complete {
            continue;
        }
        let roots = |model: &_| {
            let report = solver.solve(model).unwrap();
            kinds(&report).iter().filter(|kind| kind.holds_a_solution()).count()
        };
        let longer = both_forms(&format!("{square} {combination} == 0;"));
        for (longer, alone) in longer.iter().zip(&both_forms(&square)) {
            assert_eq!(roots(longer), roots(alone), "seed {seed}: {square} {combination}");
        }
        // The prime of the first elimination does not see this difference.
        for near in ["1e-30", "4294967291e-40"] {
            assert_eq!(
                roots(&load(&format!("{square} {combination} == {near};"))),
                0,
                "seed {seed}"
            );
        }
        proved += roots(&model);
    }
    assert!(proved > 80, "only {proved} roots were proved");
}

#[test]
fn more_equations_than_unknowns_are_proved_at_a_rational_root_and_not_beside_one() {
    for (seed, mut random, _) in seeds(120) {
        let root = [(); 2].map(|()| (random.i32(-40..40), random.i32(1..30)));
        let at_root = |index: usize| format!("({} / {})", root[index].0, root[index].1);
        let range = |index: i32| {
            let (a, b) = (index * 7 - 3, index * index * 5 + 50);
            format!(
                "(x - {a}.1)^2 + (y - {b}.3)^2 == ({} - {a}.1)^2 + ({} - {b}.3)^2",
                at_root(0),
                at_root(1)
            )
        };
        let text = format!("var x, y in [-99, 99]; {}; {}; {}", range(1), range(2), range(3));
        let solver = Solver::new().backend(backend(&mut random));
        for model in both_forms(&format!("{text};")) {
            let report = solver.solve(&model).unwrap();
            let point = root.map(|(above, below)| f64::from(above) / f64::from(below));
            assert_eq!(kinds(&report), [Kind::Unique], "seed {seed}: {text}");
            assert!(is_near(report.solutions()[0].bounds(), &point), "seed {seed}: {text}");
        }
        let beside = solver.solve(&load(&format!("{text} + 1e-22;"))).unwrap();
        assert!(kinds(&beside).iter().all(|kind| *kind == Kind::Unknown), "seed {seed}: {text}");
    }
}

#[test]
fn a_rational_root_on_an_edge_is_on_the_right_side_of_it() {
    has_roots("var x in [0, 1]; x^2 == 0.09; x >= 0.3;", &[&[0.3]]);
    has_roots("var x in [0, 1]; x^2 == 0.09; x > 0.3;", &[]);
    has_roots("var x in [0.30000000000000000001, 1]; x^2 == 0.09;", &[]);
}

#[test]
fn rewriting_weakens_no_proof() {
    has_roots("var x in [0, 1]; x^2 + 0.1 * x == 0;", &[&[0.0]]);
    has_roots("var x in [0, 1]; x^2 + 0.123456789012345678901234567890123 * x == 0;", &[&[0.0]]);
    let region = solve("var x in [0, 1]; x^2 + 0.1 * x >= 0;");
    assert!(region.is_conclusive() && region.volume().contains(1.0), "{region}");
}

#[test]
fn equations_in_integers_are_evaluated_exactly() {
    has_roots("int k in [1, 9]; 6 / k == 2;", &[&[3.0]]);
    has_roots("int j, k in [1, 9]; 0.1 * j + 0.2 * k == 0.5;", &[&[1.0, 2.0], &[3.0, 1.0]]);
    has_roots("int k in [1, 9]; k / 3 == 0.33333333333333333333;", &[]);
}

#[test]
fn a_kink_or_a_jump_in_a_given_value_blocks_no_proof() {
    has_roots(
        "int k in [0, 1]; var x in [-5, 5]; x + sqrt(k) == 0.3;",
        &[&[0.0, 0.3], &[1.0, -0.7]],
    );
    has_roots(
        "int j in [9, 10]; var y in [0, 9]; y^2 == 2 + floor(0.1 * j);",
        &[&[9.0, 2f64.sqrt()], &[10.0, 3f64.sqrt()]],
    );
    has_roots(
        "var a in [0.1, 0.1]; var x in [0, 5]; x^2 + sqrt(a - 0.1) == 2;",
        &[&[0.1, 2f64.sqrt()]],
    );
    has_roots("int k in [0, 1]; var x in [0, 5]; x^2 + 0 / k == 2;", &[&[1.0, 2f64.sqrt()]]);
}

#[test]
fn a_fixed_variable_need_not_be_a_float() {
    let text = "var x in [0, 1]; var y in [0.1, 0.1]; x^2 + x == y;";
    has_roots(text, &[&[(1.4f64.sqrt() - 1.0) / 2.0, 0.1]]);
    assert_eq!(solve(text).recheck(&load(text)).unwrap(), [Recheck::Confirmed]);
    has_roots(
        "var x in [0, 9]; var y in [pi, pi]; x^2 == y;",
        &[&[1.772453850905516, std::f64::consts::PI]],
    );
    is_one_box("var x in [0, 1]; var y in [0.1, 0.1]; x + y >= 0;", Kind::Exists, &[0.5, 0.1]);
}

#[test]
fn a_jump_in_a_fixed_variable_leaves_no_edge_in_a_region() {
    has_roots("var y in [0.1, 0.1]; var x in [0, 1]; x + floor(10 * y) <= 0.5;", &[]);
}

#[test]
fn a_fixed_variable_with_an_equation_of_its_own_is_solved_for() {
    is_one_box("var x in [pi, pi]; sin(x) == 0;", Kind::Boundary, &[std::f64::consts::PI]);
}

#[test]
fn a_fixed_variable_is_judged_by_its_value_and_not_by_its_enclosure() {
    for (seed, mut random, _) in seeds(100) {
        let (value, gap) =
            (format!("0.{}1", random.u32(..1_000)), format!("1e-{}", random.u32(16..60)));
        let wrong = [
            format!("y >= {value} + {gap}"),
            format!("y <= {value} - {gap}"),
            format!("sqrt(y - {value} - {gap}) >= 0"),
        ];
        let rest = ["x^2 == 2 + y;", "x >= 1;", "x * 0 + x^2 == 4;"][random.usize(..3)];
        let text = format!(
            "var x in [0, 3]; var y in [{value}, {value}]; {rest} {};",
            wrong[seed as usize % 3]
        );
        let report = Solver::new().backend(backend(&mut random)).solve(&load(&text)).unwrap();
        assert!(
            !kinds(&report).iter().any(|kind| kind.holds_a_solution()),
            "seed {seed}: {text}\n{report}"
        );
    }
}
