//! Large systems. Their cost is judged by counted work, which does not vary from run to run.

use crate::samples::{backend, seeds};
use crate::{assert_roots, assert_same_roots, kinds, load};
use boxprune::{Backend, Kind, Report, Solver, Untyped};

fn solved(text: &str, backend: Backend) -> Report<Untyped> {
    Solver::new().threads(1).backend(backend).node_limit(5_000).solve(&load(text)).unwrap()
}

#[test]
fn a_chain_of_small_blocks_costs_in_proportion_to_its_length() {
    let chain = |length: usize| {
        format!(
            "const N = {length}; var a[N], b[N] in [0.1, 3]; a[0] == 1; b[0] == 1;
             for i in 1..N {{
                 a[i] * cos(b[i]) + a[i]^3 + sin(a[i] * b[i]) == 1.5 + 0.3 * a[i - 1];
                 a[i] * b[i] + b[i]^3 - b[i] * exp(-a[i]) == 1.2 + 0.2 * b[i - 1];
             }}"
        )
    };
    for backend in Backend::available() {
        let [short, long] = [200, 1_000].map(|length| solved(&chain(length), backend));
        assert_eq!([kinds(&short), kinds(&long)], [[Kind::Unique]; 2]);
        assert!(long.statistics().work < 6 * short.statistics().work, "{backend}");
    }
}

#[test]
fn an_inequality_picks_the_root_of_each_block_at_once() {
    // Each block has two roots, which no propagation tells apart.
    let text = "const N = 150; var x[N], y[N] in [-9, 9];
        for i in 0..N { x[i]^2 + y[i]^2 + x[i] * y[i] == 7; x[i] + y[i] + x[i] * y[i] == 5; x[i]^3 - y[i]^3 > y[i] - x[i]; }";
    let root = [[2.0; 150], [1.0; 150]].concat();
    Backend::available().for_each(|backend| assert_roots(&solved(text, backend), &[&root]));
}

#[test]
fn a_later_block_rules_out_the_roots_of_an_earlier_one_at_once() {
    let at_most_one = "const N = 201; var x[N] in [-1, 2];
        for i in 0..N { x[i]^2 == x[i]; } sum(i in 0..N, x[i]) <= 1.5;";
    let one_of_four = "const N = 70; var x[N], y[N] in [-3, 3]; var z[N] in [0.5, 5];
        for i in 0..N { x[i]^2 + y[i]^2 == 2; x[i] * y[i] == 0.5; }
        for i in 0..N { z[i] == x[i] * (x[i] - y[i]) + x[i] - 1; }";
    let all_alike = "const N = 110; var x[N] in [-2, 2]; var y[N] in [-1, 1];
        for i in 0..N { x[i]^3 == x[i]; } y[0] == x[0] / 2;
        for i in 1..N { y[i] == 3 * (x[i] - x[i - 1]); }";
    for backend in Backend::available() {
        for (text, roots) in [(at_most_one, 202), (one_of_four, 1), (all_alike, 3)] {
            assert_eq!(
                kinds(&solved(text, backend)),
                vec![Kind::Unique; roots],
                "{backend}: {text}"
            );
        }
    }
}

#[test]
fn a_block_has_the_same_roots_alone_as_in_a_large_system() {
    for (seed, mut random, _) in seeds(40) {
        let [a, b, c, d, e] = [(); 5].map(|()| f64::from(random.i32(-20..20)) / 8.0 + 0.01);
        let blocks = format!(
            "var x, y, u, v in [-4, 4];
             x^2 + {a} * x * y + y^3 == {b} + 1; sin(2 * x + y) == {c} * (x - y) / 4;
             u * v + x * u^2 == {d}; u^2 - v^3 + y * v == {e}; u + v > x - 3;"
        );
        let padded = format!("{blocks} var p[250] in [0, 9]; for i in 0..250 {{ p[i] == 1; }}");
        let [small, large] = [blocks, padded].map(|text| solved(&text, backend(&mut random)));
        assert!(large.is_conclusive(), "seed {seed}\n{large}");
        assert_same_roots(&small, &large);
    }
}

#[test]
fn the_relaxation_solves_a_boundary_problem_of_hundreds_of_unknowns() {
    let bratu = "const N = 220; var x[N] in [-1e8, 20];
        for i in 0..N { (if i > 0 { x[i - 1] } else { 0 }) - 2 * x[i] + (if i < N - 1 { x[i + 1] } else { 0 }) + exp(x[i]) / (N + 1)^2 == 0; }";
    for backend in Backend::available() {
        let report = solved(bratu, backend);
        assert_eq!(kinds(&report), [Kind::Unique; 2], "{backend}");
    }
}

#[test]
fn a_band_is_found_however_its_unknowns_are_declared() {
    // x[k · i mod N] is the i-th unknown along the band.
    let system = |stride: usize| {
        format!(
            "const N = 2003; var x[N] in [-0.5, 0.5]; fn at(i) = if i < 0 || i == N {{ 0 }} else {{ x[{stride} * i % N] }};
             for i in 0..N {{ 2 * at(i) - at(i - 1) - at(i + 1) + (at(i) + i / N + 1)^3 / (2 * N^2) == 0; }}"
        )
    };
    let [along, scattered] =
        [1, 739].map(|stride| solved(&system(stride), Backend::available().next().unwrap()));
    assert_eq!([kinds(&along), kinds(&scattered)], [[Kind::Unique]; 2]);
    assert!(scattered.statistics().work < 2 * along.statistics().work);

    let [along, scattered] = [&along, &scattered].map(|report| report.solutions()[0].bounds());
    assert!((0..2003).all(|i| !along[i].intersect(scattered[739 * i % 2003]).is_empty()));
}
