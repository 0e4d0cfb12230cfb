//! Matrices, complex unknowns, cases, special functions, params, and the new forms of Minibex.

use crate::support::*;
use boxprune::{Complex, Interval, Loader, Solver, constraints};
use nalgebra::{DMatrix, DVector, Matrix2, Point2, RowVector2, Vector2};
use std::f64::consts::{E, PI};

/// Checks the roots of a model, both compiled by the macro and loaded from its text.
macro_rules! assert_both {
    ($roots:expr; $($model:tt)*) => {
        assert_roots(&solve(&constraints! { $($model)* }), &$roots);
        assert_roots(&solve(&load(stringify!($($model)*))), &$roots);
    };
}

/// Each special function: its name, the function of intervals, and its value at one half.
pub const SPECIAL: [(&str, fn(Interval) -> Interval, f64); 6] = [
    ("erf", Interval::erf, 0.5204998778130465),
    ("erfc", Interval::erfc, 0.4795001221869535),
    ("gamma", Interval::gamma, 1.772453850905516),
    ("sinc", Interval::sinc, 0.958851077208406),
    ("bessel_j0", Interval::bessel_j0, 0.9384698072408129),
    ("bessel_j1", Interval::bessel_j1, 0.2422684576748739),
];

constraints! {
    pub model Linear {
        param a[2][2], scale = 1.0f64.max(2.0), b[2];
        var x[2] in [-9, 9];
        a * x == scale * b;
    }
}

#[test]
fn arrays_are_vectors_and_matrices() {
    assert_both! {
        [[1.0, 2.0, 5.0]];
        const A = [[2, 1], [0, 3]];
        var v[2] in [-9, 9], length in [0, 99];
        fn twice(u[2]) = 2 * u;
        let image = transpose(A) * v;
        twice(image) - [1, 2] == [3, 12];
        v >= 0;
        length == dot(v, v);
    }
    for (expression, value) in [
        ("u * u + norm([3, 4])", 10.0),
        ("det(A) + det(A * A - A / 2)", 6.0 + 22.5),
        ("(A^3)[0][1] + A[1] * u", 19.0 + 6.0),
        ("cross([1, 0, 0], [0, 2, 0])[2]", 2.0),
        ("sum(i in 0..3, i * u)[1] + prod(i in 0..2, A)[0][1]", 6.0 + 5.0),
        ("(u + 0)[1] + [3]", 5.0),
    ] {
        let arrays = "const A = [[2, 1], [0, 3]]; var u[2], y; u == [1, 2]; u in [0, 9];";
        assert_roots(&solve(&load(&format!("{arrays} y == {expression};"))), &[[1.0, 2.0, value]]);
    }
    let differing = load("int u[2] in [0, 1]; !(u == [0, 1]); u[0] == 0;");
    assert_roots(&solve(&differing), &[[0.0, 0.0]]);
    assert!(Loader::text("var u[2], v[3]; u == v;").load().is_err());
}

#[test]
fn a_param_may_be_a_rust_expression_or_come_from_nalgebra() {
    let (matrix, vector) = (Matrix2::new(2.0, 1.0, 0.0, 3.0), Vector2::new(2.0, 3.0));
    for model in [
        Linear::new(matrix, vector),
        Linear::new(&matrix, Point2::new(2, 3)),
        Linear::new(matrix.view((0, 0), (2, 2)), RowVector2::new(2.0, 3.0)),
        Linear::new(DMatrix::from_row_slice(2, 2, &[2, 1, 0, 3]), DVector::from_vec(vec![2, 3])),
    ] {
        assert_roots(&solve(&model), &[[1.0, 2.0]]);
    }
    let sides = (3, vec![4.0]);
    let model =
        constraints! { param a = sides.0, b = sides.1[0]; var c in [0, 9]; c == norm([a, b]); };
    assert_roots(&solve(&model), &[[5.0]]);
}

#[test]
fn a_loader_replaces_constants_and_sizes() {
    let loader = Loader::text("const N = 1; const C = [7]; var x[N]; x == C;");
    let model = loader.param("N", 3).param("C", [1, 2, 3]).load().unwrap();
    assert_roots(&solve(&model), &[[1.0, 2.0, 3.0]]);
}

#[test]
fn a_complex_unknown_is_two_real_ones() {
    let report = solve(&constraints! { complex z in [-9, 9]; z^2 == 3 + 4i; });
    assert_roots(&report, &[[-2.0, -1.0], [2.0, 1.0]]);
    assert_eq!(report.variables(), ["z.re", "z.im"]);
    let Complex { re, im }: Complex = report.solutions()[1].z;
    let middle: Complex<f64> = report.solutions()[1].midpoint().z;
    assert_eq!(middle, Complex { re: re.mid(), im: im.mid() });
    let json = serde_json::to_value(report.solutions()[1].midpoint()).unwrap();
    assert_eq!(json, serde_json::json!({"z": {"re": middle.re, "im": middle.im}}));
    assert_eq!(serde_json::from_value::<Complex<f64>>(json["z"].clone()).unwrap(), middle);

    for (expression, [re, im]) in [
        ("conj(z) * 1i + re(z) - im(z)", [3.0, 3.0]),
        ("abs(z) + 25 / z", [8.0, -4.0]),
        ("exp(z - 3)", [4f64.cos(), 4f64.sin()]),
        ("cos(z - 3) + sin(z - 3)", [4f64.cosh(), 4f64.sinh()]),
        ("cosh(z - 3) - sinh(z - 3)", [4f64.cos(), -4f64.sin()]),
        ("dot([z, 0.5i], [1i, 2])", [-4.0, 4.0]),
    ] {
        let model = load(&format!("complex z, w in [-99, 99]; z == 3 + 4i; w == {expression};"));
        assert_roots(&solve(&model), &[[3.0, 4.0, re, im]]);
    }
    assert!(Loader::text("complex z; z < 1;").load().is_err());
}

#[test]
fn conditions_may_hold_unknowns() {
    assert_both! {
        [[-1.0, 1.0], [E, 1.0], [5.0, 5f64.ln()]];
        var x, y in [-9, 9];
        y == if x > 0 { ln(x) } else if x > -5 { x + 2 } else { -3 };
        y == 1 || x == 5 && y != 0;
    }
    for (statements, roots) in [
        ("if x > 0 { x^2 == 4; } else { x^2 == 9; }", &[[-3.0], [2.0]][..]),
        ("x^2 == 4; if x < 0 { x < -5; }", &[[2.0]]),
        ("x^2 == 4; let low = x < 0; fn far(a) = a > 5; !(low || far(x));", &[[2.0]]),
        ("(if x > 0 && ln(x) < 1 { x } else { -x }) == 2;", &[[-2.0], [2.0]]),
    ] {
        assert_roots(&solve(&load(&format!("var x in [-9, 9]; {statements}"))), roots);
    }
    let jump = solve(&load("var x in [-1, 1]; (if x > 0 { 1 } else { -1 }) == 0;"));
    assert!(jump.iter().all(|piece| !piece.kind().holds_a_solution()));
}

#[test]
fn special_functions_evaluate_and_solve() {
    for (name, function, value) in SPECIAL {
        assert!(is_near(function(Interval::point(0.5)), value), "{name}");
        let model = load(&format!("var x in [0.25, 1]; {name}(x) == {value};"));
        assert_roots(&solve(&model), &[[0.5]]);
    }
    assert!(Interval::ZERO.sinc().contains(1.0));
    let model = constraints! {
        var x in [0.25, 1];
        erf(x) + erfc(x) + gamma(x) + sinc(x) + bessel_j0(x) + bessel_j1(x) == 0;
    };
    assert!(is_near(model.evaluate(&[0.5]).unwrap()[0], SPECIAL.iter().map(|f| f.2).sum()));
}

#[test]
fn a_name_hides_a_built_in_one_and_a_whole_exponent_takes_any_base() {
    let model =
        load("constraints! { var gamma in [-9, 0], norm; gamma^(4^0.5) == 9; norm == pi; }");
    assert_roots(&solve(&model), &[[-3.0, PI]]);
}

#[test]
fn minibex_has_ranges_integers_cases_derivatives_and_objectives() {
    for (expression, value) in [
        ("x(2:3)' * A(:, 2)", 16.0),
        ("chi(x(1), 5, 7) + chi(-x(1), 10, 20)", 17.0),
        ("diff(x(2)^3, x(2))", 12.0),
        ("sqr(d) + pow(x(2), 3) + <2, 0>", 19.0),
        ("#3fe0000000000000 + 0x1.8p3 + erf(0)", 12.5),
    ] {
        let model = load(&format!(
            "constants A[2][2] = ((1, 2); (3, 4)); variables x[3]; y;
             constraints x = (1; 2; 3); d = x(3); y = {expression}; end"
        ));
        assert_roots(&solve(&model), &[[1.0, 2.0, 3.0, value]]);
    }
    for (objective, value) in [("minimize", 1.0), ("maximize", 3.0)] {
        let model = load(&format!(
            "variables k in [0.5, 9]; {objective} k; constraints integer(k); k^2 <= 15; end"
        ));
        assert!(is_near(Solver::new().optimize(&model).unwrap().value(), value));
    }
}
