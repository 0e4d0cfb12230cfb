//! Runs the search over MPI when `mpirun` or `srun` started the command.

use crate::arguments::Search;
use crate::output::tell;
#[cfg(feature = "mpi")]
use {
    crate::Fallible,
    crate::answer::Answer,
    boxprune::{Model, Solver, Untyped},
};

/// The number that an MPI launcher has given to this process, or to the one that started it.
fn launched_rank() -> Option<u32> {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"]
        .iter()
        .find_map(|name| std::env::var(name).ok()?.parse().ok())
}

impl Search {
    /// The number of this process, if it shares the search with others.
    pub fn rank(&self) -> Option<u32> {
        launched_rank().filter(|_| cfg!(feature = "mpi") && !self.no_cluster)
    }

    /// The ranks may have been meant to share a search, which this build cannot do. One of them says so.
    pub fn warn_of_a_lack_of_mpi(&self) {
        if !cfg!(feature = "mpi") && !self.no_cluster && launched_rank() == Some(1) {
            tell(
                "warning: each rank searches on its own. To share one search, install the command with \
                 `--features cli,mpi`. To silence this, pass `--no-cluster`.",
            );
        }
    }
}

/// The answer, on rank 0.
#[cfg(feature = "mpi")]
pub fn find<A: Answer>(
    solver: &Solver,
    model: &Model<Untyped>,
    earlier: Option<&A>,
) -> Fallible<Option<A>> {
    let (universe, _) =
        mpi::initialize_with_threading(mpi::Threading::Funneled).ok_or("cannot initialise MPI")?;
    Ok(A::find_on(&universe.world(), solver, model, earlier)?)
}
