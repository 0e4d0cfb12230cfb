//! Two genes that repress each other. Between two folds the switch has two stable states, and an unstable one between them.

use boxprune::{Error, Solver, constraints};

fn main() -> Result<(), Error> {
    let states = constraints! {
        var x[2] in [0, 50];
        let rate = [5, 4] ./ (1 + [x[1], x[0]].^2) - x;
        rate == 0;
        output growth = abscissa(jacobian(rate, x));
    };
    for state in Solver::new().solve(&states)?.proved() {
        let word = if state.growth.hi() < 0.0 {
            "stable"
        } else if state.growth.lo() > 0.0 {
            "unstable"
        } else {
            "undecided"
        };
        println!("{word:9} at {:.4?}", state.midpoint().x);
    }

    // The strengths of the first gene at which two states meet.
    let folds = constraints! {
        var strength in [0, 50], x[2] in [0, 50];
        let rate = [strength, 4] ./ (1 + [x[1], x[0]].^2) - x;
        rate == 0;
        det(jacobian(rate, x)) == 0;
    };
    println!("{}", Solver::new().solve(&folds)?);
    Ok(())
}
