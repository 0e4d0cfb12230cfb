//! Guesses, and the proof of the solution near one.

use super::{Prepared, Solver};
use crate::boxes::Label;
use crate::cover::Cover;
use crate::error::{Error, check_arithmetic};
use crate::local::Guess;
use crate::model::{BareModel, Model, Variables};
use crate::report::Solution;
use crate::search::Search;
use boxprune_kernel::Interval;

impl Solver {
    /// Adds a point from which a local method looks for a solution, before a search or an optimisation starts. It changes
    /// how soon a solution is found, and what a complete search covers stays the same.
    ///
    /// It has a value for each variable, in declared order and with arrays flattened. The values are `f64`, or `Option<f64>`
    /// with `None` for one that may start anywhere in its domain.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// let model = constraints! { var x in [0, 1e6]; sin(x) == 0.5; };
    /// let report = Solver::new().guess([1000.0]).solution_limit(1).solve(&model)?;
    /// assert!((report.solutions()[0].x.mid() - 999.55).abs() < 0.01);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    pub fn guess<T: Copy + Into<Option<f64>>>(mut self, point: impl AsRef<[T]>) -> Self {
        self.method.guesses.push(Guess::new(point.as_ref()));
        self
    }

    /// Goes from a [guess](Self::guess) to a solution by Newton's method, and proves that one. It needs no domains, makes no
    /// search, and claims nothing about other solutions.
    ///
    /// The box is `unique`, or `exists` if the model has fewer equations than unknowns. `None` says that no solution was
    /// proved, and not that there is none.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// let model = constraints! { var x, y; x^2 + y^2 == 1; y == exp(x) - 1; };
    /// let root = Solver::new().verify(&model, [0.5, 0.8])?.expect("the guess is near a root");
    /// assert!(root.x.width() < 1e-13 && (root.x.mid() - 0.5913).abs() < 1e-4);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting or a param is bad, or the guess has the wrong length or a value that is not finite.
    pub fn verify<V: Variables, T: Copy + Into<Option<f64>>>(
        &self,
        model: &Model<V>,
        guess: impl AsRef<[T]>,
    ) -> Result<Option<Solution<V>>, Error> {
        model.bare.require_a_system_for("verify")?;
        self.prepare(model)?.verify(model, guess)
    }
}

impl<V: Variables> Prepared<'_, V> {
    /// Proves the solution near a guess, as [`Solver::verify`] does. A control loop passes its last answer.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// constraints! { model Kepler { param mean; var e; e - 0.5 * sin(e) == mean; } }
    ///
    /// let (solver, first) = (Solver::new(), Kepler::new(0));
    /// let mut prepared = solver.prepare(&first)?;
    /// let mut last = vec![0.0];
    /// for step in 1..=100 {
    ///     let root = prepared.verify(&Kepler::new(0.1 * f64::from(step)), &last)?;
    ///     last = root.expect("the root moves little").midpoint().values().to_vec();
    /// }
    /// assert!((last[0] - 0.5 * last[0].sin() - 10.0).abs() < 1e-12);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Solver::verify`], or if the model differs from the prepared one in more than params.
    pub fn verify<T: Copy + Into<Option<f64>>>(
        &mut self,
        model: &Model<V>,
        guess: impl AsRef<[T]>,
    ) -> Result<Option<Solution<V>>, Error> {
        self.check(model)?;
        let proved = verify(&mut self.search, &model.bare, &Guess::new(guess.as_ref()))?;
        let instance = model.bare.instance()?;
        Ok(proved.map(|(label, bounds)| {
            Solution::alone(label, &bounds, &model.bare.structure, instance)
        }))
    }
}

fn verify<'m>(
    search: &mut Search<'m, Cover<'m>>,
    model: &BareModel,
    guess: &Guess,
) -> Result<Option<(Label, Vec<Interval>)>, Error> {
    let instance = model.instance()?;
    let proved = search
        .lend(|cover, explorer, deadline| cover.verify(instance, guess, explorer, deadline))?;
    // A user's contractor has been asked whether it holds, and may have changed the mode.
    check_arithmetic()?;
    Ok(proved)
}
