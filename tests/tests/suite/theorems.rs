//! Theorems that rounding would leave undecided, and those over all the reals.

use crate::{kinds, load, solve};
use boxprune::*;

fn prove(text: &str) -> Verdict {
    Solver::new().threads(1).node_limit(300_000).prove(&load(text)).unwrap()
}

#[track_caller]
fn assert_all(holds: bool, texts: &[&str]) {
    for text in texts {
        let verdict = prove(text);
        assert_eq!(verdict.holds(), Some(holds), "{text}\n{verdict}");
    }
}

#[test]
fn a_bound_or_a_domain_may_be_met_at_the_end_of_a_range() {
    assert_all(
        true,
        &[
            "forall x in [0, 1] { x^2 <= 1; }",
            "forall x in [0, 1] { sqrt(1 - x^2) <= 2; }",
            "forall x in [0, pi] { sqrt(sin(x)) <= 1; }",
            "forall x in [0, pi/2] { sin(x) >= 2*x/pi; }",
            "forall x in [0, 1] { sqrt(x) >= x; }",
            "forall x in [0, 0.1] { acos(10*x) >= 0; }",
            "forall x in [0, 1] { 2^x <= 1 + x; }",
            "exists x in [0, 1] { x^2 == 1; }",
            "exists x, y in [0,1] { x + y == 2; }",
            "forall t in [0, 0.1] { t + t^2 <= 0.11; }",
        ],
    );
    assert_all(
        false,
        &[
            "forall x in [0, 1] { x^2 < 1; }",
            "forall x in [0, 0.1] { x + x^2 <= 0.10999999999999999999999; }",
            "forall x in [0, 1.0000000000000000001] { sqrt(1 - x^2) <= 2; }",
        ],
    );
    let with_a_param = |top: f64| constraints! { param top; forall x in [0, 3] { x^2 <= top; } };
    assert_eq!(Solver::new().prove(&with_a_param(9.0)).unwrap().holds(), Some(true));
}

#[test]
fn an_exact_end_does_not_block_a_witness() {
    for (text, least) in [
        (
            "var a, b, e; forall t in [0, 1] { abs(sqrt(1 - t^2) - a - b * t) <= e; } minimize e;",
            0.5f64.sqrt() - 0.5,
        ),
        ("var a, e; forall t in [0, pi] { abs(sqrt(sin(t)) - a) <= e; } minimize e;", 0.5),
        (
            "var a in [0, 9]; forall t in [0, 0.1] { t^2 + a * t * (0.1 - t) <= 0.01; } minimize (a - 1)^2 + 1;",
            1.0,
        ),
    ] {
        for backend in Backend::available() {
            let optimum =
                Solver::new().backend(backend).node_limit(2_000).optimize(&load(text)).unwrap();
            assert!(
                optimum.status() == Status::Complete && optimum.value().contains(least),
                "{text}\n{optimum}"
            );
        }
    }
    let report =
        solve("var a in [0, 4]; forall t in [0, 0.1] { t^2 + a * t * (0.1 - t) <= 0.01; }");
    assert!(report.volume().contains(2.0) && report.volume().width() < 0.2, "{report}");
}

#[test]
fn sides_may_touch_at_a_point() {
    assert_all(
        true,
        &[
            "forall x in [0, 1.5] { tan(x) >= x + x^3/3; }",
            "forall x { cos(x) <= 1 - x^2/2 + x^4/24; }",
            "forall x in [0, inf] { exp(x) >= 1 + x + x^2/2 + x^3/6; }",
            "forall x { if x > 0 { x * ln(x) >= x - 1; } }",
            "forall x in [0, inf] { tanh(x) <= x; }",
            "forall x in [-5,5] { cosh(x) <= exp(x^2/2); }",
            "forall x { abs(sin(x)) <= abs(x); }",
            "forall p in [0.001, 0.999] { -p*ln(p) - (1-p)*ln(1-p) <= ln(2); }",
            "forall x in [0.1, 5] { x^x >= exp(-1/exp(1)); }",
            "forall x in [0, 3] { (1+x)^1.5 >= 1 + 1.5*x; }",
            "forall x in [0, 1] { erf(x) <= 2*x/sqrt(pi); }",
            "forall x in [-1, 1] { exp(x) >= 1 + x - 1e-30; }",
            "forall x, y in [-1, 1] { if x != 0 || y != 0 { -x^4 - y^2 + x*y*sin(x)*0.5 < 0; } }",
            "forall x, y in [-0.5, 0.5] { if x != 0 || y != 0 { 2*x*(-x + y^2) + 2*y*(-y + sin(x)*x) < 0; } }",
            "forall x, y in [-3, 3] { if x != 0 || y != 0 { 1 - cos(x) + y^2/2 > 0; } }",
            "forall x[4] in [-0.5, 0.5] { sum(i in 0..3, x[i]*(-2*x[i] + sin(x[i+1]))) - x[3]*tanh(x[3]) <= 0; }",
            "forall x, y in [-1,1] { y^2*(2 + sin(x*y)) - y^3*cos(x) >= 0; }",
            "forall x in [-1, 1] { abs(16*x^5 - 20*x^3 + 5*x) <= 1; }",
            "forall x in [0, 20] { sin(x) <= 1; }",
        ],
    );
}

#[test]
fn a_power_has_no_taylor_polynomial_at_zero() {
    assert_ne!(prove("forall x in [0, 1] { x^2.01 <= 1e300 * x^3; }").holds(), Some(true));
}

#[test]
fn exact_arithmetic_has_one_budget_for_a_model() {
    let last = "forall a, b { a^2 + b^2 >= 2 * a * b; }";
    let hopeless =
        "for k in 1..40 { forall a, b, c in [0, k] { tanh(a - b)^2 <= (a - b)^2 * (1 + c); } }";
    let is_decided = |text: &str| load(text).explain().contains("has no counterexample");
    assert!(is_decided(last) && !is_decided(&format!("{hopeless} {last}")));
}

#[test]
fn sides_may_touch_along_a_line() {
    assert_all(
        true,
        &[
            "forall a, b { a^2 + b^2 >= 2*a*b; }",
            "forall a, b, c in [0, inf] { if a + b + c == 3 { a^2 + b^2 + c^2 >= 3; } }",
            "forall x, y { if x < y { x^3 < y^3; } }",
            "forall x, y in [-1, 1] { sin(x - y)^2 <= (x - y)^2; }",
            "forall x, y { abs(x + y) <= abs(x) + abs(y); }",
            "forall a, b in [0, inf] { (a + b)/2 >= sqrt(a*b); }",
            "forall a, b, c in [0, inf] { a^3 + b^3 + c^3 >= 3*a*b*c; }",
            "forall a, b, c in [0.1, 10] { a/(b+c) + b/(a+c) + c/(a+b) >= 1.5; }",
            "forall a, b, c in [0, inf] { a*(a-b)*(a-c) + b*(b-a)*(b-c) + c*(c-a)*(c-b) >= 0; }",
            "forall x, y { x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2; }",
            "forall u[3], v[3] { dot(u, v)^2 <= dot(u, u) * dot(v, v); }",
            "forall x, y { if x^2 + y^2 <= 1 { x + y <= sqrt(2); } }",
            "forall x, y { if x^2 + y^2 == 1 { x*y <= 0.5; } }",
            "forall x, y, z in [0, 1] { if x + y + z == 1 { x*y*z <= 1/27; } }",
            "forall a, b, c, x { if a*x^2 + b*x + c == 0 { b^2 >= 4*a*c; } }",
            "forall x, y in [-2,2] { exp(x) >= exp(y) * (1 + x - y); }",
            "forall x, y in [0.1,5] { x * ln(x/y) >= x - y; }",
            "forall x, y in [-3,3] { abs(sin(x) - sin(y)) <= abs(x - y); }",
            "forall a, b { a^2 + b^2 >= 1.99999999999999999999*a*b; }",
        ],
    );
}

#[test]
fn identities_are_multiplied_out() {
    assert_all(
        true,
        &[
            "forall x, y { max(x, y) + min(x, y) == x + y; }",
            "forall x { cos(3*x) == 4*cos(x)^3 - 3*cos(x); }",
            "forall x { sin(x/2)^2 == (1 - cos(x))/2; }",
            "forall x in [-1, 1] { 1 + tan(x)^2 == 1/cos(x)^2; }",
            "forall x, y { exp(x + y) == exp(x) * exp(y); }",
            "forall x { cosh(x)^2 - sinh(x)^2 == 1; }",
            "forall x { tanh(x) == 2/(1 + exp(-2*x)) - 1; }",
            "forall x, y { if x > 0 && y > 0 { ln(x*y) == ln(x) + ln(y); } }",
            "forall x in [1, 2] { exp(ln(x)) == x; }",
            "forall x { sqrt(x^2) == abs(x); }",
            "forall x in [-1, 1] { asin(x) + acos(x) == pi/2; }",
        ],
    );
    assert_all(
        false,
        &[
            "forall x in [-1, 1] { sqrt(x^2) == x; }",
            "forall x in [0, 1] { exp(ln(x)) == x; }",
            "forall x in [0, 2] { 1 + tan(x)^2 == 1 / cos(x)^2; }",
            "forall x, y in [-2, -1] { ln(x * y) == ln(x) + ln(y); }",
        ],
    );
}

#[test]
fn a_last_digit_is_refuted_by_a_counterexample() {
    assert_all(
        false,
        &[
            "forall x in [0, 2] { (x^2 - 2)^2 > 0; }",
            "forall x in [0, 1] { sin(x) < x; }",
            "forall x in [0, 1] { sin(x) <= 0.99999999999999999999*x; }",
            "forall x in [-1, 1] { exp(x) >= 1 + x + 1e-30; }",
            "forall x in [0, 1] { sin(x)^2 + cos(x)^2 == 1.00000000000000000001; }",
            "forall a, b in [-3, 3] { sin(a + b) == sin(a) * cos(b) + 1.00000000000000000001*cos(a) * sin(b); }",
            "forall a, b { a^2 + b^2 >= 2.00000000000000000001*a*b; }",
            "forall x in [0, 2] { 1/(x - 0.3) != 0; }",
            "forall x in [0, 2] { tan(x)^2 >= 0; }",
        ],
    );
    // It is false just where 0 < t < 2e-9.
    let tilted = prove("forall t in [-1, 2] { exp(t) >= 1 + 1.000000001 * t; }");
    let t = tilted.counterexample().unwrap().get("t").unwrap();
    assert!(t.lo() > 0.0 && t.hi() < 1.99e-9, "{tilted}");
}

#[test]
fn a_claim_may_be_about_all_the_reals() {
    assert_all(
        true,
        &[
            "forall x { x^4 - 3*x + 2.1 > 0; }",
            "forall x, y { x^2 + y^2 + sin(x*y) + 2 + cos(x) > 0.5; }",
            "forall x { exp(x) > 0; }",
            "forall x { atan(x) < pi / 2; }",
            "forall x { exp(x) > x^3/6; }",
            "forall x { exp(-x^2) <= 1/(1+x^2); }",
            "exists x { exp(x) == 1000 * x; x > 1; }",
            "forall x, y, z { if x > y && y > z { x > z; } }",
            "exists c { forall x { x^2 - 2*x >= c; } }",
            "exists a, b { forall x { a*x + b <= x^2; a*x + b >= 2*x - 1; } }",
        ],
    );
    assert_all(
        false,
        &[
            "exists x, y { x > y; x <= y; }",
            "forall x { x^2 < 1e30 + x; }",
            "forall x, y { if x^2 + y^2 == 1 { x*y <= 0.49; } }",
            "exists c in [0, 9] { forall x { x^2 >= c * x + 1; } }",
        ],
    );
    // No float is above the largest, but a real number is.
    assert_ne!(prove("forall x { exists y { y > x; } }").holds(), Some(false));
    assert_ne!(prove("exists c { forall x { x <= c; } }").holds(), Some(true));
}

#[test]
fn a_lyapunov_function_is_found_for_all_states() {
    let verdict = prove(
        "exists p, q, r { forall x, y { if x != 0 || y != 0 {
            p * x^2 + 2 * q * x * y + r * y^2 > 0;
            (p * x + q * y) * y + (q * x + r * y) * (-2 * x - 3 * y) < 0;
        } } }",
    );
    let [p, q, r] = ["p", "q", "r"].map(|name| verdict.example().unwrap().get(name).unwrap().mid());
    assert!(p > 0.0 && p * r > q * q, "{verdict}");
    assert!(q > 0.0 && 8.0 * q * (3.0 * r - q) > (p - 3.0 * q - 2.0 * r).powi(2), "{verdict}");
}

#[test]
fn the_search_has_the_relaxation_and_the_local_search() {
    for text in [
        "forall x[8] in [-1, 1] { if sum(i in 0..8, (1 + i / 7) * x[i]) >= 2 { sum(i in 0..8, cosh(x[i]) + erf(x[i])^2) >= 8.2; } }",
        "exists p[7][3] { for i in 0..7 { dot(p[i], p[i]) == 1; for j in 0..i { dot(p[i], p[j]) <= 0.3; } } }",
    ] {
        let solver = Solver::new().threads(1).node_limit(3_000);
        assert_eq!(solver.prove(&load(text)).unwrap().holds(), Some(true), "{text}");
        assert_eq!(
            solver.node_limit(100).prove(&load(&format!("#![as_written] {text}"))).unwrap().holds(),
            None
        );
    }
}

#[test]
fn what_stays_undecided_says_where_and_why_and_ends() {
    for (text, place, cause) in [
        (
            "#![as_written] forall a, b in [1, 2] { a^2 + b^2 >= 2 * a * b; }",
            1.0..=2.0,
            "rounding hides",
        ),
        ("forall a, b in [0, 1] { tanh(a - b)^2 <= (a - b)^2; }", 0.0..=1.0, "rounding hides"),
        ("forall a in [1, inf] { ln(a) < sqrt(a); }", 1e12..=f64::INFINITY, "far out"),
        ("const w in [1, 3]; forall a in [0, 2] { a <= w; }", 1.0..=2.0, "uncertain"),
    ] {
        let verdict = prove(text);
        assert_eq!((verdict.holds(), verdict.status()), (None, Status::Complete), "{text}");
        assert!(
            verdict.open_place().unwrap().get("a").unwrap().is_subset(place.into()),
            "{verdict}"
        );
        assert!(verdict.hint().unwrap().contains(cause), "{verdict}");
        assert!(verdict.to_json().contains(r#""open_place": {"variables": ["a""#));
    }
}

#[test]
fn strict_inequalities_are_kept_by_solve_and_optimize() {
    for text in [
        "var x, y; x > y; x <= y;",
        "var x, y, z in [0, 1]; x > y; y > z; z >= x;",
        "var x, y in [0, 1]; sin(x) > y^2; 3 * sin(x) <= 3 * y * y;",
        "var x, y in [0, 1]; x > y; x <= y || 2 * x < y;",
        "int k, m; k > m; k < m + 1;",
        "int k, m in [0, 1e9]; k / 2 > m; k / 2 < m + 0.5;",
    ] {
        let report = Solver::new().node_limit(9).solve(&load(text)).unwrap();
        assert!(
            report.status() == Status::Complete && kinds(&report).is_empty(),
            "{text}\n{report}"
        );
        let optimum =
            Solver::new().node_limit(9).optimize(&load(&format!("{text} minimize 1;"))).unwrap();
        assert!(
            optimum.status() == Status::Complete && optimum.witness().is_none(),
            "{text}\n{optimum}"
        );
    }
    assert_eq!(kinds(&solve("int k, m in [0, 3]; k / 2 > m - 0.75; k < m + 1;")).len(), 2);

    // Neither inequality may be left out of the conflict, though the compiler has refuted them together.
    let model = load("var x, y in [0, 1]; a: x > y; b: x + y <= 1; c: x <= y;");
    let conflict = Solver::new().conflict(&model).unwrap().unwrap();
    let has = |name: &str| conflict.constraints().iter().any(|own| own == name);
    assert!(has("a") && has("c"), "{conflict}");
}

#[test]
fn explain_says_what_exact_arithmetic_has_found() {
    let model = load("forall t in [-1, 1] { tan(t)^2 >= t^2; }");
    assert!(model.explain().contains("it is false that\n  exists t:"), "{}", model.explain());
    assert!(model.explain().contains("exact arithmetic excludes ["), "{}", model.explain());
}
