//! Networks of pipes, genes, sensors and roads.

use super::draw::Draw;
use super::{Instance, known};
use crate::answers::Answers;

/// The flows around the `n` loops of a ladder of water pipes. The loss of head rises with the flow, so there is one root.
pub fn pipes(draw: &mut Draw, n: usize) -> Instance {
    let rails = draw.numbers(n, 1.0..3.0);
    let rungs = draw.numbers(n, 0.5..1.5);
    let flows = draw.numbers(n, 0.5..2.0);
    let text = format!(
        "const N = {n}; const RAIL = {rails:?}; const RUNG = {rungs:?}; const Q = {flows:?};
        var q[N] in [-100, 100];
        fn loss(flow) = flow * abs(flow);
        fn head(f, i) = RAIL[i] * loss(f[i]) + sum(j in 0..N if (j - i)^2 == 1, RUNG[max(i, j)] * loss(f[i] - f[j]));
        for i in 0..N {{ head(q, i) == head(Q, i); }}"
    );
    Instance { text, answers: known::the_only_root(&flows) }
}

/// The steady states of `n` genes, each of which activates itself and is repressed by two others.
pub fn genes(draw: &mut Draw, n: usize) -> Instance {
    let strengths = draw.numbers(n, 3.0..5.0);
    let levels = draw.numbers(n, 0.3..2.0);
    let text = format!(
        "const N = {n}; const A = {strengths:?}; const X = {levels:?};
        var x[N] in [0, 20];
        fn change(p, i) = A[i] * p[i]^2 / (1 + p[i]^2 + 0.5 * p[(i + 1) % N]^2 + 0.3 * p[(i + 3) % N]^2) - p[i];
        for i in 0..N {{ change(x, i) == change(X, i); }}"
    );
    Instance { text, answers: known::a_simple_root(&levels) }
}

/// The places of `n` sensors from their distances to three neighbours each, which are more equations than unknowns.
pub fn sensors(draw: &mut Draw, n: usize) -> Instance {
    let anchors = draw.matrix(3, 2, -5.0..5.0);
    let places = draw.matrix(n, 2, -5.0..5.0);
    let text = format!(
        "const N = {n}; const ANCHOR = {anchors:?}; const P = {places:?};
        var p[N][2] in [-10, 10];
        fn square(v) = dot(v, v);
        for i in 0..N {{
            square(p[i] - ANCHOR[i % 3]) == square(P[i] - ANCHOR[i % 3]);
            for step in 1..=2 {{ square(p[i] - p[(i + step) % N]) == square(P[i] - P[(i + step) % N]); }}
        }}"
    );
    Instance { text, answers: known::a_solution(&places.concat()) }
}

/// The locked phases of `n` oscillators, all coupled and driven by one clock, as the first one is detuned.
pub fn locking(draw: &mut Draw, n: usize) -> Instance {
    let couplings = draw.matrix(n, n, 0.2..1.0);
    let phases = draw.numbers(n, -0.6..0.6);
    let text = format!(
        "const N = {n}; const K = {couplings:?}; const T = {phases:?};
        var t[N] in [-3, 3], detuning in [-5, 5];
        fn pull(a, i) = K[i][i] * sin(a[i]) + sum(j in 0..N if j != i, K[i][j] * sin(a[i] - a[j]));
        pull(t, 0) == pull(T, 0) + detuning;
        for i in 1..N {{ pull(t, i) == pull(T, i); }}"
    );
    Instance { text, answers: known::a_solution(&[phases, vec![0.0]].concat()) }
}

/// The places that none of `n` transmitters reaches. Their discs lie apart, so the area is known.
pub fn blind_spots(draw: &mut Draw, n: usize) -> Instance {
    let side = n.isqrt();
    let cell_centre = |i: usize| [i % side, i / side].map(|index| index as f64 + 0.5);
    let masts: Vec<_> = (0..n).map(|i| draw.near(&cell_centre(i), 0.1)).collect();
    let ranges = draw.numbers(n, 0.2..0.39);
    let text = format!(
        "const N = {n}; const MAST = {masts:?}; const R = {ranges:?};
        var p[2] in [0, {side}];
        for i in 0..N {{ norm(p - MAST[i]) >= R[i]; }}"
    );
    let margin = |p: &[f64]| {
        let margins = masts
            .iter()
            .zip(&ranges)
            .map(|(mast, range)| (p[0] - mast[0]).hypot(p[1] - mast[1]) - range);
        margins.fold(f64::INFINITY, f64::min)
    };
    let region = known::a_region(&draw.matrix(200, 2, 0.0..side as f64), 0.1, margin);
    let covered: f64 = ranges.iter().map(|range| std::f64::consts::PI * range * range).sum();
    Instance { text, answers: Answers { volume: Some(n as f64 - covered), ..region } }
}

/// The traffic on `n` routes, each of which shares a road with the next, with the least total travel time.
pub fn traffic(draw: &mut Draw, n: usize) -> Instance {
    let free_times = draw.numbers(n, 1.0..2.0);
    let capacities = draw.numbers(n, 1.5..3.0);
    let text = format!(
        "const N = {n}; const T = {free_times:?}; const C = {capacities:?};
        var f[N] in [0, N];
        sum(i in 0..N, f[i]) == N;
        fn spent(load, i) = T[i] * load * (1 + 0.15 * (load / C[i])^4);
        minimize sum(i in 0..N, spent(f[i] + f[(i + 1) % N], i));"
    );
    let without_jams = 2.0 * n as f64 * free_times.iter().copied().fold(f64::INFINITY, f64::min);
    let shared_evenly =
        (0..n).map(|i| free_times[i] * 2.0 * (1.0 + 0.15 * (2.0 / capacities[i]).powi(4))).sum();
    Instance { text, answers: known::an_optimum_between(without_jams, shared_evenly) }
}
