//! The call that solves on a cluster.

use super::Solver;
use crate::error::Error;
use crate::model::{Model, Variables};
use crate::report::{Optimum, Report, Verdict};
use crate::search::{allows_threads, run_on_cluster};
use mpi::traits::Communicator;

impl Solver {
    /// Finds every solution on all ranks of a communicator, each using its threads.
    ///
    /// Every rank must call it with the same model and settings, from the thread that initialised
    /// MPI. Rank 0 gets the report, and the others `None`. On rank 0, `earlier` is a report to go on
    /// from, and the progress callback and the checkpoints work as they do on one machine. Limits on
    /// counts are checked when ranks report, so they can be passed by a little. If MPI has granted
    /// less than `Threading::Funneled`, a rank uses one thread.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve) and [`resume`](Self::resume), or if the ranks' models differ.
    pub fn solve_on_cluster<V: Variables>(
        &self,
        ranks: &impl Communicator,
        model: &Model<V>,
        earlier: Option<&Report<V>>,
    ) -> Result<Option<Report<V>>, Error> {
        let solver = self.for_a_rank();
        let search = match earlier.filter(|_| ranks.rank() == 0) {
            Some(earlier) => solver.resumed(&model.bare, &earlier.outcome),
            None => solver.started(&model.bare),
        };
        Ok(run_on_cluster(ranks, search)?.map(Report::new))
    }

    /// Finds the global optimum on all ranks of a communicator, in the way of
    /// [`solve_on_cluster`](Self::solve_on_cluster). Ranks hear of each other's solutions within about a second.
    ///
    /// # Errors
    /// As for [`resume_optimization`](Self::resume_optimization), or if the ranks' models differ.
    pub fn optimize_on_cluster<V: Variables>(
        &self,
        ranks: &impl Communicator,
        model: &Model<V>,
        earlier: Option<&Optimum<V>>,
    ) -> Result<Option<Optimum<V>>, Error> {
        let solver = self.for_a_rank();
        let search = solver.optimization(model, earlier.filter(|_| ranks.rank() == 0));
        Ok(run_on_cluster(ranks, search)?.map(Optimum::new))
    }

    /// Decides a theorem on all ranks of a communicator, in the way of [`solve_on_cluster`](Self::solve_on_cluster).
    ///
    /// # Errors
    /// As for [`resume_proof`](Self::resume_proof), or if the ranks' models differ.
    pub fn prove_on_cluster<V>(
        &self,
        ranks: &impl Communicator,
        model: &Model<V>,
        earlier: Option<&Verdict>,
    ) -> Result<Option<Verdict>, Error> {
        let solver = self.for_a_rank();
        let search = solver.proof(model, earlier.filter(|_| ranks.rank() == 0));
        run_on_cluster(ranks, search)?.map(|outcome| Verdict::new(outcome, model)).transpose()
    }

    fn for_a_rank(&self) -> Self {
        if allows_threads() { self.clone() } else { self.clone().threads(1) }
    }
}
