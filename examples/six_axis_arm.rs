//! All eight ways in which a PUMA 560 can hold its hand in one pose, from its Denavit–Hartenberg table.

use boxprune::{Error, Solver, constraints};

fn main() -> Result<(), Error> {
    let position = [0.5, 0.1, 0.3];
    let rotation = [[0.36, 0.48, -0.8], [-0.8, 0.6, 0.0], [0.48, 0.64, 0.6]];
    let arm = constraints! {
        param position[3], rotation[3][3];
        const OFFSET = [0, 0, 0.15005, 0.4318, 0, 0];
        const LENGTH = [0, 0.4318, 0.0203, 0, 0, 0];
        const TWIST = [pi / 2, 0, -pi / 2, pi / 2, -pi / 2, 0];
        var q[6] in [-pi, pi];

        fn along_z(t, d) = [[cos(t), -sin(t), 0, 0], [sin(t), cos(t), 0, 0], [0, 0, 1, d], [0, 0, 0, 1]];
        fn along_x(t, a) = [[1, 0, 0, a], [0, cos(t), -sin(t), 0], [0, sin(t), cos(t), 0], [0, 0, 0, 1]];
        let hand = prod(i in 0..6, along_z(q[i], OFFSET[i]) * along_x(TWIST[i], LENGTH[i]));
        for i in 0..3 { hand[i][3] == position[i]; }

        // The turn from the wanted rotation to the hand's is none: it is symmetric, and no half turn.
        fn turn(i, j) = sum(k in 0..3, rotation[k][i] * hand[k][j]);
        for i in 0..3 { turn(i, (i + 1) % 3) == turn((i + 1) % 3, i); }
        sum(i in 0..3, turn(i, i)) > 0;
    };

    for pose in &Solver::new().solve(&arm)? {
        println!("{}: {:8.3?} degrees", pose.kind(), pose.midpoint().q.map(f64::to_degrees));
    }
    Ok(())
}
