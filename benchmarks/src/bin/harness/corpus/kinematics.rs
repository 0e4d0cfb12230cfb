//! Arms, linkages and gears.

use super::draw::Draw;
use super::{Instance, known};

/// The joint angles that give a spatial arm of 3 to 6 joints a position and part of an orientation.
pub fn spatial_arm(draw: &mut Draw, n: usize) -> Instance {
    let lengths = draw.numbers(n, 0.3..1.0);
    let offsets = draw.numbers(n, 0.1..0.5);
    let angles = draw.numbers(n, -2.5..2.5);
    let text = format!(
        "const N = {n}; const A = {lengths:?}; const D = {offsets:?}; const Q = {angles:?};
        var q[N] in [-3, 3];
        fn link(t, a, d) = [[cos(t), 0, sin(t), a * cos(t)], [sin(t), 0, -cos(t), a * sin(t)], [0, 1, 0, d], [0, 0, 0, 1]];
        fn frame(t) = prod(i in 0..N, link(t[i], A[i], D[i]));
        fn pose(m) = [m[0][3], m[1][3], m[2][3], m[2][2], m[0][2], m[2][0]];
        let reached = pose(frame(q));
        let wanted = pose(frame(Q));
        for i in 0..N {{ reached[i] == wanted[i]; }}"
    );
    Instance { text, answers: known::a_simple_root(&angles) }
}

/// The poses of a platform whose `n` corners, in a ring, each stand on two legs of known lengths.
pub fn platform(draw: &mut Draw, n: usize) -> Instance {
    let feet = draw.matrix(2 * n, 3, -2.0..2.0);
    let corners = draw.matrix(n, 3, -2.0..2.0);
    let text = format!(
        "const N = {n}; const FOOT = {feet:?}; const P = {corners:?};
        var p[N][3];
        fn square(v) = dot(v, v);
        for i in 0..N {{
            for leg in 2 * i..2 * i + 2 {{ square(p[i] - FOOT[leg]) == square(P[i] - FOOT[leg]); }}
            square(p[i] - p[(i + 1) % N]) == square(P[i] - P[(i + 1) % N]);
        }}"
    );
    Instance { text, answers: known::a_simple_root(&corners.concat()) }
}

/// A chain of `n` joints, each tied to the one before and to the ground. The last is stretched: a double root.
pub fn dead_centre(draw: &mut Draw, n: usize) -> Instance {
    let joints: Vec<_> = (0..n).map(|i| draw.near(&[i as f64, 1.0], 0.3)).collect();
    let pivots: Vec<_> = (0..n).map(|i| draw.near(&[i as f64, -0.5], 0.3)).collect();
    let text = format!(
        "const N = {n}; const P = {joints:?}; const PIVOT = {pivots:?};
        var p[N][2] in [-2 * N, 2 * N];
        fn square(v) = dot(v, v);
        square(p[0] - [-1, 1]) == square(P[0] - [-1, 1]);
        for i in 1..N {{ square(p[i] - p[i - 1]) == square(P[i] - P[i - 1]); }}
        for i in 0..N - 1 {{ square(p[i] - PIVOT[i]) == square(P[i] - PIVOT[i]); }}
        square(p[N - 1] - (2 * P[N - 1] - P[N - 2])) == square(P[N - 1] - P[N - 2]);"
    );
    Instance { text, answers: known::a_solution(&joints.concat()) }
}

/// The numbers of teeth, up to `most`, that give a train of three stages its ratio with equal shaft distances.
pub fn gear_train(draw: &mut Draw, most: usize) -> Instance {
    let teeth: Vec<_> = (0..6).map(|_| f64::from(draw.integer(12..most as i32))).collect();
    let text = format!(
        "const Z = {teeth:?};
        int z[6] in [12, {most}];
        z[0] * z[2] * z[4] * Z[1] * Z[3] * Z[5] == z[1] * z[3] * z[5] * Z[0] * Z[2] * Z[4];
        z[0] + z[1] - z[2] - z[3] == Z[0] + Z[1] - Z[2] - Z[3];
        z[2] + z[3] - z[4] - z[5] == Z[2] + Z[3] - Z[4] - Z[5];"
    );
    Instance { text, answers: known::a_solution(&teeth) }
}

/// The motion of a planar linkage of `n` four-bar loops, each of which drives the next.
pub fn linkage_motion(draw: &mut Draw, n: usize) -> Instance {
    let cranks = draw.numbers(n + 1, 0.6..1.4);
    let angles = draw.numbers(n + 1, 0.5..2.5);
    let text = format!(
        "const N = {n}; const R = {cranks:?}; const T = {angles:?};
        var t[N + 1] in [-3, 3];
        fn coupler(a, b, r, s) = (2 + s * cos(b) - r * cos(a))^2 + (s * sin(b) - r * sin(a))^2;
        for i in 0..N {{ coupler(t[i], t[i + 1], R[i], R[i + 1]) == coupler(T[i], T[i + 1], R[i], R[i + 1]); }}"
    );
    Instance { text, answers: known::a_solution(&angles) }
}

/// The joint angles at which the tip of a planar arm of `n` links is within a disc.
pub fn reach(draw: &mut Draw, n: usize) -> Instance {
    let lengths = draw.numbers(n, 0.6..1.0);
    let centre = draw.numbers(2, 0.5..1.0);
    let text = format!(
        "const N = {n}; const L = {lengths:?}; const C = {centre:?};
        var q[N] in [-3, 3];
        let tip = sum(i in 0..N, L[i] * [cos(sum(j in 0..=i, q[j])), sin(sum(j in 0..=i, q[j]))]);
        dot(tip - C, tip - C) <= 0.64;"
    );
    let margin = |angles: &[f64]| {
        let [x, y] = tip(&lengths, angles);
        0.8 - (x - centre[0]).hypot(y - centre[1])
    };
    Instance { text, answers: known::a_region(&draw.matrix(200, n, -3.0..3.0), 0.8, margin) }
}

fn tip(lengths: &[f64], angles: &[f64]) -> [f64; 2] {
    let mut heading = 0.0;
    let mut tip = [0.0; 2];
    for (length, angle) in lengths.iter().zip(angles) {
        heading += angle;
        tip[0] += length * heading.cos();
        tip[1] += length * heading.sin();
    }
    tip
}

/// The least bent posture in which a planar arm of `n` links touches a point.
pub fn posture(draw: &mut Draw, n: usize) -> Instance {
    let lengths = draw.numbers(n, 0.5..1.0);
    let stiffness = draw.numbers(n, 0.5..2.0);
    let angles = draw.numbers(n, 0.2..1.2);
    let text = format!(
        "const N = {n}; const L = {lengths:?}; const K = {stiffness:?}; const Q = {angles:?};
        var q[N] in [-3, 3];
        fn tip(t) = sum(i in 0..N, L[i] * [cos(sum(j in 0..=i, t[j])), sin(sum(j in 0..=i, t[j]))]);
        tip(q) == tip(Q);
        minimize sum(i in 0..N, K[i] * q[i]^2);"
    );
    let planted = stiffness.iter().zip(&angles).map(|(k, angle)| k * angle * angle).sum();
    Instance { text, answers: known::an_optimum_between(0.0, planted) }
}
