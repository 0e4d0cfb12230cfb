//! Equilibria and reactors.

use super::draw::Draw;
use super::{Instance, known};

/// The free concentrations of `n` species that bind in pairs, from their totals. Mass action has one positive root.
pub fn binding(draw: &mut Draw, n: usize) -> Instance {
    let affinities = draw.matrix(n, n, 0.1..9.0);
    let free = draw.numbers(n, 0.05..2.0);
    let text = format!(
        "const N = {n}; const K = {affinities:?}; const C = {free:?};
        var c[N] in [0, inf];
        fn total(x, i) = x[i] + 2 * K[i][i] * x[i]^2 + sum(j in 0..N if j != i, K[min(i, j)][max(i, j)] * x[i] * x[j]);
        for i in 0..N {{ total(c, i) == total(C, i); }}"
    );
    Instance { text, answers: known::the_only_root(&free) }
}

/// The conversions and temperatures of `n` stirred tanks in a loop, with a reaction that gives off heat.
pub fn stirred_tanks(draw: &mut Draw, n: usize) -> Instance {
    let damkoehler = draw.numbers(n, 0.04..0.09);
    let conversions = draw.spread(n, 0.1..0.9);
    let temperatures = draw.numbers(n, 1.0..3.0);
    let text = format!(
        "const N = {n}; const DA = {damkoehler:?}; const X = {conversions:?}; const T = {temperatures:?};
        var x[N] in [0, 1], t[N] in [0, 10];
        fn rate(c, h, i) = DA[i] * (1 - c[i]) * exp(h[i] / (1 + h[i] / 20));
        fn mass(c, h, i) = 0.5 * c[(i + N - 1) % N] - c[i] + rate(c, h, i);
        fn heat(c, h, i) = 0.5 * h[(i + N - 1) % N] - 1.5 * h[i] + 11 * rate(c, h, i);
        for i in 0..N {{
            mass(x, t, i) == mass(X, T, i);
            heat(x, t, i) == heat(X, T, i);
        }}"
    );
    Instance { text, answers: known::a_simple_root(&[conversions, temperatures].concat()) }
}

/// The substrate at `n` depths of a film of enzyme. The uptake rises with the concentration, so there is one root.
pub fn enzyme_film(draw: &mut Draw, n: usize) -> Instance {
    let activities = draw.numbers(n, 5.0..15.0);
    let concentrations = draw.numbers(n, 0.4..0.6);
    let text = format!(
        "const N = {n}; const A = {activities:?}; const C = {concentrations:?};
        var c[N] in [0, 10];
        fn balance(x, i) = N^2 * (sum(j in i - 1..=i + 1 if 0 <= j && j < N, x[j]) - 3 * x[i]) - A[i] * x[i] / (0.1 + x[i]);
        for i in 0..N {{ balance(c, i) == balance(C, i); }}"
    );
    Instance { text, answers: known::the_only_root(&concentrations) }
}

/// The temperatures in `n` layers of a self-heating slab as its reactivity varies, up to ignition and back.
pub fn ignition(draw: &mut Draw, n: usize) -> Instance {
    let activities = draw.numbers(n, 0.8..1.2);
    let temperatures = draw.numbers(n, 0.9..1.1);
    let text = format!(
        "const N = {n}; const A = {activities:?}; const T = {temperatures:?};
        var t[N] in [0, 8], reactivity in [0, 2];
        fn balance(h, r, i) = sum(j in i - 1..=i + 1 if 0 <= j && j < N, h[j]) - 3 * h[i] + r * A[i] * exp(h[i] / (1 + h[i] / 5));
        for i in 0..N {{ balance(t, reactivity, i) == balance(T, 0.1, i); }}"
    );
    Instance { text, answers: known::a_solution(&[temperatures, vec![0.1]].concat()) }
}

/// The times and temperatures at which A → B → C yields enough of B, for all activities of the catalyst within `percent`.
pub fn yield_window(draw: &mut Draw, percent: usize) -> Instance {
    let forming = draw.number(1.5..2.5);
    let decaying = draw.number(0.2..0.4);
    let text = format!(
        "var time, heat in [0.1, 2];
        let first = {forming:?} * exp(0.5 * heat);
        let second = {decaying:?} * exp(heat);
        forall a in [1 - {percent} / 100, 1 + {percent} / 100] {{
            first / (first - second) * (exp(-second * a * time) - exp(-first * a * time)) >= 0.5;
        }}"
    );
    // The yield has one peak in time, so the worst activity is at an end of its range.
    let margin = |point: &[f64]| {
        let first = forming * (0.5 * point[1]).exp();
        let second = decaying * point[1].exp();
        let yield_at =
            |time: f64| first / (first - second) * ((-second * time).exp() - (-first * time).exp());
        let spread = point[0] * percent as f64 / 100.0;
        yield_at(point[0] - spread).min(yield_at(point[0] + spread)) - 0.5
    };
    Instance { text, answers: known::a_region(&draw.matrix(200, 2, 0.1..2.0), 0.1, margin) }
}

/// The amounts of `n` species of three elements with the least Gibbs energy, which is convex and is stationary at the planted ones.
pub fn gibbs(draw: &mut Draw, n: usize) -> Instance {
    let atoms: Vec<Vec<_>> = (0..3).map(|_| (0..n).map(|_| draw.integer(0..4)).collect()).collect();
    let potentials = draw.numbers(3, -2.0..-0.5);
    let amounts = draw.numbers(n, 0.1..1.5);
    let text = format!(
        "const N = {n}; const ATOMS = {atoms:?}; const MU = {potentials:?}; const X = {amounts:?};
        var x[N] in [0.001, 10];
        ATOMS * x == ATOMS * X;
        let standard = transpose(ATOMS) * MU;
        minimize sum(i in 0..N, x[i] * (standard[i] - ln(X[i]) + ln(x[i]) - 1));"
    );
    let standard = |i: usize| {
        (0..3).map(|element| f64::from(atoms[element][i]) * potentials[element]).sum::<f64>()
    };
    let least = (0..n).map(|i| amounts[i] * (standard(i) - 1.0)).sum();
    Instance { text, answers: known::the_optimum(least) }
}

/// The `n` torsion angles of a chain molecule with the least energy. Each term is at its least at the planted ones.
pub fn torsions(draw: &mut Draw, n: usize) -> Instance {
    let barriers = draw.numbers(n, 0.5..1.5);
    let couplings = draw.numbers(n, 0.2..0.6);
    let angles = draw.numbers(n, -2.5..2.5);
    let text = format!(
        "const N = {n}; const B = {barriers:?}; const K = {couplings:?}; const T = {angles:?};
        var t[N] in [-pi, pi];
        fn strain(i) = t[i] - T[i];
        minimize -sum(i in 0..N, B[i] * cos(3 * strain(i)) + K[i] * cos(strain(i) + 2 * strain((i + 1) % N)));"
    );
    Instance { text, answers: known::the_optimum(-barriers.iter().chain(&couplings).sum::<f64>()) }
}
