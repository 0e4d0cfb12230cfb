//! Vectors and matrices in the macro's language.

use crate::samples::seeds;
use crate::{assert_roots, load, refusal, solve};
use boxprune::{Interval, Solver, constraints};

#[test]
fn a_function_gives_a_matrix_and_an_equation_holds_for_each_element() {
    let model = constraints! {
        fn turn(t) = [[cos(t), -sin(t)], [sin(t), cos(t)]];
        var a, b in [-3, 3];
        let tip = turn(a) * ([1, 0] + turn(b) * [1, 0]);
        reach: tip == [1, 1];
        b > 0;
    };
    assert_eq!(model.constraints(), ["reach.1", "reach.2", "#3"]);
    let report = Solver::new().solve(&model).unwrap();
    assert_roots(&report, &[&[0.0, std::f64::consts::FRAC_PI_2]]);
}

#[test]
fn a_model_of_any_size_works_with_one_element_too() {
    for size in 1..4 {
        let report = solve(&format!(
            "const N = {size}; var m[N][N], x[N];
             for i in 0..N {{ for j in 0..N {{ m[i][j] == 2 - 2 * min(abs(i - j), 1); }} }}
             for i in 0..N {{ (transpose(m)^2 * x + sum(k in 0..0, x))[i] == 8; }}
             transpose(x) * x + det(m) > dot(x, x); norm(x) > 1; x in [1, 3];"
        ));
        let bounds = report.solutions()[0].bounds();
        assert!(report.solutions().len() == 1 && bounds[bounds.len() - 1].contains(2.0));
    }
}

#[test]
fn an_operation_is_defined_only_where_every_element_is() {
    for unused in ["det([[0, 1], [-1, ln(x)]])", "([[2, 1], [1, ln(x)]]^0)[0][0]"] {
        assert_roots(&solve(&format!("var x in [-2, 2]; x^2 == {unused};")), &[&[1.0]]);
    }
}

#[test]
fn a_mismatch_gives_both_shapes() {
    for (constraint, message) in [
        ("m * m == 0", "cannot multiply a 2×3 array by a 2×3 array"),
        ("v * m == 0", "cannot multiply an array of 2 by a 2×3 array"),
        ("1 / v == 0", "cannot divide a number by an array of 2"),
        ("v + m[0] == 0", "an array of 3 does not fit an array of 2"),
        ("v .* m[0] == 0", "expected an array of 2, found an array of 3"),
        ("v == m", "expected an array of 2, found a 2×3 array"),
        ("dot(v, m[0]) == 0", "an array of 3 does not fit an array of 2"),
        ("cross(v, m[0]) == 0", "an array of 2 and an array of 3"),
        ("norm(m) == 0", "`norm` takes vectors, but this is a 2×3 array"),
        ("det(m) == 0", "`det` needs a square matrix, but this is a 2×3 array"),
        ("v^2 == 0", "a power needs a square matrix, but this is an array of 2"),
    ] {
        let error = refusal(&format!("var v[2], m[2][3]; {constraint};"));
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_determinant_that_is_too_large_is_refused() {
    assert!(refusal("var m[40][40]; det(m) == 0;").contains("unrolls to more than"));
    assert!(refusal("var m[65][65]; det(m) == 0;").contains("at most 64 rows"));
}

#[test]
fn a_model_s_own_names_hide_the_new_functions() {
    let own = "fn dot(a, b) = a - b; let det = 2; var norm in [0, 9]; dot(norm, 1) == det;";
    assert_roots(&solve(own), &[&[3.0]]);
    let late = "var x; norm(x) == 1; fn norm(a) = a;";
    assert!(refusal(late).contains("`norm` is defined further down"));
}

/// With small whole numbers every step is exact, so an identity gives exactly zero.
#[test]
fn the_operations_satisfy_the_identities_of_linear_algebra() {
    let model = load(
        "#![as_written] var a[4][4], b[4][4], u[3], v[3], w[3], x[4];
         det(a * b) == det(a) * det(transpose(b));
         transpose(a * b) == transpose(b) * transpose(a);
         a^5 * x == a * (a * (a * (a * (a * x))));
         (2 * a - b / 2) * x == 2 * (a * x) - 0.5 * b * x;
         dot(u, cross(v, w)) == det([u, v, w]);
         cross(u, cross(v, w)) == dot(u, w) * v - (u * v) * w;
         u * transpose(v) * w == dot(v, w) * u;
         det([[u[0], u[1]], [v[0], v[1]]]) == u[0] * v[1] - u[1] * v[0];
         (a * b)[1][2] == sum(k in 0..4, a[1][k] * b[k][2]);
         norm(u)^2 == u[0]^2 + u[1]^2 + u[2]^2;",
    );
    for (seed, mut random, _) in seeds(100) {
        let point: Vec<_> = model.variables().iter().map(|_| f64::from(random.i8(-9..9))).collect();
        for value in model.evaluate(&point).unwrap() {
            assert!(value.contains(0.0) && value.is_subset(Interval::new(-1e-3, 1e-3)), "{seed}");
        }
    }
}

#[test]
fn an_empty_product_of_matrices_is_the_identity() {
    for range in ["0..0", "2..2", "0..2 if i > 5"] {
        let text = format!(
            "const A = [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]; var X[2][2]; X == prod(i in {range}, A[i]);"
        );
        assert_roots(&solve(&text), &[&[1.0, 0.0, 0.0, 1.0]]);
    }
    assert_roots(&solve("var x[1]; x[0] == prod(i in 5..5, x[i] / 0);"), &[&[1.0]]);
}
