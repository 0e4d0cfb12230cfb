//! Races the presets and the back ends on one model.

use super::{Solver, choose_backend};
use crate::clock;
use crate::error::Error;
use crate::model::{Model, Variables};
use crate::search::Control;
use crate::split::Split;
use crate::status::Status;
use crate::strategy::Strategy;
use boxprune_kernel::Backend;
use std::fmt;
use std::time::Duration;

/// The time limit of the first run, unless the solver has one for the whole call.
const FIRST_LIMIT: Duration = Duration::from_secs(10);
/// The other runs get this many times as long as the first took, and at least the minimum.
const PATIENCE: f64 = 20.0;
const LEAST_LIMIT: Duration = Duration::from_millis(200);
/// A short run is repeated until it has taken this long in all, and its best time counts.
const LEAST_TOTAL: Duration = Duration::from_millis(30);

/// The result of [`Solver::compare`]. Printing it gives a table, the fastest first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The runs, the defaults first.
    pub runs: Vec<Run>,
}

/// One solve of a [`Comparison`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The strategy's preset.
    pub strategy: &'static str,
    /// The split's preset.
    pub split: &'static str,
    /// The back end.
    pub backend: Backend,
    /// Whether it finished.
    pub status: Status,
    /// The time of the search.
    pub seconds: f64,
    /// The boxes that it contracted.
    pub nodes: u64,
    /// The boxes that it found.
    pub solutions: usize,
}

impl Solver {
    /// Solves a model with the defaults, and then with each other strategy, split and back end.
    ///
    /// The other settings are this solver's. The first run gets 10 s. The others stop at twenty times
    /// what the first took, and never later than 10 s. A time limit takes the place of the 10 s, and
    /// bounds the whole call: the other runs share what the first leaves of it. If the call is
    /// cancelled, the last run has that status.
    ///
    /// ```
    /// let model = boxprune::constraints! { var x, y in [-2, 2]; x^2 + y^2 == 1; y == x^2; };
    /// let comparison = boxprune::Solver::new().compare(&model)?;
    /// assert!(comparison.runs.iter().all(|run| run.strategy != "auto" || run.solutions == 2));
    /// println!("{comparison}");
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn compare<V: Variables>(&self, model: &Model<V>) -> Result<Comparison, Error> {
        self.compare_with(model, |_| {})
    }

    /// As [`compare`](Self::compare), and it calls `on_run` as soon as each run has ended.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn compare_with<V: Variables>(
        &self,
        model: &Model<V>,
        mut on_run: impl FnMut(&Run),
    ) -> Result<Comparison, Error> {
        let started = clock::now();
        let entrants = entrants(choose_backend(self.backend)?);
        let mut longest = self.control.time_limit.unwrap_or(FIRST_LIMIT);
        let mut runs: Vec<Run> = Vec::new();
        for &entrant in &entrants {
            let sharers = if runs.is_empty() { 1 } else { (entrants.len() - runs.len()) as u32 };
            let share = self
                .control
                .time_limit
                .map(|limit| limit.saturating_sub(clock::since(started)) / sharers);
            let run =
                self.race(model, entrant, share.map_or(longest, |share| share.min(longest)))?;
            on_run(&run);

            if runs.is_empty() {
                longest =
                    longest.min(Duration::from_secs_f64(PATIENCE * run.seconds).max(LEAST_LIMIT));
            }
            let is_cancelled = run.status == Status::Cancelled;
            runs.push(run);
            if is_cancelled {
                break;
            }
        }
        Ok(Comparison { runs })
    }

    fn race<V: Variables>(
        &self,
        model: &Model<V>,
        Entrant { strategy, split, backend }: Entrant,
        limit: Duration,
    ) -> Result<Run, Error> {
        let solver =
            Self { control: Control { checkpoint: None, ..self.control.clone() }, ..self.clone() }
                .strategy(strategy.parse()?)
                .split(split.parse()?)
                .backend(backend)
                .time_limit(limit);
        let enough = clock::after(LEAST_TOTAL.min(limit / 2));
        let report = solver.solve(model)?;
        let counts = report.statistics();
        let solutions = report.solutions().len();
        let status = report.status();
        let seconds = counts.seconds;
        let nodes = counts.nodes;
        let mut run = Run { strategy, split, backend, status, seconds, nodes, solutions };

        while run.status == Status::Complete && !clock::has_come(enough) {
            let again = solver.solve(model)?;
            match again.status() {
                Status::Complete => run.seconds = run.seconds.min(again.statistics().seconds),
                Status::Cancelled => run.status = Status::Cancelled,
                _ => break,
            }
        }
        Ok(run)
    }
}

#[derive(Clone, Copy)]
struct Entrant {
    strategy: &'static str,
    split: &'static str,
    backend: Backend,
}

/// The defaults, and then each way to differ from them in one thing.
fn entrants(backend: Backend) -> Vec<Entrant> {
    let default = Entrant { strategy: "auto", split: "auto", backend };
    let mut all: Vec<_> =
        Strategy::presets().map(|strategy| Entrant { strategy, ..default }).collect();
    all.extend(Split::presets().skip(1).map(|split| Entrant { split, ..default }));
    let others = Backend::available().filter(|other| *other != backend);
    all.extend(others.map(|backend| Entrant { backend, ..default }));
    all
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut runs: Vec<_> = self.runs.iter().collect();
        runs.sort_by(|a, b| {
            (a.status != Status::Complete)
                .cmp(&(b.status != Status::Complete))
                .then(a.seconds.total_cmp(&b.seconds))
        });
        write!(
            formatter,
            "{:17}{:13}{:10}{:>11}{:>9}{:>11}{:>7}  status",
            "strategy", "split", "backend", "ms", "/ auto", "nodes", "boxes"
        )?;
        for Run { strategy, split, backend, status, seconds, nodes, solutions } in runs {
            let milliseconds = seconds * 1e3;
            let ratio = seconds / self.runs[0].seconds;
            write!(
                formatter,
                "\n{strategy:17}{split:13}{backend:10}{milliseconds:11.3}{ratio:9.1}{nodes:11}{solutions:7}  {status}"
            )?;
        }
        Ok(())
    }
}
