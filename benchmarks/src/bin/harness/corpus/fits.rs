//! Parameters from data.

use super::draw::Draw;
use super::{Instance, known};

/// The weights and rates of `n` decays whose sum passes through 2n samples. By Prony's argument, only their order is free.
pub fn decays(draw: &mut Draw, n: usize) -> Instance {
    let weights = draw.numbers(n, 0.5..2.0);
    let ratios = draw.spread(n, 0.05..0.95);
    let text = format!(
        "const N = {n}; const W = {weights:?}; const R = {ratios:?};
        var w[N] in [0.1, 5], r[N] in [0, 1];
        fn sample(a, b, k) = sum(i in 0..N, a[i] * b[i]^k);
        for k in 0..2 * N {{ sample(w, r, k) == sample(W, R, k); }}
        for i in 1..N {{ r[i - 1] <= r[i]; }}"
    );
    Instance { text, answers: known::the_only_root(&[weights, ratios].concat()) }
}

/// A receiver's place in `n` dimensions and the error of its clock, from the times at which n + 1 signals arrive.
pub fn positioning(draw: &mut Draw, n: usize) -> Instance {
    let beacons = draw.matrix(n + 1, n, -10.0..10.0);
    let place = draw.numbers(n, -2.0..2.0);
    let text = format!(
        "const N = {n}; const BEACON = {beacons:?}; const P = {place:?};
        var p[N] in [-50, 50], delay in [-50, 50];
        for i in 0..=N {{ norm(p - BEACON[i]) + delay == norm(P - BEACON[i]) + 0.25; }}"
    );
    Instance { text, answers: known::a_simple_root(&[place, vec![0.25]].concat()) }
}

/// A contour line of a surface that is made of `n` Gaussian bumps.
pub fn contour(draw: &mut Draw, n: usize) -> Instance {
    let centres = draw.matrix(n, 2, -3.0..3.0);
    let heights = draw.numbers(n, -1.0..1.0);
    let point = draw.near(&centres[0], 0.5);
    let text = format!(
        "const N = {n}; const C = {centres:?}; const H = {heights:?}; const P = {point:?};
        var p[2] in [-4, 4];
        fn height(at) = sum(i in 0..N, H[i] * exp(-dot(at - C[i], at - C[i])));
        height(p) == height(P);"
    );
    Instance { text, answers: known::a_solution(&point) }
}

/// The rates at which a drug is absorbed and cleared that fit `n` samples, each within its error bar.
pub fn error_bars(draw: &mut Draw, n: usize) -> Instance {
    let times = draw.spread(n, 0.2..6.0);
    let rates = [draw.number(1.2..2.0), draw.number(0.3..0.6)];
    let text = format!(
        "const N = {n}; const T = {times:?}; const K = {rates:?};
        var k[2] in [0.1, 3];
        fn level(rate, t) = (1 - exp(-rate[0] * t)) * exp(-rate[1] * t);
        for i in 0..N {{ level(k, T[i]) - level(K, T[i]) in [-0.08, 0.08]; }}"
    );
    let level = |rate: &[f64], t: f64| (1.0 - (-rate[0] * t).exp()) * (-rate[1] * t).exp();
    let margin = |rate: &[f64]| {
        let margins = times.iter().map(|&t| 0.08 - (level(rate, t) - level(&rates, t)).abs());
        margins.fold(f64::INFINITY, f64::min)
    };
    Instance { text, answers: known::a_region(&draw.matrix(200, 2, 0.1..3.0), 0.05, margin) }
}

/// The height, place and width of a Lorentzian peak, by least squares on `n` noisy samples.
pub fn peak(draw: &mut Draw, n: usize) -> Instance {
    let places = draw.spread(n, -3.0..3.0);
    let noise = draw.numbers(n, -0.05..0.05);
    let truth = [draw.number(1.0..3.0), draw.number(-1.0..1.0), draw.number(0.5..1.5)];
    let text = format!(
        "const N = {n}; const X = {places:?}; const NOISE = {noise:?}; const P = {truth:?};
        var height in [0, 5], place in [-3, 3], width in [0.1, 3];
        fn signal(h, c, w, x) = h / (1 + ((x - c) / w)^2);
        minimize sum(i in 0..N, (signal(height, place, width, X[i]) - signal(P[0], P[1], P[2], X[i]) - NOISE[i])^2);"
    );
    Instance { text, answers: known::a_least_squares_fit(&noise) }
}

/// The frequency, phase and amplitude of a tone, by least squares on `n` noisy samples at uneven times.
pub fn tone(draw: &mut Draw, n: usize) -> Instance {
    let times = draw.spread(n, -3.0..3.0);
    let noise = draw.numbers(n, -0.1..0.1);
    let truth = [draw.number(2.0..8.0), draw.number(-2.0..2.0), draw.number(1.0..2.0)];
    let text = format!(
        "const N = {n}; const T = {times:?}; const NOISE = {noise:?}; const P = {truth:?};
        var frequency in [0, 20], phase in [-pi, pi], amplitude in [0, 3];
        fn signal(w, phi, a, t) = a * sin(w * t + phi);
        minimize sum(i in 0..N, (signal(frequency, phase, amplitude, T[i]) - signal(P[0], P[1], P[2], T[i]) - NOISE[i])^2);"
    );
    Instance { text, answers: known::a_least_squares_fit(&noise) }
}
