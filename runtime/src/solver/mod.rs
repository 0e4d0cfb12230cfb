//! The solver's settings, and the calls that start a search.

mod comparison;
mod query;
mod stream;

pub use comparison::{Comparison, Run};
pub use query::Contraction;
pub use stream::Stream;

use crate::clock;
use crate::cover::Order;
use crate::error::{Error, ErrorKind, check_size};
use crate::model::{Model, Structure, Variables};
use crate::precision::PrecisionSettings;
use crate::report::Report;
use crate::search::{Callback, Progress, Search};
use crate::split::Split;
use crate::strategy::Strategy;
use boxprune_kernel::Backend;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// More threads than this are a mistake.
const MOST_THREADS: usize = 4_096;

/// Finds every solution of a model. Every setting has a default that works.
///
/// ```
/// use boxprune::{Solver, Status, constraints};
/// use std::time::Duration;
///
/// let model = constraints! { var x in [-9, 9]; x^3 == 4 * x; };
/// let solver = Solver::new().precision(1e-10).time_limit(Duration::from_secs(10));
/// let report = solver.solve(&model)?;
/// assert_eq!(report.status(), Status::Complete);
/// assert_eq!(report.solutions().len(), 3);
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Solver {
    pub(crate) precision: PrecisionSettings,
    pub(crate) strategy: Strategy,
    pub(crate) split: Split,
    pub(crate) order: Order,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) box_limit: Option<usize>,
    pub(crate) node_limit: Option<u64>,
    pub(crate) solution_limit: Option<usize>,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
    pub(crate) progress: Option<Callback>,
    pub(crate) checkpoint: Option<(PathBuf, Duration)>,
    pub(crate) threads: Option<usize>,
    pub(crate) is_measured: bool,
    pub(crate) backend: Option<Backend>,
}

impl Solver {
    /// A solver with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The width below which a box that is not proved is no longer split. A proved root is always
    /// narrowed as far as the arithmetic allows.
    ///
    /// The default is 10⁻⁸ for isolated roots, and a share of the solutions' extent for curves,
    /// regions and models with uncertain constants.
    pub fn precision(mut self, width: f64) -> Self {
        self.precision.absolute = Some(width);
        self
    }

    /// An interval is also narrow enough once its width is this share of its smallest magnitude.
    pub fn relative_precision(mut self, share: f64) -> Self {
        self.precision.relative = Some(share);
        self
    }

    /// The [`precision`](Self::precision) of one variable, or of all in an array.
    pub fn precision_of(mut self, variable: &str, width: f64) -> Self {
        self.precision.by_variable.push((variable.to_owned(), false, width));
        self
    }

    /// The [`relative_precision`](Self::relative_precision) of one variable, or of all in an array.
    pub fn relative_precision_of(mut self, variable: &str, share: f64) -> Self {
        self.precision.by_variable.push((variable.to_owned(), true, share));
        self
    }

    /// How boxes are contracted.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Where boxes are split.
    pub fn split(self, split: Split) -> Self {
        Self { split, ..self }
    }

    /// The order in which boxes are explored.
    pub fn order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Stops after this time.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops once this many boxes are found. The default is 500,000, or fewer for a model of more
    /// than eight variables, which bounds the memory.
    pub fn box_limit(self, limit: usize) -> Self {
        Self { box_limit: Some(limit), ..self }
    }

    /// Stops once this many boxes have been contracted.
    pub fn node_limit(self, limit: u64) -> Self {
        Self { node_limit: Some(limit), ..self }
    }

    /// Stops once this many boxes are proved to hold a solution. With 1, it stops at the first.
    pub fn solution_limit(self, limit: usize) -> Self {
        Self { solution_limit: Some(limit), ..self }
    }

    /// Stops once another thread sets this flag.
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Calls `callback` about ten times a second, and at the end, on the thread that solves.
    pub fn progress(self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Callback(Arc::new(callback))), ..self }
    }

    /// Saves the search to a file at this interval, and when it ends. [`Report::load`] reads the
    /// file, and [`resume`](Self::resume) goes on from there.
    pub fn checkpoint(self, path: impl Into<PathBuf>, interval: Duration) -> Self {
        Self { checkpoint: Some((path.into(), interval)), ..self }
    }

    /// The most threads to use. The default is all of rayon's current pool. Either way a search
    /// starts on the calling thread, and spreads out after about a millisecond.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// The instruction set. The default is the one that `BOXPRUNE_BACKEND` names, or else the widest
    /// that the processor has.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// Also counts the work and the information gained for each constraint and contractor, in the
    /// report's [`Statistics`](crate::Statistics). That slows the search.
    pub fn profile(self, is_on: bool) -> Self {
        Self { is_measured: is_on, ..self }
    }

    /// Finds every solution.
    ///
    /// # Errors
    /// If a setting or a param is bad, or a checkpoint cannot be written. Reaching a limit is no
    /// error: see [`Report::status`].
    pub fn solve<V: Variables>(&self, model: &Model<V>) -> Result<Report<V>, Error> {
        self.started(model)?.run().map(Report::new)
    }

    /// Goes on with the pending boxes of a report. The limits on time, nodes and solutions count
    /// from here, and the one on boxes includes those of the report.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), or if the report is of another model or of other params.
    pub fn resume<V: Variables>(
        &self,
        model: &Model<V>,
        report: &Report<V>,
    ) -> Result<Report<V>, Error> {
        self.resumed(model, report)?.run().map(Report::new)
    }

    /// The solutions as an iterator, in bounded memory. Use `for_each` on it for a callback.
    ///
    /// ```
    /// use boxprune::{Kind, Solver, constraints};
    ///
    /// let model = constraints! { var x in [0, 1e6]; sin(x) == 0.5; };
    /// let solver = Solver::new();
    /// let first: Vec<_> = solver.stream(&model)?.take(3).collect();
    /// assert!(first.iter().all(|solution| solution.kind() == Kind::Unique));
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting or a param is bad. A stream cannot have a checkpoint.
    pub fn stream<'m, V: Variables>(&'m self, model: &'m Model<V>) -> Result<Stream<'m, V>, Error> {
        if self.checkpoint.is_some() {
            return Err(Error::setting("a stream keeps no boxes, so it cannot have a checkpoint"));
        }
        self.started(model).map(Stream::new)
    }

    /// Sets up once for many solves of one model with different params, as in a control loop.
    ///
    /// # Errors
    /// If a setting or one of this model value's params is bad.
    pub fn prepare<'m, V: Variables>(
        &'m self,
        model: &'m Model<V>,
    ) -> Result<Prepared<'m, V>, Error> {
        Ok(Prepared {
            search: Search::new(self, &model.structure, model.instance()?)?,
            variables: std::marker::PhantomData,
        })
    }

    pub(crate) fn started<'m, V>(&'m self, model: &'m Model<V>) -> Result<Search<'m>, Error> {
        let mut search = Search::new(self, &model.structure, model.instance()?)?;
        search.start(model.instance()?)?;
        Ok(search)
    }

    pub(crate) fn resumed<'m, V>(
        &'m self,
        model: &'m Model<V>,
        report: &Report<V>,
    ) -> Result<Search<'m>, Error> {
        report.outcome.check_model(model, "the report")?;
        let mut search = self.started(model)?;
        // A report of the model in an outdated meaning may lack solutions, so the search starts anew.
        if report.outcome.fingerprint == model.instance()?.fingerprint {
            search.restore(&report.outcome);
        }
        Ok(search)
    }

    /// Checks the settings, and returns the back end.
    pub(crate) fn check(&self, structure: &Structure) -> Result<Backend, Error> {
        let precision = &self.precision;
        precision.absolute.map_or(Ok(()), |width| check_size("the precision", width))?;
        precision.relative.map_or(Ok(()), |share| check_size("the relative precision", share))?;
        for (name, _, value) in &precision.by_variable {
            check_size(&format!("the precision of `{name}`"), *value)?;
        }
        if let Some(threads) = self.threads.filter(|threads| !(1..=MOST_THREADS).contains(threads))
        {
            return Err(Error::setting(format!(
                "the number of threads must be from 1 to {MOST_THREADS}, but is {threads}"
            )));
        }
        if !clock::EXISTS && (self.time_limit.is_some() || self.checkpoint.is_some()) {
            let message = "this target has no clock, so it has no time limit, checkpoint or \
                           comparison: use `node_limit` or `cancel_flag`";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        self.strategy.check(structure.variables())?;
        choose_backend(self.backend)
    }
}

/// The back end that is asked for, here or in the environment, or else the widest.
pub(crate) fn choose_backend(chosen: Option<Backend>) -> Result<Backend, Error> {
    let named = || std::env::var_os("BOXPRUNE_BACKEND").filter(|name| !name.is_empty());
    let backend = match chosen.ok_or_else(named) {
        Ok(backend) => backend,
        Err(None) => Backend::available().next().unwrap_or(Backend::Portable),
        Err(Some(name)) => {
            Backend::ALL.iter().copied().find(|backend| name == backend.name()).ok_or_else(
                || {
                    Error::setting(format!(
                        "BOXPRUNE_BACKEND is `{}`, but must be avx512, avx2 or portable",
                        name.display()
                    ))
                },
            )?
        }
    };
    if backend.is_available() {
        Ok(backend)
    } else {
        Err(Error::setting(format!("this processor lacks the back end `{backend}`")))
    }
}

/// A solver that has set up for one model, and solves it again and again with new params.
///
/// ```
/// use boxprune::{Solver, constraints};
///
/// constraints! { model Root { param a; var x in [0, 100]; x^2 == a; } }
///
/// let (solver, first) = (Solver::new(), Root::new(1));
/// let mut prepared = solver.prepare(&first)?;
/// for n in 1..10 {
///     let report = prepared.solve(&Root::new(n * n))?;
///     assert!(report.solutions()[0].x.contains(n.into()));
/// }
/// # Ok::<(), boxprune::Error>(())
/// ```
pub struct Prepared<'m, V> {
    search: Search<'m>,
    variables: std::marker::PhantomData<fn() -> V>,
}

impl<V: Variables> Prepared<'_, V> {
    /// Finds every solution, as [`Solver::solve`] does.
    ///
    /// # Errors
    /// As for [`Solver::solve`], or if the model differs from the prepared one in more than params.
    pub fn solve(&mut self, model: &Model<V>) -> Result<Report<V>, Error> {
        if !std::ptr::eq(self.search.structure, &*model.structure) {
            return Err(Error::new(
                ErrorKind::Argument,
                "this is not the model that the solver was prepared for",
            ));
        }
        self.search.start(model.instance()?)?;
        self.search.run().map(Report::new)
    }
}

impl<V> std::fmt::Debug for Prepared<'_, V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Prepared")
            .field("solver", self.search.solver)
            .finish_non_exhaustive()
    }
}
