//! The Minibex reader.

use crate::samples::seeds;
use crate::{assert_roots, assert_same_roots, load, refusal, solve};
use boxprune::{Loader, Solver, constraints};
use boxprune_tests::expression::Expression;
use boxprune_tests::oracle::{holds, real};

#[test]
fn include_reads_vectors_matrices_loops_and_functions() {
    let report =
        Solver::new().solve(&constraints! { include "models/linkage.bch"; q[0] >= 0; }).unwrap();
    assert_roots(&report, &[&[3.0, 4.0, 0.5, 1.0]]);
    assert!(report.solutions()[0].q[1].contains(1.0));
}

#[test]
fn round_brackets_count_from_one_and_square_ones_from_zero() {
    let text = "VARIABLES x[3], m[2][2] in [-oo, +oo]; CONSTRAINTS x(1) = 1; x[1] = 2; x(3) = sum(i=1:4, i); m = ((1, 2); (3, x(3))); END";
    assert_roots(&solve(text), &[&[1.0, 2.0, 10.0, 1.0, 2.0, 3.0, 10.0]]);
}

#[test]
fn power_associates_to_the_left() {
    assert_roots(
        &solve("variables x; y; constraints x = 2^3^2; y = -2^2 + min(5, 3, 4); end"),
        &[&[64.0, -1.0]],
    );
}

#[test]
fn matrices_multiply_and_transpose() {
    let text = "constants A[2][3] = ((1, 2, 3); (4, 5, 6)); c[2][1][2] = ((1, 2); (3, 4)); variables x[2]; y[3]; z;
        constraints x = A * (1; 1; 1); y = A' * (1; -1); z = (1, 2) * x + A(2, 3) + c(2, 1, 1); end";
    assert_roots(&solve(text), &[&[6.0, 15.0, -3.0, -3.0, -3.0, 45.0]]);
}

#[test]
fn what_it_cannot_take_is_refused_by_name_with_line_and_column() {
    let cases = [
        (
            "variables x; minimize x;\n  Maximize x;\nconstraints x >= 0; end",
            "already has an objective",
            "model:2:3",
        ),
        (
            "variables x;\nconstraints\n saw(x) = 0; end",
            "Ibex's `saw` is not supported",
            "model:3:2",
        ),
        (
            "variables x[3];\nconstraints x(2:4) = 0; end",
            "the index 4 is out of range",
            "model:2:15",
        ),
        ("variables x[3];\nconstraints x(2:1) = 0; end", "range of indices is empty", "model:2:15"),
        (
            "variables x;\nconstraints sin(1:2) = x; end",
            "range of indices is no value",
            "model:2:17",
        ),
        ("variables x;\nconstraints integer(2*x); end", "`integer` needs a variable", "model:2:21"),
        ("variables x;\nconstraints x = integer(x); end", "`integer` has no value", "model:2:17"),
        (
            "variables x;\nconstraints diff(x, 2*x) = 0; end",
            "`diff` needs a variable",
            "model:2:21",
        ),
        (
            "variables x;\nconstraints diff(gamma(x), x) = 0; end",
            "cannot take `gamma`",
            "model:2:13",
        ),
        (
            "variables x;\nconstraints x = #7ff8000000000000; end",
            "not the bits of a number",
            "model:2:17",
        ),
        ("variables x in <0, -1>;\nconstraints x = 0; end", "interval is empty", "model:1:16"),
        ("variables x[3];\nconstraints x(0) = 0; end", "the index 0 is out of range", "model:2:15"),
        ("variables x;\nconstraints x = 1;", "expected `end`", "model:2:19"),
        ("variables x;\nconstraints x = 0,5; end", "write decimals with a point", "model:2:18"),
        (
            "variables x[2]; y[3];\nconstraints x = y; end",
            "expected an array of 2, found an array of 3",
            "model:2:17",
        ),
    ];
    for (text, cause, place) in cases {
        let message = refusal(text);
        assert!(
            message.contains(cause)
                && message.contains(place)
                && message.contains('^')
                && message.matches("error").count() == 1,
            "{message}"
        );
    }
}

#[test]
fn a_converted_model_has_the_same_solutions() {
    let other = "constants g in [1.9, 2.1]; variables for_, sum in [-pi, 1/3]; v[2] in ([0, 2]; [-3, 0]);
        constraints for_ = -(1/3)^2 - (sum - 1)/(sum - 4); exp(-sum^2 - 1) = 0.25; v(1)^2 = g; v(2)^2*(1 - v(1))^-1 = -2/3*2^0.5; end";
    for text in [include_str!("../../models/linkage.bch"), other] {
        let source = Loader::text(text).to_macro().unwrap();
        assert!(!solve(text).solutions().is_empty());
        assert_same_roots(&solve(text), &solve(&source));
    }
}

#[test]
fn a_bare_expression_before_end_is_refused() {
    assert!(refusal("variables x; constraints x = 1; 2 end").contains("this is not a constraint"));
}

fn warnings(text: &str) -> Vec<String> {
    Loader::text(text).check().unwrap().to_vec()
}

#[test]
fn integer_makes_an_integer_of_a_variable_or_an_element() {
    let text = "variables x[2] in [0, 9]; n[2] in [0, 9];
        constraints x(1) + x(2) = 2.5; x(2) in [0, 1]; integer(x(1)); Integer(n); n(1) * n(2) = 49; end";
    for text in [text, &Loader::text(text).to_macro().unwrap()] {
        assert_roots(&solve(text), &[&[2.0, 0.5, 7.0, 7.0]]);
    }
}

#[test]
fn a_new_name_among_the_constraints_is_defined_there() {
    let text = "variables x[2] in [0, 9]; constraints t = x(1)^2; t + x(1) = 2; t = x(2) - 3;
        for i=1:2; u = (i; x(i)); u(2) >= u(1); end; end";
    assert_roots(&solve(text), &[&[1.0, 4.0]]);
    assert_eq!(warnings(text), [""; 0]);

    let mistyped = warnings("variables x; constraints x >= 0; y = x^2; end");
    assert!(mistyped.len() == 1 && mistyped[0].contains("`y` is not declared"), "{mistyped:?}");
    assert!(refusal("variables x; constraints t = t + x; end").contains("`t` is not declared"));
}

#[test]
fn ibex_s_own_functions_have_its_meanings() {
    let text = "variables x in [-9, 9]; y; constraints chi(x, sqr(x), ln(x) + pow(2, 2)) = 4; y = chi(0, sinc(0), 5); end";
    assert_roots(&solve(text), &[&[-2.0, 1.0], &[1.0, 1.0]]);
    let own = "constants chi = 2; variables diff; function sqr(a) return a + 1; end constraints sqr(diff) = chi; end";
    assert_roots(&solve(own), &[&[1.0]]);
}

#[test]
fn atanhc_is_the_quotient_with_its_gap_closed() {
    let root = 0.502_940_574_944_641_3;
    let report = solve("variables x in [-2, 2]; constraints atanhc(x) = 1.1; end");
    assert_roots(&report, &[&[-root], &[root]]);
    assert_roots(&solve("variables y; constraints y = atanhc(0); end"), &[&[1.0]]);
    assert_roots(&solve("variables x; constraints atanhc(x) = 0.999; end"), &[]);

    let model = crate::load("variables x; constraints atanhc(x) = 0; end");
    for x in (-99..100).map(|hundredths| f64::from(hundredths) / 100.0) {
        let expected = if x == 0.0 { 1.0 } else { x.atanh() / x };
        crate::assert_rounds_to(model.evaluate(&[x]).unwrap()[0], expected, expected);
    }
    assert!([-1.0, 1.0, 3.0].iter().all(|&x| model.evaluate(&[x]).unwrap()[0].is_empty()));

    let refusal = crate::refusal("variables x; constraints diff(x * atanhc(x), x) = 0; end");
    assert!(refusal.contains("`diff` cannot take `atanhc`"), "{refusal}");
}

#[test]
fn diff_gives_a_derivative_a_gradient_or_a_jacobian() {
    let text = "variables x[2] in [0, 9]; y; m[2][2];
        function slope(a) cube = a^3; return diff(diff(cube, a), a); end
        constraints diff((x(1) - 1)^2 + (x(2) - y)^2, x) = (0, 0); y = slope(0.5) + slope(x(1) - 1);
        m = diff((x(1) * x(2); y^2 + x(1)), x(1), y); end";
    assert_roots(&solve(text), &[&[1.0, 3.0, 3.0, 3.0, 0.0, 1.0, 6.0]]);
    assert_roots(&solve("variables x; constraints diff(ln(x), x)^2 = 4; end"), &[&[0.5]]);
}

#[test]
fn a_function_with_diff_in_it_keeps_its_constant_arguments() {
    for (functions, constraint, roots) in [
        ("function f(a, n) return diff(a^n, a); end", "f(x, 2) = -2", &[-1.0][..]),
        ("function f(a, n) return diff(sum(i=1:n, a^i), a); end", "f(x, 2) = -1", &[-1.0]),
        ("function f(a, n) return diff(n^2, n) * a^n; end", "f(x, 2) = 16", &[-2.0, 2.0]),
        (
            "function diff(a, b) return a - b; end function f(a, n) return diff(a^n, n); end",
            "f(x, 2) = 2",
            &[-2.0, 2.0],
        ),
        ("function f(a[2], i) diff = a - (1; 1); return diff(i); end", "f((0; x), 2) = 1", &[2.0]),
    ] {
        let report =
            solve(&format!("{functions} variables x in [-3, 3]; constraints {constraint}; end"));
        assert_roots(&report, &roots.chunks(1).collect::<Vec<_>>());
    }
}

#[test]
fn diff_agrees_with_difference_quotients() {
    let mut compared = 0;
    for (seed, mut random, family) in seeds(1_500) {
        let expression = Expression::random(&mut random, family, 2, 3);
        let text =
            format!("variables x[2]; constraints diff({}, x) = 0; end", expression.minibex());
        let Ok(model) = Loader::text(&text).load() else { continue };
        let point = [(); 2].map(|()| random.f64() * 4.0 - 2.0);
        for (variable, value) in model.evaluate(&point).unwrap().into_iter().enumerate() {
            if let Some(slope) = expression.slope_at(&point.map(real), variable) {
                assert!(
                    holds(value, &slope, &real(1e-20)),
                    "seed {seed}: {text} at {point:?}: {value:?}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 1_500, "{compared}");
}

#[test]
fn a_range_of_indices_gives_a_column_a_row_or_a_block() {
    let model = load(
        "constants m = ((1, 2, 3); (4, 5, 6); (7, 8, 9)); v = (1; 2; 3); r = (1, 2, 3); variables x;
         constraints
           (1, 10) * v(2:3) = 32 * x;  r(1:2) * (1; 10) = 21 * x;  r * m(:, 2) = 36 * x;  m(2, :) * v = 32 * x;
           (1, 10) * m(2:3, 1:2) * (1; 100) = 8574 * x;  (1, 10) * m(1:2) * v = 334 * x;  m(3) * v(:) = 50 * x;
           m(2:2, 3) = 6 * x;  v(2:3, 1)(2) = 3 * x;  sin(x)[0] = sin(x(1));
         end",
    );
    let values = model.evaluate(&[1.0]).unwrap();
    assert!(
        values.len() == 10
            && values.iter().all(|value| value.contains(0.0) && value.width() < 1e-9)
    );
}

#[test]
fn numbers_may_be_hexadecimal_and_an_interval_may_have_a_centre() {
    let model = load(
        "variables a in [#3fb999999999999a, #7ff0000000000000]; b in [-0x1.8p3, 0XA.8]; c in <1, 0.25>; d in [#0, 0x1p-900];
         constraints a + b + c + d = 0; end",
    );
    let ends: Vec<_> =
        model.domains().unwrap().iter().map(|domain| [domain.lo(), domain.hi()]).collect();
    assert_eq!(ends[..3], [[0.1, f64::INFINITY], [-12.0, 10.5], [0.75, 1.25]]);
    // This near to underflow, rounding outward cannot tell that a value is exact.
    let tiny = 0.5f64.powi(900);
    assert!(ends[3][0] == 0.0 && (tiny..=tiny.next_up()).contains(&ends[3][1]), "{ends:?}");
}

#[test]
fn a_name_may_be_a_keyword_in_another_case() {
    let text = "variables In IN [0, 9]; For in [0, 9]; constraints For = 2 * In; In in [3, 3]; end";
    assert_roots(&solve(text), &[&[3.0, 6.0]]);
}

#[test]
fn what_ibex_reads_otherwise_gets_a_warning() {
    let of = |constraint: &str| {
        warnings(&format!("constants c in [1, 2]; variables x; constraints {constraint}; end"))
    };
    for constraint in
        ["x = 8/-2*2", "x = 8/-2/2", "x = 2^-1*4", "x = 2^-1^2", "x^2 = [1, 2]", "x = <1, 1>"]
    {
        assert!(matches!(&of(constraint)[..], [only] if only.contains("Ibex")), "{constraint}");
    }
    for constraint in
        ["x = 8/(-2)*2", "x = 8*-2/2", "x = 8/-2 + 2^-1", "x in [1, 2]", "x = [1, 1]", "x = c"]
    {
        assert_eq!(of(constraint), [""; 0]);
    }
    assert_roots(&solve("variables x; constraints x = 8/-2*2; end"), &[&[-8.0]]);
}

#[test]
fn warnings_hide_no_error_and_no_constraint() {
    let many = "x >= 8/-2*2; ".repeat(80);
    assert_roots(&solve(&format!("variables x; constraints {many} x = 3; end")), &[&[3.0]]);
    assert!(refusal(&format!("variables x; constraints {many} x = y; end")).contains("`y` is not"));
    assert!(refusal("variables x; constraints x = [1, x]; end").contains("known at build time"));
}
