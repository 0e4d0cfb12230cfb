//! What the search of a theorem found.

use super::json::{FORMAT, Pair, list, string, write_tail};
use super::named::Named;
use super::table::DIGITS;
use super::{Outcome, cells};
use crate::boxes::Reason;
use crate::error::Error;
use crate::model::{Formula, FormulaBox, Model};
use crate::proof::{Decision, decide};
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use std::fmt;
use std::path::Path;

/// What to do about a piece that has got stuck.
fn hint_for(reason: Reason) -> &'static str {
    match reason {
        Reason::TooFar => {
            "the claim could not be decided that far out, and more time would not help. Give the range a finite end"
        }
        Reason::Uncertain => {
            "the answer there may depend on the value of an uncertain constant or param. Narrow that, or bind it with `forall`"
        }
        _ => {
            "rounding hides the answer there, and more time would not help. If the two sides of a comparison touch there, perhaps all along a line, or a root \
            lies at the end of its range, give the bound or the range a little room, and write params as constants. If the box is wide, \
            there are too many bound variables"
        }
    }
}

/// Whether a *theorem* is true: a model whose variables are all bound by `forall` or `exists`.
///
/// ```
/// use boxprune::{Solver, constraints};
///
/// let bound = constraints! { forall t in [0, 1] { abs(sin(t) - (t - t^3 / 6)) <= 0.008; } };
/// let verdict = Solver::new().prove(&bound)?;
/// assert_eq!(verdict.holds(), Some(false));
/// assert!(verdict.counterexample().unwrap().get("t").unwrap().lo() > 0.99);
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    pub(crate) outcome: Outcome,
    holds: Option<bool>,
    /// The counterexample, the examples, or a box that is left open.
    values: Option<Named<Interval, ()>>,
    /// Why that box is open, unless it is pending.
    reason: Option<Reason>,
}

fn named<'a>(
    boxes: impl IntoIterator<Item = FormulaBox<'a>>,
    formulas: &[Formula],
) -> Option<Named<Interval, ()>> {
    let pairs = boxes
        .into_iter()
        .flat_map(|own| formulas[own.formula].root.variables.iter().zip(own.bounds));
    let (names, values): (Vec<_>, Vec<_>) =
        pairs.map(|(variable, bound)| (variable.name.clone(), *bound)).unzip();
    let count = values.len();
    (count > 0).then(|| Named::new(values.into(), count, &names.into(), ()))
}

impl Verdict {
    pub(crate) fn new<V>(outcome: Outcome, model: &Model<V>) -> Result<Self, Error> {
        let formulas = &model.bare.structure.formulas;
        let mut reason = None;
        let (holds, values) = match decide(&outcome.boxes, formulas, model.bare.instance()?) {
            Decision::True(examples) => (Some(true), named(examples, formulas)),
            Decision::False(counterexample) => (Some(false), named(counterexample, formulas)),
            Decision::Undecided(open) => {
                reason = open.and_then(|own| own.reason);
                (None, named(open.map(|own| own.place), formulas))
            }
        };
        Ok(Self { holds, values, reason, outcome })
    }

    /// Reads a verdict that [`save`](Self::save) or a checkpoint wrote for this model.
    ///
    /// # Errors
    /// As for [`Report::load`](crate::Report::load).
    pub fn load<V>(path: impl AsRef<Path>, model: &Model<V>) -> Result<Self, Error> {
        model.bare.require_a_theorem()?;
        let outcome = Outcome::load_for(path.as_ref(), &model.bare)?;
        Self::new(outcome, model)
    }

    /// Whether the theorem is proved true, or proved false. It is `None` if it is undecided.
    pub fn holds(&self) -> Option<bool> {
        self.holds
    }

    /// If an outermost `forall` is false: a box of the variables that matter, which is proved to hold a value at which its
    /// body is false.
    pub fn counterexample(&self) -> Option<&Named<Interval, ()>> {
        self.values.as_ref().filter(|_| self.holds == Some(false))
    }

    /// If the theorem is true: a box of the variables of each outermost `exists`, which is proved to hold a value
    /// at which its body is true.
    pub fn example(&self) -> Option<&Named<Interval, ()>> {
        self.values.as_ref().filter(|_| self.holds == Some(true))
    }

    /// If it is undecided: a box of the variables of an outermost quantifier that is left open. The [hint](Self::hint) is about it.
    pub fn open_place(&self) -> Option<&Named<Interval, ()>> {
        self.values.as_ref().filter(|_| self.holds.is_none())
    }

    /// Whether the search is complete, or the limit that stopped it. A complete one may be undecided.
    pub fn status(&self) -> Status {
        self.outcome.status
    }

    /// The counts of the work.
    pub fn statistics(&self) -> &Statistics {
        &self.outcome.statistics
    }

    /// What to change, if it is undecided and more time would not help.
    pub fn hint(&self) -> Option<&'static str> {
        self.reason.map(hint_for)
    }

    /// The result as JSON. Each bound reads back to the same `f64`.
    pub fn to_json(&self) -> String {
        Json(self).to_string()
    }

    /// Writes it to a file, as [`Report::save`](crate::Report::save) does.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.outcome.save(path.as_ref())
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, heading) = match self.holds {
            Some(true) => ("true", "for example"),
            Some(false) => ("false", "a counterexample"),
            None => ("undecided", "one place that is open"),
        };
        write!(formatter, "{}: the theorem is {word}", self.status().name().replace('_', " "))?;
        if let Some(values) = &self.values {
            write!(formatter, "; {heading}:")?;
            let cells = cells::values(
                &values.names,
                values.values(),
                formatter.precision().unwrap_or(DIGITS),
            );
            values
                .names
                .iter()
                .zip(cells)
                .try_for_each(|(name, cell)| write!(formatter, "\n  {name} = {cell}"))?;
        }
        self.hint().iter().try_for_each(|hint| write!(formatter, "\nhint: {hint}"))
    }
}

struct Json<'a>(&'a Verdict);

impl fmt::Display for Json<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(verdict) = self;
        let holds = verdict.holds.map_or("null".to_owned(), |holds| holds.to_string());
        writeln!(
            out,
            r#"{{"format": {FORMAT}, "status": "{}", "holds": {holds},"#,
            verdict.status()
        )?;

        for (field, values) in [
            ("counterexample", verdict.counterexample()),
            ("example", verdict.example()),
            ("open_place", verdict.open_place()),
        ] {
            let Some(values) = values else {
                writeln!(out, r#" "{field}": null,"#)?;
                continue;
            };
            let names = list(values.names.iter(), ", ", |name| string(name));
            let bounds = list(values.values(), ", ", |bound| Pair(*bound).to_string());
            writeln!(out, r#" "{field}": {{"variables": [{names}], "bounds": [{bounds}]}},"#)?;
        }
        verdict
            .hint()
            .iter()
            .try_for_each(|hint| writeln!(out, r#" "hint": {},"#, string(hint)))?;
        write_tail(&verdict.outcome, out)
    }
}
