//! The goal of `optimize`: to enclose the least cost, by branch and bound.
//!
//! The *cost* is the objective, or for `maximize` its negative. A box has the model's variables and then the
//! cost, so a lower bound travels with each box. `explorer` has the steps of a node. The strategy, `approximation`,
//! `monotonicity` and `independent` raise the lower bound, `upper` looks for solutions, and `shared` has the best one.

mod approximation;
mod branching;

mod cuts;
mod explorer;
mod far;
mod frontier;
mod independent;
mod monotonicity;
mod probes;
mod pseudocosts;
mod shared;
mod upper;

use crate::boxes::{Boxes, Components, Kind, Reason, sorted};
use crate::error::Error;
use crate::local::{Guess, Problem};
use crate::meter::{Deadline, Meter};
use crate::model::{BoxMachine, Instance, RunOnBox};
use crate::precision::{Precision, PrecisionSettings};
use crate::proof::Witness;
use crate::report::{Diagnosis, Outcome, Outputs, Progress, Stall, Standing, Target};
use crate::search::{ANNOTATION_GRACE, Conclusion, Control, Goal};
use crate::split::Split;
use crate::statistics::{Statistics, Tally};
use crate::status::Status;
use crate::strategy::{FarSearch, Strategy};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Backend, Interval};
use explorer::Explorer;

use frontier::BestFirst;
use shared::Shared;
use std::sync::{Arc, Once};

/// By default a box is split while it is wider than this, and than this share of its size.
const FINEST: f64 = 1e-30;
const FINEST_SHARE: f64 = 1e-14;
/// The default width of a box around an optimiser, as a share of its size, or of its domain up to 1.
const RESOLUTION: f64 = 1e-3;
/// Such boxes that touch are joined, if their hull is at most so many times as wide.
const JOINED: f64 = 8.0;
/// The most intervals of all boxes that wait in the order of their bounds.
const MOST_INTERVALS: usize = 4_000_000;

/// The user's settings.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'m> {
    pub target: Target,
    pub precision: &'m PrecisionSettings,
    pub strategy: &'m Strategy,
    pub split: Split,
    pub reach: f64,
    pub guesses: &'m [Guess],
    pub is_measured: bool,
    pub backend: Backend,
    pub far_search: FarSearch,
}

/// What the threads of one search have in common.
struct Common<'m> {
    settings: Settings<'m>,
    problem: Problem<'m>,
    /// With exact equations, for finding and proving solutions; and with their tolerance, for contraction.
    exact: Arc<Instance>,
    relaxed: Arc<Instance>,
    /// A narrower box is not split.
    finest: Precision,
    /// If all optimisers are wanted, a narrower box is reported once its bound is within the gap.
    resolution: Precision,
    /// The domain of a carrier allows a solution's cost to be lowered this far.
    least_carried: f64,
    shared: Shared,
    guesses_are_tried: Once,
}

pub(crate) struct Minimum<'m> {
    common: Arc<Common<'m>>,
    /// The domains, and then the cost's range on them.
    root: Vec<Interval>,
    names: Arc<[String]>,
    /// The boxes that one thread keeps in order.
    room: usize,
}

impl<'m> Minimum<'m> {
    /// The processor must have the back end.
    pub fn new(
        settings: Settings<'m>,
        problem: Problem<'m>,
        instance: &Arc<Instance>,
        control: &Control,
    ) -> Result<Self, Error> {
        let Problem { structure, objective, tolerance } = problem;
        let relaxed = match tolerance {
            0.0 => Arc::clone(instance),
            _ => Arc::new(instance.with_tolerance(structure, tolerance)),
        };
        let (finest, resolution) = precisions(&settings, problem, instance)?;

        let cost = objective.substituted.call(&objective.substituted.evaluate);
        let (range, _) =
            BoxMachine::<f64>::new(structure).evaluate(cost, &relaxed, &instance.outer);
        let root: Vec<_> = instance.outer.iter().copied().chain([range]).collect();
        let names = structure.names.iter().cloned().chain([Standing::COST.to_owned()]).collect();
        let room = (control.most_boxes(root.len()) / 3).min(MOST_INTERVALS / structure.size());

        let exact = Arc::clone(instance);
        let shared = Shared::new(settings.target);
        let least_carried = least_carried(problem, instance);
        let common = Common {
            settings,
            problem,
            exact,
            relaxed,
            finest,
            resolution,
            least_carried,
            shared,
            guesses_are_tried: Once::new(),
        };
        Ok(Self { common: Arc::new(common), root, names, room: room / control.expected_threads() })
    }

    /// The box to search, unless the cost or a constraint is nowhere defined. A cut that is undefined refutes its
    /// `forall`.
    pub fn root(&self) -> Option<Vec<Interval>> {
        let Common { exact, problem, .. } = &*self.common;
        let is_undefined = exact.is_undefined
            || self.root.contains(&Interval::EMPTY)
            || problem.structure.constraints.iter().any(|form| exact.leaves_undefined(form));
        (!is_undefined).then(|| self.root.clone())
    }

    /// Takes the best solution of an earlier search, and nothing of what that has ruled out.
    pub fn adopt(&self, earlier: &Standing) {
        if let Some([bounds @ .., cost]) = earlier.witness.as_deref() {
            self.common.shared.offer(&Witness { bounds: bounds.to_vec(), cost: *cost });
        }
    }

    /// A lower bound of the cost, with what is known of the cost's values.
    fn raised(&self, lower: f64) -> f64 {
        let lower = lower.max(self.root[self.root.len() - 1].lo());
        if self.common.problem.objective.is_whole { lower.ceil() } else { lower }
    }

    /// What has most likely kept the gap open, if the search ends so.
    fn stall(&self) -> Stall {
        let Problem { structure, objective, .. } = self.common.problem;
        let mut constraints = structure
            .constraints
            .iter()
            .enumerate()
            .filter(|own| !objective.is_carried_through(own.0))
            .peekable();
        match self.common.shared.cause_of_the_floor() {
            Some(Reason::TooFar) => Stall::TooFar,
            Some(Reason::Overflow) => Stall::Overflow,
            _ if constraints.peek().is_none() && structure.formulas.is_empty() => Stall::Rounding,
            _ if constraints.any(|own| own.1.relation == Relation::Equal) => Stall::Equations,
            _ => Stall::Inequalities,
        }
    }

    /// The boxes that may still matter: neither witnesses, nor those that a better solution has ruled out.
    fn live(&self, boxes: &Boxes) -> Boxes {
        let levels = self.common.shared.levels();
        let cost = boxes.variables - 1;
        boxes.filtered(|index| {
            let (kind, bounds) = boxes.get(index);
            !kind.holds_a_solution() && !levels.rules_out(bounds[cost].lo())
        })
    }
}

/// The cost is linear in the carrier, so it is least at an end of that domain.
fn least_carried(Problem { structure, objective, .. }: Problem<'_>, instance: &Instance) -> f64 {
    let Some(carrier) = objective.carrier else { return f64::NEG_INFINITY };
    let domain = instance.inner[carrier.variable];
    let mut bounds = instance.outer.clone();
    let mut machine = BoxMachine::<f64>::new(structure);
    let form = &objective.written;
    let mut cost_on = |part: Interval| {
        bounds[carrier.variable] = part;
        machine.evaluate(form.call(&form.evaluate), instance, &bounds).0
    };
    // A missing end is stored as all that lies beyond the floats. If the cost falls that way, nothing limits it.
    let first = 2 * carrier.variable;
    let (lower, upper) = (instance.constants[first], instance.constants[first + 1]);
    let ends = [(lower.hi() == f64::MIN, lower), (upper.lo() == f64::MAX, upper)];
    let falls = |cost: Interval| cost.lo() == f64::NEG_INFINITY && cost.hi() < f64::INFINITY;
    if ends.into_iter().any(|(is_missing, beyond)| is_missing && falls(cost_on(beyond))) {
        return f64::NEG_INFINITY;
    }
    let ends = [domain.lo(), domain.hi()].into_iter().filter(|_| !domain.is_empty());
    ends.map(|end| cost_on(Interval::point(end)).hi()).fold(f64::INFINITY, f64::min)
}

/// The finest width, and that of the boxes around optimisers. The user's precision sets the one that counts.
fn precisions(
    settings: &Settings<'_>,
    problem: Problem<'_>,
    instance: &Instance,
) -> Result<(Precision, Precision), Error> {
    let with_defaults = |own: &PrecisionSettings, absolute: f64, relative: f64| {
        let relative = own.relative.or(own.absolute.is_none().then_some(relative));
        let own = PrecisionSettings {
            absolute: own.absolute.or(Some(absolute)),
            relative,
            ..own.clone()
        };
        Precision::new(&own, problem.structure, instance, &instance.outer)
    };
    let none = PrecisionSettings::default();
    // Under uncertain constants the gap may never close, and boxes would then be split without end.
    let closes_first = settings.target.wants_all && !instance.has_uncertainty();
    let own = if closes_first { &none } else { settings.precision };
    let mut resolution = with_defaults(settings.precision, RESOLUTION, RESOLUTION)?;
    if settings.precision.is_default() {
        for (width, domain) in resolution.absolute.iter_mut().zip(&instance.outer) {
            *width *= domain.width().min(1.0);
        }
    }
    Ok((with_defaults(own, FINEST, FINEST_SHARE)?, resolution))
}

impl<'m> Goal for Minimum<'m> {
    type Frontier = BestFirst;
    type Explorer = Explorer<'m>;

    fn variables(&self) -> usize {
        self.root.len()
    }

    fn frontier(&self) -> BestFirst {
        BestFirst::new(self.common.problem.structure, self.room)
    }

    fn explorer(&self) -> Explorer<'m> {
        Explorer::new(&self.common)
    }

    fn prepare(&self, explorer: &mut Explorer<'m>, deadline: &Deadline) {
        let tally = self.common.settings.is_measured.then(Tally::default);
        explorer.context.meter = Meter::new(deadline.clone(), tally);
        explorer.upper.prover.evaluator.prepare(&self.common.exact, deadline);
    }

    fn next_stage(&self, _: &mut Explorer<'m>, frontier: &mut BestFirst, _: &mut Boxes) {
        if self.common.shared.goes_on_with(frontier.least()) {
            frontier.release();
        }
    }

    /// Joins the boxes around each optimiser.
    fn conclude(
        &self,
        _: &mut Explorer<'m>,
        found: Boxes,
        _: bool,
        deadline: &Deadline,
    ) -> Conclusion {
        let found = self.live(&found);
        let mut meter = Meter::new(deadline.clone(), None);
        let mut places = found.clone();
        for index in 0..places.len() {
            places.bounds_mut(index)[found.variables - 1] = Interval::ZERO;
        }
        let Components { mut alone, groups, undecided } =
            Components::of(&places, (0..found.len()).collect(), &mut meter);

        let mut boxes = Boxes::new(found.variables);
        for group in groups {
            let hull = found.hull(&group);
            let is_small = |(variable, bound): (usize, &Interval)| {
                bound.width() <= JOINED * self.common.resolution.of(variable, *bound)
            };
            match hull[..hull.len() - 1].iter().enumerate().all(is_small) {
                true => boxes.push(Reason::NearOptimal, &hull),
                false => alone.extend(group),
            }
        }
        alone.extend(undecided);
        boxes.append(&mut found.select(alone.into_iter()));
        Conclusion {
            boxes: sorted(&boxes, 0..boxes.len()),
            pending: Boxes::new(found.variables),
            is_cut_short: false,
        }
    }

    fn outcome(
        &self,
        status: Status,
        boxes: Boxes,
        mut statistics: Statistics,
        settled: f64,
    ) -> Outcome {
        let Common { settings, problem, exact, shared, .. } = &*self.common;
        statistics.backend = settings.backend.name().to_owned();
        statistics.name_accounts(&problem.structure.plan);
        let standing = Standing {
            sense: problem.objective.sense,
            target: settings.target,
            floor: self.raised(shared.floor()),
            witness: shared.witness().map(|best| [&best.bounds[..], &[best.cost]].concat()),
        };

        let boxes = self.live(&boxes).with_the_pending_last();
        let is_pending = boxes.iter().any(|(kind, _)| kind == Kind::Pending);
        Outcome {
            status: standing.ending(status, standing.cost(&boxes), is_pending),
            variables: Arc::clone(&self.names),
            boxes,
            statistics,
            settled,
            fingerprint: exact.fingerprint,
            standing: Some(standing),
            branches: Vec::new(),
            diagnosis: Diagnosis { stall: Some(self.stall()), ..Diagnosis::default() },
            outputs: Outputs::default(),
        }
    }

    fn annotate(&self, _: &mut Explorer<'m>, outcome: &mut Outcome, deadline: &Deadline) -> bool {
        let Common { problem, exact, .. } = &*self.common;
        outcome.enclose_outputs(
            problem.structure,
            exact,
            &mut Meter::with_grace(deadline.clone(), ANNOTATION_GRACE),
        )
    }

    fn learn(&self, outcome: &Outcome) {
        if let Some(standing) = &outcome.standing {
            self.adopt(standing);
            self.common.shared.lower_the_floor(standing.floor, None);
        }
    }

    fn add_to(
        &self,
        progress: &mut Progress,
        frontiers: &mut dyn Iterator<Item = &BestFirst>,
        found: &Boxes,
    ) {
        let Common { shared, problem, .. } = &*self.common;
        let cost = found.variables - 1;
        let kept = found.iter().filter(|(kind, _)| !kind.holds_a_solution());
        let leasts =
            frontiers.map(BestFirst::least).chain(kept.map(|(_, bounds)| bounds[cost].lo()));
        let least = self.raised(leasts.fold(shared.floor(), f64::min));
        let cost = Interval::new(least, shared.levels().upper);
        progress.objective = Some(Standing::as_written(problem.objective.sense, cost));
    }
}
