//! Optimisation at real size: fits, convex problems and integers.

use crate::load;
use crate::samples::{backend, seeds};
use boxprune::*;
use fastrand::Rng;

/// It must end within so many nodes.
#[track_caller]
fn close(text: &str, most_nodes: u64) -> Optimum<Untyped> {
    let optimum = Solver::new().threads(1).node_limit(most_nodes).optimize(&load(text)).unwrap();
    assert!(
        optimum.status() == Status::Complete && optimum.witness().is_some(),
        "{optimum}\n{text}"
    );
    optimum
}

#[track_caller]
fn assert_holds(optimum: &Optimum<Untyped>, truth: f64) {
    let value = optimum.value() + Interval::new(-1e-11, 1e-11) * truth.abs().max(1.0);
    assert!(value.contains(truth), "{truth} is not in {optimum:.15}");
}

/// Each time has two measurements, 0.1 above and below the curve. So no fit is better than the true one, with 0.02 for each time.
fn fit(variables: &str, curve: &str, truth: &str, times: usize) -> String {
    format!(
        "{variables} fn curve(t) = {curve}; fn truth(t) = {truth};
         minimize sum(i in 1..={times}, sum(j in 0..2, (curve(8 * i / {times}) - truth(8 * i / {times}) + (2 * j - 1) / 10)^2));"
    )
}

#[test]
fn fits_close_with_no_domains() {
    for (variables, curve, truth) in [
        ("var a, b, c;", "a * exp(-b * t) + c", "3 - 5 * exp(-0.6 * t)"),
        ("var a, b, c in [-1000, 1000];", "a * exp(-b * t) + c", "3 - 5 * exp(-0.6 * t)"),
        ("var a, b;", "a * t^b", "2 * t^0.7"),
        ("var a, b;", "a * t / (b + t)", "9 * t / (2 + t)"),
        ("var a, b, c;", "a * (1 + tanh(b * (t - c)))", "4 * (1 + tanh(0.8 * (t - 3)))"),
        (
            "var a, b, c; var w in [0.5, 5];",
            "a * sin(w * t) + b * cos(w * t) + c",
            "2 * sin(3 * t + 1)",
        ),
    ] {
        assert_holds(&close(&fit(variables, curve, truth, 20), 20_000), 0.4);
    }
}

#[test]
fn a_fit_is_known_however_it_is_weighted_and_spelt() {
    let data = "const T = [0, 1, 2, 4, 6, 9, 14]; const Y = [0.1, 1.9, 3.2, 4.3, 4.8, 4.9, 5.1]; var a, b, c; let r = a * exp(-b * T) + c - Y;";
    let least = close(&format!("{data} minimize sum(r.^2);"), 5_000).value().hi();
    for (objective, expected) in [
        ("minimize sum(r.^2) / 7;", least / 7.0),
        ("minimize sqrt(dot(r, r) / 7);", (least / 7.0).sqrt()),
        ("minimize sum((r / 0.3).^2);", least / 0.09),
        (
            "minimize sum((r / pi).^2) * sqrt(2);",
            least * 2f64.sqrt() / std::f64::consts::PI.powi(2),
        ),
        ("minimize norm(r)^2;", least),
        ("var z; z == norm(r) / 2; minimize z + 1;", least.sqrt() / 2.0 + 1.0),
    ] {
        assert!(
            (close(&format!("{data} {objective}"), 5_000).value().hi() - expected).abs() < 2e-6,
            "{objective}"
        );
    }
}

#[test]
fn a_huge_whole_exponent_takes_a_negative_base() {
    let text = "var x in [-1, 1]; int k[12] in [0, 1]; sum(i in 0..12, (40000 + 37 * i^3) * k[i]) == 120000 + 37 * (8 + 125 + 729);
        minimize fold(i in 0..20, z = x, z^2) + x;";
    assert!(close(text, 50_000).value().hi() < -0.9999);
}

#[test]
fn constraints_that_pin_all_variables_to_fractions_have_a_witness() {
    let text = "var x, y in [0, 40]; int b[3] in [0, 1]; 3/10 * x + 4/3 * y + b[0] + b[2] <= 14021/900; x - y/5 + b[1] <= 11/30;
        4 * y + 100 * b[1] >= 116/3; 12 * y + 300 * b[1] <= 116; -3 * x + 4 * y - 100 * b[0] + b[1] == -2047/30;
        minimize 3 * x + 2 * y + 2 * b[0] - 3 * b[2];";
    assert_holds(&close(text, 1_000), 757.0 / 30.0);
}

#[test]
fn the_work_of_a_fit_grows_with_its_points() {
    let work = |times: usize| {
        let text = fit(
            "var a in [0, 9], k in [0, 3], w in [1, 4];",
            "a * exp(-k * t) * cos(w * t)",
            "3 * exp(-0.4 * t) * cos(2 * t)",
            times,
        );
        let optimum = close(&text, 2_000);
        assert_holds(&optimum, 0.02 * times as f64);
        optimum.statistics().work as f64 / optimum.statistics().nodes as f64
    };
    assert!(work(1_000) < 20.0 * work(100));
}

#[test]
fn a_recurrence_is_fitted_through_its_steps() {
    let text = "var k[2] in [0, 2]; fn run(a, b) = scan(i in 0..15, z = 1, z + (a - b * z^2) / 5);
        let miss = run(k[0], k[1]) - run(1.5, pi / 8); minimize sum((miss + 0.1).^2) + sum((miss - 0.1).^2);";
    assert_holds(&close(text, 2_000), 0.32);
}

#[test]
fn convex_problems_of_many_variables_close_in_a_few_nodes() {
    for (text, truth) in [
        // Each is least where all variables are equal.
        (
            "var x[40] in [0, inf]; sum(x) <= 40; maximize sum(i in 0..40, (x[i] + x[39 - i] + 2)^0.5);",
            80.0,
        ),
        (
            "var x[20], y[20] in [0.1, 9]; sum(x) <= 40; sum(y) <= 40; maximize sum(i in 0..20, x[i]^0.3 * y[i]^0.7);",
            40.0,
        ),
        (
            "var x[30] in [0, 9]; sum(x) == 30; minimize sum(i in 0..30, 0.5^x[i] * 0.5^x[29 - i]);",
            7.5,
        ),
        (
            "var x[25]; sum(x) == 25; minimize sum(i in 0..25, sum(j in 0..25, if i == j { 3 } else { 1 } * x[i] * x[j]));",
            675.0,
        ),
        (
            "var x[12], y[12] in [0.1, 9]; sum(x) >= 24; sum(y) <= 12; minimize sum(i in 0..12, x[i]^2 / y[i]);",
            48.0,
        ),
        (
            "var x[9] in [-5, 5]; sum(x) == 0; minimize ln(sum(i in 0..9, exp(x[i] + x[8 - i] / 2)));",
            9f64.ln(),
        ),
        (
            "var x[9] in [-5, 5]; sum(x) == 0; minimize norm(array(i in 0..9, x[i] + x[8 - i] / 2 - 1));",
            3.0,
        ),
    ] {
        assert_holds(&close(text, 1_500), truth);
    }
}

#[test]
fn a_cost_that_is_convex_only_as_a_whole_leaves_no_cluster() {
    let text = "var x[14] in [-1, 1]; minimize sum(i in 0..14, x[i]^2 + 0.03 * sin(x[i] + 2 * x[13 - i] + 1) * cos(x[i] - sum(x) / 3));";
    // The minimum is from a descent in floats.
    assert_holds(&close(text, 1_000), 0.342_096_746_314_750_5);
}

#[test]
fn a_root_less_a_term_of_its_size_stays_positive() {
    let text = "var a in [1, 2], b in [100, 1e4], c in [1, 2]; let s = a * b + b / c; minimize -1 / (sqrt(s^2 + c) - s) / 1e4;";
    assert_holds(&close(text, 5_000), -(3e4 + (9e8f64 + 1.0).sqrt()) / 1e4);
}

/// Plants that may be opened, to meet a demand at a quadratic cost. An open one has an output between two tenths, which may be equal.
fn plants(random: &mut Rng) -> (String, f64) {
    let count = random.usize(6..=11);
    let mut draw = |range: std::ops::Range<i32>| {
        (0..count).map(|_| f64::from(random.i32(range.clone())) / 10.0).collect::<Vec<_>>()
    };
    let (fixed, bend, least, extra) = (draw(10..90), draw(1..20), draw(1..20), draw(-10..30));
    let most: Vec<_> = least
        .iter()
        .zip(&extra)
        .map(|(least, extra)| ((least + extra.max(0.0)) * 10.0).round() / 10.0)
        .collect();
    let demand = (most.iter().sum::<f64>() * 4.0).round() / 10.0;
    let text = format!(
        "const N = {count}; const F = {fixed:?}; const B = {bend:?}; const L = {least:?}; const U = {most:?};
         int open[N] in [0, 1]; var x[N], y[N]; sum(y) >= {demand};
         for i in 0..N {{ x[i] <= U[i] * open[i]; x[i] >= L[i] * open[i]; y[i] >= 0; y[i] <= 9 * open[i];
                          y[i] - x[i] <= 9 * (1 - open[i]); 0.3 * y[i] - 0.3 * x[i] >= 9 * (open[i] - 1); }}
         minimize sum(i in 0..N, F[i] * open[i] + B[i] * x[i]^2);"
    );

    // For each choice, the outputs have equal slopes as far as their limits allow.
    let cost = |choice: u32| {
        let open = || (0..count).filter(move |at| choice >> at & 1 == 1);
        let output = |at: usize, price: f64| (price / bend[at]).clamp(least[at], most[at]);
        let is_enough =
            |price: f64| open().map(|at| output(at, price)).sum::<f64>() >= demand - 1e-13;
        let halve = |[lo, hi]: [f64; 2], _| {
            if is_enough(0.5 * (lo + hi)) { [lo, 0.5 * (lo + hi)] } else { [0.5 * (lo + hi), hi] }
        };
        let [_, price] = (0..70).fold([0.0, 100.0], halve);
        is_enough(price)
            .then(|| open().map(|at| fixed[at] + bend[at] * output(at, price).powi(2)).sum::<f64>())
    };
    (text, (0..1 << count).filter_map(cost).fold(f64::INFINITY, f64::min))
}

#[test]
fn the_best_choice_of_integers_has_a_witness_where_its_inequalities_leave_no_room() {
    for (seed, mut random, _) in seeds(40) {
        let (text, truth) = plants(&mut random);
        let solver = Solver::new()
            .backend(backend(&mut random))
            .threads(random.usize(1..3))
            .node_limit(20_000);
        let optimum = solver.optimize(&load(&text)).unwrap();
        assert_eq!(optimum.status(), Status::Complete, "seed {seed}: {optimum}\n{text}");
        assert_holds(&optimum, truth);
    }
}

#[test]
fn inequalities_that_miss_each_other_by_a_last_digit_have_no_witness() {
    for (seed, mut random, _) in seeds(60) {
        let [a, b, c] = [0; 3].map(|_| random.i32(1..99));
        for (miss, is_solved) in [("0", true), ("1e-17", false)] {
            let text = format!(
                "int k in [0, 1]; var x, y, z in [0.1, 9]; k >= 1; x + {a} / 70 * y <= 1 + 2 * k; z - {b} / 70 * y <= {c} / 70;
                 3 * x + 3 * z + {} / 70 * y >= 9 * k + {c} * 3 / 70 + {miss}; minimize (y - 0.77)^2 + x;",
                3 * (a - b)
            );
            let optimum = Solver::new().node_limit(3_000).optimize(&load(&text)).unwrap();
            assert_eq!(optimum.witness().is_some(), is_solved, "seed {seed}: {optimum}\n{text}");
        }
    }
}

#[test]
fn a_cost_above_any_first_guess_is_found_with_integers_and_free_variables() {
    let text = "int k[12] in [0, 1]; var d[12]; sum(k) == 5; for i in 0..12 { d[i] >= 1e8 * (k[i] * (i + 1) - 0.5); d[i] >= 0; } minimize sum(d);";
    assert_holds(&close(text, 20_000), 12.5e8);
}

#[test]
fn a_hint_fits_its_cause() {
    let hint = |text: &str| {
        Solver::new().threads(1).optimize(&load(text)).unwrap().hint().unwrap_or_default()
    };
    assert!(hint("var x; minimize (x - 1e200)^2;").contains("far out"));
    assert!(
        hint("var x in [0, 1]; const g in [1, 2]; minimize (x - g)^2 + g;")
            .contains("widen the gaps")
    );
    assert!(
        !hint("var x in [0, 1]; const g in [1, 2]; minimize (x - g)^2 + g;")
            .contains("equality_tolerance")
    );
    assert!(hint("var x, y in [-1, 1]; minimize (x - y)^2 + sin(x * y)^2 * cos(x) + 1e-5 + x * y - y * sin(x);").contains("`absolute_gap`"));
    assert_eq!(hint("var x in [-1, 1]; minimize x^2 - sin(x)^2;"), "");
}

#[test]
fn an_overflow_does_not_end_the_search_of_the_rest() {
    let text = "var a in [-9, 9], b in [-1000, 9]; minimize sum(i in 1..9, abs(a * exp(-b * i) - 3 * exp(-0.4 * i)));";
    let optimum = Solver::new().threads(1).optimize(&load(text)).unwrap();
    assert!(optimum.value().hi() < 1e-4 && optimum.value().contains(0.0), "{optimum}");
}
