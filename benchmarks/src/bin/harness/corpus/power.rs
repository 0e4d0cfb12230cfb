//! Power flow and dispatch.

use super::draw::Draw;
use super::{Instance, known};

/// The voltages and angles of `n` load buses, in a ring of lossy lines through the reference bus.
pub fn ac_ring(draw: &mut Draw, n: usize) -> Instance {
    let susceptances = draw.numbers(n + 1, 3.0..8.0);
    let voltages = draw.numbers(n, 0.92..1.05);
    let angles = draw.numbers(n, -0.3..0.1);
    let text = format!(
        "const N = {n}; const B = {susceptances:?}; const V = {voltages:?}; const T = {angles:?};
        var v[N] in [0.2, 1.3], t[N] in [-1.5, 1.5];
        fn line(b, own, other, d) = b * [0.2 * own^2 - own * other * (0.2 * cos(d) - sin(d)), own^2 - own * other * (cos(d) + 0.2 * sin(d))];
        fn power(u, a, i) = sum(j in 0..N if (j - i)^2 == 1, line(B[max(i, j)], u[i], u[j], a[i] - a[j]))
            + sum(j in 0..=N if j == 0 && i == 0 || j == N && i == N - 1, line(B[j], u[i], 1, a[i]));
        for i in 0..N {{ power(v, t, i) == power(V, T, i); }}"
    );
    Instance { text, answers: known::a_simple_root(&[voltages, angles].concat()) }
}

/// The voltages of a direct-current feeder that branches as a binary tree, with `n` loads of constant power.
pub fn dc_feeder(draw: &mut Draw, n: usize) -> Instance {
    let conductances = draw.numbers(n, 5.0..15.0);
    let voltages = draw.numbers(n, 0.9..1.0);
    let text = format!(
        "const N = {n}; const G = {conductances:?}; const V = {voltages:?};
        var v[N] in [0.5, 1.5];
        fn downward(u, i) = sum(j in 2 * i + 1..=2 * i + 2 if j < N, G[j] * (u[i] - u[j]));
        fn power(u, i, above) = u[i] * (G[i] * (u[i] - above) + downward(u, i));
        power(v, 0, 1) == power(V, 0, 1);
        for i in 1..N {{ power(v, i, v[floor((i - 1) / 2)]) == power(V, i, V[floor((i - 1) / 2)]); }}"
    );
    Instance { text, answers: known::a_simple_root(&voltages) }
}

/// The voltages along a line of `n` loads as all of them grow by one factor, up to the collapse and back.
pub fn nose_curve(draw: &mut Draw, n: usize) -> Instance {
    let conductances = draw.numbers(n, 0.9..1.1);
    let voltages: Vec<_> =
        (1..=n).map(|i| draw.near(&[0.7 + 0.3 * 0.5_f64.powi(i as i32)], 0.003)[0]).collect();
    let text = format!(
        "const N = {n}; const G = {conductances:?}; const V = {voltages:?};
        var v[N] in [0.05, 1.1], growth in [0, 10];
        fn power(u, i, before) = u[i] * (G[i] * (u[i] - before) + sum(j in i + 1..=i + 1 if j < N, G[j] * (u[i] - u[j])));
        power(v, 0, 1) == growth * power(V, 0, 1);
        for i in 1..N {{ power(v, i, v[i - 1]) == growth * power(V, i, V[i - 1]); }}"
    );
    Instance { text, answers: known::a_solution(&[voltages, vec![1.0]].concat()) }
}

/// The angles of `n` generators, all joined to each other and to the grid, at which none is beyond its rating.
pub fn secure_angles(draw: &mut Draw, n: usize) -> Instance {
    let to_grid = draw.numbers(n, 1.0..2.0);
    let ratings = draw.numbers(n, 0.8..1.4);
    let text = format!(
        "const N = {n}; const B = {to_grid:?}; const R = {ratings:?};
        var t[N] in [-1.5, 1.5];
        for i in 0..N {{ B[i] * sin(t[i]) + 0.5 * sum(j in 0..N if j != i, sin(t[i] - t[j])) in [-R[i], R[i]]; }}"
    );
    let margin = |angles: &[f64]| {
        let exchange = |own: f64| angles.iter().map(|other| (own - other).sin()).sum::<f64>();
        let power = |i: usize| to_grid[i] * angles[i].sin() + 0.5 * exchange(angles[i]);
        (0..n).map(|i| ratings[i] - power(i).abs()).fold(f64::INFINITY, f64::min)
    };
    Instance { text, answers: known::a_region(&draw.matrix(200, n, -1.5..1.5), 0.5, margin) }
}

/// The cheapest outputs of `n` generators that meet a demand, where the steam valves put ripples on each cost.
pub fn dispatch(draw: &mut Draw, n: usize) -> Instance {
    let prices = draw.numbers(n, 1.0..2.0);
    let curvatures = draw.numbers(n, 0.1..0.3);
    let ripples = draw.numbers(n, 2.0..4.0);
    let outputs = draw.numbers(n, 1.5..4.5);
    let text = format!(
        "const N = {n}; const B = {prices:?}; const C = {curvatures:?}; const F = {ripples:?}; const P = {outputs:?};
        var p[N] in [1, 5];
        sum(i in 0..N, p[i]) == sum(i in 0..N, P[i]);
        minimize sum(i in 0..N, B[i] * p[i] + C[i] * p[i]^2 + 0.5 * abs(sin(F[i] * (p[i] - 1))));"
    );
    let cost = |i: usize, p: f64| {
        prices[i] * p + curvatures[i] * p * p + 0.5 * (ripples[i] * (p - 1.0)).sin().abs()
    };
    let all_at_their_least = (0..n).map(|i| cost(i, 1.0)).sum();
    let planted = (0..n).map(|i| cost(i, outputs[i])).sum();
    Instance { text, answers: known::an_optimum_between(all_at_their_least, planted) }
}

/// Which of `n` generators to start, each with a fixed and a quadratic cost. Trying every choice gives the optimum.
pub fn commitment(draw: &mut Draw, n: usize) -> Instance {
    let fixed_costs = draw.numbers(n, 1.0..3.0);
    let curvatures = draw.numbers(n, 0.5..1.5);
    let demand = 0.7 * n as f64;
    let text = format!(
        "const N = {n}; const A = {fixed_costs:?}; const C = {curvatures:?}; const DEMAND = {demand:.1};
        int on[N] in [0, 1];
        var p[N] in [0, DEMAND];
        for i in 0..N {{ p[i] <= DEMAND * on[i]; }}
        sum(i in 0..N, p[i]) >= DEMAND;
        minimize sum(i in 0..N, A[i] * on[i] + C[i] * p[i]^2);"
    );
    // The running generators share the demand in inverse proportion to their curvatures.
    let cost = |choice: u32| {
        let running = || (0..n).filter(move |i| choice >> i & 1 == 1);
        let fixed: f64 = running().map(|i| fixed_costs[i]).sum();
        fixed + demand * demand / running().map(|i| curvatures[i].recip()).sum::<f64>()
    };
    let least = (1..1 << n).map(cost).fold(f64::INFINITY, f64::min);
    Instance { text, answers: known::the_optimum(least) }
}
