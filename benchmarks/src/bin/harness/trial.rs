//! Runs one side on one model, and checks what it reports.

use crate::answers::Answers;
use crate::finding::{Finding, Severity};
use crate::report::{Report, Statistics};
use crate::selection::Model;
use crate::side::Side;
use crate::verify;

pub struct Trial {
    pub report: Option<Report>,
    pub findings: Vec<Finding>,
}

impl Trial {
    pub fn run(side: &Side, model: &Model) -> Self {
        match side.run(model) {
            Ok(report) => {
                let findings = verify::findings(
                    &report,
                    model.answers.as_ref().unwrap_or(&Answers::default()),
                );
                Self { report: Some(report), findings }
            }
            Err(finding) => Self { report: None, findings: vec![finding] },
        }
    }

    /// The figures of a complete search. Those of a stopped one only reflect the limit.
    pub fn statistics(&self) -> Option<&Statistics> {
        self.report.as_ref().filter(|report| report.is_complete()).map(|report| &report.stats)
    }

    /// Runs a complete search again, and keeps the better time. Other load only ever adds to a time.
    pub fn repeat(&mut self, side: &Side, model: &Model) {
        let Some(report) = self.report.as_mut().filter(|report| report.is_complete()) else {
            return;
        };
        match side.run(model) {
            Ok(again) if again.is_complete() => {
                report.stats.seconds = report.stats.seconds.min(again.stats.seconds)
            }
            Err(finding) if finding.severity == Severity::Failed => self.findings.push(finding),
            _ => {}
        }
    }
}
