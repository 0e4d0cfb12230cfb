//! The calls that decide a theorem.

use super::Solver;
use crate::cover::bound_far_out;
use crate::error::Error;
use crate::model::Model;
use crate::report::Verdict;
use crate::search::Search;
use crate::theorem::Theorem;

impl Solver {
    /// Proves or refutes a model whose variables are all bound by `forall` or `exists`. The limits, the threads and
    /// checkpoints apply, and the precision and the strategy do not.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), or if the model has a free variable. An undecided theorem is no error: see
    /// [`Verdict::holds`].
    pub fn prove<V>(&self, model: &Model<V>) -> Result<Verdict, Error> {
        Verdict::new(self.proof(model, None)?.run()?, model)
    }

    /// Goes on with a proof that a limit has stopped, as [`resume`](Self::resume) does.
    ///
    /// # Errors
    /// As for [`prove`](Self::prove), or if `earlier` is of another model or of other params.
    pub fn resume_proof<V>(&self, model: &Model<V>, earlier: &Verdict) -> Result<Verdict, Error> {
        Verdict::new(self.proof(model, Some(earlier))?.run()?, model)
    }

    pub(super) fn proof<'m, V>(
        &'m self,
        model: &'m Model<V>,
        earlier: Option<&Verdict>,
    ) -> Result<Search<'m, Theorem<'m>>, Error> {
        model.bare.require_a_theorem()?;
        let goal = Theorem::new(
            &model.bare.structure,
            model.bare.instance()?,
            self.check_with_exact_equations(&model.bare)?,
            bound_far_out,
        );
        let mut search = Search::new(goal, &self.control);
        search.start(|goal, _, _| Ok(goal.root()))?;
        if let Some(earlier) = earlier {
            earlier.outcome.check_model(&model.bare, "the verdict")?;
            search.restore(&earlier.outcome);
        }
        Ok(search)
    }
}
