//! The answer file `NAME.json`, which says what is known of a model without the solver.

use crate::number::{Bounds, Number};
use serde::{Deserialize, Serialize};

/// docs/benchmarking.md describes the fields. Others in a file are ignored.
#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct Answers {
    pub solutions: Vec<Vec<Number>>,
    pub exhaustive: bool,
    pub excluded: Vec<Vec<Number>>,
    pub proved: usize,
    pub max_boxes: Option<usize>,
    pub volume: Option<f64>,
    pub volume_slack: Option<f64>,
    pub optimum: Option<Bounds>,
    pub verdict: Option<bool>,
    pub default_precision: bool,
    pub absolute_gap: Option<f64>,
    pub relative_gap: Option<f64>,
    pub equality_tolerance: Option<f64>,
}

const USUAL_PRECISION: f64 = 1e-8;

impl Answers {
    /// The subcommand that gives such answers.
    pub fn subcommand(&self) -> &'static str {
        match (self.optimum, self.verdict) {
            (Some(_), _) => "optimize",
            (None, Some(_)) => "prove",
            (None, None) => "solve",
        }
    }

    /// The command's options for which the answers were written.
    pub fn options(&self) -> Vec<(&'static str, f64)> {
        let takes_usual = self.subcommand() == "solve" && !self.default_precision;
        let options = [
            ("--precision", takes_usual.then_some(USUAL_PRECISION)),
            ("--absolute-gap", self.absolute_gap),
            ("--relative-gap", self.relative_gap),
            ("--equality-tolerance", self.equality_tolerance),
        ];
        options.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }
}
