//! `interp` and `spline`.

use crate::samples::{backend, both_forms, equations_with_root, seeds, strategies};
use crate::{assert_roots, assert_same_roots, kinds, load, solve};
use boxprune::*;
use boxprune_kernel::{Interpolant, Interpolation, Part};
use boxprune_tests::expression::Planted;
use boxprune_tests::oracle::{Real, holds, near, real};
use fastrand::Rng;

fn points(random: &mut Rng) -> [Vec<f64>; 2] {
    let mut knots = vec![f64::from(random.i32(-12..-8)) / 4.0];
    while knots[knots.len() - 1] < 2.0 {
        knots.push(knots[knots.len() - 1] + f64::from(random.i32(1..20)) / 16.0);
    }
    let values = knots.iter().map(|_| f64::from(random.i32(-6..6)) / 2.0).collect();
    [knots, values]
}

/// The value and three derivatives at a place of a segment, in high precision. The second derivatives at the knots come from
/// Gauss–Seidel iteration, and the cubic is in its symmetric form, so nothing is shared with the product.
fn exactly(
    interpolation: Interpolation,
    [knots, values]: &[Vec<f64>; 2],
    segment: usize,
    x: f64,
) -> [Real; 4] {
    let length = |at: usize| real(knots[at + 1] - knots[at]);
    let chord = |at: usize| real(values[at + 1] - values[at]) / length(at);
    let mut bends = vec![real(0.0); knots.len()];
    for _ in 0..if interpolation == Interpolation::Spline { 80 } else { 0 } {
        for at in 1..knots.len() - 1 {
            let others = length(at - 1) * &bends[at - 1] + length(at) * &bends[at + 1];
            bends[at] = ((chord(at) - chord(at - 1)) * real(6.0) - others)
                / ((length(at - 1) + length(at)) * real(2.0));
        }
    }
    let (h, left, right) = (length(segment), &bends[segment], &bends[segment + 1]);
    let (a, b) = (real(knots[segment + 1] - x) / &h, real(x - knots[segment]) / &h);
    let cubes = (&a * &a * &a - &a) * left + (&b * &b * &b - &b) * right;
    let squares =
        (real(3.0) * &b * &b - real(1.0)) * right - (real(3.0) * &a * &a - real(1.0)) * left;
    [
        &a * real(values[segment]) + &b * real(values[segment + 1]) + cubes * &h * &h / real(6.0),
        chord(segment) + squares * &h / real(6.0),
        &a * left + &b * right,
        (right - left) / &h,
    ]
}

#[test]
fn an_interpolant_encloses_its_derivatives_and_their_preimages() {
    for (seed, mut random, _) in seeds(600) {
        let interpolation = [Interpolation::Linear, Interpolation::Spline][random.usize(..2)];
        let table = points(&mut random);
        let blur = [0.0, 1e-4][random.usize(..2)];
        let [knots, values] = table.each_ref().map(|list| {
            list.iter()
                .map(|&own| Interval::new(own - blur * random.f64(), own + blur * random.f64()))
                .collect::<Vec<_>>()
        });
        let constants = interpolation.constants(&knots, &values).unwrap();
        assert_eq!(constants.len(), interpolation.size(knots.len()));

        let place = f64::from(random.i32(-64..64)) / 16.0;
        let segment = table[0][1..knots.len() - 1].partition_point(|&knot| knot < place);
        let expected = exactly(interpolation, &table, segment, place);
        for order in 0..=interpolation.degree() as usize {
            let function =
                Interpolant::at(&constants, Part::Derivative(order as u32).code(constants.len()));
            let mut around = |own: f64, least: f64| {
                let mut reach = || least + [0.0, 0.0, 0.125, 3.0, f64::INFINITY][random.usize(..5)];
                Interval::new(own - reach(), own + reach())
            };
            let (x, result) = (around(place, 0.0), around(near(&expected[order]), 1e-10));
            assert!(
                holds(function.range(x), &expected[order], &real(1e-20)),
                "seed {seed}: order {order}"
            );
            assert!(
                expected.get(order + 1).is_none_or(|own| holds(
                    function.slope(x),
                    own,
                    &real(1e-20)
                )),
                "seed {seed}"
            );
            let left = function.reverse(x, result);
            assert!(left.contains(place) && left.is_subset(x), "seed {seed}: order {order}");
            let is_sharp = blur > 0.0
                || order == interpolation.degree() as usize
                || function.range(place.into()).width() < 1e-7;
            assert!(is_sharp, "seed {seed}: order {order}");
        }
    }
}

#[test]
fn no_search_loses_a_root_of_tables() {
    let (strategies, mut proved) = (strategies(), 0);
    for (seed, mut random, _) in seeds(250) {
        let root: Vec<_> = (0..2).map(|_| f64::from(random.i32(-15..=15)) / 8.0).collect();
        let [[xs, ys], [other_xs, other_ys]] = [(); 2].map(|()| points(&mut random));
        let grid: Vec<Vec<_>> =
            xs.iter().map(|_| other_xs.iter().map(|_| random.i32(-3..3)).collect()).collect();
        let side = |_| {
            let forms = [
                "interp(x[0], X, Y) + x[1]",
                "spline(x[1], U, V) * x[0] + spline(x[0], X, Y)",
                "interp(x[0], x[1], X, U, Z)",
                "interp(x[1], x[0], U, X, transpose(Z)) + x[0]",
                "spline((x[0] - x[1]) / 2, X, Y, 1) - x[1]",
                "spline(x[0], X, Y, 2) + interp(x[0] * x[1] / 2, U, V)",
                "(if x[0] < 9 { interp(x[1], U, V) } else { interp(x[0] + 9, X, Y) }) + x[0]",
            ];
            forms[random.usize(..forms.len())].to_owned()
        };
        let sides: Vec<_> = (0..2).map(side).collect();
        let domain = ["in [-2, 2]", "in [-9, 9]", ""][random.usize(..3)];
        let own = if random.bool() {
            format!("const X = {xs:?}; const Y = {ys:?};")
        } else {
            format!("param X[{0}], Y[{0}];", xs.len())
        };
        let text = format!(
            "{own} const U = {other_xs:?}; const V = {other_ys:?}; const Z = {grid:?}; var x[2] {domain}; {}",
            equations_with_root(&sides, &root)
        );
        let model = Loader::text(&text)
            .as_written(random.bool())
            .param("X", &xs)
            .param("Y", &ys)
            .load()
            .unwrap();
        let planted = Planted { text, root };
        for strategy in [Strategy::auto(), random.choice(&strategies).unwrap().clone()] {
            let solver = Solver::new()
                .strategy(strategy)
                .backend(backend(&mut random))
                .threads(1)
                .node_limit(300);
            let solver = solver.time_limit(std::time::Duration::from_millis(100));
            let report = solver.solve(&model).unwrap();
            let holders: Vec<_> = report
                .iter()
                .chain(report.pending())
                .filter(|own| planted.is_in(own.bounds()))
                .collect();
            assert!(
                !holders.is_empty(),
                "seed {seed}: {solver:?} loses {:?} of {}",
                planted.root,
                planted.text
            );
            proved += usize::from(holders[0].kind() == Kind::Unique);
        }
    }
    assert!(proved > 200, "only {proved} roots were proved");
}

#[test]
fn a_root_is_proved_inside_a_segment_on_a_knot_and_at_an_end() {
    let table = "const X = [0.1, 0.3, 0.7, 1.1]; const Y = [0.2, 0.6, 0.9, 0.4];";
    for (domain, level, expected) in [
        ("[0, 2]", "0.5", &[Kind::Unique; 2][..]),
        ("[0, 2]", "0.6", &[Kind::Unique; 2]),
        ("[0, 2]", "0.9", &[Kind::Exists]),
        ("[0, 2]", "0.2", &[Kind::Exists]),
        ("[0.1, 1.1]", "0.2", &[Kind::Unique]),
        ("[0, 2]", "0.19", &[]),
    ] {
        for model in both_forms(&format!("{table} var x in {domain}; interp(x, X, Y) == {level};"))
        {
            assert_eq!(
                kinds(&Solver::new().solve(&model).unwrap()),
                expected,
                "{level} in {domain}"
            );
        }
    }
}

#[test]
fn a_bilinear_table_is_exact_for_a_bilinear_function() {
    let table = "const X = [0, 1, 3, 4]; const Y = [-1, 0.5, 2]; fn f(x, y) = 1 + 2 * x - y + x * y;
        const Z = array(i in 0..4, array(j in 0..3, f(X[i], Y[j]))); var x, y in [-9, 9]; x + y == 3.25;";
    let by_formula = solve(&format!("{table} f(x, y) == 6; x in [0, 4]; y in [-1, 2];"));
    assert_eq!(by_formula.proved().count(), 1);
    for lookup in ["interp(x, y, X, Y, Z)", "interp(y, x, Y, X, transpose(Z))"] {
        let text = format!("{table} {lookup} == 6;");
        assert_same_roots(&solve(&text), &by_formula);
        assert_same_roots(&solve(&Loader::text(&text).to_macro().unwrap()), &by_formula);
    }
}

#[test]
fn a_table_of_100_000_params_takes_the_work_of_a_short_one() {
    let work = |count: usize, function: &str| {
        let knots: Vec<_> = (0..count).map(|at| 10.0 * at as f64 / (count - 1) as f64).collect();
        let values: Vec<_> = knots.iter().map(|own| own.sin()).collect();
        let text =
            format!("param X[{count}], Y[{count}]; var x; {function}(x, X, Y) == x / 10 - 0.05;");
        let model = Loader::text(&text).param("X", knots).param("Y", values).load().unwrap();
        let report = Solver::new().threads(1).solve(&model).unwrap();
        assert_eq!(kinds(&report), [Kind::Unique; 3], "{function} of {count}\n{report}");
        report.statistics().work
    };
    for function in ["interp", "spline"] {
        assert!(work(100_000, function) < 5 * work(100, function), "{function}");
    }
}

#[test]
fn params_that_do_not_rise_are_an_error() {
    let loader = Loader::text("param X[3]; var x; interp(x, X, [0, 1, 2]) == 1.5;");
    assert_roots(
        &Solver::new().solve(&loader.clone().param("X", [0, 2, 4]).load().unwrap()).unwrap(),
        &[&[3.0]],
    );
    let error = loader.param("X", [0, 2, 2]).load().unwrap_err();
    assert!(
        error.kind() == ErrorKind::Param && error.to_string().contains("element 2 is"),
        "{error}"
    );
}

#[test]
fn an_optimum_and_a_theorem_may_have_tables() {
    let peak = load("var x in [-9, 9]; maximize spline(x, [0, 1, 2, 3], [0, 2, 2, 0]);");
    let optimum = Solver::new().optimize(&peak).unwrap();
    assert!(optimum.status() == Status::Complete && optimum.value().contains(2.3), "{optimum}");
    let holds = |range: &str| {
        let theorem =
            load(&format!("forall t in {range} {{ interp(t, [0, 1, 2], [1, 3, 2]) >= 0.5; }}"));
        Solver::new().prove(&theorem).unwrap().holds()
    };
    assert_eq!([holds("[0, 2]"), holds("[0, 2.1]")], [Some(true), Some(false)]);
}
