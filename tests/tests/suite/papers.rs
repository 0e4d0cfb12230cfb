//! The worked values of the five papers, each from one evaluation or revision as written.

use crate::{assert_rounds_to, kinds, load};
use boxprune::*;

fn written(text: &str) -> Model<Untyped> {
    load(&format!("#![as_written] {text}"))
}

fn image(text: &str) -> Interval {
    let model = written(text);
    model.evaluate(&model.domains().unwrap()).unwrap()[0]
}

fn contracted(text: &str, strategy: impl Into<Strategy>) -> Vec<Interval> {
    let model = written(text);
    let mut bounds = model.domains().unwrap();
    model.contractor(&strategy.into()).unwrap().contract(&mut bounds).unwrap();
    bounds
}

/// The two parts that the first split at a gap leaves of the first variable.
fn parts(text: &str, propagation: Propagation) -> Vec<Interval> {
    let solver = Solver::new()
        .strategy(Strategy::from(propagation).without_newton())
        .split(Split::round_robin().at_gaps(GapRules::new()));
    let report = solver.node_limit(1).solve(&written(text)).unwrap();
    assert_eq!(report.statistics().gap_splits, 1);
    report.pending().iter().rev().map(|part| part.bounds()[0]).collect()
}

fn mohc() -> Propagation {
    Propagation::mohc(Mohc::new().tau(2.0)).max_revisions(1)
}

#[test]
fn monfroy_three_forms_of_one_polynomial_have_three_images() {
    assert_rounds_to(image("var x in [0, 2]; x^2 - x == 0;"), -2.0, 4.0);
    assert_rounds_to(image("var x in [0, 2]; x * (x - 1) == 0;"), -2.0, 2.0);
    assert_rounds_to(image("var x in [0, 2]; (x - 1/2)^2 - 1/4 == 0;"), -0.25, 2.0);
    assert_rounds_to(load("var x; x^2 - x == 0;").evaluate(&[0.0..=2.0]).unwrap()[0], -0.25, 2.0);
}

#[test]
fn monfroy_the_distributed_extension_multiplies_out() {
    let narrowed = |extension| {
        contracted(
            "var y; var x in [0, 2]; y == x * (x - 1);",
            Propagation::narrowings([Narrowing::Newton], extension).max_revisions(2),
        )[0]
    };
    assert_rounds_to(narrowed(Extension::Natural), -2.0, 2.0);
    assert_rounds_to(narrowed(Extension::Distributed), -2.0, 4.0);
}

#[test]
fn monfroy_each_reduction_function_is_at_least_as_strong_as_the_last() {
    let functions = [
        Narrowing::Newton,
        Narrowing::NewtonFixpoint,
        Narrowing::Limited(0.1),
        Narrowing::BoxConsistency(1e-9),
    ];
    let narrowed = functions.map(|function| {
        contracted(
            "var x in [-10, 20]; x^3 - 4 * x == 0;",
            Propagation::narrowings([function], Extension::Distributed).max_revisions(1),
        )[0]
    });
    assert!(
        narrowed.windows(2).all(|pair| pair[1].is_subset(pair[0])) && narrowed[0] != narrowed[3],
        "{narrowed:?}"
    );
    assert!(narrowed[3].is_subset(Interval::new(-2.000001, 2.000001)));
}

#[test]
fn mohc_the_monotonic_image_is_sharper_than_the_natural_one() {
    assert_rounds_to(image("var x in [3, 4]; x^3 - 3 * x^2 + x == 0;"), -18.0, 41.0);
    assert_rounds_to(
        contracted("var y in [-99, 99]; var x in [3, 4]; x^3 - 3 * x^2 + x == y;", mohc())[0],
        3.0,
        20.0,
    );
}

#[test]
fn mohc_min_max_revise_narrows_a_single_occurrence_further_than_hc4() {
    let text = "var y in [-80, 30]; var x in [4, 10]; x^2 - 3 * x + y == 0;";
    assert_rounds_to(contracted(text, Propagation::hc4().max_revisions(1))[0], -80.0, 14.0);
    assert_rounds_to(contracted(text, mohc())[0], -70.0, -4.0);
}

#[test]
fn mohc_occurrence_grouping_sharpens_an_image_that_is_not_monotonic() {
    assert_rounds_to(image("var x in [-1.2, 1]; -x^3 + 2 * x^2 + 6 * x == 0;"), -8.2, 10.608);
    assert_rounds_to(
        contracted("var y in [-99, 99]; var x in [-1.2, 1]; -x^3 + 2 * x^2 + 6 * x == y;", mohc())
            [0],
        -5.472,
        7.0,
    );
}

#[test]
fn mohc_the_monotonicity_test_discards_a_box_that_the_natural_image_keeps() {
    let text = "var x in [3, 4]; x^3 - 3 * x^2 + x == 2;";
    assert!(
        image(text).contains(0.0) && contracted(text, Strategy::monotonicity_test())[0].is_empty()
    );
}

#[test]
fn gaps_come_from_even_powers_products_and_newton_steps() {
    let square = parts("var x in [-2, 4]; var y in [1, 16]; y == x^2;", Propagation::hc4());
    assert_rounds_to(square[0], -2.0, -1.0);
    assert_rounds_to(square[1], 1.0, 4.0);
    let product =
        parts("var x in [-1, 1]; const y in [-1, 1]; x * (x + y) == 1/2;", Propagation::hc4());
    assert_rounds_to(product[0], -1.0, -0.25);
    assert_rounds_to(product[1], 0.25, 1.0);
    // The split `auto` takes only the gaps that contraction itself finds, and only large ones.
    let newton = Strategy::from(
        Propagation::narrowings([Narrowing::Newton], Extension::Natural).max_revisions(1),
    )
    .without_newton();
    let report = Solver::new()
        .strategy(newton)
        .node_limit(1)
        .solve(&written("var x in [-4, 4]; const y in [4, 16]; x^2 == y;"))
        .unwrap();
    assert_rounds_to(report.pending()[0].bounds()[0], 0.5, 4.0);
}

#[test]
fn gaps_come_from_periodic_functions_abs_and_shaving() {
    let by_abs = parts("var x in [-5, 5]; const y in [2, 9]; abs(x) == y;", Propagation::hc4());
    assert_rounds_to(by_abs[1], 2.0, 5.0);
    let by_sine = parts("var x in [0, 7]; const y in [0, 1]; sin(x) == y;", Propagation::hc4());
    assert_rounds_to(by_sine[1], std::f64::consts::TAU, 7.0);

    // Each back end has its own number of slices, and any of them leaves the middle out.
    let model = written("var x, y in [-9, 9]; x^2 + y^2 == 1; y == x^2;");
    for backend in Backend::available() {
        let solver = Solver::new().strategy("3bcid-hc4".parse().unwrap()).backend(backend);
        assert!(solver.solve(&model).unwrap().statistics().gap_splits > 0, "{backend}");
    }
}

#[test]
fn gaps_i4_takes_1023_splits_for_its_1024_solutions_all_in_gaps() {
    let model = written(
        "const A = [0.25428722, 0.37842197, 0.27162577, 0.19807914, 0.44166728, 0.14654113, 0.42937161, 0.07056438, 0.34504906, 0.42651102];
         const B = [0.18324757, 0.16275449, 0.16955071, 0.15585316, 0.19950920, 0.18922793, 0.21180486, 0.17081208, 0.19612740, 0.21466544];
         const J = [[4, 3, 9], [1, 10, 6], [1, 2, 10], [7, 1, 6], [7, 6, 3], [8, 5, 10], [2, 5, 8], [1, 7, 6], [10, 6, 8], [4, 8, 1]];
         var x[10] in [-1, 1];
         for i in 0..10 { x[i]^2 - A[i] - B[i] * prod(k in 0..3, x[J[i][k] - 1]^2) == 0; }",
    );
    let rules =
        GapRules::new().selection(GapSelection::LargestWidth).splitting(GapSplitting::OneGap);
    let report = Solver::new()
        .strategy("hc4".parse().unwrap())
        .split(Split::round_robin().at_gaps(rules))
        .solve(&model)
        .unwrap();
    assert_eq!(kinds(&report), [Kind::Unique; 1024]);
    let counts = report.statistics();
    assert_eq!((counts.nodes, counts.splits, counts.gap_splits), (2047, 1023, 1023));
}

const SLOW: &str =
    "var x, y, z1, z2 in [-1e8, 1e8]; y == x; y == 1.001 * x; z1 == exp(y); z2 == exp(z1);";

#[test]
fn lebbah_cycle_simplification_reaches_the_same_box_with_fewer_revisions() {
    let model = written(SLOW);
    let [plain, simplified] = [false, true].map(|simplifies| {
        let propagation = Propagation::hc4()
            .schedule(Schedule::Simultaneous)
            .ratio(1e-5)
            .simplify_cycles(simplifies);
        let mut boxes = [model.domains().unwrap()];
        let revisions = model
            .contractor(&propagation.into())
            .unwrap()
            .contract_all(&mut boxes)
            .unwrap()
            .revisions;
        assert!(
            boxes[0][0].width() < 1e-5
                && boxes[0][3].contains(std::f64::consts::E)
                && boxes[0][3].width() < 1e-4,
            "{boxes:?}"
        );
        revisions
    });
    assert!(3 * simplified < 2 * plain, "{simplified} against {plain}");
}

#[test]
fn lebbah_the_taylor_form_encloses_from_the_centre() {
    let taylor = Propagation::narrowings([Narrowing::Newton], Extension::Taylor).max_revisions(2);
    assert_rounds_to(
        contracted("var y in [-9, 9]; var x in [0, 2]; y == 1 - x + x^2;", taylor)[0],
        -2.0,
        4.0,
    );
}

#[test]
fn lebbah_3b_narrows_what_2b_cannot_and_fast_3b_revises_less() {
    let text = "var x, y in [-9, 9]; x^2 + y^2 == 1; y == x^2;";
    let two_b = || Strategy::from(Propagation::hc4().schedule(Schedule::Simultaneous).ratio(1e-6));
    assert_rounds_to(contracted(text, two_b())[1], 0.0, 1.0);
    assert!(contracted(text, two_b().refute(0.01))[1].is_subset(Interval::new(0.6, 0.63)));
    let model = written(
        "var x[5] in [-9, 9]; for i in 0..5 { x[i] * (2 + 5 * x[i]^2) + 1 == sum(j in 0..min(i + 2, 5) if j != i, x[j] * (1 + x[j])); }",
    );
    let revisions = |strategy: Strategy| {
        model
            .contractor(&strategy)
            .unwrap()
            .contract_all(&mut [model.domains().unwrap()])
            .unwrap()
            .revisions
    };
    assert!(revisions(two_b().refute_fast(0.01)) < revisions(two_b().refute(0.01)));
}

#[test]
fn van_emden_the_sum_has_an_optimal_contraction() {
    let bounds =
        contracted("var x, y in [0, 2]; var z in [3, 5]; x + y == z;", Propagation::primitive());
    for (bound, (lo, hi)) in bounds.into_iter().zip([(1.0, 2.0), (1.0, 2.0), (3.0, 4.0)]) {
        assert_rounds_to(bound, lo, hi);
    }
}

#[test]
fn van_emden_primitives_find_where_circle_and_parabola_meet() {
    let report = Solver::new()
        .strategy("primitive".parse().unwrap())
        .solve(&written("var x, y; x^2 + y^2 == 1; y == x^2;"))
        .unwrap();
    let y = (5f64.sqrt() - 1.0) / 2.0;
    crate::assert_roots(&report, &[&[-y.sqrt(), y], &[y.sqrt(), y]]);
}

#[test]
fn van_emden_propagation_stops_when_the_gain_falls_too_low() {
    let model = written(SLOW);
    let revisions = |propagation: Propagation| {
        let mut boxes = [model.domains().unwrap()];
        let revisions = model
            .contractor(&propagation.ratio(1e-5).into())
            .unwrap()
            .contract_all(&mut boxes)
            .unwrap()
            .revisions;
        assert!(boxes[0][0].contains(0.0));
        revisions
    };
    let [stopped, plain] =
        [0.01, 0.0].map(|gain| revisions(Propagation::hc4().min_gain(gain).max_revisions(100_000)));
    assert!(20 * stopped < plain, "{stopped} and {plain}");
}
