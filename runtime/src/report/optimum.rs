//! What an optimisation found.

use super::json::{Number, pairs, write_boxes, write_head, write_tail};
use super::number::Readable;
use super::outputs::Row;
use super::solution::Solution;
use super::stall::Stall;
use super::standing::Standing;
use super::table::DIGITS;
use super::{Outcome, cells};
use crate::boxes::Kind;
use crate::error::Error;
use crate::model::{Model, Variables};
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Sense;
use std::fmt;
use std::path::Path;

/// The most boxes that are printed, unless the format is `{:#}`.
const MOST_ROWS: usize = 20;

/// Proved bounds on a model's optimal value, and a solution whose objective lies between them.
///
/// ```
/// use boxprune::{Solver, constraints};
///
/// let model = constraints! { var x, y in [-2, 2]; x^2 + y^2 == 1; maximize x + y; };
/// let optimum = Solver::new().optimize(&model)?;
/// assert!(optimum.value().contains(2f64.sqrt()) && optimum.value().width() < 2e-6);
/// let best = optimum.witness().expect("the circle is not empty").midpoint();
/// assert!((best.x - best.y).abs() < 1e-2);
/// println!("{optimum}");
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Optimum<V> {
    pub(crate) outcome: Outcome,
    pub(crate) standing: Standing,
    witness: Option<Solution<V>>,
    boxes: Vec<Solution<V>>,
}

impl<V: Variables> Optimum<V> {
    pub(crate) fn new(outcome: Outcome) -> Self {
        let standing =
            outcome.standing.clone().expect("the outcome is of a model with an objective");
        let columns = outcome.columns();
        let witness = standing.witness.as_ref().map(|bounds| Row {
            label: Kind::Exists.into(),
            bounds: &bounds[..outcome.own_variables().len()],
            outputs: &outcome.outputs.of_the_witness,
        });
        let wanted = standing.target.wants_all.then(|| outcome.rows()).into_iter().flatten();
        Self {
            witness: witness.map(|row| Solution::new(row, &columns)),
            boxes: wanted.map(|row| Solution::new(row, &columns)).collect(),
            standing,
            outcome,
        }
    }

    /// Reads what [`save`](Self::save) or a checkpoint wrote for this model.
    ///
    /// # Errors
    /// As for [`Report::load`](crate::Report::load), or if the model has no objective.
    pub fn load(path: impl AsRef<Path>, model: &Model<V>) -> Result<Self, Error> {
        let model = model.bare.to_optimize()?;
        model.objective()?;
        let outcome = Outcome::load_for(path.as_ref(), model)?;
        Ok(Self::new(outcome))
    }
}

impl<V> Optimum<V> {
    /// An interval that holds the optimal value, whatever the status.
    ///
    /// For `minimize`, no solution is below its lower end, and the [`witness`](Self::witness) is at most its
    /// upper end. It is empty if the model is proved to have no solution.
    pub fn value(&self) -> Interval {
        Standing::as_written(self.sense(), self.standing.cost(&self.outcome.boxes))
    }

    /// A small box that is proved to hold a solution whose objective is in [`value`](Self::value).
    pub fn witness(&self) -> Option<&Solution<V>> {
        self.witness.as_ref()
    }

    /// With [`Solver::all_optimizers`](crate::Solver::all_optimizers), boxes that hold every global optimiser,
    /// with the pending ones last. Otherwise there is none.
    pub fn boxes(&self) -> &[Solution<V>] {
        &self.boxes
    }

    /// [`Status::Complete`] if the value is as narrow as the gaps ask, and else why the search has ended.
    pub fn status(&self) -> Status {
        self.outcome.status
    }

    /// Whether the value is a minimum or a maximum.
    pub fn sense(&self) -> Sense {
        self.standing.sense
    }

    /// How far each equation may miss, in the problem that the value and the witness are of.
    pub fn equality_tolerance(&self) -> f64 {
        self.standing.target.equality_tolerance
    }

    /// The names of the variables, in the order of each box's intervals.
    pub fn variables(&self) -> &[String] {
        self.outcome.own_variables()
    }

    /// The names of the outputs, in the order of [`Solution::outputs`].
    pub fn outputs(&self) -> &[String] {
        &self.outcome.outputs.names
    }

    /// The counts of the work.
    pub fn statistics(&self) -> &Statistics {
        &self.outcome.statistics
    }

    /// Why the gap is open or wide, and what to change, unless more time is all that it needs.
    pub fn hint(&self) -> Option<&'static str> {
        let cost = self.standing.cost(&self.outcome.boxes);
        Some(match self.status() {
            Status::Unbounded => {
                "the objective may be unbounded: no bound was found, and it passes 1e15 in size at a proved \
                 solution. Look for a missing constraint or domain, a pole, or an overflow"
            }
            Status::Stalled if cost.lo() == f64::NEG_INFINITY => {
                "no bound was found: the objective may be unbounded, at a pole or far out. Give each variable a \
                 domain that keeps it away from those"
            }
            Status::Stalled => self
                .outcome
                .diagnosis
                .stall
                .unwrap_or(Stall::Equations)
                .hint(self.equality_tolerance() > 0.0),
            Status::Complete if self.standing.is_loose(cost) => {
                "the bounds are within the absolute gap, but over 1% apart: for more digits, set a smaller `absolute_gap` \
                 (`--absolute-gap`)"
            }
            Status::BoxLimit if self.standing.target.wants_all => {
                "the optimisers need more boxes than the limit allows, as a surface of them does: set a coarser \
                 precision, or raise the box limit"
            }
            _ => return None,
        })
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

/// The bounds, the witness and the boxes, with decimals rounded outward. `{:.17}` shows more digits, and `{:#}`
/// every box.
impl<V> fmt::Display for Optimum<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = formatter.precision().unwrap_or(DIGITS);
        let value = self.value();
        let status = self.status().name().replace('_', " ");
        let word = if self.sense() == Sense::Minimize { "minimum" } else { "maximum" };
        match value.is_empty() {
            true => write!(formatter, "{status}: no solution")?,
            false if value.width() == 0.0 => {
                write!(formatter, "{status}: the {word} is {}", Readable { bound: value, digits })?
            }
            false => write!(formatter, "{status}: the {word} is in {value:.digits$}")?,
        }
        if self.equality_tolerance() > 0.0 {
            write!(formatter, ", where equations hold to {:?}", self.equality_tolerance())?;
        }

        let columns = self.outcome.columns();
        let names: Vec<_> = cells::names(&columns).collect();
        let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        match &self.witness {
            Some(witness) => {
                for (name, cell) in names.iter().zip(cells::values(
                    &columns,
                    witness.variables.with_outputs(),
                    digits,
                )) {
                    write!(formatter, "\n  {name:longest$} = {cell}")?;
                }
            }
            None if value.is_empty() => {}
            None => write!(formatter, "\n  no solution is proved")?,
        }

        let shown =
            if formatter.alternate() { self.boxes.len() } else { self.boxes.len().min(MOST_ROWS) };
        if !self.boxes.is_empty() {
            write!(formatter, "\nevery optimiser is in one of these boxes:")?;
        }
        for solution in &self.boxes[..shown] {
            let cells = names.iter().zip(cells::values(
                &columns,
                solution.variables.with_outputs(),
                digits,
            ));
            let cells: Vec<_> = cells.map(|(name, cell)| format!("{name} = {cell}")).collect();
            write!(formatter, "\n  {}", cells.join(", "))?;
        }
        if shown < self.boxes.len() {
            write!(formatter, "\n  … and {} more", self.boxes.len() - shown)?;
        }
        self.hint().iter().try_for_each(|hint| write!(formatter, "\nhint: {hint}"))?;
        self.outcome.write_profile(formatter)
    }
}

struct Json<'a, V>(&'a Optimum<V>);

impl<V> fmt::Display for Json<'_, V> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(optimum) = self;
        write_head(&optimum.outcome, out)?;

        // With no solution, the minimum is +∞ and the maximum −∞.
        let value = optimum.value();
        let sense = optimum.sense();
        let [lo, hi] = match (value.is_empty(), sense) {
            (false, _) => [value.lo(), value.hi()],
            (true, Sense::Minimize) => [f64::INFINITY; 2],
            (true, Sense::Maximize) => [f64::NEG_INFINITY; 2],
        }
        .map(Number);
        let tolerance = Number(optimum.equality_tolerance());
        writeln!(
            out,
            r#" "sense": "{}", "objective": [{lo}, {hi}], "equality_tolerance": {tolerance},"#,
            sense.name()
        )?;
        let witness = optimum.witness();
        writeln!(
            out,
            r#" "witness": {},"#,
            witness.map_or("null".to_owned(), |own| pairs(own.bounds()))
        )?;
        if !optimum.outputs().is_empty() {
            writeln!(
                out,
                r#" "witness_outputs": {},"#,
                witness.map_or("null".to_owned(), |own| pairs(own.outputs()))
            )?;
        }

        let boxes = optimum.boxes().iter().map(Solution::row);
        write_boxes(boxes, optimum.hint(), out)?;
        write_tail(&optimum.outcome, out)
    }
}
