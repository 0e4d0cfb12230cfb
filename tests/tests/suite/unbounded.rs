//! Variables without a domain, and with a very wide one.

use crate::backends::{has_roots, on_every_backend};
use crate::samples::{backend, both_forms, equations_with_root, line, seeds};
use crate::{assert_same_roots, is_near, kinds, load, solve};
use boxprune::{ErrorKind, Kind, Loader, Reason, Report, Solver, Status};
use boxprune_tests::expression::Expression;
use boxprune_tests::oracle::real;
use fastrand::Rng;

const ECO: &str = "const N = 5; var x[N];
    for k in 1..N { (x[k - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k])) * x[N - 1] == k; }
    sum(i in 0..N - 1, x[i]) == -1;";
/// Its equations nearly hold all along x = y, and the sine keeps the algebra from seeing more.
const VALLEY: &str = "var x, y; x^2 - y^2 == 1; x^2 - x * y + 0.1 * sin(y) == 0.3;";

fn count<V>(report: &Report<V>, kind: Kind) -> usize {
    kinds(report).iter().filter(|own| **own == kind).count()
}

fn slabs<V>(report: &Report<V>) -> usize {
    report.solutions().iter().filter(|solution| solution.reason() == Some(Reason::TooFar)).count()
}

#[test]
fn the_dominant_term_shows_that_nothing_is_far_out() {
    has_roots("var x; x * exp(-x) == 0.1;", &[&[0.11183255915896297], &[3.577152063957297]]);
    has_roots("var x; x / (1 + x^2) == 0.25;", &[&[0.2679491924311227], &[3.732050807568877]]);
    for (text, roots) in [
        ("var x; exp(x) == x^2 + 3;", 1),
        ("var x; 2^x == x^2;", 3),
        ("var x; x - ln(x) == 2;", 2),
        ("var x; cosh(x) == 2 * x^2;", 4),
        ("var x; x - sqrt(x) == 2 * sin(x) + 0.1;", 1),
        ("var x; exp(2 * x) - 3 * exp(x) + 2 == 0;", 2),
        ("var x, y; x^3 - 3 * x * y^2 == 1; 3 * x^2 * y == y^3;", 3),
        ("int k; k^3 - 900 * k^2 == k - 900;", 3),
    ] {
        on_every_backend(text, |report| {
            assert_eq!(kinds(report), vec![Kind::Unique; roots], "{text}\n{report}")
        });
    }
}

#[test]
fn consequences_remove_the_solutions_at_infinity() {
    for (text, roots) in [
        (ECO, 4),
        ("var x, y; x^2 - y^2 == 1; x^2 - x * y + y == 3;", 3),
        ("var x, y; x * y == 1; x * y^2 == y + 1;", 0),
    ] {
        on_every_backend(text, |report| {
            assert_eq!(kinds(report), vec![Kind::Unique; roots], "{text}\n{report}")
        });
    }
}

#[test]
fn what_cannot_be_settled_is_left_as_a_few_slabs() {
    let report = solve("var x; sin(x) == 0.5;");
    let reach = report.reach().unwrap();
    assert!(slabs(&report) == 2 && reach >= 25.0 && !report.is_conclusive(), "{report}");
    assert!(report.to_string().contains("nothing is known beyond a size of"));
    assert!(report.hint().unwrap().contains("--reach"));

    let near =
        report.solutions().iter().filter(|solution| solution.bounds()[0].magnitude() < reach);
    let expected = (-999..999).flat_map(|turn| {
        [1.0, 5.0].map(|sixth| (f64::from(turn) * 2.0 + sixth / 6.0) * std::f64::consts::PI)
    });
    assert_eq!(near.count(), expected.filter(|root| root.abs() < reach).count());
}

#[test]
fn reach_demands_a_full_search() {
    let model = load("var x; sin(x) == 0.5;");
    let report = Solver::new().reach(1e4).solve(&model).unwrap();
    assert!(report.reach() >= Some(1e4) && count(&report, Kind::Unique) >= 6_366, "{report}");
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(Solver::new().reach(bad).solve(&model).unwrap_err().kind(), ErrorKind::Setting);
    }
}

#[test]
fn roots_of_any_size_stay_settled() {
    has_roots("var x; x == 1e200;", &[&[1e200]]);
    has_roots("var x, y; x * y == 1; x == 1e-100;", &[&[1e-100, 1e100]]);
    has_roots("var x; (x - 1) * (x + 1e100) == 0;", &[&[-1e100], &[1.0]]);
}

#[test]
fn a_very_wide_domain_is_searched_in_full_and_from_the_inside() {
    has_roots(
        "var x in [-1e300, 1e300]; x / (1 + x^2) == 0.25;",
        &[&[0.2679491924311227], &[3.732050807568877]],
    );
    for size in ["1e8", "1e300"] {
        let model = load(&format!("var x in [-{size}, {size}]; sin(x) == 0.5;"));
        let first = Solver::new().solution_limit(1).solve(&model).unwrap();
        assert!(
            first.solutions()[0].bounds()[0].magnitude() < 1e3 && slabs(&first) == 0,
            "{first}"
        );
    }
}

#[test]
fn an_endless_curve_is_drawn_near_the_origin_and_a_large_one_whole() {
    let report = solve("var x, y; x * y == 1;");
    assert!(
        (500..5_000).contains(&count(&report, Kind::Exists)) && slabs(&report) == 4,
        "{report}"
    );
    assert_eq!(report.reach(), Some(10.0));

    let ellipse = solve("var x, y; x^2 + x * y + y^2 == 1e6;");
    assert!(slabs(&ellipse) == 0 && ellipse.components().len() == 1, "{ellipse}");
    let far_branches = solve("var x, y; x * y == 1e6;");
    assert!(count(&far_branches, Kind::Exists) > 100, "{far_branches}");
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    for text in [ECO, VALLEY, "var x, y; y >= x^2 - sin(x);"] {
        let [one, many] =
            [1, 4].map(|threads| Solver::new().threads(threads).solve(&load(text)).unwrap());
        assert_eq!(
            (one.solutions(), one.statistics().nodes),
            (many.solutions(), many.statistics().nodes)
        );
        assert!(slabs(&one) <= 2 * one.variables().len());
    }
}

#[test]
fn a_search_in_many_pieces_ends_with_the_same_roots() {
    for text in
        [ECO, "var x; x * exp(-x) == 0.1;", "var x, y; x^2 + x * y + y^2 == 3e6; x == 2 * y + 1;"]
    {
        let (model, solver) = (load(text), Solver::new().node_limit(1));
        let mut report = solver.solve(&model).unwrap();
        for _ in 0..10_000 {
            if report.status() != Status::Complete {
                report = solver.resume(&model, &report).unwrap();
            }
        }
        assert_same_roots(&report, &solve(text));
    }
}

#[test]
fn an_unbounded_region_keeps_its_inner_boxes_apart_across_resumes() {
    let (model, solver) =
        (load("var x, y; x * y >= 3;"), Solver::new().precision(1.0).node_limit(7));
    let mut report = solver.solve(&model).unwrap();
    while report.status() != Status::Complete {
        report = solver.resume(&model, &report).unwrap();
    }
    let inner: Vec<_> =
        report.solutions().iter().filter(|piece| piece.kind() == Kind::Inner).collect();
    for (at, piece) in inner.iter().enumerate() {
        let overlaps = |other: &&boxprune::Solution<boxprune::Untyped>| {
            piece.bounds().iter().zip(other.bounds()).all(|(a, b)| a.intersect(*b).width() > 0.0)
        };
        assert!(!inner[..at].iter().any(overlaps), "{piece:?}");
    }
    assert!(inner.len() > 10);
}

/// Floats of any size from 1 to about a billion.
fn far_point(random: &mut Rng, size: usize) -> Vec<f64> {
    (0..size).map(|_| f64::from(random.i32(-99..99)) * 2f64.powi(random.i32(-4..24))).collect()
}

/// A root that is planted far out is in some box, whether the search stops early or not. A wrong far
/// model or consequence would prove its part of space empty.
#[test]
fn a_root_that_is_planted_far_out_is_never_lost() {
    let mut conclusive = 0;
    for (seed, mut random, family) in seeds(400) {
        let size = random.usize(1..=3);
        let root = far_point(&mut random, size);
        let point: Vec<_> = root.iter().copied().map(real).collect();
        let mut text = format!("var x[{size}];");
        let mut expressions =
            (0..999).map(|_| Expression::random(&mut random, family, size, 1 + seed as u32 % 3));
        for expression in
            expressions.by_ref().filter(|expression| expression.at(&point).is_some()).take(size)
        {
            text += &format!(
                "{} == {};",
                expression.text(),
                expression.text_with(&|index| format!("({})", root[index]))
            );
        }
        if Loader::text(&text).load().is_err() {
            continue;
        }

        let solver = Solver::new()
            .backend(backend(&mut random))
            .node_limit([3, 30, 3_000][random.usize(..3)]);
        for model in both_forms(&text) {
            let report = solver.solve(&model).unwrap();
            let holds = |bounds: &[boxprune::Interval]| {
                bounds.iter().zip(&root).all(|(bound, x)| bound.contains(*x))
            };
            let mut boxes = report.solutions().iter().chain(report.pending());
            assert!(boxes.any(|piece| holds(piece.bounds())), "seed {seed}: {text}\n{report}");
            conclusive += usize::from(report.is_conclusive());
        }
    }
    assert!(conclusive > 100, "only {conclusive} reports were conclusive");
}

/// Each equation has the same top part, so the system has solutions at infinity.
#[test]
fn consequences_keep_a_planted_root() {
    let mut derived = 0;
    for (seed, mut random, _) in seeds(100) {
        let size = random.usize(2..=3);
        let root: Vec<_> = (0..size).map(|_| f64::from(random.i32(-999..999)) / 8.0).collect();
        let common = line(&mut random, size);
        let side =
            |_| format!("{common} * {} + {}", line(&mut random, size), line(&mut random, size));
        let sides: Vec<_> = (0..size).map(side).collect();
        let text = format!("var x[{size}];{}", equations_with_root(&sides, &root));
        let Ok(model) = Loader::text(&text).load() else { continue };

        let report =
            Solver::new().backend(backend(&mut random)).node_limit(20_000).solve(&model).unwrap();
        let mut boxes = report.solutions().iter().chain(report.pending());
        assert!(boxes.any(|piece| is_near(piece.bounds(), &root)), "seed {seed}: {text}\n{report}");
        derived += usize::from(model.explain().contains("derived") && report.is_conclusive());
    }
    assert!(derived > 60, "only {derived} systems were settled");
}

#[test]
fn a_large_value_of_one_variable_changes_nothing_for_another() {
    let alone = solve("var x; sin(x) == 0.5;");
    for text in [
        "var x, e; e == 5000; sin(x) == 2500 / e;",
        "var x, e; e == 2e11; sin(x) == 1e11 / e;",
        "var x; var e in [2e11, 2e11]; sin(x) == 1e11 / e;",
    ] {
        let report = solve(text);
        assert!(
            slabs(&report) == 2 && report.reach() < alone.reach().map(|reach| 2.0 * reach),
            "{text}\n{report}"
        );
    }
}
