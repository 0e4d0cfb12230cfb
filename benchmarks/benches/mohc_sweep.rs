//! Prints the time and the nodes of 3BCID over HC4, box consistency and Mohc with several ε and τ,
//! on the Minibex files that are its arguments.

use boxprune::{Error, Loader, Mohc, Propagation, Solver, Split, Status, Strategy};
use std::time::Duration;

fn main() -> Result<(), Error> {
    let mut variants = Vec::new();
    for name in ["3bcid-hc4", "3bcid-box", "3bcid-monotest", "3bcid-lazy-mohc"] {
        variants.push((name.to_owned(), name.parse()?));
    }
    for (epsilon, tau) in
        [(0.1, 0.5), (0.1, 0.7), (0.1, 0.99), (0.1, 2.0), (0.5, 0.99), (0.01, 0.99)]
    {
        let mohc = Propagation::mohc(Mohc::new().epsilon(epsilon).tau(tau));
        variants.push((format!("ε {epsilon}, τ {tau}"), Strategy::from(mohc).shave()));
    }
    let solver =
        Solver::new().split(Split::round_robin()).threads(1).time_limit(Duration::from_secs(10));
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with('-')) {
        let model = Loader::file(&path).as_written(true).load()?;
        println!("{path}");
        for (name, strategy) in &variants {
            let report = solver.clone().strategy(strategy.clone()).solve(&model)?;
            let (counts, note) = (
                report.statistics(),
                if report.status() == Status::Complete { "" } else { "  stopped" },
            );
            println!("  {name:18}{:8.2} s{:9} nodes{note}", counts.seconds, counts.nodes);
        }
    }
    Ok(())
}
