//! Morgan's family of economic models, whose number of complex roots doubles with each unknown.

use boxprune::{Error, Solver, constraints};

macro_rules! report_on {
    ($($size:literal),*) => {$(
        let model = constraints! {
            const N = $size;
            var x[N] in [-100, 100];
            for k in 1..N {
                (x[k - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k])) * x[N - 1] == k;
            }
            sum(i in 0..N - 1, x[i]) == -1;
        };
        let report = Solver::new().solve(&model)?;
        let firsts: Vec<_> = report.solutions().iter().map(|root| format!("{:.4}", root.x[0].mid())).collect();
        println!("eco{}: {} roots in {} nodes, with x[0] = {}", $size, firsts.len(), report.statistics().nodes, firsts.join(", "));
    )*};
}

fn main() -> Result<(), Error> {
    report_on!(5, 7);
    Ok(())
}
