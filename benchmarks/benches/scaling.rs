//! Measures what an estimate of scaling rests on, for the model file that is its argument: how
//! unevenly the work falls into subtrees, and what a message between ranks costs to make and read.

use boxprune::{
    Contractor, Error, Interval, Loader, Model, Order, Report, Solver, Strategy, Untyped,
};
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Loader::file(std::env::args().nth(1).ok_or("give a model file")?).load()?;
    let solver = Solver::new().threads(1);
    let whole = solver.solve(&model)?.statistics().clone();
    println!(
        "{} nodes in {:.2} s: {:.1} µs for each",
        whole.nodes,
        whole.seconds,
        1e6 * whole.seconds / whole.nodes as f64
    );

    // A breadth-first search goes one level down with each run, which counts the nodes of each depth.
    let (mut report, mut levels) = (solver.clone().node_limit(0).solve(&model)?, Vec::new());
    while let width @ 1.. = report.pending().len() as u64 {
        levels.push(width);
        report =
            solver.clone().order(Order::BreadthFirst).node_limit(width).resume(&model, &report)?;
    }
    let nodes: u64 = levels.iter().sum();
    println!("{} levels, the widest of {} nodes", levels.len(), levels.iter().max().unwrap_or(&0));
    for cores in [64, 1_000] {
        let steps: u64 = levels.iter().map(|width| width.div_ceil(cores)).sum();
        println!(
            "{cores} cores with free messages: {:.0} times as fast",
            nodes as f64 / steps as f64
        );
    }
    for count in [64, 1_000] {
        let top = solver.clone().order(Order::BreadthFirst).box_limit(count).solve(&model)?;
        let mut sizes = subtree_sizes(&top, &solver, &model)?;
        sizes.sort_unstable();
        println!(
            "{} subtrees: the median has {} nodes, the largest {}",
            sizes.len(),
            sizes[sizes.len() / 2],
            sizes[sizes.len() - 1]
        );
    }
    let (answer, path) =
        (solver.node_limit(200).solve(&model)?, std::env::temp_dir().join("boxprune-scaling"));
    answer.save(&path)?;
    let start = Instant::now();
    (0..1_000).try_for_each(|_| Report::load(&path, &model).map(drop))?;
    println!(
        "a message of {} boxes has {} bytes, and takes {:.0} µs to read",
        answer.pending().len(),
        path.metadata()?.len(),
        start.elapsed().as_secs_f64() * 1e3
    );
    Ok(std::fs::remove_file(path)?)
}

/// Keeps the search inside one box.
struct Inside(Vec<Interval>);

impl Contractor for Inside {
    fn contract(&self, bounds: &mut [Interval]) {
        bounds.copy_from_slice(&self.0);
    }
}

/// The nodes of the search of each pending box.
fn subtree_sizes(
    top: &Report<Untyped>,
    solver: &Solver,
    model: &Model<Untyped>,
) -> Result<Vec<u64>, Error> {
    let size = |bounds: &[Interval]| {
        let confined = Strategy::custom(Inside(bounds.to_vec())).then(Strategy::auto());
        Ok(solver.clone().strategy(confined).solve(model)?.statistics().nodes)
    };
    top.pending().iter().map(|pending| size(pending.bounds())).collect()
}
