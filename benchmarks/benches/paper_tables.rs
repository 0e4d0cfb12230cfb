//! Prints the time and the counts of each of the papers' experiments. An argument picks a group.

use boxprune_benchmarks::experiments;

/// A short run is repeated for this long, and its best time counts.
const LEAST_SECONDS: f64 = 0.15;

fn main() {
    let wanted = std::env::args().nth(1).filter(|argument| !argument.starts_with('-'));
    println!(
        "{:16}{:27}{:12}{:>11}{:>10}{:>11}{:>11}{:>13}",
        "group", "model", "variant", "ms", "nodes", "gap splits", "revisions", "work"
    );
    for experiment in experiments::all()
        .iter()
        .filter(|experiment| wanted.as_ref().is_none_or(|group| group == experiment.group))
    {
        for (name, solver) in &experiment.variants {
            let (counts, is_done) = experiment.run(solver);
            let repeats = (0..(LEAST_SECONDS / counts.seconds) as u32)
                .map(|_| experiment.run(solver).0.seconds);
            let (milliseconds, note) = (
                1e3 * repeats.fold(counts.seconds, f64::min),
                if is_done { "" } else { "  stopped" },
            );
            print!("{:16}{:27}{name:12}{milliseconds:11.3}", experiment.group, experiment.name);
            println!(
                "{:10}{:11}{:11}{:13}{note}",
                counts.nodes, counts.gap_splits, counts.revisions, counts.work
            );
        }
    }
}
