//! Electronic circuits.

use super::draw::Draw;
use super::{Instance, known};

/// The voltages in a ladder of `n` resistors and diodes, with no domains. All parts are monotone, so there is one root.
pub fn diode_ladder(draw: &mut Draw, n: usize) -> Instance {
    let conductances = draw.numbers(n, 0.5..2.0);
    let saturation = draw.numbers(n, 0.5..2.0);
    let voltages = draw.numbers(n, 0.3..0.7);
    let text = format!(
        "const N = {n}; const G = {conductances:?}; const S = {saturation:?}; const V = {voltages:?};
        var v[N];
        fn leak(u, s) = u + 1e-9 * s * (exp(u / 0.03) - 1);
        fn current(u, i) = leak(u[i], S[i])
            + sum(j in i..=i if j > 0, G[j] * (u[j] - u[j - 1]))
            + sum(j in i + 1..=i + 1 if j < N, G[j] * (u[i] - u[j]));
        for i in 0..N {{ current(v, i) == current(V, i); }}"
    );
    Instance { text, answers: known::the_only_root(&voltages) }
}

/// The operating points of `n` tunnel diodes in series with one resistor.
pub fn tunnel_diodes(draw: &mut Draw, n: usize) -> Instance {
    let peaks = draw.numbers(n, 0.8..1.2);
    let voltages = draw.numbers(n, 0.2..2.5);
    let text = format!(
        "const N = {n}; const K = {peaks:?}; const V = {voltages:?};
        var v[N] in [-10, 10];
        fn current(u, i) = K[i] * (2 * u[i]^3 - 9 * u[i]^2 + 11 * u[i]) + sum(j in 0..N, u[j]);
        for i in 0..N {{ current(v, i) == current(V, i); }}"
    );
    Instance { text, answers: known::a_simple_root(&voltages) }
}

/// The steady phasors of `n` coupled, driven resonators with saturating inductors, by harmonic balance.
pub fn resonators(draw: &mut Draw, n: usize) -> Instance {
    let detuning = draw.numbers(n, 1.0..2.0);
    let damping = draw.numbers(n, 0.05..0.2);
    let phasors = draw.matrix(n, 2, -1.0..1.0);
    let text = format!(
        "const N = {n}; const W = {detuning:?}; const D = {damping:?}; const Z = {phasors:?};
        var z[N][2] in [-3, 3];
        fn drive(u, i) = (dot(u[i], u[i]) - W[i]) * u[i] + D[i] * [-u[i][1], u[i][0]] + 0.3 * u[(i + 1) % N];
        for i in 0..N {{ drive(z, i) == drive(Z, i); }}"
    );
    Instance { text, answers: known::a_simple_root(&phasors.concat()) }
}

/// The transfer curve of `n` amplifier stages with positive feedback, which has hysteresis.
pub fn trigger(draw: &mut Draw, n: usize) -> Instance {
    let gains = draw.numbers(n, 1.5..2.5);
    let voltages = draw.numbers(n + 1, -0.3..0.3);
    let text = format!(
        "const N = {n}; const A = {gains:?}; const V = {voltages:?};
        var v[N + 1] in [-2, 2];
        fn offset(u, i) = u[i + 1] - tanh(A[i] * (u[i] + 0.4 * u[N]));
        for i in 0..N {{ offset(v, i) == offset(V, i); }}"
    );
    Instance { text, answers: known::a_solution(&voltages) }
}

/// The parts of a low-pass RLC filter whose loss is within a fifth of a design's at `n` frequencies.
pub fn filter_tolerance(draw: &mut Draw, n: usize) -> Instance {
    let frequencies = draw.spread(n, 0.2..2.0);
    let design = draw.numbers(3, 0.8..1.2);
    let text = format!(
        "const N = {n}; const W = {frequencies:?}; const X = {design:?};
        var x[3] in [0.5, 1.5];
        fn loss(part, w) = (1 - w^2 * part[1] * part[2])^2 + (w * (0.3 * part[1] + part[0] * part[2]))^2;
        for i in 0..N {{ loss(x, W[i]) / loss(X, W[i]) in [0.8, 1.2]; }}"
    );
    let loss = |part: &[f64], w: f64| {
        (1.0 - w * w * part[1] * part[2]).powi(2)
            + (w * (0.3 * part[1] + part[0] * part[2])).powi(2)
    };
    let margin = |part: &[f64]| {
        let margins =
            frequencies.iter().map(|&w| 0.2 - (loss(part, w) / loss(&design, w) - 1.0).abs());
        margins.fold(f64::INFINITY, f64::min)
    };
    Instance { text, answers: known::a_region(&draw.matrix(200, 3, 0.5..1.5), 0.3, margin) }
}

/// The sizes of `n` gates in a row with the least delay. By the inequality of the means, all stages then take equally long.
pub fn gate_sizing(draw: &mut Draw, n: usize) -> Instance {
    let efforts = draw.numbers(n + 1, 1.0..2.0);
    let load = draw.number(20.0..60.0);
    let text = format!(
        "const N = {n}; const G = {efforts:?};
        var s[N] in [0.01, 1000];
        minimize G[0] * s[0] + sum(i in 1..N, G[i] * s[i] / s[i - 1]) + G[N] * {load:?} / s[N - 1];"
    );
    let stages = efforts.len() as f64;
    let path_effort = load * efforts.iter().product::<f64>();
    Instance { text, answers: known::the_optimum(stages * path_effort.powf(stages.recip())) }
}
