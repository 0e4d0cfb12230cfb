//! The settings and the calls of an optimisation.

use super::Solver;
use crate::cover::bound_far_out;
use crate::error::Error;
use crate::local::Problem;
use crate::model::{Model, Variables};
use crate::optimize::{Minimum, Settings};
use crate::report::Optimum;
use crate::search::Search;

impl Solver {
    /// An optimisation is complete once its two bounds are at most this far apart. The default is 10⁻⁶.
    pub fn absolute_gap(mut self, width: f64) -> Self {
        self.target.absolute_gap = width;
        self
    }

    /// It is also complete once they are at most this share of the larger one's size apart. The default is 10⁻⁶.
    pub fn relative_gap(mut self, share: f64) -> Self {
        self.target.relative_gap = share;
        self
    }

    /// Optimises the problem that has |a − b| ≤ `tolerance` in place of each `a == b`. By default equations are
    /// exact. Use it where they are so degenerate that no solution can be proved.
    pub fn equality_tolerance(mut self, tolerance: f64) -> Self {
        self.target.equality_tolerance = tolerance;
        self
    }

    /// Also covers every global optimiser with [boxes](Optimum::boxes), of the [`precision`](Self::precision)
    /// if one is set.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// let himmelblau = constraints! { var x, y; minimize (x^2 + y - 11)^2 + (x + y^2 - 7)^2; };
    /// let optimum = Solver::new().all_optimizers(true).optimize(&himmelblau)?;
    /// assert_eq!(optimum.boxes().len(), 4);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    pub fn all_optimizers(mut self, is_on: bool) -> Self {
        self.target.wants_all = is_on;
        self
    }

    /// Finds the global optimum of a model's objective, and proves it.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), or if the model has no objective. A gap that stays open is no error: see
    /// [`Optimum::status`].
    pub fn optimize<V: Variables>(&self, model: &Model<V>) -> Result<Optimum<V>, Error> {
        self.optimization(model, None)?.run().map(Optimum::new)
    }

    /// Goes on with an optimisation that a limit has stopped, as [`resume`](Self::resume) does. With narrower
    /// gaps, or another choice of [`all_optimizers`](Self::all_optimizers), it keeps only the witness.
    ///
    /// # Errors
    /// As for [`optimize`](Self::optimize), or if `earlier` is of another model, other params or another
    /// equality tolerance.
    pub fn resume_optimization<V: Variables>(
        &self,
        model: &Model<V>,
        earlier: &Optimum<V>,
    ) -> Result<Optimum<V>, Error> {
        self.optimization(model, Some(earlier))?.run().map(Optimum::new)
    }

    pub(super) fn optimization<'m, V>(
        &'m self,
        model: &'m Model<V>,
        earlier: Option<&Optimum<V>>,
    ) -> Result<Search<'m, Minimum<'m>>, Error> {
        let model = model.bare.to_optimize()?;
        let method = &self.method;
        let target = self.target;
        let tolerance = self.target.equality_tolerance;
        let problem =
            Problem { structure: &model.structure, objective: model.objective()?, tolerance };
        if tolerance > 0.0 && model.structure.plan.has_rigid_equations {
            return Err(Error::setting(
                "the equality tolerance cannot apply to an `==` in the test of an `if`, or under a quantifier: write that as `abs(a - b) <= 1e-8`",
            ));
        }
        let settings = Settings {
            target,
            precision: &method.precision,
            strategy: &method.strategy,
            split: method.split,
            reach: method.reach,
            guesses: &method.guesses,
            is_measured: method.is_measured,
            backend: self.check(model)?,
            far_search: bound_far_out,
        };
        let goal = Minimum::new(settings, problem, model.instance()?, &self.control)?;
        let mut search = Search::new(goal, &self.control);
        search.start(|goal, _, _| Ok(goal.root()))?;

        let Some(earlier) = earlier else { return Ok(search) };
        earlier.outcome.check_model(model, "the optimum")?;
        if earlier.equality_tolerance() != tolerance {
            return Err(Error::setting(format!(
                "the equality tolerance is {tolerance:?}, but the search to go on from had {:?}",
                earlier.equality_tolerance()
            )));
        }
        match earlier.standing.target.serves(&target) {
            true => search.restore(&earlier.outcome),
            false => search.goal.adopt(&earlier.standing),
        }
        Ok(search)
    }
}
