//! Races the presets and the back ends on one model.

use crate::solver::choose_backend;
use crate::{Backend, Error, Model, Solver, Split, Status, Strategy, Variables};
use std::fmt;
use std::time::Duration;

/// The time limit of the first run, unless the solver has one.
const FIRST_LIMIT: Duration = Duration::from_secs(10);
/// The other runs get this many times as long as the first took, and at least the minimum.
const PATIENCE: f64 = 20.0;
const LEAST_LIMIT: Duration = Duration::from_millis(200);
/// A short run is repeated until it has taken this long in all, and its best time counts.
const LEAST_SECONDS: f64 = 0.03;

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
    /// The other settings are this solver's. The first run gets its time limit, or 10 s. The others
    /// stop at twenty times what the first took, and never later than that limit.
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
        let (own, mut limit) =
            (choose_backend(self.backend)?, self.time_limit.unwrap_or(FIRST_LIMIT));
        let strategies = Strategy::presets().map(|strategy| (strategy, "auto", own));
        let splits = Split::presets().skip(1).map(|split| ("auto", split, own));
        let backends = Backend::available()
            .filter(|backend| *backend != own)
            .map(|backend| ("auto", "auto", backend));
        let mut runs: Vec<Run> = Vec::new();
        for (strategy, split, backend) in strategies.chain(splits).chain(backends) {
            let solver = Self { checkpoint: None, ..self.clone() }
                .strategy(strategy.parse()?)
                .split(split.parse()?)
                .backend(backend)
                .time_limit(limit);
            let report = solver.solve(model)?;
            let (mut seconds, mut total) =
                (report.statistics().seconds, report.statistics().seconds);
            while total < LEAST_SECONDS && report.status() == Status::Complete {
                let again = solver.solve(model)?.statistics().seconds;
                (seconds, total) = (seconds.min(again), total + again.max(1e-5));
            }
            if runs.is_empty() {
                limit = limit.min(Duration::from_secs_f64(PATIENCE * seconds).max(LEAST_LIMIT));
            }
            let (status, nodes, solutions) =
                (report.status(), report.statistics().nodes, report.solutions().len());
            runs.push(Run { strategy, split, backend, status, seconds, nodes, solutions });
            if status == Status::Cancelled {
                break;
            }
        }
        Ok(Comparison { runs })
    }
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
            let (milliseconds, ratio) = (seconds * 1e3, seconds / self.runs[0].seconds);
            write!(
                formatter,
                "\n{strategy:17}{split:13}{backend:10}{milliseconds:11.3}{ratio:9.1}{nodes:11}{solutions:7}  {status}"
            )?;
        }
        Ok(())
    }
}
