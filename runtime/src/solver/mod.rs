//! The solver's settings, and the calls that start a search.

#[cfg(feature = "mpi")]
mod cluster;
mod comparison;
mod conflict;
mod optimize;
mod prove;
mod query;
mod stream;
mod verify;

pub use comparison::{Comparison, Run};
pub use conflict::Conflict;
pub use query::Contraction;
pub use stream::Stream;

use crate::cover::{Choices, Cover, Order};
use crate::error::{Error, ErrorKind, check_size};
use crate::model::{BareModel, Instance, Model, Variables};
use crate::precision::OwnPrecision;
use crate::report::{Outcome, Progress, Report, Target};
use crate::search::{Callback, Control, Search};
use crate::split::Split;
use crate::strategy::Strategy;
use boxprune_kernel::Backend;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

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
    method: Choices,
    target: Target,
    control: Control,
    backend: Option<Backend>,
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
        self.method.precision.absolute = Some(width);
        self
    }

    /// An interval is also narrow enough once its width is this share of its smallest magnitude.
    pub fn relative_precision(mut self, share: f64) -> Self {
        self.method.precision.relative = Some(share);
        self
    }

    /// The [`precision`](Self::precision) of one variable, or of all in an array.
    pub fn precision_of(mut self, variable: &str, width: f64) -> Self {
        self.method.precision.by_variable.push(OwnPrecision {
            name: variable.to_owned(),
            is_relative: false,
            value: width,
        });
        self
    }

    /// The [`relative_precision`](Self::relative_precision) of one variable, or of all in an array.
    pub fn relative_precision_of(mut self, variable: &str, share: f64) -> Self {
        self.method.precision.by_variable.push(OwnPrecision {
            name: variable.to_owned(),
            is_relative: true,
            value: share,
        });
        self
    }

    /// Searches unbounded variables in full up to this size, whatever that takes. By default they are
    /// searched in full near the origin, and further out with a bounded effort.
    pub fn reach(mut self, size: f64) -> Self {
        self.method.reach = size;
        self
    }

    /// How boxes are contracted.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.method.strategy = strategy;
        self
    }

    /// Where boxes are split.
    pub fn split(mut self, split: Split) -> Self {
        self.method.split = split;
        self
    }

    /// The order in which boxes are explored.
    pub fn order(mut self, order: Order) -> Self {
        self.method.order = order;
        self
    }

    /// Stops after this time.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.control.time_limit = Some(limit);
        self
    }

    /// Stops once this many boxes are found. The default is 500,000, or fewer for a model of more
    /// than eight variables, which bounds the memory.
    pub fn box_limit(mut self, limit: usize) -> Self {
        self.control.box_limit = Some(limit);
        self
    }

    /// Stops once this many boxes have been contracted.
    pub fn node_limit(mut self, limit: u64) -> Self {
        self.control.node_limit = Some(limit);
        self
    }

    /// Stops once this many boxes are proved to hold a solution. With 1, it stops at the first.
    pub fn solution_limit(mut self, limit: usize) -> Self {
        self.control.solution_limit = Some(limit);
        self.method.wants_the_first = true;
        self
    }

    /// Stops once another thread sets this flag.
    pub fn cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.control.cancel = Some(flag);
        self
    }

    /// Calls `callback` about ten times a second, and at the end, on the thread that solves.
    pub fn progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.control.progress = Some(Callback(Arc::new(callback)));
        self
    }

    /// Saves the search to a file at this interval, and when it ends. [`Report::load`] reads the
    /// file, and [`resume`](Self::resume) goes on from there.
    pub fn checkpoint(mut self, path: impl Into<PathBuf>, interval: Duration) -> Self {
        self.control.checkpoint = Some((path.into(), interval));
        self
    }

    /// The most threads to use. The default is all of rayon's current pool. Either way a search
    /// starts on the calling thread, and spreads out after about a millisecond.
    pub fn threads(mut self, threads: usize) -> Self {
        self.control.threads = Some(threads);
        self
    }

    /// The instruction set. The default is the one that `BOXPRUNE_BACKEND` names, or else the widest
    /// that the processor has.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// Also counts the work and the information gained for each constraint and contractor, in the
    /// report's [`Statistics`](crate::Statistics). That slows the search.
    pub fn profile(mut self, is_on: bool) -> Self {
        self.method.is_measured = is_on;
        self
    }

    /// Finds every solution.
    ///
    /// # Errors
    /// If a setting or a param is bad, or a checkpoint cannot be written. Reaching a limit is no
    /// error: see [`Report::status`].
    pub fn solve<V: Variables>(&self, model: &Model<V>) -> Result<Report<V>, Error> {
        self.outcome(&model.bare, None).map(Report::new)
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
        self.outcome(&model.bare, Some(&report.outcome)).map(Report::new)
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
        if self.control.checkpoint.is_some() {
            return Err(Error::setting("a stream keeps no boxes, so it cannot have a checkpoint"));
        }
        self.started(&model.bare).map(Stream::new)
    }

    /// Sets up once for many solves of one model with different params, as in a control loop.
    ///
    /// # Errors
    /// If a setting or one of this model value's params is bad.
    pub fn prepare<'m, V: Variables>(
        &'m self,
        model: &'m Model<V>,
    ) -> Result<Prepared<'m, V>, Error> {
        let search = self.search(&model.bare)?;
        Ok(Prepared { solver: self, search, variables: std::marker::PhantomData })
    }

    /// Checks the settings against a model, and chooses the back end.
    fn check(&self, model: &BareModel) -> Result<Backend, Error> {
        model.instance()?;
        self.method.precision.check()?;
        check_size("the reach", self.method.reach)?;
        self.method.guesses.iter().try_for_each(|guess| guess.check(&model.structure))?;
        self.target.check()?;
        self.control.check()?;
        self.method.strategy.check(model.structure.variables())?;
        choose_backend(self.backend)
    }

    fn goal<'m>(&'m self, model: &'m BareModel) -> Result<Cover<'m>, Error> {
        if model.is_a_theorem() {
            model.require_a_system()?;
        }
        let backend = self.check_with_exact_equations(model)?;
        Ok(Cover::new(&self.method, &model.structure, model.instance()?, backend))
    }

    fn check_with_exact_equations(&self, model: &BareModel) -> Result<Backend, Error> {
        let backend = self.check(model)?;
        if self.target.equality_tolerance > 0.0 {
            return Err(Error::setting(
                "the equality tolerance is for `optimize` alone: write a constraint such as `f in [-1e-8, 1e-8]`",
            ));
        }
        Ok(backend)
    }

    /// A search for the solutions of a system, with no box in it yet.
    fn search<'m>(&'m self, model: &'m BareModel) -> Result<Search<'m, Cover<'m>>, Error> {
        model.require_a_system()?;
        Ok(Search::new(self.goal(model)?, &self.control))
    }

    fn started<'m>(&'m self, model: &'m BareModel) -> Result<Search<'m, Cover<'m>>, Error> {
        let mut search = self.search(model)?;
        start(&mut search, model.instance()?)?;
        Ok(search)
    }

    fn resumed<'m>(
        &'m self,
        model: &'m BareModel,
        earlier: &Outcome,
    ) -> Result<Search<'m, Cover<'m>>, Error> {
        earlier.check_model(model, "the report")?;
        let mut search = self.started(model)?;
        // A report of the model in an outdated meaning may lack solutions, so the search starts anew.
        if earlier.fingerprint == model.instance()?.fingerprint {
            search.restore(earlier);
        }
        Ok(search)
    }

    /// A whole search, from the start or from an earlier one.
    fn outcome(&self, model: &BareModel, earlier: Option<&Outcome>) -> Result<Outcome, Error> {
        match earlier {
            Some(earlier) => self.resumed(model, earlier)?.run(),
            None => self.started(model)?.run(),
        }
    }
}

fn start<'m>(search: &mut Search<'m, Cover<'m>>, instance: &Arc<Instance>) -> Result<(), Error> {
    search.start(|cover, explorer, deadline| cover.aim(instance, explorer, deadline))
}

/// The back end that is asked for, here or in the environment, or else the widest.
fn choose_backend(chosen: Option<Backend>) -> Result<Backend, Error> {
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
    solver: &'m Solver,
    search: Search<'m, Cover<'m>>,
    variables: std::marker::PhantomData<fn() -> V>,
}

impl<V: Variables> Prepared<'_, V> {
    /// Finds every solution, as [`Solver::solve`] does.
    ///
    /// # Errors
    /// As for [`Solver::solve`], or if the model differs from the prepared one in more than params.
    pub fn solve(&mut self, model: &Model<V>) -> Result<Report<V>, Error> {
        self.check(model)?;
        start(&mut self.search, model.bare.instance()?)?;
        self.search.run().map(Report::new)
    }

    fn check(&self, model: &Model<V>) -> Result<(), Error> {
        if std::ptr::eq(self.search.goal.structure, &*model.bare.structure) {
            return Ok(());
        }
        let message = "this is not the model that the solver was prepared for";
        Err(Error::new(ErrorKind::Argument, message))
    }
}

impl<V> std::fmt::Debug for Prepared<'_, V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Prepared").field("solver", self.solver).finish_non_exhaustive()
    }
}
