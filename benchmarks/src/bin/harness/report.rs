//! What the command prints with `--json`, for any of `solve`, `optimize` and `prove`.

use crate::number::{Bounds, Number};
use serde::Deserialize;

#[derive(Debug, Deserialize)]
pub struct Report {
    pub status: String,
    #[serde(default)]
    pub variables: Vec<String>,
    #[serde(default)]
    pub boxes: Vec<ReportedBox>,
    pub volume: Option<Bounds>,
    pub objective: Option<Bounds>,
    #[serde(default)]
    pub equality_tolerance: f64,
    pub holds: Option<bool>,
    pub stats: Statistics,
}

impl Report {
    pub fn is_complete(&self) -> bool {
        self.status == "complete"
    }

    pub fn count_of(&self, kind: Kind) -> usize {
        self.boxes.iter().filter(|found| found.kind == kind).count()
    }
}

#[derive(Clone, Debug, Deserialize)]
pub struct Statistics {
    pub seconds: f64,
    pub nodes: u64,
    pub work: u64,
    pub backend: String,
}

#[derive(Debug, Deserialize)]
pub struct ReportedBox {
    pub kind: Kind,
    pub bounds: Vec<Bounds>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Unique,
    Boundary,
    Exists,
    Inner,
    #[serde(other)]
    Unproved,
}

impl ReportedBox {
    /// The root in a `boundary` box may lie outside a domain, so that kind makes no such claim.
    pub fn claims_a_solution(&self) -> bool {
        matches!(self.kind, Kind::Unique | Kind::Exists | Kind::Inner)
    }

    pub fn holds(&self, point: &[Number]) -> bool {
        self.bounds.iter().zip(point).all(|(bounds, value)| bounds.meets(Bounds::around(value.0)))
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, other)| own.meets(*other))
    }
}

impl std::fmt::Display for ReportedBox {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const SHOWN: usize = 3;
        let shown: Vec<_> = self.bounds.iter().take(SHOWN).map(Bounds::to_string).collect();
        let rest = if self.bounds.len() > SHOWN { " × …" } else { "" };
        write!(formatter, "{}{rest}", shown.join(" × "))
    }
}

#[cfg(test)]
impl Report {
    /// A complete report on one variable, with `fields` in place of the defaults.
    pub fn with(fields: serde_json::Value) -> Self {
        let mut report = serde_json::json!({
            "status": "complete",
            "variables": ["x"],
            "stats": {"seconds": 1.0, "nodes": 1, "work": 1, "backend": "portable"},
        });
        report.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        serde_json::from_value(report).unwrap()
    }

    pub fn with_boxes(boxes: &[(&str, f64, f64)]) -> Self {
        let boxes = boxes
            .iter()
            .map(|(kind, lo, hi)| serde_json::json!({"kind": kind, "bounds": [[lo, hi]]}));
        Self::with(serde_json::json!({"boxes": boxes.collect::<Vec<_>>()}))
    }
}
