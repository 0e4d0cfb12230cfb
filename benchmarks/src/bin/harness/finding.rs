//! What can be amiss with a run.

use std::fmt;

/// From the least to the most grave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// All that the report claims may be true, but it settles less than the answer file asks.
    Weak,
    /// A limit stopped the search, or an optimisation stalled.
    Unfinished,
    /// The program refused the model, crashed, or printed no report.
    Failed,
    /// The report claims something that is false.
    Wrong,
}

impl Severity {
    pub fn because(self, reason: impl Into<String>) -> Finding {
        Finding { severity: self, reason: reason.into() }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Weak => "weak",
            Self::Unfinished => "not finished",
            Self::Failed => "FAILED",
            Self::Wrong => "WRONG",
        })
    }
}

#[derive(Debug)]
pub struct Finding {
    pub severity: Severity,
    pub reason: String,
}

impl Finding {
    /// Says on which side of a comparison it was found.
    pub fn on_side(self, side: &str) -> Self {
        self.severity.because(format!("{side}: {}", self.reason))
    }
}
