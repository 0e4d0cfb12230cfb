//! The mode `check`: one side, and its answers.

use crate::Fallible;
use crate::finding::Severity;
use crate::selection::Selection;
use crate::side::{Side, WORKING_TREE};
use crate::tally::{Tally, name_width};
use crate::trial::Trial;

/// Runs each model once, and checks the answers.
#[derive(clap::Args)]
#[command(after_help = crate::SIDE_HELP)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    /// What to run
    #[arg(long, default_value = WORKING_TREE, allow_hyphen_values = true)]
    side: String,
    /// The seconds that one run may take
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
}

/// Returns whether no run was wrong or failed.
pub fn run(arguments: &Arguments) -> Fallible<bool> {
    let models = arguments.selection.models()?;
    let side = Side::prepare(&arguments.side, arguments.limit)?;
    let width = name_width(&models);
    let mut tally = Tally::default();

    say!("{:width$} {:>9} {:>9} {:>13} {:>7}", "model", "ms", "nodes", "work", "boxes");
    for model in &models {
        let Trial { report, findings } = Trial::run(&side, model);
        let figures = report.map(|report| {
            let stats = &report.stats;
            format!(
                "{:9.1} {:9} {:13} {:7}",
                stats.seconds * 1e3,
                stats.nodes,
                stats.work,
                report.boxes.len()
            )
        });
        say!(
            "{:width$} {:41}{}",
            model.name,
            figures.unwrap_or_default(),
            tally.add(model, findings)
        );
    }
    say!("\n{tally}");
    Ok(tally.has_none_as_grave_as(Severity::Failed))
}
