//! Where an optimisation stands, beside its boxes. All of it is in terms of the *cost*, which is minimised.

use crate::boxes::Boxes;
use crate::error::{Error, check_share, check_size};
use crate::status::Status;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Sense;

/// With no lower bound, a solution whose cost is below this is taken as a sign that there is none.
const RUNAWAY_COST: f64 = -1e15;

/// Bounds are far apart from this share of their size on. A cost below this share of the absolute gap is taken for zero.
const LOOSE: f64 = 0.01;
const NEARLY_ZERO: f64 = 0.1;

/// What an optimisation is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Target {
    pub absolute_gap: f64,
    pub relative_gap: f64,
    pub equality_tolerance: f64,
    /// Boxes around all global optimisers.
    pub wants_all: bool,
}

impl Default for Target {
    fn default() -> Self {
        Self { absolute_gap: 1e-6, relative_gap: 1e-6, equality_tolerance: 0.0, wants_all: false }
    }
}

impl Target {
    pub fn check(&self) -> Result<(), Error> {
        check_size("the absolute gap", self.absolute_gap)?;
        check_share("the relative gap", self.relative_gap)?;
        check_size("the equality tolerance", self.equality_tolerance)
    }

    /// The width that is allowed beside a cost. An infinite cost has the absolute gap.
    pub fn gap_at(&self, cost: f64) -> f64 {
        self.absolute_gap.max(if cost.is_finite() { self.relative_gap * cost.abs() } else { 0.0 })
    }

    /// The lowest cost that is safely within the gap of another.
    pub fn within_the_gap_of(&self, cost: f64) -> f64 {
        let lower = cost - (1.0 - 1e-9) * self.gap_at(cost);
        if cost.is_finite() { lower.next_up().min(cost) } else { cost }
    }

    /// Whether a search for this has kept all that one for `other` needs.
    pub fn serves(&self, other: &Self) -> bool {
        self.absolute_gap <= other.absolute_gap
            && self.relative_gap <= other.relative_gap
            && self.wants_all == other.wants_all
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Standing {
    pub sense: Sense,
    pub target: Target,
    /// The optimal cost is at least this, or at least the bound of one of the boxes.
    pub floor: f64,
    /// The box of the best solution, and then its cost.
    pub witness: Option<Vec<Interval>>,
}

impl Standing {
    /// The name of a box's last interval. No variable can have it.
    pub const COST: &str = "(cost)";

    /// Costs as values of the objective.
    pub fn as_written(sense: Sense, cost: Interval) -> Interval {
        if sense == Sense::Maximize { -cost } else { cost }
    }

    /// It holds the optimal cost, and is empty if there is no solution.
    pub fn cost(&self, boxes: &Boxes) -> Interval {
        let lower = boxes
            .iter()
            .map(|(_, bounds)| bounds[bounds.len() - 1].lo())
            .fold(self.floor, f64::min);
        let upper = self
            .witness
            .as_ref()
            .and_then(|witness| witness.last())
            .map_or(f64::INFINITY, |cost| cost.hi());
        Interval::new(lower, upper)
    }

    /// Whether the absolute gap has let the bounds end far apart beside their size, though the best cost is clearly not zero.
    pub fn is_loose(&self, cost: Interval) -> bool {
        let Target { absolute_gap, relative_gap, .. } = self.target;
        !cost.is_empty()
            && cost.hi().abs() > NEARLY_ZERO * absolute_gap
            && cost.width() > LOOSE.max(relative_gap) * cost.magnitude()
    }

    /// The status of a search that has these bounds, and that its driver has ended with `status`.
    pub fn ending(&self, status: Status, cost: Interval, is_pending: bool) -> Status {
        let is_closed = cost.is_empty() || cost.width() <= self.target.gap_at(cost.magnitude());
        match status {
            Status::Running => status,
            _ if is_closed && !is_pending => Status::Complete,
            Status::Complete if cost.lo() == f64::NEG_INFINITY && cost.hi() < RUNAWAY_COST => {
                Status::Unbounded
            }
            Status::Complete => Status::Stalled,
            _ => status,
        }
    }
}
