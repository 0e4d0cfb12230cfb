//! Newton's law of cooling, fitted to a CSV file as a spreadsheet saves it. The numbers in the file are made up.

use boxprune::{Error, Solver, constraints};

fn main() -> Result<(), Error> {
    let fit = constraints! {
        const MINUTES = column("cooling.csv", "time (min)");
        const MEASURED = column("cooling.csv", "temperature (°C)");
        var room in [0, 40], excess in [0, 100], rate in [0, 1];
        let residual = room + excess * exp(-rate * MINUTES) - MEASURED;
        minimize sum(residual.^2);
        output half_life = ln(2) / rate;
        output worst = max(abs(residual));
    };
    println!("{:.6}", Solver::new().optimize(&fit)?);
    Ok(())
}
