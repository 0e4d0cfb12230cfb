//! How far a running search is from each of its limits.

use super::settings::Control;
use crate::boxes::{Boxes, Seen};
use crate::clock;
use crate::meter::Deadline;
use crate::status::Status;
use std::time::{Duration, Instant};

/// About the time to sort a box into a report, and how many times that with a checkpoint. A time
/// limit stops a search early by that much, but for what the call may be late.
const REPORT_SECONDS_A_BOX: f64 = 200e-9;
const REPORT_SECONDS_AN_INTERVAL: f64 = 70e-9;
const WITH_A_CHECKPOINT: f64 = 3.0;
const SECONDS_LATE: f64 = 0.05;

/// What a search has now.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub nodes: u64,
    pub found: usize,
    pub waiting: usize,
    /// What of the waiting boxes counts toward the limit on boxes.
    pub load: usize,
}

pub(super) struct Limits<'a> {
    control: &'a Control,
    variables: usize,
    pub started: Option<Instant>,
    pub deadline: Deadline,
    /// The nodes of the earlier runs of a resumed search, which no limit counts.
    pub earlier_nodes: u64,
    /// Found boxes that have left the search, for a stream or a report.
    pub handed_out: usize,
    /// The distinct solutions of this run, and the roots among them.
    pub solutions: usize,
    seen: Seen,
    /// An explorer has met the deadline or the cancel flag.
    pub is_interrupted: bool,
}

impl<'a> Limits<'a> {
    /// Those of a search that starts now.
    pub fn new(control: &'a Control, variables: usize) -> Self {
        let started = clock::now();
        Self {
            control,
            variables,
            started,
            deadline: control.deadline(started),
            earlier_nodes: 0,
            handed_out: 0,
            solutions: 0,
            seen: Seen::new(variables),
            is_interrupted: false,
        }
    }

    /// Counts the solutions among the boxes from `first` on.
    pub fn count_solutions(&mut self, found: &Boxes, first: usize) {
        for index in (first..found.len()).filter(|_| self.control.solution_limit.is_some()) {
            let (kind, bounds) = found.get(index);
            let is_new =
                kind.holds_a_solution() && (!kind.is_root() || self.seen.insert(bounds).is_none());
            self.solutions += usize::from(is_new);
        }
    }

    pub fn forget_solutions(&mut self) {
        self.solutions = 0;
        self.seen = Seen::new(self.variables);
    }

    pub fn solutions_left(&self) -> usize {
        self.control.solution_limit.map_or(usize::MAX, |limit| limit.saturating_sub(self.solutions))
    }

    /// The default limit is there to bound memory, so it does not count what has been handed out.
    pub fn boxes_left(&self, usage: Usage) -> usize {
        let limit = match self.control.box_limit {
            Some(limit) => limit.saturating_sub(self.handed_out),
            None => self.control.most_boxes(self.variables),
        };
        limit.saturating_sub(usage.found + usage.load.saturating_sub(1))
    }

    pub fn nodes_left(&self, usage: Usage) -> Option<u64> {
        self.control.node_limit.map(|limit| limit.saturating_sub(usage.nodes - self.earlier_nodes))
    }

    /// When exploring must end, for the report to be ready by the time limit.
    pub fn last_moment(&self, usage: Usage) -> Option<Instant> {
        let limit = self.deadline.time?;
        let each = REPORT_SECONDS_A_BOX + REPORT_SECONDS_AN_INTERVAL * self.variables as f64;
        let factor = if self.control.checkpoint.is_some() { WITH_A_CHECKPOINT } else { 1.0 };
        let reserve =
            (factor * each * (usage.found + usage.waiting) as f64 - SECONDS_LATE).max(0.0);
        limit.checked_sub(Duration::from_secs_f64(reserve)).or(self.started)
    }

    /// The limit that has been reached, if any.
    pub fn reached(&self, usage: Usage) -> Option<Status> {
        let reasons = [
            (self.deadline.is_cancelled(), Status::Cancelled),
            (self.solutions_left() == 0, Status::SolutionLimit),
            (self.boxes_left(usage) == 0, Status::BoxLimit),
            (self.nodes_left(usage) == Some(0), Status::NodeLimit),
            (clock::has_come(self.last_moment(usage)), Status::TimeLimit),
            // The flag was set, and has been cleared since.
            (self.is_interrupted, Status::Cancelled),
        ];
        reasons.into_iter().find(|(is_reached, _)| *is_reached).map(|(_, status)| status)
    }
}
