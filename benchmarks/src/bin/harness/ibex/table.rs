//! The table of ratios, in Markdown.

use super::run::Run;
use std::fmt;

pub const HEADER: &str =
    "| model | ms | nodes | Ibex ms | Ibex nodes | ratio |\n|---|--:|--:|--:|--:|--:|";

/// Ibex counts processor time in ticks, so a shorter time of its own says nothing.
const LEAST_PEER_SECONDS: f64 = 0.01;

pub struct Row {
    pub name: String,
    pub own: Run,
    pub peer: Run,
}

impl Row {
    /// How many times as fast boxprune is, unless it was stopped or the peer was too quick. If the peer was
    /// stopped, the truth is more.
    fn ratio(&self) -> Option<f64> {
        (self.own.is_complete && self.peer.seconds >= LEAST_PEER_SECONDS)
            .then(|| self.peer.seconds / self.own.seconds)
    }
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "| {} |", self.name)?;
        for run in [self.own, self.peer] {
            write!(formatter, " {:.1} | {} |", run.seconds * 1e3, run.nodes)?;
        }
        match self.ratio() {
            Some(ratio) => write!(
                formatter,
                " {}{ratio:.1} |",
                if self.peer.is_complete { "" } else { "over " }
            ),
            None if self.own.is_complete => write!(formatter, " too short |"),
            None => write!(formatter, " not finished |"),
        }
    }
}

pub fn summary(rows: &[Row]) -> String {
    let mut ratios: Vec<_> = rows.iter().filter_map(Row::ratio).collect();
    ratios.sort_by(f64::total_cmp);
    let (count, all) = (ratios.len(), rows.len());
    let Some(least) = ratios.first() else { return format!("None of {all} has a ratio.") };

    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / count as f64).exp();
    let median = ratios[(count - 1) / 2].midpoint(ratios[count / 2]);
    format!(
        "{count} of {all} have a ratio: geometric mean {mean:.1}, median {median:.1}, least {least:.1}."
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(ratio: f64, is_complete: [bool; 2]) -> Row {
        let own = Run { seconds: 0.5, nodes: 3, is_complete: is_complete[0] };
        Row {
            name: "m".into(),
            own,
            peer: Run { seconds: 0.5 * ratio, nodes: 7, is_complete: is_complete[1] },
        }
    }

    #[test]
    fn a_search_that_was_stopped_gives_a_bound_or_no_ratio() {
        assert_eq!(
            row(4.0, [true, false]).to_string(),
            "| m | 500.0 | 3 | 2000.0 | 7 | over 4.0 |"
        );
        assert!(row(4.0, [false, true]).to_string().ends_with("| not finished |"));
        assert!(row(0.001, [true, true]).to_string().ends_with("| too short |"));
    }

    #[test]
    fn the_summary_has_the_mean_the_median_and_the_least() {
        let mut rows: Vec<_> = [16.0, 1.0, 2.0, 8.0].map(|ratio| row(ratio, [true; 2])).into();
        rows.push(row(0.1, [false, true]));
        assert_eq!(
            summary(&rows),
            "4 of 5 have a ratio: geometric mean 4.0, median 5.0, least 1.0."
        );
        assert_eq!(summary(&rows[4..]), "None of 1 has a ratio.");
    }
}
