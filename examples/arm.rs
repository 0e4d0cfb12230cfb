//! The inverse kinematics of a two-link arm: every way to reach a target, or proof that there is none.

use boxprune::{Error, Solver, constraints};

constraints! {
    /// The joint angles that put the hand at `target`.
    model Arm {
        param target[2];
        const UPPER = 1;
        const FORE = 0.7;
        var shoulder, elbow in [-pi, pi];
        UPPER * cos(shoulder) + FORE * cos(shoulder + elbow) == target[0];
        UPPER * sin(shoulder) + FORE * sin(shoulder + elbow) == target[1];
    }
}

fn main() -> Result<(), Error> {
    for target in [[1.2, 0.5], [-0.4, 0.9], [1.5, 1.0]] {
        println!("target {target:?}\n{}\n", Solver::new().solve(&Arm::new(target))?);
    }
    Ok(())
}
