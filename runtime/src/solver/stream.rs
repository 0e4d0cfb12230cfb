//! Solutions one by one, as they are found.

use crate::boxes::{Boxes, Kind, Seen, hull_into};
use crate::clock;
use crate::cover::ROOT_GRACE;
use crate::error::Error;
use crate::meter::Meter;
use crate::model::{Class, Variables};
use crate::report::Solution;
use crate::search::{Search, Timers};
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

/// A round ends after this many boxes, or this long, so that few wait and none waits long.
const BATCH: usize = 4_096;
const LATENCY: Duration = Duration::from_millis(20);

/// The boxes of a search, in the order in which they are found. The search runs only while the next
/// one is asked for. [`Solver::stream`](crate::Solver::stream) makes one.
///
/// Together they cover every solution: if a limit stops the search, the pending boxes come last.
/// A stream keeps only each isolated root, to report it once, and the unproved boxes of a system
/// with isolated roots, which it joins and hands out at the end.
pub struct Stream<'m, V> {
    search: Search<'m>,
    timers: Timers,
    ready: VecDeque<Solution<V>>,
    roots: Seen,
    end: Option<Status>,
    error: Option<Error>,
}

impl<'m, V: Variables> Stream<'m, V> {
    pub(crate) fn new(search: Search<'m>) -> Self {
        Self {
            timers: Timers::new(search.solver),
            roots: Seen::new(search.structure.variables()),
            search,
            ready: VecDeque::new(),
            end: None,
            error: None,
        }
    }

    /// Why the search ended, or [`Status::Running`].
    pub fn status(&self) -> Status {
        self.end.unwrap_or(Status::Running)
    }

    /// What made the stream fail, if anything did: foreign code has changed a thread's floating-point
    /// mode. The boxes before that hold, and the last one is the whole domain, as pending.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// The counts so far.
    pub fn statistics(&self) -> Statistics {
        self.search.statistics()
    }

    fn hand_out(&mut self, kind: Kind, bounds: &[Interval]) {
        self.ready.push_back(Solution::new(kind, bounds, &self.search.structure.names));
        self.search.handed_out += 1;
    }

    /// Searches for a while, or ends the search.
    fn advance(&mut self) -> Result<(), Error> {
        if let Some(status) = self.search.status() {
            let (status, mut rest) = self.search.merged(status)?;
            self.search.frontier.copy_to(&mut rest);
            rest.iter().for_each(|(kind, bounds)| self.hand_out(kind, bounds));
            self.end = Some(status);
            return Ok(());
        }
        let (first, is_at_first) = (self.search.found.len(), self.search.handed_out == 0);
        self.search.round(clock::after(LATENCY), if is_at_first { 1 } else { BATCH })?;
        self.search.count_solutions();
        let mut new = Boxes::new(self.search.found.variables);
        self.search.found.iter().skip(first).for_each(|(kind, bounds)| new.push(kind, bounds));
        self.search.found.truncate(first);
        let mut meter = Meter::with_grace(self.search.deadline.clone(), ROOT_GRACE);
        for (kind, bounds) in new.iter() {
            let is_root = matches!(kind, Kind::Unique | Kind::Boundary);
            match is_root.then(|| self.roots.insert(bounds)).flatten().map(<[_]>::to_vec) {
                Some(mut both) => {
                    hull_into(&mut both, bounds);
                    if !self.search.explorer().isolates(&both, &mut meter) {
                        self.search.found.push(Kind::Unknown, bounds);
                    }
                }
                None if !is_root && self.search.structure.class == Class::Points => {
                    self.search.found.push(kind, bounds)
                }
                None => self.hand_out(kind, bounds),
            }
        }
        self.search.counted = self.search.found.len();
        self.timers.tell_progress(&self.search, 0.0);
        Ok(())
    }
}

impl<V: Variables> Iterator for Stream<'_, V> {
    type Item = Solution<V>;

    fn next(&mut self) -> Option<Solution<V>> {
        while self.ready.is_empty() && self.end.is_none() {
            if let Err(error) = self.advance() {
                let instance = Arc::clone(&self.search.instance);
                self.hand_out(Kind::Pending, &instance.outer);
                (self.end, self.error) = (Some(Status::Failed), Some(error));
            }
        }
        self.ready.pop_front()
    }
}

impl<V> std::fmt::Debug for Stream<'_, V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Stream").field("end", &self.end).finish_non_exhaustive()
    }
}
