//! The papers' experiments under criterion. `paper_tables` runs the same ones once, with counts.
#![allow(missing_docs)]

use boxprune_benchmarks::experiments;
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};

fn papers(criterion: &mut Criterion) {
    // One run of 4B takes minutes.
    for experiment in experiments::all().into_iter().filter(|experiment| experiment.group != "4b") {
        let mut group =
            criterion.benchmark_group(format!("{}/{}", experiment.group, experiment.name));
        group.sample_size(10);
        for (name, solver) in &experiment.variants {
            group.bench_function(BenchmarkId::from_parameter(name), |bencher| {
                bencher.iter(|| experiment.run(solver))
            });
        }
    }
}

criterion_group!(benches, papers);
criterion_main!(benches);
