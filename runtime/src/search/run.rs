//! The state of a search, and its way from round to round.

use super::goal::{Explore, Frontier, Goal};
use super::limits::{Limits, Usage};
use super::round::{Allowance, Quota, Shared, Team};
use super::settings::{Callback, Control};
use super::threads::Threads;
use super::timers::Timer;
use crate::boxes::{Boxes, Kind, Label};
use crate::clock;
use crate::error::{Error, check_arithmetic};
use crate::meter::Deadline;
use crate::report::{Outcome, Progress};
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use std::time::Instant;

/// A search spreads over threads once it has done this much work: about a millisecond.
const WORK_ALONE: u64 = 1_000_000;
/// A round ends after so many new boxes, so that the limits keep up with them.
const ROUND_BOXES: usize = 20_000;

/// A search for a goal. It can be started again and again, and keeps its working memory.
pub(crate) struct Search<'a, G: Goal> {
    pub goal: G,
    pub(super) control: &'a Control,
    /// The first is the calling thread's.
    explorers: Vec<G::Explorer>,
    threads: Threads,
    is_spread: bool,

    pub(super) frontier: G::Frontier,
    pub(super) found: Boxes,
    pub(super) statistics: Statistics,
    limits: Limits<'a>,
    progress: Timer,
    checkpoints: Timer,
}

impl<'a, G: Goal> Search<'a, G> {
    pub fn new(goal: G, control: &'a Control) -> Self {
        Self {
            control,
            limits: Limits::new(control, goal.variables()),
            explorers: vec![goal.explorer()],
            threads: Threads::default(),
            is_spread: false,
            frontier: goal.frontier(),
            found: Boxes::new(goal.variables()),
            statistics: Statistics::default(),
            progress: Timer::for_progress(control),
            checkpoints: Timer::for_checkpoints(control),
            goal,
        }
    }

    /// Forgets the last search, and starts the clock. `aim` sets the goal up, perhaps with the help
    /// of an explorer, and gives the box to search, if there is one.
    pub fn start(
        &mut self,
        aim: impl FnOnce(&mut G, &mut G::Explorer, &Deadline) -> Result<Option<Vec<Interval>>, Error>,
    ) -> Result<(), Error> {
        self.limits = Limits::new(self.control, self.goal.variables());
        self.progress = Timer::for_progress(self.control);
        self.checkpoints = Timer::for_checkpoints(self.control);
        self.statistics = Statistics::default();
        self.is_spread = false;
        self.frontier.clear();
        self.found.truncate(0);

        let root = aim(&mut self.goal, &mut self.explorers[0], &self.limits.deadline)?;
        if let Some(root) = &root {
            self.frontier.add_pending(root, 1.0);
        }
        for explorer in &mut self.explorers {
            self.goal.prepare(explorer, &self.limits.deadline);
        }
        Ok(())
    }

    /// Lends the goal and an explorer to a task that is no search, with the deadline of one that starts now.
    pub fn lend<R>(&mut self, task: impl FnOnce(&mut G, &mut G::Explorer, &Deadline) -> R) -> R {
        task(&mut self.goal, &mut self.explorers[0], &self.control.deadline(clock::now()))
    }

    /// Replaces the state of a search that has just started with that of an earlier one.
    pub fn restore(&mut self, earlier: &Outcome) {
        // An earlier search that did nothing has nothing to pass on, so this one keeps its whole domain. That matters
        // for one stored by a release that took the model for undefined, because of a branch that is not taken.
        if earlier.statistics.nodes == 0 && earlier.boxes.len() == 0 {
            return;
        }
        self.frontier.clear();
        self.found.truncate(0);
        self.limits.forget_solutions();
        self.add(earlier);
        self.statistics = earlier.statistics.clone();
        // The limits count from here, though an earlier root that is found again is still no new one.
        self.limits.earlier_nodes = earlier.statistics.nodes;
        self.limits.solutions = 0;
    }

    /// Takes in the boxes of another part of this search.
    pub(super) fn add(&mut self, outcome: &Outcome) {
        self.goal.learn(outcome);
        let pending = outcome.boxes.iter().filter(|(kind, _)| *kind == Kind::Pending).count();
        let share = (1.0 - outcome.settled) / pending as f64;
        let first = self.found.len();
        for (label, bounds) in outcome.boxes.labelled() {
            match label.kind() {
                Kind::Pending => self.frontier.add_pending(bounds, share),
                _ => self.found.push(label, bounds),
            }
        }
        self.limits.count_solutions(&self.found, first);
    }

    fn usage(&self) -> Usage {
        Usage {
            nodes: self.statistics.nodes,
            found: self.found.len(),
            waiting: self.frontier.len(),
            load: self.frontier.load(),
        }
    }

    /// The limit that has been reached, if any.
    pub(super) fn limit(&self) -> Option<Status> {
        self.limits.reached(self.usage())
    }

    /// Why the search is over, if it is. With no box left, it first lets the goal go on to a next stage.
    pub fn status(&mut self) -> Option<Status> {
        if self.frontier.is_empty() {
            self.goal.next_stage(&mut self.explorers[0], &mut self.frontier, &mut self.found);
        }
        self.status_of_the_stage()
    }

    pub(super) fn status_of_the_stage(&self) -> Option<Status> {
        if self.frontier.is_empty() { Some(Status::Complete) } else { self.limit() }
    }

    /// Runs to the end or to a limit, telling the progress and saving checkpoints on the way.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        loop {
            if let Some(status) = self.status() {
                return self.finish(status);
            }
            self.round(
                self.progress.due.into_iter().chain(self.checkpoints.due).min(),
                usize::MAX,
            )?;
            self.attend_to_timers(&[])?;
        }
    }

    /// Explores until a limit, the time `until`, or `most_boxes` new boxes.
    pub(super) fn round(&mut self, until: Option<Instant>, most_boxes: usize) -> Result<(), Error> {
        let usage = self.usage();
        let may_spread = !self.is_spread && self.control.threads != Some(1);
        let quota = Quota::new(Allowance {
            nodes: self.limits.nodes_left(usage),
            boxes: self.limits.boxes_left(usage).min(most_boxes).min(ROUND_BOXES),
            solutions: self.limits.solutions_left(),
            work: if may_spread { WORK_ALONE } else { u64::MAX },
            until: until.into_iter().chain(self.limits.last_moment(usage)).min(),
        });

        let Self { goal, explorers, frontier, found, .. } = self;
        match if self.is_spread { self.threads.count(self.control.threads) } else { 1 } {
            1 => quota.explore(&mut explorers[0], frontier, found, &mut |_| {}),
            threads => {
                let all = frontier.split_off(frontier.len());
                let team = Team::new(
                    goal,
                    &quota,
                    &self.limits.deadline,
                    threads,
                    Shared { explorers, frontier, found },
                );
                self.threads.scope(|scope| team.work(scope, all));
            }
        }

        self.is_spread |= may_spread && self.explorers[0].meter().work >= WORK_ALONE;
        for explorer in &mut self.explorers {
            explorer.meter().hand_over(&mut self.statistics);
        }
        self.limits.count_solutions(&self.found, usage.found);
        self.limits.is_interrupted |= quota.end()?;
        Ok(())
    }

    /// Explores briefly, and lets `hand_out` decide on each new box. It is told how many are kept.
    pub fn round_of_a_stream(
        &mut self,
        until: Option<Instant>,
        most_boxes: usize,
        mut hand_out: impl FnMut(Label, &[Interval], usize, &mut G::Explorer) -> Passage,
    ) -> Result<(), Error> {
        let first = self.found.len();
        self.round(until, most_boxes)?;
        let new = self.found.select(first..self.found.len());
        self.found.truncate(first);
        for (label, bounds) in new.labelled() {
            match hand_out(label, bounds, self.found.len(), &mut self.explorers[0]) {
                Passage::HandedOut => self.limits.handed_out += 1,
                Passage::Kept(label) => self.found.push(label, bounds),
                Passage::Dropped => {}
            }
        }
        self.attend_to_timers(&[])
    }

    /// Tells the progress, and saves a checkpoint, if that is due. `assigned` are pending boxes that are
    /// being explored elsewhere.
    pub(super) fn attend_to_timers(&mut self, assigned: &[G::Frontier]) -> Result<(), Error> {
        if self.progress.is_due() {
            self.tell_progress(assigned, &self.found);
            self.progress.rewind();
        }
        if self.checkpoints.is_due() {
            self.save(&self.outcome(Status::Running, self.found.clone(), assigned))?;
            self.checkpoints.rewind();
        }
        Ok(())
    }

    /// Ends the search. If the deadline cuts the goal's conclusion short, the status says so.
    pub fn finish(&mut self, status: Status) -> Result<Outcome, Error> {
        check_arithmetic()?;
        let found = std::mem::replace(&mut self.found, Boxes::new(self.goal.variables()));
        let is_whole = self.limits.handed_out == 0;
        let is_complete = self.frontier.is_empty() && is_whole;
        self.limits.handed_out += found.len();
        let deadline = &self.limits.deadline;
        let conclusion = self.goal.conclude(&mut self.explorers[0], found, is_complete, deadline);
        for (_, bounds) in conclusion.pending.iter() {
            self.frontier.add_pending(bounds, 0.0);
        }

        let cut_short = |status| match status {
            Status::Complete if clock::has_come(deadline.time) => Status::TimeLimit,
            Status::Complete => Status::Cancelled,
            _ => status,
        };
        let status = if conclusion.is_cut_short { cut_short(status) } else { status };
        let mut outcome = self.outcome(status, conclusion.boxes, &[]);
        if is_whole && !self.goal.annotate(&mut self.explorers[0], &mut outcome, deadline) {
            outcome.status = cut_short(status);
        }
        outcome.statistics.seconds = self.counts().seconds;
        self.tell_progress(&[], &outcome.boxes);
        self.save(&outcome)?;
        Ok(outcome)
    }

    fn save(&self, outcome: &Outcome) -> Result<(), Error> {
        self.control.checkpoint.iter().try_for_each(|(path, _)| outcome.save(path))
    }

    /// These found boxes, with the pending ones and the counts so far.
    pub(super) fn outcome(
        &self,
        status: Status,
        mut boxes: Boxes,
        assigned: &[G::Frontier],
    ) -> Outcome {
        for frontier in [&self.frontier].into_iter().chain(assigned) {
            frontier.copy_to(&mut boxes);
        }
        self.goal.outcome(status, boxes, self.counts(), self.settled(assigned))
    }

    fn counts(&self) -> Statistics {
        let seconds = self.statistics.seconds + clock::since(self.limits.started).as_secs_f64();
        Statistics { seconds, ..self.statistics.clone() }
    }

    /// The counts so far, as a report would have them.
    pub fn statistics(&self) -> Statistics {
        let none = Boxes::new(self.goal.variables());
        self.goal.outcome(Status::Running, none, self.counts(), 0.0).statistics
    }

    pub fn deadline(&self) -> &Deadline {
        &self.limits.deadline
    }

    fn settled(&self, assigned: &[G::Frontier]) -> f64 {
        let elsewhere: f64 = assigned.iter().map(Frontier::share).sum();
        (1.0 - self.frontier.share() - elsewhere).clamp(0.0, 1.0)
    }

    fn tell_progress(&self, assigned: &[G::Frontier], found: &Boxes) {
        if let Some(Callback(callback)) = &self.control.progress {
            let boxes = self.found.len() + self.limits.handed_out;
            let pending = self.frontier.len();
            let elapsed = clock::since(self.limits.started);
            let mut progress = Progress::new(
                self.settled(assigned),
                self.statistics.nodes,
                boxes,
                pending,
                elapsed,
            );
            self.goal.add_to(
                &mut progress,
                &mut [&self.frontier].into_iter().chain(assigned),
                found,
            );
            callback(progress);
        }
    }
}

/// What a stream does with a box that has just been found.
pub(crate) enum Passage {
    HandedOut,
    /// It stays in the search until the end, with this label.
    Kept(Label),
    Dropped,
}
