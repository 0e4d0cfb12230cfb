//! The mode `compare`: two sides, with their answers checked and their figures side by side.

use crate::finding::{Finding, Severity};
use crate::ratios::{self, Ratios};
use crate::report::Statistics;
use crate::selection::{Model, Selection};
use crate::side::{Side, WORKING_TREE};
use crate::tally::{Tally, name_width};
use crate::trial::Trial;
use crate::{Fallible, cross_check};

/// Compares two builds or two settings: time, nodes and counted work. It checks the answers too.
#[derive(clap::Args)]
#[command(after_help = crate::SIDE_HELP)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// The side to compare with
    #[arg(long, value_name = "SIDE", default_value = "HEAD", allow_hyphen_values = true)]
    old: String,
    /// The side to judge
    #[arg(long, value_name = "SIDE", default_value = WORKING_TREE, allow_hyphen_values = true)]
    new: String,
    /// The runs of each side on each model, of which the fastest counts. One is enough for nodes and work
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The seconds that one run may take
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
}

/// Returns whether no run was wrong or failed.
pub fn run(arguments: &Arguments) -> Fallible<bool> {
    let models = arguments.selection.models()?;
    let old_side = Side::prepare(&arguments.old, arguments.limit)?;
    let new_side = Side::prepare(&arguments.new, arguments.limit)?;
    let width = name_width(&models);
    let mut tally = Tally::default();
    let mut figures = Figures::default();

    say!("old: {}\nnew: {}\n", arguments.old, arguments.new);
    let header = columns([
        "old ms",
        "new ms",
        "ratio",
        "old nodes",
        "new nodes",
        "ratio",
        "old work",
        "new work",
        "ratio",
    ]);
    say!("{:width$} {header}", "model");
    for model in &models {
        let [old, new] = alternate(&old_side, &new_side, model, arguments.runs);
        let row = figures.add(&model.name, old.statistics(), new.statistics());
        say!("{:width$} {row}{}", model.name, tally.add(model, findings_of(old, new)));
    }
    say!("\n{}\n{tally}", figures.summary());
    Ok(tally.has_none_as_grave_as(Severity::Failed))
}

/// The sides take turns, so that a busy spell of the machine falls on both.
fn alternate(old_side: &Side, new_side: &Side, model: &Model, runs: u32) -> [Trial; 2] {
    let mut old = Trial::run(old_side, model);
    let mut new = Trial::run(new_side, model);
    for _ in 1..runs {
        old.repeat(old_side, model);
        new.repeat(new_side, model);
    }
    [old, new]
}

fn findings_of(old: Trial, new: Trial) -> Vec<Finding> {
    let reports = old.report.as_ref().zip(new.report.as_ref());
    let contradiction = reports.and_then(|(old, new)| cross_check::contradiction(old, new));
    let of_old = old.findings.into_iter().map(|finding| finding.on_side("old"));
    let of_new = new.findings.into_iter().map(|finding| finding.on_side("new"));
    of_old
        .chain(of_new)
        .chain(contradiction.map(|reason| Severity::Wrong.because(reason)))
        .collect()
}

#[derive(Default)]
struct Figures {
    time: Ratios,
    nodes: Ratios,
    work: Ratios,
}

impl Figures {
    /// Returns the model's row. It has ratios only if both sides finished.
    fn add(&mut self, model: &str, old: Option<&Statistics>, new: Option<&Statistics>) -> String {
        let [time, nodes, work] = match old.zip(new) {
            Some((old, new)) => {
                let time = ratios::of_seconds(old.seconds, new.seconds);
                let nodes = ratios::of_counts(old.nodes, new.nodes);
                let work = ratios::of_counts(old.work, new.work);
                self.time.push(model, time);
                self.nodes.push(model, nodes);
                self.work.push(model, work);
                [time, nodes, work].map(|ratio| format!("{ratio:.2}"))
            }
            None => blank_cells(),
        };
        let [old_time, old_nodes, old_work] = old.map_or_else(blank_cells, cells);
        let [new_time, new_nodes, new_work] = new.map_or_else(blank_cells, cells);
        columns([
            &old_time, &new_time, &time, &old_nodes, &new_nodes, &nodes, &old_work, &new_work,
            &work,
        ])
    }

    fn summary(&self) -> String {
        let (Some(time), Some(nodes), Some(work)) =
            (self.time.summary(), self.nodes.summary(), self.work.summary())
        else {
            return "No model was finished by both sides.".into();
        };
        format!(
            "New divided by old, on the {} models that both finished. Below 1 is a gain.\n  \
             time:  {time}\n  nodes: {nodes}\n  work:  {work}\n\
             {} differ in nodes, and {} in work.",
            self.time.count(),
            self.nodes.count_changed(),
            self.work.count_changed(),
        )
    }
}

fn cells(stats: &Statistics) -> [String; 3] {
    [format!("{:.1}", stats.seconds * 1e3), stats.nodes.to_string(), stats.work.to_string()]
}

fn blank_cells() -> [String; 3] {
    ["-"; 3].map(String::from)
}

fn columns(cells: [&str; 9]) -> String {
    const WIDTHS: [usize; 9] = [8, 8, 6, 10, 9, 6, 12, 11, 6];
    let padded: Vec<_> =
        cells.iter().zip(WIDTHS).map(|(cell, width)| format!("{cell:>width$}")).collect();
    padded.join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_model_that_both_finish_has_ratios() {
        let stats = |nodes| Statistics { seconds: 1.0, nodes, work: 5, backend: "portable".into() };
        let mut figures = Figures::default();
        figures.add("stopped", Some(&stats(1)), None);
        assert_eq!(figures.summary(), "No model was finished by both sides.");
        figures.add("halved", Some(&stats(8)), Some(&stats(4)));
        let summary = figures.summary();
        assert!(summary.contains("nodes: geometric mean 0.500"), "{summary}");
        assert!(summary.ends_with("1 differ in nodes, and 0 in work."), "{summary}");
    }
}
