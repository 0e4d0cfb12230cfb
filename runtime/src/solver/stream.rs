//! Solutions one by one, as they are found.

use crate::boxes::{Kind, Reason, Seen, hull_into};
use crate::clock;
use crate::cover::{Cover, Node, ROOT_GRACE};
use crate::error::Error;
use crate::meter::Meter;
use crate::model::Variables;
use crate::report::Solution;
use crate::search::{Passage, Search};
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
/// A stream keeps each isolated root, to report it once. It hands out at the end what may still be
/// joined or refined: the unproved boxes around isolated roots and, at the default precision, a bounded
/// number of boxes on a curve or an edge.
pub struct Stream<'m, V> {
    search: Search<'m, Cover<'m>>,
    has_yielded: bool,
    ready: VecDeque<Solution<V>>,
    roots: Seen,
    end: Option<Status>,
    error: Option<Error>,
}

impl<'m, V: Variables> Stream<'m, V> {
    pub(crate) fn new(search: Search<'m, Cover<'m>>) -> Self {
        Self {
            has_yielded: false,
            roots: Seen::new(search.goal.structure.variables()),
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

    /// Searches for a while, or ends the search.
    fn advance(&mut self) -> Result<(), Error> {
        let (structure, instance) =
            (self.search.goal.structure, Arc::clone(&self.search.goal.instance));
        let may_change = self.search.goal.may_change();
        if let Some(status) = self.search.status() {
            let rest = self.search.finish(status)?;
            self.ready.extend(
                rest.boxes
                    .labelled()
                    .map(|(label, bounds)| Solution::alone(label, bounds, structure, &instance)),
            );
            self.end = Some(rest.status);
            return Ok(());
        }

        let mut meter = Meter::with_grace(self.search.deadline().clone(), ROOT_GRACE);
        let most_boxes = if self.has_yielded { BATCH } else { 1 };
        self.search.round_of_a_stream(
            clock::after(LATENCY),
            most_boxes,
            |label, bounds, kept, explorer| {
                let passage = match label.kind().is_root() {
                    true => {
                        passage_of_a_root(&mut self.roots, bounds, &mut explorer.node, &mut meter)
                    }
                    false if may_change(label, kept) => Passage::Kept(label),
                    false => Passage::HandedOut,
                };
                if let Passage::HandedOut = passage {
                    self.ready.push_back(Solution::alone(label, bounds, structure, &instance));
                    self.has_yielded = true;
                }
                passage
            },
        )
    }
}

/// A root that meets an earlier one is the same, or else may be.
fn passage_of_a_root(
    roots: &mut Seen,
    bounds: &[Interval],
    node: &mut Node<'_>,
    meter: &mut Meter,
) -> Passage {
    let Some(mut both) = roots.insert(bounds).map(<[_]>::to_vec) else { return Passage::HandedOut };
    hull_into(&mut both, bounds);
    match node.metered(meter, |prover, context| prover.holds_one_root_at_most(&both, context)) {
        true => Passage::Dropped,
        false => Passage::Kept(Reason::Singular.into()),
    }
}

impl<V: Variables> Iterator for Stream<'_, V> {
    type Item = Solution<V>;

    fn next(&mut self) -> Option<Solution<V>> {
        while self.ready.is_empty() && self.end.is_none() {
            if let Err(error) = self.advance() {
                let Cover { instance, structure, .. } = &self.search.goal;
                self.ready.push_back(Solution::alone(
                    Kind::Pending.into(),
                    &instance.outer,
                    structure,
                    instance,
                ));
                self.end = Some(Status::Failed);
                self.error = Some(error);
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
