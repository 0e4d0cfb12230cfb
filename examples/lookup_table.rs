//! A pump whose curve is a table of measurements, on a pipe whose losses have a formula. The head rises before it falls, so the pump
//! can settle in two places.

use boxprune::{Error, Solver, constraints};

fn main() -> Result<(), Error> {
    // Flow in m³/h and head in m.
    let pump = constraints! {
        var flow in [0, 50];
        interp(flow, [0, 10, 20, 30, 40, 50], [30, 33, 34, 32, 27, 18]) == 30.5 + 0.002 * flow^2;
    };
    println!("{}", Solver::new().solve(&pump)?);
    Ok(())
}
