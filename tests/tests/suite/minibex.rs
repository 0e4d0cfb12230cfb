//! The Minibex reader.

use crate::{assert_roots, assert_same_roots, refusal, solve};
use boxprune::{Loader, Solver, constraints};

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
            "variables x;\n  Minimize x;\nconstraints x >= 0; end",
            "`Minimize` is not supported",
            "model:2:3",
        ),
        (
            "variables x;\nconstraints\n chi(x, 1, 2) = 0; end",
            "Ibex's `chi` is not supported",
            "model:3:2",
        ),
        (
            "variables x[3];\nconstraints x(1:2) = 0; end",
            "index ranges are not supported",
            "model:2:16",
        ),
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
