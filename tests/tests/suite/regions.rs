//! Curves and regions.

use crate::samples::{backend, seeds, splits, strategies};
use crate::{kinds, load, solve};
use boxprune::{Interval, Kind, Loader, Report, Solver, Status};
use boxprune_tests::expression::Expression;
use std::f64::consts::PI;

#[test]
fn a_region_has_inner_boxes_and_bounds_on_its_volume() {
    let report = solve("var x, y in [-3, 3]; 1 <= x^2 + y^2 <= 4;");
    assert!(
        report.volume().contains(3.0 * PI) && report.volume().width() < 0.6,
        "{}",
        report.volume()
    );
    assert!(kinds(&report).iter().all(|kind| matches!(kind, Kind::Inner | Kind::Unknown)));
    assert_eq!(report.components().len(), 1);
}

#[test]
fn inner_contraction_makes_inner_boxes_large() {
    let report = solve("var x, y in [0, 1]; x + y <= 1.9;");
    let area = |bounds: &[Interval]| bounds[0].width() * bounds[1].width();
    assert!(
        report
            .solutions()
            .iter()
            .any(|solution| solution.kind() == Kind::Inner && area(solution.bounds()) > 0.89)
    );
}

#[test]
fn separate_parts_are_separate_components() {
    assert_eq!(solve("var x, y in [-3, 3]; (x^2 - 2)^2 + y^2 <= 1;").components().len(), 2);
    assert_eq!(solve("var x in [0, 20]; sin(x) > 0.5;").components().len(), 4);
}

#[test]
fn where_an_expression_is_undefined_nothing_is_inner() {
    let report = solve("var x in [-1, 1]; var y in [0, 1]; 0 * ln(x - 0.25) + y <= 5;");
    assert!(
        report.volume().contains(0.75) && report.volume().width() < 0.05,
        "{}",
        report.volume()
    );
}

#[test]
fn a_bound_that_is_no_float_leaves_only_a_sliver_unknown() {
    let report = solve("var x in [0.1, 0.3]; x >= 0;");
    assert_eq!(kinds(&report), [Kind::Unknown, Kind::Inner, Kind::Unknown]);
    assert!(report.volume().contains(0.2) && report.volume().width() < 1e-15);
}

#[test]
fn the_slivers_of_a_domain_are_searched_too() {
    assert_eq!(
        kinds(&solve("var x, y in [-pi, pi]; sin(x) * cos(y) + cos(x) * sin(y) >= 1.1;")),
        []
    );
}

#[test]
fn an_unbounded_region_is_covered() {
    let report = solve("var x; x^2 >= 4;");
    assert_eq!((report.volume().hi(), report.components().len()), (f64::INFINITY, 2));
}

#[test]
fn a_curve_is_covered_by_boxes_that_it_passes_through() {
    let report = solve("var x, y in [-2, 2]; x^2 + y^2 == 1;");
    let exists: Vec<_> =
        report.solutions().iter().filter(|solution| solution.kind() == Kind::Exists).collect();
    assert!(
        exists.len() * 10 > report.solutions().len() * 9 && report.components().len() == 1,
        "{report}"
    );
    for solution in exists {
        assert!((solution.bounds()[0].powi(2) + solution.bounds()[1].powi(2)).contains(1.0));
    }
    for angle in (0..100).map(|step| f64::from(step) * 0.0629) {
        assert!(
            report
                .solutions()
                .iter()
                .any(|solution| crate::is_near(solution.bounds(), &[angle.cos(), angle.sin()]))
        );
    }
}

#[test]
fn no_box_exists_where_an_inequality_cuts_the_curve_off() {
    let report = solve("var x, y in [-2, 2]; y == x^3; x + y > 1;");
    let exists = report.solutions().iter().filter(|solution| solution.kind() == Kind::Exists);
    assert!(
        exists.clone().count() > 50
            && exists.into_iter().all(|solution| solution.bounds()[0].hi() > 0.6823278)
    );
}

#[test]
fn too_fine_a_precision_ends_at_the_box_limit_with_a_hint() {
    let report =
        Solver::new().precision(1e-12).solve(&load("var x, y in [-1, 1]; x * y == 0;")).unwrap();
    assert_eq!(report.status(), Status::BoxLimit);
    assert!(!report.pending().is_empty() && report.hint().unwrap().contains("coarser precision"));
    assert!(report.to_string().contains("hint: ") && report.solutions().len() <= 500_100);
}

#[test]
fn each_variable_can_have_its_own_precision() {
    let model = load("var x in [1, 1000]; var y in [0, 1]; x * y >= 0.7 * x;");
    let report =
        Solver::new().precision(1e-3).relative_precision_of("x", 0.5).solve(&model).unwrap();
    let unknown = report
        .solutions()
        .iter()
        .filter(|solution| solution.kind() == Kind::Unknown)
        .map(|solution| solution.bounds());
    assert!(
        unknown
            .clone()
            .all(|bounds| bounds[0].width() <= 0.5 * bounds[0].lo() && bounds[1].width() <= 1e-3)
    );
    assert!(unknown.clone().any(|bounds| bounds[0].width() > 50.0));
}

/// Each strategy with the default split, and each split with the default strategy.
fn every_method() -> Vec<Solver> {
    let by_strategy = strategies().into_iter().map(|strategy| Solver::new().strategy(strategy));
    by_strategy.chain(splits().into_iter().map(|split| Solver::new().split(split))).collect()
}

#[test]
fn every_method_bounds_the_size_of_a_region_with_a_gap() {
    let model = load("var x in [-3, 3]; x^2 >= 4;");
    for solver in every_method() {
        let volume = solver.solve(&model).unwrap().volume();
        assert!(volume.contains(2.0) && volume.width() < 0.1, "{volume} from {solver:?}");
    }
}

/// Checks that no inner box shares more than a face with another box, and returns their number.
fn count_separate_inner_boxes<V>(report: &Report<V>, context: &str) -> usize {
    let boxes: Vec<_> = report.solutions().iter().chain(report.pending()).collect();
    let inner = (0..boxes.len()).filter(|&at| boxes[at].kind() == Kind::Inner);
    for at in inner.clone() {
        for other in (0..boxes.len()).filter(|&other| other != at) {
            let mut sides = boxes[at].bounds().iter().zip(boxes[other].bounds());
            let overlaps = sides.all(|(a, b)| a.intersect(*b).width() > 0.0);
            assert!(!overlaps, "{:?} overlaps {:?}: {context}", boxes[at], boxes[other]);
        }
    }
    inner.count()
}

#[test]
fn inner_boxes_never_overlap_under_any_method_also_across_a_resume() {
    let (methods, mut inner) = (every_method(), 0);
    for (seed, mut random, family) in seeds(24) {
        let variables = 1 + seed as usize % 2;
        let expression = Expression::random(&mut random, family, variables, 2).text();
        // The square leaves a gap in the middle of the region.
        let text = format!("var x[{variables}] in [-3, 3.1]; ({expression})^2 >= 0.5;");
        let Ok(model) = Loader::text(&text).load() else { continue };
        for method in &methods {
            let solver = method.clone().backend(backend(&mut random)).precision(0.3).threads(1);
            let context = format!("seed {seed}: {text} with {solver:?}");
            let stopped = solver.clone().node_limit(5).solve(&model).unwrap();
            count_separate_inner_boxes(&stopped, &context);
            let resumed = solver.node_limit(60).resume(&model, &stopped).unwrap();
            inner += count_separate_inner_boxes(&resumed, &context);
        }
    }
    assert!(inner > 24 * methods.len(), "only {inner} boxes were inner");
}

#[test]
fn each_part_of_a_region_or_a_curve_is_refined_at_its_own_scale() {
    let product = "((x + 40)^2 + (y - 7)^2 - 1e-6) * ((x - 90)^2 + y^2 - 100)";
    let report = solve(&format!("var x, y in [-500, 500]; {product} <= 0;"));
    let speck = report
        .solutions()
        .iter()
        .filter(|piece| piece.bounds()[0].hi() < 0.0 && piece.kind() == Kind::Inner);
    let area: f64 = speck.map(|piece| piece.bounds()[0].width() * piece.bounds()[1].width()).sum();
    assert!(
        (0.9e-6 * PI..1e-6 * PI).contains(&area) && report.solutions().len() < 10_000,
        "{report}"
    );

    let curves = solve(&format!("var x, y in [-500, 500]; {product} == 0;"));
    assert!(curves.components().iter().map(Vec::len).all(|boxes| boxes > 200), "{curves}");
}

#[test]
fn a_fit_to_measurements_has_inner_boxes() {
    let fit = "var a in [0, 10]; var k in [0, 5];
        for i in 0..30 { a * exp(-k * i / 10) - 2 * exp(-i / 10) in [-0.01, 0.01]; }";
    let volume = solve(fit).volume();
    assert!(volume.lo() > 0.8 * volume.hi(), "{volume}");
}

#[test]
fn a_stream_refines_as_a_solve_does_and_a_set_precision_is_kept() {
    let model = load(
        "var x, y in [-500, 500]; ((x + 40)^2 + y^2 - 1e-4) * ((x - 90)^2 + y^2 - 1e-4) <= 0;",
    );
    let solver = Solver::new();
    assert_eq!(
        solver.stream(&model).unwrap().count(),
        solver.solve(&model).unwrap().solutions().len()
    );
    assert!(solver.precision(1.0).solve(&model).unwrap().solutions().len() < 10);
}

#[test]
fn a_box_is_inner_where_only_exact_rounding_shows_it() {
    let models = [
        "var t in [1e12, 1e12 + 1], y in [0, 1]; t + y <= 1e12 + 2;",
        "var t, s in [1.7e12, 1.7e12 + 100], y in [0, 10]; t - s + y <= 110;",
        "var x, y in [0, 1]; (1 + 1e-12 * x * y)^3 >= 1;",
        "#![as_written] var x, y in [1, 2]; x + y + 1e12 <= 1e12 + 4;",
    ];
    for text in models {
        assert_eq!(crate::kinds(&crate::solve(text)), [Kind::Inner], "{text}");
    }
}
