//! What a search found.

mod branch;
mod cells;
#[cfg(feature = "serde")]
mod fields;
mod file;
mod hint;
mod json;
mod named;
mod number;
mod optimum;
mod outputs;
#[cfg(feature = "plot")]
mod picture;
mod progress;
mod replace;
#[cfg(feature = "serde")]
mod serialization;
mod solution;
mod stall;
mod standing;
mod table;
mod verdict;

pub use branch::Branch;
pub use json::solution_to_json;
pub use named::Named;
pub use optimum::Optimum;
#[cfg(feature = "cli")]
pub use picture::boxes_to_svg;
pub use progress::Progress;
pub use solution::Solution;
pub use verdict::Verdict;

pub(crate) use outputs::Outputs;
pub(crate) use stall::Stall;
pub(crate) use standing::{Standing, Target};

use crate::boxes::{self, Boxes, Components, Kind, hull_into};
use crate::error::{Error, ErrorKind, check_arithmetic};
use crate::meter::Meter;
use crate::model::{BareModel, FormulaBox, Model, Variables};
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use std::path::Path;
use std::sync::Arc;

/// A report without its typed fields.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub status: Status,
    pub variables: Arc<[String]>,
    /// The pending ones are last.
    pub boxes: Boxes,
    pub statistics: Statistics,
    pub settled: f64,
    pub fingerprint: u128,
    /// Only of an optimisation. Its cost then follows the variables, in their names and in each box.
    pub standing: Option<Standing>,
    /// Only of a complete search for curves.
    pub branches: Vec<boxes::Path>,
    pub diagnosis: Diagnosis,
    /// Only of a search that has ended.
    pub outputs: Outputs,
}

/// What has kept a search from its end. It is advice and is not stored, so two reports are equal whatever it says.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnosis {
    /// Of a search for all solutions.
    pub text: Option<String>,
    /// Of an optimisation.
    pub stall: Option<Stall>,
}

impl PartialEq for Diagnosis {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Outcome {
    /// The names of the model's variables.
    pub fn own_variables(&self) -> &[String] {
        &self.variables[..self.variables.len() - usize::from(self.standing.is_some())]
    }

    /// Reads the file of a model's search. The variables get the names that the model has now, since those of an `.nl`
    /// file come from beside it, and are no part of its fingerprint.
    fn load_for(path: &Path, model: &BareModel) -> Result<Self, Error> {
        let mut outcome = Self::load(path)?;
        outcome.check_model(model, &format!("`{}`", path.display()))?;
        let names = &model.structure.names;
        outcome.variables =
            names.iter().chain(&outcome.variables[names.len()..]).cloned().collect();
        outcome.enclose_outputs(&model.structure, model.instance()?, &mut Meter::default());
        Ok(outcome)
    }

    pub fn check_model(&self, model: &BareModel, what: &str) -> Result<(), Error> {
        let instance = model.instance()?;
        let has_its_variables = match model.is_a_theorem() {
            true => self.variables.len() == FormulaBox::stored_size(&model.structure.formulas),
            false => self.own_variables().len() == model.structure.variables(),
        };
        if [Some(instance.fingerprint), instance.outdated_fingerprint]
            .contains(&Some(self.fingerprint))
            && has_its_variables
            && self.standing.is_some() == model.structure.objective.is_some()
        {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Argument,
            format!("{what} is of another model, or of other params"),
        ))
    }
}

/// The boxes that cover every solution of a model, and what is proved of each.
///
/// Printing it gives a table, with decimals rounded outward.
///
/// ```
/// use boxprune::{Kind, Solver, constraints};
///
/// let report = Solver::new().solve(&constraints! { var x in [0, 2]; x^2 == 2; })?;
/// let [root] = report.solutions() else { panic!("one root") };
/// assert_eq!(root.kind(), Kind::Unique);
/// assert!(root.x.lo() <= 2f64.sqrt() && root.x.width() < 1e-14);
/// println!("{report}");
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Report<V> {
    pub(crate) outcome: Outcome,
    boxes: Vec<Solution<V>>,
    /// Where the pending boxes start.
    first_pending: usize,
}

impl<V: Variables> Report<V> {
    pub(crate) fn new(outcome: Outcome) -> Self {
        let columns = outcome.columns();
        let boxes: Vec<Solution<V>> =
            outcome.rows().map(|row| Solution::new(row, &columns)).collect();
        Self {
            first_pending: boxes.partition_point(|solution| solution.kind() != Kind::Pending),
            boxes,
            outcome,
        }
    }

    /// Reads a report that [`save`](Self::save) or a checkpoint wrote for this model.
    ///
    /// # Errors
    /// If the file cannot be read, is cut short or damaged, is from a later version, or is of another
    /// model or other params. The file is never changed.
    pub fn load(path: impl AsRef<Path>, model: &Model<V>) -> Result<Self, Error> {
        model.bare.require_a_system()?;
        Outcome::load_for(path.as_ref(), &model.bare).map(Self::new)
    }

    /// The smallest box around all boxes, also the pending ones, so it holds every solution. With no
    /// box there is none.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// let disc = constraints! { var x, y; (x - 5)^2 + y^2 <= 1; };
    /// let hull = Solver::new().solve(&disc)?.hull().expect("the disc is not empty");
    /// assert!(hull.x.contains(6.0) && hull.x.width() < 2.1);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    pub fn hull(&self) -> Option<Named<Interval, V>> {
        let (first, others) = self.boxes.split_first()?;
        let mut hull: Box<[Interval]> = first.variables.with_outputs().into();
        for other in others {
            hull_into(&mut hull, other.variables.with_outputs());
        }
        let fields = V::take(&mut &*hull);
        Some(Named::new(hull, self.variables().len(), &first.variables.names, fields))
    }
}

impl<V> Report<V> {
    /// Every box but the pending ones, sorted by the first variable, then the second, and so on. That includes the `unknown`
    /// ones, which may hold no solution: see [`proved`](Self::proved).
    pub fn solutions(&self) -> &[Solution<V>] {
        &self.boxes[..self.first_pending]
    }

    /// The boxes that are proved to hold a solution: those that are `unique`, `exists` or `inner`.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// let report = Solver::new().solve(&constraints! { var x in [0, 9]; (x - 1) * (x^2 - 2)^2 == 0; })?;
    /// assert_eq!(report.solutions().len(), 2);
    /// assert_eq!(report.proved().count(), 1);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    pub fn proved(&self) -> impl DoubleEndedIterator<Item = &Solution<V>> + Clone {
        self.iter().filter(|solution| solution.kind().holds_a_solution())
    }

    /// Iterates over the [`solutions`](Self::solutions), as `for solution in &report` does.
    pub fn iter(&self) -> std::slice::Iter<'_, Solution<V>> {
        self.solutions().iter()
    }

    /// The boxes that a limit left unexplored.
    pub fn pending(&self) -> &[Solution<V>] {
        &self.boxes[self.first_pending..]
    }

    /// Whether the search is complete, or the limit that stopped it.
    pub fn status(&self) -> Status {
        self.outcome.status
    }

    /// The names of the variables, in the order of each box's intervals.
    pub fn variables(&self) -> &[String] {
        &self.outcome.variables
    }

    /// The names of the outputs, in the order of [`Solution::outputs`].
    pub fn outputs(&self) -> &[String] {
        &self.outcome.outputs.names
    }

    /// The counts of the work.
    pub fn statistics(&self) -> &Statistics {
        &self.outcome.statistics
    }

    /// Whether the answer is final: no box is unknown, and none is pending.
    pub fn is_conclusive(&self) -> bool {
        self.boxes.iter().all(|solution| !matches!(solution.kind(), Kind::Unknown | Kind::Pending))
    }

    /// The size beyond which nothing is known, if an unbounded variable was not searched to its end.
    /// Each box that is [too far out](crate::Reason::TooFar) has a variable at least this large.
    pub fn reach(&self) -> Option<f64> {
        self.outcome.reach()
    }

    /// What to change: at the limit on boxes, or for the commonest reason of the unknown boxes.
    pub fn hint(&self) -> Option<&'static str> {
        self.outcome.hint()
    }

    /// Some lines on a search that the time, the nodes or the cancel flag has stopped: how far it has come, which variables stay
    /// wide, and which constraint does most work in vain. It is not stored with the report.
    pub fn diagnosis(&self) -> Option<&str> {
        self.outcome.diagnosis.text.as_deref()
    }

    /// Bounds on the volume of the solution set: at least that of the inner boxes, and at most that
    /// of all boxes.
    pub fn volume(&self) -> Interval {
        self.outcome.volume()
    }

    /// The boxes in groups that touch. Solutions in different groups are not connected through
    /// solutions, while those in one group may or may not be.
    pub fn components(&self) -> Vec<Vec<&Solution<V>>> {
        let all: Vec<_> = (0..self.boxes.len()).collect();
        let mut groups =
            Components::of(&self.outcome.boxes, all, &mut Meter::default()).into_groups();
        for group in &mut groups {
            group.sort_unstable();
        }
        groups.sort_unstable();
        let solutions =
            |group: &Vec<usize>| group.iter().map(|&index| &self.boxes[index]).collect::<Vec<_>>();
        groups.iter().map(solutions).collect()
    }

    /// The report as JSON. Each bound reads back to the same `f64`.
    pub fn to_json(&self) -> String {
        self.outcome.to_json()
    }

    /// The boxes as CSV: the kind, and then the lower and the upper bound of each variable and each output.
    pub fn to_csv(&self) -> String {
        self.outcome.to_csv()
    }

    /// Writes the report to a file, bit for bit, for [`load`](Self::load). The file is replaced in
    /// one step, so a crash leaves the old one or the new.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.outcome.save(path.as_ref())
    }
}

impl<'a, V> IntoIterator for &'a Report<V> {
    type Item = &'a Solution<V>;
    type IntoIter = std::slice::Iter<'a, Solution<V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The [`solutions`](Report::solutions), without the pending boxes.
impl<V> IntoIterator for Report<V> {
    type Item = Solution<V>;
    type IntoIter = std::vec::IntoIter<Solution<V>>;

    fn into_iter(mut self) -> Self::IntoIter {
        self.boxes.truncate(self.first_pending);
        self.boxes.into_iter()
    }
}

impl Outcome {
    fn volume(&self) -> Interval {
        if check_arithmetic().is_err() {
            return Interval::new(0.0, f64::INFINITY);
        }
        let side = |bound: &Interval| {
            if bound.is_bounded() {
                Interval::point(bound.hi()) - bound.lo()
            } else {
                Interval::new(f64::MAX, f64::INFINITY)
            }
        };
        let mut inner = Interval::ZERO;
        let mut outer = Interval::ZERO;
        for (kind, bounds) in self.boxes.iter() {
            let volume =
                bounds.iter().fold(Interval::point(1.0), |volume, bound| volume * side(bound));
            outer = outer + volume;
            inner = if kind == Kind::Inner { inner + volume } else { inner };
        }
        Interval::new(inner.lo(), outer.hi())
    }
}
