//! Broyden's banded function: a proof that its one root is the only one in a box of side 200.

use boxprune::{Error, Solver, constraints};

constraints! {
    /// Each unknown meets the five before it and the one after.
    model Broyden {
        const N = 20;
        var x[N] in [-100, 100];
        for i in 0..N {
            x[i] * (2 + 5 * x[i]^2) + 1 == sum(j in max(i - 5, 0)..min(i + 2, N) if j != i, x[j] * (1 + x[j]));
        }
    }
}

fn main() -> Result<(), Error> {
    println!("{}", Solver::new().solve(&Broyden::new())?);
    Ok(())
}
