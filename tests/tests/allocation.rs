//! A warm search allocates nothing for each node. It has a binary of its own for the allocator.

use boxprune::{Loader, Solver, Status, constraints};

#[test]
fn ten_times_the_nodes_take_no_more_allocations() {
    let model = constraints! {
        // Rewritten, it would come to a root within these nodes.
        #![as_written]
        const N = 10;
        var x[N] in [-100, 100];
        for k in 1..N { (x[k - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k])) * x[N - 1] == k; }
        sum(i in 0..N - 1, x[i]) == -1;
        // This never holds, which leaves the local search no root to prove.
        sin(x[0])^2 + cos(x[0])^2 >= 1.0001;
    };
    for (strategy, split) in [
        ("auto", "auto"),
        ("hc4", "largest"),
        ("3bcid-hc4", "smear"),
        ("3bcid-mohc", "round-robin"),
        ("3b", "gaps"),
        ("s7", "auto"),
    ] {
        let [few, many] = [8, 80].map(|nodes| {
            let solver = Solver::new()
                .strategy(strategy.parse().unwrap())
                .split(split.parse().unwrap())
                .threads(1)
                .node_limit(nodes);
            let mut prepared = solver.prepare(&model).unwrap();
            prepared.solve(&model).unwrap();
            let mut report = None;
            let allocations =
                allocation_counter::measure(|| report = prepared.solve(&model).ok()).count_total;
            let report = report.unwrap();
            assert_eq!((report.status(), report.statistics().nodes), (Status::NodeLimit, nodes));
            // The report itself takes one for each of its boxes.
            allocations - report.pending().len() as u64
        });
        // Its lists double a few times more as they grow.
        assert!(many <= few + 6, "{strategy}: {few} for 8 nodes, {many} for 80");
    }
}

/// The allocations of a whole search that a limit stops after so many nodes.
fn allocations(text: &str, solver: Solver, nodes: u64) -> u64 {
    let (model, solver) = (Loader::text(text).load().unwrap(), solver.threads(1).node_limit(nodes));
    let count = allocation_counter::measure(|| {
        assert_eq!(solver.solve(&model).unwrap().status(), Status::NodeLimit);
    });
    count.count_total
}

#[test]
fn integers_and_a_profile_allocate_nothing_for_each_node() {
    let text = "int a, b, c in [1, 3000]; a^3 + b^3 == c^3 + 2 * a * b + 7;";
    for solver in [Solver::new(), Solver::new().profile(true)] {
        let [few, many] = [500, 5_000].map(|nodes| allocations(text, solver.clone(), nodes));
        assert!(many < few + 450, "{solver:?}: {few} for 500 nodes, {many} for 5,000");
    }
}
