//! Folds, operations on each element, and bounds for each element.

use crate::samples::seeds;
use crate::{assert_roots, assert_same_roots, load, solve};
use boxprune::*;
use boxprune_tests::expression::Expression;

#[test]
fn each_form_has_its_value() {
    for (form, expected) in [
        ("fold(i in 0..3, z = 1, 2 * z + i)", "12"),
        ("fold(i in 0..0, z = v, 2 * z)", "[1, -2, 4]"),
        ("scan(i in 1..=3 if i != 2, z = [1, 0], [z[1], z[0] + i])", "[[1, 0], [0, 2], [2, 3]]"),
        ("array(i in 0..3 if i > 0, v[i] * i)", "[-2, 8]"),
        (
            "[sum(M), min(M), max(v), len(M), len(M[0]), min(i in 1..3, v[i]), max(i in 0..2, M[i][1])]",
            "[21, 1, 4, 2, 3, -2, 5]",
        ),
        ("max(v, 0, [2, -9, 0])", "[2, 0, 4]"),
        ("max(i in 0..2, M[i] .* v)", "[4, -4, 24]"),
        ("abs(v) + 1", "[2, 3, 5]"),
        ("1 - M", "[[0, -1, -2], [-3, -4, -5]]"),
        ("8 ./ v .* v.^2 * v", "168"),
        ("2 .^ v", "[2, 0.25, 16]"),
        ("interp([0.5, 2], [0, 1, 2], v)", "[-0.5, 4]"),
        ("[float(0.5), float(0.1) * 2^55, 1e-30]", "[0.5, 3602879701896397, 1e-30]"),
    ] {
        let text = format!(
            "const v = [1, -2, 4]; const M = [[1, 2, 3], [4, 5, 6]]; var x; x == 0; output o = {form};"
        );
        let source = Loader::text(&text).to_macro().unwrap();
        assert!(source.contains(&format!("output o = {expected};")), "{form}: {source}");
    }
}

#[test]
fn a_fold_and_a_function_of_an_array_are_their_text_written_out() {
    let mut compared = 0;
    for (seed, mut random, family) in seeds(300) {
        let step = Expression::random(&mut random, family, 2, 2);
        let with = |first: &str, second: &str| step.text_with(&|at| [first, second][at].to_owned());
        let on_each =
            |text: String| text.replace(" * ", " .* ").replace(" / ", " ./ ").replace('^', " .^ ");
        let mut pairs = vec![(
            format!("fold(i in 0..2, z = a, {})", with("z", "b")),
            with(&with("a", "b"), "b"),
        )];
        if !step.text().contains("if") {
            let array = on_each(with("[a, b]", "[b, b]"));
            pairs.push((format!("({array})[0]"), with("a", "b")));
        }
        for (short, long) in pairs {
            let [short, long] = [short, long]
                .map(|own| Loader::text(&format!("var a, b; {own} == 1;")).to_macro().ok());
            assert_eq!(short, long, "seed {seed}: {}", step.text());
            compared += usize::from(long.is_some());
        }
    }
    assert!(compared > 400, "only {compared} were compared");
}

#[test]
fn each_element_has_its_own_bounds() {
    let model = load(
        "const HI = [1, 2, inf]; var x[3] in [[0, -1, -inf], HI]; var y[2] in [0, [3, 4]]; sum(x) == sum(y);",
    );
    let ends =
        [(0.0, 1.0), (-1.0, 2.0), (f64::NEG_INFINITY, f64::INFINITY), (0.0, 3.0), (0.0, 4.0)];
    assert_eq!(model.domains().unwrap(), ends.map(|(lo, hi)| Interval::new(lo, hi)));
    assert_roots(
        &solve("var x[2] in [-9, 9]; x.^2 == 4; x in [[0, -3], [3, 0]];"),
        &[&[2.0, -2.0]],
    );

    let holds = |most: f64| {
        let theorem = load(&format!("forall t[2] in [0, [1, 3]] {{ sum(t) < {most}; }}"));
        Solver::new().prove(&theorem).unwrap().holds()
    };
    assert_eq!([holds(4.1), holds(3.9)], [Some(true), Some(false)]);
}

#[test]
fn a_models_own_names_hide_the_new_words() {
    let own = "const len = 2; fn diff(a, b) = a - b; fn fold(c, a) = if c { a } else { 0 }; fn column(a, b) = a * b;
        var output, array[2] in [0, 9]; let gradient = diff(output, len);
        output * gradient == 3; array == [fold(output in [0, 5], 1), column(output, 2)];";
    assert_same_roots(&solve(own), &solve("var x[3]; x == [3, 1, 6];"));
}
