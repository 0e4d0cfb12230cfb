//! Collects the findings of a whole run, to list them below its table.

use crate::finding::{Finding, Severity};
use crate::selection::Model;
use std::cmp::Reverse;
use std::fmt;

#[derive(Default)]
pub struct Tally {
    /// Each finding, with the path of its model.
    findings: Vec<(String, Finding)>,
    /// The gravest finding of each model.
    gravest: Vec<Option<Severity>>,
    without_answers: usize,
}

impl Tally {
    /// Returns the note for the model's row.
    pub fn add(&mut self, model: &Model, findings: Vec<Finding>) -> String {
        let gravest = findings.iter().map(|finding| finding.severity).max();
        self.gravest.push(gravest);
        self.without_answers += usize::from(model.answers.is_none());
        self.findings.extend(
            findings.into_iter().map(|finding| (model.path.display().to_string(), finding)),
        );
        self.findings.sort_by_key(|(_, finding)| Reverse(finding.severity));
        gravest.map(|severity| format!("  {severity}")).unwrap_or_default()
    }

    pub fn has_none_as_grave_as(&self, severity: Severity) -> bool {
        self.gravest.iter().flatten().all(|gravest| *gravest < severity)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (path, Finding { severity, reason }) in &self.findings {
            writeln!(formatter, "{severity}: {path}: {reason}")?;
        }
        let count =
            |severity| self.gravest.iter().filter(|gravest| **gravest == Some(severity)).count();
        write!(
            formatter,
            "{} models: {} wrong, {} failed, {} not finished, {} weak.",
            self.gravest.len(),
            count(Severity::Wrong),
            count(Severity::Failed),
            count(Severity::Unfinished),
            count(Severity::Weak),
        )?;
        if self.without_answers > 0 {
            write!(formatter, " {} have no answer file.", self.without_answers)?;
        }
        Ok(())
    }
}

/// The width of a table's first column.
pub fn name_width(models: &[Model]) -> usize {
    models.iter().map(|model| model.name.chars().count()).fold("model".len(), usize::max)
}
