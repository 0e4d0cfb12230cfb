//! A position from ranges with error bars. Two beacons leave two places, and a third picks one.

use boxprune::{Error, Interval, Solver, constraints};

constraints! {
    /// The places that agree with each range to within its error.
    model Fix {
        param range[3], error[3];
        const BEACON = [[0, 0], [100, 0], [30, 90]];
        var x, y in [-200, 200];
        for i in 0..3 {
            sqrt((x - BEACON[i][0])^2 + (y - BEACON[i][1])^2) - range[i] in [-error[i], error[i]];
        }
    }
}

fn main() -> Result<(), Error> {
    for (name, error) in [("two beacons", [1.5, 1.5, 500.0]), ("three beacons", [1.5, 1.5, 1.5])] {
        let report = Solver::new().precision(0.05).solve(&Fix::new([72.1, 56.6, 58.3], error))?;
        println!("{name}: the area is in {:.3} m²", report.volume());
        for part in report.components() {
            let (x, y) = part.iter().fold((Interval::EMPTY, Interval::EMPTY), |(x, y), piece| {
                (x.hull(piece.x), y.hull(piece.y))
            });
            println!("  somewhere in x = {x:.4}, y = {y:.4}");
        }
    }
    Ok(())
}
