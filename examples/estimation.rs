//! Parameter estimation with bounded errors: every dose and rate of elimination that agrees with
//! all measurements of a drug's concentration.

use boxprune::{Error, Interval, Kind, Solver, constraints};

fn main() -> Result<(), Error> {
    let hours = [0.5, 1.0, 2.0, 4.0, 8.0];
    let measured = [8.7, 7.3, 5.6, 2.9, 1.0];
    let model = constraints! {
        param hours[5], measured[5];
        const ERROR = 0.25;
        var dose in [0, 100];
        var rate in [0, 10];
        for i in 0..5 {
            -ERROR <= dose * exp(-rate * hours[i]) - measured[i] <= ERROR;
        }
    };
    let report =
        Solver::new().precision_of("dose", 5e-3).precision_of("rate", 2e-4).solve(&model)?;
    let (mut dose, mut rate) = (Interval::EMPTY, Interval::EMPTY);
    for piece in report.solutions() {
        (dose, rate) = (dose.hull(piece.dose), rate.hull(piece.rate));
    }
    let is_consistent = report.solutions().iter().any(|piece| piece.kind() == Kind::Inner);
    println!("some parameters fit every measurement: {is_consistent}");
    println!(
        "dose in {dose:.3}, rate in {rate:.3}, half-life in {:.3} hours",
        Interval::point(2.0).ln() / rate
    );
    Ok(())
}
