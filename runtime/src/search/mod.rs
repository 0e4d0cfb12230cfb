//! The search: rounds of branch and prune, between which limits are checked.

mod round;
mod settings;
mod threads;
mod timers;

pub use settings::Progress;

pub(crate) use settings::Callback;
pub(crate) use timers::Timers;

use crate::boxes::{Boxes, Kind, Seen};
use crate::clock;
use crate::contract::Memory;
use crate::cover::{Explore, Frontier, Merged, Merger, NewExplorer, Order};
use crate::error::{Error, check_arithmetic};
use crate::meter::Deadline;
use crate::model::{Instance, Structure};
use crate::precision::{Precision, is_paved};
use crate::report::Outcome;
use crate::solver::Solver;
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::{Backend, Interval};
use round::{Quota, Shared, Team};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use threads::Threads;

/// A search spreads over threads once it has done this much work: about a millisecond.
const WORK_ALONE: u64 = 1_000_000;
/// The default limit on boxes, and on the intervals in all of them.
const MOST_BOXES: usize = 500_000;
const MOST_INTERVALS: usize = 4_000_000;
/// About the time to sort a box into a report. A time limit stops a search early by that much, but
/// for what the call may be late.
const REPORT_SECONDS_A_BOX: f64 = 200e-9;
const REPORT_SECONDS_AN_INTERVAL: f64 = 70e-9;
const SECONDS_LATE: f64 = 0.05;
/// A round ends after so many new boxes, for that estimate and the count of solutions to keep up.
const ROUND_BOXES: usize = 20_000;

/// A solver's working memory for one model, and the state of its current search.
pub(crate) struct Search<'m> {
    pub solver: &'m Solver,
    pub structure: &'m Structure,
    backend: Backend,
    explorers: Vec<Box<dyn Explore + 'm>>,
    threads: Threads,
    pub instance: Arc<Instance>,
    precision: Arc<Precision>,
    pub deadline: Deadline,
    pub frontier: Frontier,
    pub found: Boxes,
    pub statistics: Statistics,
    started: Option<Instant>,
    /// The nodes of the earlier runs of a resumed search, which no limit counts.
    earlier_nodes: u64,
    /// How many of the found boxes have been looked at, and the distinct solutions among all so far.
    pub counted: usize,
    solutions: usize,
    seen: Seen,
    /// Boxes that have left the search, for a stream or a report.
    pub handed_out: usize,
    is_spread: bool,
    is_interrupted: bool,
}

impl<'m> Search<'m> {
    pub fn new(
        solver: &'m Solver,
        structure: &'m Structure,
        instance: &Arc<Instance>,
    ) -> Result<Self, Error> {
        let backend = solver.check(structure)?;
        Ok(Self {
            solver,
            structure,
            backend,
            explorers: vec![new_explorer(backend, solver, structure, instance)],
            threads: Threads::default(),
            instance: Arc::clone(instance),
            precision: Arc::default(),
            deadline: Deadline::default(),
            frontier: Frontier::new(structure.size()),
            found: Boxes::new(structure.variables()),
            statistics: Statistics::default(),
            started: None,
            earlier_nodes: 0,
            counted: 0,
            solutions: 0,
            seen: Seen::new(structure.variables()),
            handed_out: 0,
            is_spread: false,
            is_interrupted: false,
        })
    }

    /// The explorer of the calling thread.
    pub fn explorer(&mut self) -> &mut (dyn Explore + 'm) {
        &mut *self.explorers[0]
    }

    /// Takes a model value, and forgets the last search.
    pub fn reset(&mut self, instance: &Arc<Instance>) -> Result<(), Error> {
        let solver = self.solver;
        self.started = clock::now();
        self.deadline = Deadline {
            time: solver.time_limit.and_then(|limit| self.started?.checked_add(limit)),
            cancel: solver.cancel.clone(),
        };
        (self.instance, self.statistics) = (Arc::clone(instance), Statistics::default());
        (self.earlier_nodes, self.counted, self.solutions, self.handed_out) = (0, 0, 0, 0);
        self.seen = Seen::new(self.structure.variables());
        (self.is_spread, self.is_interrupted) = (false, false);
        self.frontier.clear();
        self.found.truncate(0);
        self.set_precision(&instance.outer)
    }

    /// Starts a search of the whole domain.
    pub fn start(&mut self, instance: &Arc<Instance>) -> Result<(), Error> {
        let (solver, structure, mut root) = (self.solver, self.structure, Vec::new());
        self.reset(instance)?;
        if instance.is_undefined {
            return Ok(());
        }
        structure.extend(&instance.outer, &mut root);
        self.frontier.push(&root, Memory { share: 1.0, ..Memory::default() });
        if is_paved(structure, instance)
            && solver.precision.absolute.is_none()
            && self.explorer().contract(&mut root).is_ok()
        {
            self.set_precision(&root)?;
        }
        Ok(())
    }

    fn set_precision(&mut self, extent: &[Interval]) -> Result<(), Error> {
        self.precision = Arc::new(Precision::new(
            &self.solver.precision,
            self.structure,
            &self.instance,
            extent,
        )?);
        self.explorers
            .iter_mut()
            .for_each(|explorer| explorer.prepare(&self.instance, &self.precision, &self.deadline));
        Ok(())
    }

    /// Replaces the state of a search that has just started with that of an earlier one.
    pub fn restore(&mut self, earlier: &Outcome) {
        self.frontier.clear();
        self.found.truncate(0);
        (self.counted, self.seen) = (0, Seen::new(self.structure.variables()));
        self.add(&earlier.boxes, 1.0 - earlier.settled);
        self.statistics = earlier.statistics.clone();
        self.earlier_nodes = earlier.statistics.nodes;
        self.count_solutions();
        self.solutions = 0;
    }

    /// Takes in found boxes, and pending ones that stand for `share` of the search together.
    pub fn add(&mut self, boxes: &Boxes, share: f64) {
        let share = share / boxes.iter().filter(|(kind, _)| *kind == Kind::Pending).count() as f64;
        let mut extended = Vec::new();
        for (kind, bounds) in boxes.iter() {
            if kind == Kind::Pending {
                self.structure.extend(bounds, &mut extended);
                self.frontier.push(&extended, Memory { share, ..Memory::default() });
            } else {
                self.found.push(kind, bounds);
            }
        }
    }

    fn box_limit(&self) -> usize {
        self.solver
            .box_limit
            .unwrap_or(MOST_BOXES.min(MOST_INTERVALS / self.structure.variables()).max(1_000))
    }

    /// The boxes that the limit still allows. The default one is there to bound memory, so it does
    /// not count what a stream has handed out.
    fn boxes_left(&self) -> usize {
        let waiting = if self.solver.order == Order::BreadthFirst {
            self.frontier.len().saturating_sub(1)
        } else {
            0
        };
        let handed_out = if self.solver.box_limit.is_some() { self.handed_out } else { 0 };
        self.box_limit().saturating_sub(self.found.len() + waiting + handed_out)
    }

    fn nodes_left(&self) -> Option<u64> {
        self.solver
            .node_limit
            .map(|limit| limit.saturating_sub(self.statistics.nodes - self.earlier_nodes))
    }

    pub fn count_solutions(&mut self) {
        for index in std::mem::replace(&mut self.counted, self.found.len())..self.found.len() {
            let (kind, bounds) = self.found.get(index);
            let counts = self.solver.solution_limit.is_some() && kind.holds_a_solution();
            self.solutions +=
                usize::from(counts && (kind != Kind::Unique || self.seen.insert(bounds).is_none()));
        }
    }

    /// When exploring must end, for the report to be ready by the time limit.
    fn last_moment(&self) -> Option<Instant> {
        let (limit, boxes) = (self.deadline.time?, self.found.len() + self.frontier.len());
        let each = REPORT_SECONDS_A_BOX + REPORT_SECONDS_AN_INTERVAL * self.found.variables as f64;
        let copies = if self.solver.checkpoint.is_some() { 3.0 } else { 1.0 };
        let reserve = (copies * each * boxes as f64 - SECONDS_LATE).max(0.0);
        limit.checked_sub(Duration::from_secs_f64(reserve)).or(self.started)
    }

    /// The limit that has been reached, if any.
    pub fn limit(&mut self) -> Option<Status> {
        self.count_solutions();
        let reasons = [
            (self.deadline.is_cancelled(), Status::Cancelled),
            (
                self.solver.solution_limit.is_some_and(|limit| self.solutions >= limit),
                Status::SolutionLimit,
            ),
            (self.boxes_left() == 0, Status::BoxLimit),
            (self.nodes_left() == Some(0), Status::NodeLimit),
            (clock::has_come(self.last_moment()), Status::TimeLimit),
            // The flag was set, and has been cleared since.
            (self.is_interrupted, Status::Cancelled),
        ];
        reasons.into_iter().find(|(is_reached, _)| *is_reached).map(|(_, status)| status)
    }

    /// Why the search is over, if it is.
    pub fn status(&mut self) -> Option<Status> {
        if self.frontier.is_empty() { Some(Status::Complete) } else { self.limit() }
    }

    /// Explores until a limit, the time `until`, or `most_boxes` new boxes.
    pub fn round(&mut self, until: Option<Instant>, most_boxes: usize) -> Result<(), Error> {
        let count = |left: usize| i64::try_from(left).unwrap_or(i64::MAX).into();
        let may_spread = !self.is_spread && self.solver.threads != Some(1);
        let quota = Quota {
            nodes: self.nodes_left().map(|left| i64::try_from(left).unwrap_or(i64::MAX).into()),
            boxes: count(self.boxes_left().min(most_boxes).min(ROUND_BOXES)),
            counts_waiting: self.solver.order == Order::BreadthFirst,
            solutions: count(
                self.solver.solution_limit.map_or(usize::MAX, |limit| limit - self.solutions),
            ),
            work: if may_spread { WORK_ALONE } else { u64::MAX },
            until: until.into_iter().chain(self.last_moment()).min(),
            is_over: false.into(),
            is_interrupted: false.into(),
            error: OnceLock::new(),
        };
        let threads = if self.is_spread { self.threads.count(self.solver.threads) } else { 1 };
        let Self { explorers, frontier, found, .. } = self;
        if threads == 1 {
            quota.explore(&mut *explorers[0], frontier, found, |_| {});
        } else {
            let new_explorer = || {
                let mut explorer =
                    new_explorer(self.backend, self.solver, self.structure, &self.instance);
                explorer.prepare(&self.instance, &self.precision, &self.deadline);
                explorer
            };
            let all = frontier.split_off_oldest(frontier.len());
            let shared = Shared { explorers, frontier, found }.into();
            let team = Team {
                quota: &quota,
                threads,
                busy: 1.into(),
                new_explorer: &new_explorer,
                shared,
            };
            self.threads.scope(|scope| team.work(scope, all));
        }
        self.is_interrupted |= quota.is_interrupted.into_inner();
        self.is_spread |= may_spread && self.explorers[0].work() >= WORK_ALONE;
        self.gather_counts();
        quota.error.into_inner().map_or(Ok(()), Err)
    }

    pub fn gather_counts(&mut self) {
        self.explorers.iter_mut().for_each(|explorer| explorer.hand_over(&mut self.statistics));
    }

    /// Runs to the end or to a limit, telling the progress and saving checkpoints on the way.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        let mut timers = Timers::starting(self.solver);
        loop {
            if let Some(status) = self.status() {
                return self.finish(status);
            }
            self.round(timers.next(), usize::MAX)?;
            timers.attend(self, &[])?;
        }
    }

    /// Ends the search.
    pub fn finish(&mut self, status: Status) -> Result<Outcome, Error> {
        let (status, merged) = self.merged(status)?;
        let outcome = self.outcome(status, merged);
        self.tell_progress(0.0);
        self.solver.checkpoint.iter().try_for_each(|(path, _)| outcome.save(path))?;
        Ok(outcome)
    }

    /// Takes the found boxes out, merged. If the deadline cuts that short, so is the search.
    pub fn merged(&mut self, status: Status) -> Result<(Status, Boxes), Error> {
        check_arithmetic()?;
        let found = std::mem::replace(&mut self.found, Boxes::new(self.structure.variables()));
        self.handed_out += found.len();
        let mut merger = Merger {
            explorer: &mut *self.explorers[0],
            precision: &self.precision,
            deadline: &self.deadline,
            class: self.structure.class,
            is_complete: self.frontier.is_empty(),
        };
        let Merged { boxes, pending, is_cut_short } = merger.merge(found);
        self.add(&pending, 0.0);
        let status = match status {
            Status::Complete if is_cut_short && clock::has_come(self.deadline.time) => {
                Status::TimeLimit
            }
            Status::Complete if is_cut_short => Status::Cancelled,
            status => status,
        };
        Ok((status, boxes))
    }

    /// These found boxes, with the pending ones and the counts so far.
    pub fn outcome(&self, status: Status, mut boxes: Boxes) -> Outcome {
        self.frontier.copy_to(&mut boxes);
        Outcome {
            boxes,
            statistics: self.statistics(),
            settled: self.settled(),
            ..self.blank_outcome(status)
        }
    }

    /// An outcome of this model, with no box and no work.
    pub fn blank_outcome(&self, status: Status) -> Outcome {
        let (variables, fingerprint) =
            (Arc::clone(&self.structure.names), self.instance.fingerprint);
        let boxes = Boxes::new(variables.len());
        Outcome {
            status,
            variables,
            boxes,
            statistics: Statistics::default(),
            settled: 0.0,
            fingerprint,
        }
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = self.statistics.clone();
        statistics.seconds += clock::since(self.started).as_secs_f64();
        statistics.backend = self.backend.name().to_owned();
        statistics.name_accounts(&self.structure.plan);
        statistics
    }

    fn settled(&self) -> f64 {
        (1.0 - self.frontier.share()).clamp(0.0, 1.0)
    }

    /// `lent` is the share of the search that is being explored elsewhere.
    fn tell_progress(&self, lent: f64) {
        if let Some(callback) = &self.solver.progress {
            let (boxes, pending) = (self.found.len() + self.handed_out, self.frontier.len());
            let settled = (self.settled() - lent).max(0.0);
            callback.0(Progress {
                settled,
                nodes: self.statistics.nodes,
                boxes,
                pending,
                elapsed: clock::since(self.started),
            });
        }
    }
}

fn new_explorer<'m>(
    backend: Backend,
    solver: &'m Solver,
    structure: &'m Structure,
    instance: &Arc<Instance>,
) -> Box<dyn Explore + 'm> {
    backend.run(NewExplorer { solver, structure, instance }).expect("the back end was checked")
}
