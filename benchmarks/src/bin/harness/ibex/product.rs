//! Builds each model with `include`, as a user would, and times its search.

use super::run::Run;
use crate::process::output_of;
use crate::user_crate::UserCrate;
use crate::{Fallible, files};
use std::path::Path;
use std::process::Command;

const PROGRAM: &str = r#"
fn main() -> Result<(), boxprune::Error> {
    let model = boxprune::constraints! { include MODEL; };
    let limit = std::time::Duration::from_secs(LIMIT);
    let solver = boxprune::Solver::new().threads(1).precision(1e-8).time_limit(limit);
    let clock = std::time::Instant::now();
    let report = solver.solve(&model)?;
    let is_complete = report.status() == boxprune::Status::Complete;

    // Each further run is a lap on the same clock.
    let mut lap_ends = vec![std::time::Duration::ZERO, clock.elapsed()];
    while lap_ends.len() <= 5 && clock.elapsed().as_secs() < 1 {
        solver.solve(&model)?;
        lap_ends.push(clock.elapsed());
    }
    let mut laps: Vec<_> = lap_ends.windows(2).map(|ends| ends[1] - ends[0]).collect();
    let middle = laps.len() / 2;
    let (_, median, _) = laps.select_nth_unstable(middle);
    println!("{} {} {is_complete}", median.as_secs_f64(), report.statistics().nodes);
    Ok(())
}
"#;

pub struct Product(UserCrate);

impl Product {
    pub fn new() -> Fallible<Self> {
        UserCrate::new("boxprune-against-ibex", files::checkout()).map(Self)
    }

    pub fn folder(&self) -> &Path {
        self.0.folder()
    }

    pub fn solve(&self, model: &Path, limit: u32) -> Fallible<Run> {
        let program = PROGRAM.replace("LIMIT", &limit.to_string());
        let built =
            self.0.build(&program.replace("MODEL", &format!("{:?}", model.to_string_lossy())))?;
        let text = output_of(&mut Command::new(built))?;

        let mut words = text.split_whitespace();
        let mut read = || {
            let (seconds, nodes) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
            Some(Run { seconds, nodes, is_complete: words.next()?.parse().ok()? })
        };
        read().ok_or_else(|| format!("the model's program printed {text:?}"))
    }
}
