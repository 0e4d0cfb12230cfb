//! What a search says when a limit stops it, and when there is no solution.

use crate::samples::{backend, seeds};
use crate::{load, solve};
use boxprune::*;
use boxprune_tests::expression::{Expression, Family};
use std::time::Duration;

#[test]
fn a_stopped_search_names_the_wide_variables_and_the_constraint_that_works_in_vain() {
    let model = load(
        "#![as_written] var a, b, c in [-3, 3]; var d in [-1000, 1000];
         plain: d == 3; tame: sin(a * b) == c / 10; other: cos(a + c) == b / 10;
         wild: 1000 * (sin(a + b + c) - sin(a + b) * cos(c) - cos(a + b) * sin(c)) + cos(a * c) == 2;",
    );
    let report = Solver::new().threads(1).node_limit(10).solve(&model).unwrap();
    let text = report.diagnosis().unwrap();
    assert!(
        text.contains("no solution is proved so far") && text.contains("constraint `wild`"),
        "{text}"
    );
    assert!(
        !text.contains("`d`") && ["`a`", "`b`", "`c`"].iter().any(|name| text.contains(name)),
        "{text}"
    );
    assert!(
        report.to_string().contains(text)
            && report.to_json().contains(r#""diagnosis": "no solution"#)
    );
    assert_eq!(solve("var x; x == 1;").diagnosis(), None);
}

fn conflict(text: &str) -> Option<(Vec<String>, bool)> {
    let conflict = Solver::new().conflict(&load(text)).unwrap()?;
    Some((conflict.constraints().to_vec(), conflict.is_irreducible()))
}

#[test]
fn a_conflict_has_only_what_it_needs() {
    let named = |names: &[&str]| Some((names.iter().map(|&name| name.to_owned()).collect(), true));
    let chain = "var x[30] in [-10, 10]; var z; int n in [0, 5];
        for i in 0..29 { x[i + 1] >= x[i] + 0.1; }
        top: x[12] <= 1; low: x[9]^2 + z^2 <= 9; ball: (x[10] - 5)^2 + n <= 1; exp(z) == x[3];";
    assert_eq!(conflict(chain), named(&["#11", "#12", "top", "ball"]));
    assert_eq!(
        conflict("int n in [0, 9]; var x in [0, 1]; odd: 2 * n == 7; x^2 == 0.3;"),
        named(&["odd"])
    );
    assert_eq!(
        conflict("var x, y in [0, 1]; a: x >= 0.7; b: y == x; c: y^2 <= 0.1; minimize x;"),
        named(&["a", "b", "c"])
    );
    assert_eq!(conflict("var x in [0, 1]; x <= 2; forall t in [0, 2] { x >= t; }"), named(&[]));
    assert_eq!(
        conflict("var x in [0, 1]; a: x <= 0.5; x <= 2; forall t in [0, 0.9] { x >= t; }"),
        named(&["a"])
    );
    assert_eq!(conflict("var x, y; x^2 + y^2 == 1;"), None);
}

#[test]
fn a_time_limit_bounds_the_search_for_a_conflict() {
    let model = load(
        "var x[40] in [-9, 9]; for i in 0..40 { sum(j in 0..40, sin(i + j * x[j])) == 35; } x[0] >= 10;",
    );
    let started = std::time::Instant::now();
    let conflict = Solver::new().time_limit(Duration::from_millis(200)).conflict(&model).unwrap();
    assert!(conflict.is_none_or(|own| own.constraints().contains(&"#41".to_owned())));
    assert!(started.elapsed() < Duration::from_secs(10));
}

#[test]
fn a_conflict_has_no_solution_on_its_own_and_an_irreducible_one_needs_each_constraint() {
    let mut irreducible = 0;
    for (seed, mut random, family) in seeds(150) {
        let constraint = |at: usize| {
            let side = Expression::random(
                &mut random,
                if at.is_multiple_of(2) { family } else { Family::Polynomial },
                3,
                2,
            );
            let relation = ["<=", ">=", "<", "=="][random.usize(..4)];
            format!("c{at}: {} {relation} {};", side.text(), f64::from(random.i32(-9..9)) / 4.0)
        };
        let constraints: Vec<_> = (0..6).map(constraint).collect();
        let domains = format!("{} x[3] in [-2, 2];", ["var", "var", "int"][random.usize(..3)]);
        let Ok(model) = Loader::text(&format!("{domains} {}", constraints.concat())).load() else {
            continue;
        };
        let solver = Solver::new()
            .backend(backend(&mut random))
            .threads(1)
            .node_limit(2_000)
            .solution_limit(1);
        let Some(conflict) = solver.conflict(&model).unwrap() else { continue };

        let search = |left_out: &str| {
            let kept = conflict.constraints().iter().filter(|&name| name != left_out);
            let text: String =
                kept.map(|name| &constraints[name[1..].parse::<usize>().unwrap()][..]).collect();
            solver.solve(&load(&format!("{domains} {text} x[0] + x[1] + x[2] <= 9;"))).unwrap()
        };
        assert_eq!(search("").proved().count(), 0, "seed {seed}: {conflict} of {constraints:?}");
        for name in conflict.constraints().iter().filter(|_| conflict.is_irreducible()) {
            let report = search(name);
            assert!(
                report.iter().len() + report.pending().len() > 0,
                "seed {seed}: {name} of {constraints:?}"
            );
            irreducible += 1;
        }
    }
    assert!(irreducible > 80, "only {irreducible} constraints were needed");
}
