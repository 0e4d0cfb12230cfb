//! Models beyond the limits get a clear error, and models within them compile.

use crate::{assert_roots, refusal, solve};

#[test]
fn each_limit_is_named() {
    let doubling: String =
        (1..60).map(|level| format!("fn f{level}(a) = f{0}(f{0}(a));", level - 1)).collect();
    let chain: String =
        (1..3000).map(|level| format!("let a{level} = sin(a{});", level - 1)).collect();
    let squaring: String =
        (1..60).map(|level| format!("let a{level} = a{0} * a{0};", level - 1)).collect();
    let cases = [
        ("for i in 0..1000000000 { x == i; }".to_owned(), "unrolls to more than 10000000"),
        (
            "for i in 0..1000 { for j in 0..1000 { for k in 0..1000 { x == i; } } }".to_owned(),
            "unrolls",
        ),
        ("x == sum(i in 0..9000000, i * i + 1);".to_owned(), "unrolls"),
        (format!("fn f0(a) = a + 1; {doubling} f59(x) == 0;"), "unrolls"),
        ("x == 9^9^9;".to_owned(), "exponent may be at most 100000"),
        ("x == 9^99999;".to_owned(), "16384 bits"),
        ("x == 1e99999999999;".to_owned(), "16384 bits"),
        (format!("let a0 = 3 * x; {squaring} a59 == 0;"), "16384 bits"),
        (format!("{}x{} == 0;", "(".repeat(100_000), ")".repeat(100_000)), "nested more than 500"),
        (format!("{}x == 0;", "-".repeat(100_000)), "nested"),
        (format!("x{} == 0;", "^x".repeat(100_000)), "nested"),
        (format!("x{} == 0;", "[0]".repeat(100_000)), "nested"),
        ("if 1 > 0 {".repeat(100_000), "nested"),
        (format!("let a0 = x; {chain} a2999 == 0;"), "more than 2000 operations deep"),
        (format!("x{} == 0;", "+x".repeat(8_000_000)), "more than 15000000 names, numbers"),
        (
            "let s = sin(sum(i in 0..100000, x)); for i in 0..1100 { s * x == i; }".to_owned(),
            "with each `let` written out",
        ),
        ("var y[1000][1000];".to_owned(), "at most 200000 elements"),
    ];
    for (text, cause) in cases {
        let message = refusal(&format!("var x; {text}"));
        assert!(
            message.contains(cause) && message.matches("error").count() == 1,
            "{}: {message}",
            &text[..text.len().min(60)]
        );
    }
    assert!(
        refusal(&format!("variables x; constraints x{} = 0; end", "^2".repeat(100_000)))
            .contains("nested")
    );
}

#[test]
fn long_and_deep_expressions_within_the_limits_work() {
    assert_roots(&solve(&format!("var x; x{} == 50001;", " + x".repeat(50_000))), &[&[1.0]]);
    assert_roots(
        &solve(&format!("var x; {}x{} == 400;", "(1 + ".repeat(399), ")".repeat(399))),
        &[&[1.0]],
    );
    let doubling: String =
        (1..40).map(|level| format!("let a{level} = a{0} + sin(a{0});", level - 1)).collect();
    assert_roots(&solve(&format!("var a0 in [1, 2]; {doubling} a0 == 1.5; a39 >= 0;")), &[&[1.5]]);
}

#[test]
fn ten_thousand_banded_equations_are_proved() {
    let model = crate::load(
        "const N = 10000; var x[N] in [-100, 100];
         for i in 0..N {
             x[i] * (2 + 5 * x[i]^2) + 1 == sum(j in max(i - 5, 0)..min(i + 2, N) if j != i, x[j] * (1 + x[j]));
         }",
    );
    let report = boxprune::Solver::new().node_limit(100).solve(&model).unwrap();
    assert_eq!(report.status(), boxprune::Status::Complete);
    assert_eq!(crate::kinds(&report), [boxprune::Kind::Unique]);
}

#[test]
fn a_text_of_unreadable_characters_gets_its_first_errors() {
    assert!(
        refusal(&format!("var x; {}", "$".repeat(60_000_000)))
            .contains("`$` (U+0024) has no meaning")
    );
}

/// Each of these took minutes to load while some step was quadratic in the terms.
#[test]
fn an_objective_of_many_terms_loads_and_keeps_its_optimum() {
    let cases = [
        ("var x[N] in [-2, 2]; minimize sum(i in 0..N, (i % 7 - 3.5) * x[i]);", -175_000.0),
        ("var x[N]; minimize sum(i in 0..N, (x[i] - i)^2 + 1);", 49_000.0),
        (
            "var x[N] in [1, 2]; let s = sum(i in 0..N, x[i]); minimize sum(i in 0..N, x[i] / s);",
            1.0,
        ),
    ];
    for (text, least) in cases {
        let model = crate::load(&format!("const N = 49000; {text}"));
        let optimum = boxprune::Solver::new().node_limit(0).optimize(&model).unwrap();
        assert!(optimum.value().contains(least), "{text}: {}", optimum.value());
    }
}
