//! The mode `baseline`: holds the counted work of the quick part against a stored file.

use crate::corpus::{Part, USUAL_SEED};
use crate::finding::Severity;
use crate::ratios::{self, Ratios};
use crate::side::{Side, WORKING_TREE};
use crate::tally::Tally;
use crate::trial::Trial;
use crate::{Fallible, files, selection};
use std::collections::BTreeMap;

/// The factor by which the geometric mean may move. A gain must be recorded too, or it would hide a later loss.
const ROOM_OF_THE_MEAN: f64 = 1.03;
/// One model has more room, since a small change to the arithmetic can send its search down another path.
const ROOM_OF_ONE_MODEL: f64 = 1.25;
/// Far more seconds than a quick model needs, so that a busy machine does not fail the check.
const LIMIT: u32 = 120;

/// Holds the counted work of the corpus's quick part against the one stored for the back end in use.
#[derive(clap::Args)]
#[command(after_help = crate::SIDE_HELP)]
pub struct Arguments {
    /// What to run
    #[arg(long, default_value = WORKING_TREE, allow_hyphen_values = true)]
    side: String,
    /// Stores the work as the new baseline
    #[arg(long)]
    record: bool,
}

/// The counted work of each model, by name.
type Work = BTreeMap<String, u64>;

/// Returns whether the answers are right and the work has not moved.
pub fn run(arguments: &Arguments) -> Fallible<bool> {
    let side = Side::prepare(&arguments.side, LIMIT)?;
    let mut tally = Tally::default();
    let mut work = Work::new();
    let mut backend = String::new();
    for model in &selection::of_corpus(Part::Quick, USUAL_SEED)? {
        let trial = Trial::run(&side, model);
        if let Some(stats) = trial.statistics() {
            work.insert(model.name.clone(), stats.work);
            backend.clone_from(&stats.backend);
        }
        tally.add(model, trial.findings);
    }
    say!("{tally}");
    if !tally.has_none_as_grave_as(Severity::Weak) {
        return Ok(false);
    }

    let name = format!("benchmarks/baselines/{backend}.txt");
    let path = files::checkout().join(&name);
    let how_to_record = format!(
        "run `BOXPRUNE_BACKEND={backend} cargo harness baseline --record`, and commit {name}"
    );
    if arguments.record {
        files::write(&path, &to_text(&work))?;
        say!("Recorded {name}.");
        return Ok(true);
    }
    if !path.exists() {
        say!(
            "The work was NOT CHECKED: {backend} has no baseline. To record one, {how_to_record}."
        );
        return Ok(true);
    }

    let stored = from_text(&files::read(&path)?).map_err(files::cannot("read", &path))?;
    if let Some(summary) = ratios_of(&stored, &work).summary() {
        say!("The work on {backend}, divided by its baseline: {summary}.");
    }
    let moves = moves(&stored, &work);
    if !moves.is_empty() {
        say!("The work has MOVED:\n  {}\nIf that is meant, {how_to_record}.", moves.join("\n  "));
    }
    Ok(moves.is_empty())
}

fn to_text(work: &Work) -> String {
    let lines: String = work.iter().map(|(model, work)| format!("{model} {work}\n")).collect();
    format!(
        "# The counted work of each quick model, from `cargo harness baseline --record`.\n{lines}"
    )
}

fn from_text(text: &str) -> Fallible<Work> {
    let entry = |line: &str| {
        let (model, work) = line.split_once(' ')?;
        Some((model.to_owned(), work.parse().ok()?))
    };
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines
        .map(|line| entry(line).ok_or_else(|| format!("`{line}` is not a name and a count")))
        .collect()
}

fn ratios_of(stored: &Work, present: &Work) -> Ratios {
    let mut ratios = Ratios::default();
    for (model, &new) in present {
        if let Some(&old) = stored.get(model) {
            ratios.push(model, ratios::of_counts(old, new));
        }
    }
    ratios
}

/// Each way in which `present` has left the room around `stored`.
fn moves(stored: &Work, present: &Work) -> Vec<String> {
    let is_beyond = |ratio: f64, room: f64| ratio > room || ratio < room.recip();
    let ratios = ratios_of(stored, present);
    let mut moves = Vec::new();
    if let Some(mean) = ratios.geometric_mean().filter(|&mean| is_beyond(mean, ROOM_OF_THE_MEAN)) {
        moves
            .push(format!("the mean is {mean:.3}, and its room is a factor of {ROOM_OF_THE_MEAN}"));
    }
    for (model, ratio) in ratios.iter().filter(|&(_, ratio)| is_beyond(ratio, ROOM_OF_ONE_MODEL)) {
        moves.push(format!(
            "{model} is at {ratio:.3}, and its room is a factor of {ROOM_OF_ONE_MODEL}"
        ));
    }
    let added = present.keys().filter(|model| !stored.contains_key(*model));
    moves.extend(added.map(|model| format!("{model} is not in the baseline")));
    let removed = stored.keys().filter(|model| !present.contains_key(*model));
    moves.extend(removed.map(|model| format!("{model} is no longer in the quick part")));
    moves
}

#[cfg(test)]
mod tests {
    use super::*;

    fn work(counts: &[u64]) -> Work {
        ["a", "b", "c"].map(String::from).into_iter().zip(counts.iter().copied()).collect()
    }

    fn moves_to(counts: &[u64]) -> Vec<String> {
        moves(&work(&[100, 100]), &work(counts))
    }

    #[test]
    fn small_changes_have_room() {
        assert!(moves_to(&[110, 93]).is_empty());
    }

    #[test]
    fn sees_the_mean_move_either_way() {
        for counts in [[105, 105], [95, 95]] {
            assert!(moves_to(&counts)[0].starts_with("the mean"));
        }
    }

    #[test]
    fn sees_single_models_move_while_the_mean_stays() {
        assert_eq!(moves_to(&[200, 50]).len(), 2);
    }

    #[test]
    fn sees_a_model_come_or_go() {
        assert_eq!(moves_to(&[100, 100, 100]), ["c is not in the baseline"]);
        assert_eq!(moves_to(&[100]), ["b is no longer in the quick part"]);
    }

    #[test]
    fn reads_what_it_wrote_and_refuses_a_damaged_line() {
        assert_eq!(from_text(&to_text(&work(&[1, 2]))), Ok(work(&[1, 2])));
        assert!(from_text("a 1\n<<<<<<< HEAD\n").is_err());
    }
}
