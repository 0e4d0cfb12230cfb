//! A warm search allocates nothing for each node. It has a binary of its own for the allocator.

use boxprune::{Solver, Status, constraints};

#[test]
fn ten_times_the_nodes_take_no_more_allocations() {
    let model = constraints! {
        // Rewritten, it would come to a root within these nodes.
        #![as_written]
        const N = 10;
        var x[N] in [-100, 100];
        for k in 1..N { (x[k - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k])) * x[N - 1] == k; }
        sum(i in 0..N - 1, x[i]) == -1;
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
            assert_eq!(
                (report.status(), report.statistics().nodes, report.solutions().len()),
                (Status::NodeLimit, nodes, 0)
            );
            // The report itself takes one for each of its boxes.
            allocations - report.pending().len() as u64
        });
        // Its lists double a few times more as they grow.
        assert!(many <= few + 6, "{strategy}: {few} for 8 nodes, {many} for 80");
    }
}
