//! Runs the search over MPI when `mpirun` or `srun` started the command.

use crate::Fallible;
use boxprune::{Model, Report, Solver, Untyped};

/// The number of this process, if an MPI launcher started it.
pub fn rank() -> Option<u32> {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"]
        .iter()
        .find_map(|name| std::env::var(name).ok()?.parse().ok())
}

/// The report, on rank 0.
#[cfg(feature = "mpi")]
pub fn solve(
    solver: &Solver,
    model: &Model<Untyped>,
    earlier: Option<&Report<Untyped>>,
) -> Fallible<Option<Report<Untyped>>> {
    let (universe, _) =
        mpi::initialize_with_threading(mpi::Threading::Funneled).ok_or("cannot initialise MPI")?;
    Ok(solver.solve_on_cluster(&universe.world(), model, earlier)?)
}

#[cfg(not(feature = "mpi"))]
pub fn solve(
    solver: &Solver,
    model: &Model<Untyped>,
    earlier: Option<&Report<Untyped>>,
) -> Fallible<Option<Report<Untyped>>> {
    if rank() != Some(0) {
        return Err("each rank would repeat the whole search: install the command with `--features cli,mpi`".into());
    }
    Ok(Some(crate::solve_here(solver, model, earlier)?))
}
