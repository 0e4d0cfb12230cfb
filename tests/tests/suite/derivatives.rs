//! `diff`, `gradient`, `jacobian` and `hessian`.

use crate::samples::{backend, both_forms, seeds};
use crate::{assert_roots, assert_same_roots, kinds, load, solve};
use boxprune::*;
use boxprune_tests::expression::{Expression, Family};
use boxprune_tests::oracle::{Real, holds, near, real, unary};

/// A mixed second derivative by finite differences in high precision, if those on all four sides agree.
fn second_derivative(expression: &Expression, point: &[Real; 2], by: [usize; 2]) -> Option<Real> {
    let quotient = |signs: [f64; 2]| {
        let steps = signs.map(|sign| real(sign * 2f64.powi(-70)));
        let at = |taken: [bool; 2]| {
            let mut own = point.clone();
            (0..2).filter(|&side| taken[side]).for_each(|side| own[by[side]] += &steps[side]);
            expression.at(&own)
        };
        let rise =
            at([true, true])? - at([true, false])? - at([false, true])? + at([false, false])?;
        Some(rise / (&steps[0] * &steps[1]))
    };
    let first = quotient([1.0, 1.0])?;
    let agrees = |signs| quotient(signs).is_some_and(|own| near(&(own - &first)).abs() < 1e-13);
    [[1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].into_iter().all(agrees).then_some(first)
}

#[test]
fn derivatives_enclose_finite_differences_in_high_precision() {
    let mut sharp = 0;
    for (seed, mut random, family) in seeds(900) {
        let expression = Expression::random(&mut random, family, 2, 1 + seed as u32 % 4);
        let text = format!(
            "var x[2]; let e = {}; gradient(e, x) == 0; hessian(e, x) == 0;",
            expression.text()
        );
        if Loader::text(&text).check().is_err() {
            continue;
        }
        let at = [random.f64() * 4.0 - 1.5, random.f64() * 2.0 - 0.5];
        let point = at.map(real);
        let first = [0, 1].map(|by| expression.slope_at(&point, by));
        let second =
            [[0, 0], [0, 1], [1, 0], [1, 1]].map(|by| second_derivative(&expression, &point, by));
        let wide = at.map(|x| Interval::new(x - random.f64().powi(4), x + random.f64().powi(4)));
        for model in both_forms(&text) {
            for bounds in [at.map(Interval::point), wide] {
                let values = model.evaluate(&bounds).unwrap();
                // A derivative that is zero by its form makes no constraint.
                for (found, expected) in
                    values.iter().zip(first.iter().chain(&second)).filter(|_| values.len() == 6)
                {
                    let Some(expected) = expected else { continue };
                    assert!(
                        holds(*found, expected, &real(1e-11)),
                        "seed {seed}: {found} on {bounds:?} of {text}"
                    );
                    sharp += usize::from(found.width() < 1e-6);
                }
            }
        }
    }
    assert!(sharp > 2_000, "only {sharp} enclosures were sharp");
}

#[test]
fn the_special_functions_have_derivatives() {
    for function in ["erf", "erfc", "sinc", "bessel_j0", "bessel_j1"] {
        let model = load(&format!(
            "var x; diff({function}(x), x) == 0; diff(diff({function}(x), x), x) == 0;"
        ));
        for at in [0.0, 0.5, -3.25] {
            let step = real(2f64.powi(-70));
            let [before, here, after] = [-1.0, 0.0, 1.0]
                .map(|side| unary(function, &(real(at) + &step * real(side))).unwrap());
            let expected = [
                (&after - &before) / (&step + &step),
                (after + before - &here - &here) / (&step * &step),
            ];
            let found = model.evaluate(&[at]).unwrap();
            assert!(
                found.iter().zip(&expected).all(|(&own, value)| holds(own, value, &real(1e-30))),
                "{function} at {at}"
            );
            // At zero the first derivative may be a limit, which leaves the second open.
            assert!(
                found[0].width() < 1e-11 && (at == 0.0 || found[1].width() < 1e-11),
                "{function} at {at}"
            );
        }
    }
}

#[test]
fn a_point_with_a_derivative_is_not_lost_and_one_without_is_not_claimed() {
    let mut kinks = 0;
    for (seed, mut random, _) in seeds(900) {
        // Kinks and jumps lie on this grid.
        let at = f64::from(random.i32(-2..=2)) / 2.0;
        let inner = Expression::random(&mut random, Family::Polynomial, 1, 1).text();
        let root = format!("(x[0] - {at})");
        let pieces = [
            (format!("abs({root})"), None),
            (format!("max({root}, 2 * {root})"), None),
            (format!("floor(x[0] - {at})"), None),
            (format!("sign({root})"), None),
            (format!("(if x[0] > {at} {{ {root} }} else {{ 0 }})"), None),
            (format!("(if x[0] >= {at} {{ 1 }} else {{ 0 }})"), None),
            (format!("sqrt({root}^2)"), None),
            (format!("cbrt({root})"), None),
            (format!("atan2({root}, -1)"), None),
            (format!("interp(x[0], [-9, {at}, 9], [1, 0, 1])"), None),
            (format!("{root} * abs({root})"), Some(0)),
            (format!("max({root}, 0) + min({root}, 0)"), Some(1)),
            (
                format!("(if x[0] > {at} {{ {root}^2 + 3 * {root} }} else {{ 3 * {root} }})"),
                Some(3),
            ),
            (format!("sqrt({root}^4)"), Some(0)),
            (format!("{root} * cbrt({root})"), Some(0)),
            (format!("cbrt({root})^3"), Some(1)),
            (format!("{root} * sqrt(max({root}, 0))"), Some(0)),
            (format!("(if x[0] >= {at} {{ {root} * sqrt({root}) }} else {{ 0 }})"), Some(0)),
            ("acos(min(x[0] + 9, 1))".to_owned(), Some(0)),
            ("0^(x[0] + 9)".to_owned(), Some(0)),
            (format!("2 * {root} * sign({root})^2"), Some(2)),
            (format!("{root} * (floor({root}) + floor(-{root}))"), Some(-1)),
            (
                format!("(if x[0] == {at} {{ 2 }} else {{ 2 * (exp({root}) - 1) / {root} }})"),
                Some(1),
            ),
            (
                format!(
                    "(if x[0] < {at} {{ {root} }} else if x[0] > {at} {{ {root} }} else {{ 0 }})"
                ),
                Some(1),
            ),
            (format!("interp(x[0], [-9, {at}, 9], [1, 0, 1])^2"), Some(0)),
            ("interp(min(x[0] + 9, 1), [0, 1, 2], [1, 0, 1])".to_owned(), Some(0)),
            (format!("norm([{root}, 2 * {root}])^2"), Some(0)),
            (format!("(if x[0] > 5 {{ abs({root}) }} else {{ 2 * x[0] }})"), Some(2)),
        ];
        let (piece, slope) = random.choice(&pieces).unwrap();
        let wanted = slope.unwrap_or(random.i32(-1..=2));
        let relation = ["==", "<=", ">="][random.usize(..3)];
        let text = format!(
            "var x[1] in [-2, 2]; diff({piece} + {inner}, x[0]) {relation} {wanted} + diff({inner}, x[0]);"
        );
        for model in both_forms(&text) {
            let report = Solver::new()
                .backend(backend(&mut random))
                .threads(1)
                .node_limit(500)
                .solve(&model)
                .unwrap();
            let mut holders =
                report.iter().chain(report.pending()).filter(|own| own.bounds()[0].contains(at));
            match slope {
                Some(_) => assert!(holders.next().is_some(), "seed {seed}: {text}\n{report}"),
                None => {
                    let claims_it = |own: &Solution<Untyped>| {
                        own.kind() == Kind::Inner
                            || (own.kind().holds_a_solution() && own.bounds()[0].width() == 0.0)
                    };
                    assert!(!holders.any(claims_it), "seed {seed}: {text}\n{report}");
                    kinks += 1;
                }
            }
        }
    }
    assert!(kinks > 400);
}

#[test]
fn no_theorem_holds_by_a_derivative_at_a_kink() {
    let holds = |text: &str| Solver::new().node_limit(2_000).prove(&load(text)).unwrap().holds();
    assert_ne!(holds("forall t in [-1, 1] { diff(abs(t), t) <= 2; }"), Some(true));
    assert_ne!(holds("exists t in [-1, 1] { diff(abs(t), t) == 0; }"), Some(true));
    assert_ne!(holds("forall t in [-1, 1] { diff(t * abs(t), t) >= 0; }"), Some(false));
    assert_eq!(holds("forall t in [0.1, 1] { diff(t * abs(t), t) > 0; }"), Some(true));
}

#[test]
fn a_data_point_at_zero_leaves_a_derivative_sharp() {
    let text = "param t; var d in [0.5, 3]; diff(sqrt(d * t) + t^d + (d - 2)^2, d) == 0;";
    let report = Solver::new().solve(&Loader::text(text).param("t", 0.0).load().unwrap()).unwrap();
    let [root] = report.solutions() else { panic!("{report}") };
    assert!(root.kind().holds_a_solution() && root.bounds()[0].contains(2.0), "{report}");
}

#[test]
fn the_border_of_a_branch_is_excluded_by_its_slopes() {
    let text =
        "var x in [-3, 9]; diff(if x < 1 { x^2 } else if x > 4 { 9 * x } else { 2 * x }, x) == 0;";
    assert_roots(&solve(text), &[&[0.0]]);
}

#[test]
fn a_derivative_is_undefined_where_its_function_is() {
    assert_roots(&solve("var x in [-9, 9]; diff(ln(x) - x^2 / 8, x) == 0;"), &[&[2.0]]);
    assert_eq!(kinds(&solve("var x in [0, 4]; diff(sqrt(x), x) == 1;")), [Kind::Unique]);
    assert_roots(
        &solve(
            "var x in [0, 3]; diff(if floor(x) == 1 { (x - 1.5)^2 } else { 9 * x }, x) == 0; x in [1.1, 1.9];",
        ),
        &[&[1.5]],
    );
}

#[test]
fn derivatives_pass_through_names_functions_folds_and_complex_values() {
    for (text, by_hand) in [
        (
            "var x, y in [-3, 3]; fn slope(e, s) = diff(e, s); let e = x^2 * y - x - y^3; [slope(e, x), slope(e, y)] == 0;",
            "var x, y in [-3, 3]; 2 * x * y == 1; x^2 == 3 * y^2;",
        ),
        (
            "var x in [0, 1]; diff(fold(i in 0..2, z = x, 3 * z * (1 - z)), x) == 0;",
            "var x in [0, 1]; (1 - 2 * x) * (1 - 6 * x * (1 - x)) == 0;",
        ),
        (
            "complex z in [-2, 2]; diff(z^3 - 3i * z, re(z)) == 0;",
            "complex z in [-2, 2]; z^2 == 1i;",
        ),
        (
            "var x[2] in [0, 3]; jacobian([x[0] * x[1], x[1]^3], x) * [1, 2] == [3, 6];",
            "var x[2] in [0, 3]; x[1] + 2 * x[0] == 3; x[1]^2 == 1;",
        ),
    ] {
        assert_same_roots(&solve(text), &solve(by_hand));
        assert_same_roots(&solve(&Loader::text(text).to_macro().unwrap()), &solve(by_hand));
    }
}

#[test]
fn the_gradient_of_a_long_chain_stays_within_the_limits() {
    let text = "const N = 2000; var u[N]; gradient(sum(i in 1..N, (u[i] - u[i - 1])^2) + sum(u.^4 + u.^2 - 6 * u), u) == 0;";
    let root = Solver::new().verify(&load(text), [0.0; 2_000]).unwrap().unwrap();
    assert!(root.bounds().iter().all(|own| own.contains(1.0)));
}

#[test]
fn a_constant_that_rewriting_makes_is_checked_too() {
    for text in [
        "x + 0 * (1 / absslope(x - x)) == 1;",
        "x + 0 * sqrt(x - x + p) == 1;",
        "x + 0 / (x - x + p) == 1;",
    ] {
        let source = format!("param p; var x in [-2, 2]; {text}");
        let model = Loader::text(&source).param("p", Interval::new(-1.0, 1.0)).load().unwrap();
        let report = Solver::new().node_limit(200).solve(&model).unwrap();
        assert!(report.proved().count() == 0 && report.iter().count() > 0, "{text}\n{report}");
    }
}
