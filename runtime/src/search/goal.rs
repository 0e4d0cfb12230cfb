//! What a search needs to know of what it looks for.

use crate::boxes::Boxes;
use crate::meter::{Deadline, Meter};
use crate::report::{Outcome, Progress};
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;

/// The work that may follow the deadline, for each part of [`Goal::annotate`]. It takes about 10 ms.
pub(crate) const ANNOTATION_GRACE: u64 = 10_000_000;

/// What a search looks for. All its threads share one, so it may hold what they learn together,
/// such as the best solution so far.
pub(crate) trait Goal: Sync {
    type Frontier: Frontier;
    type Explorer: Explore<Self::Frontier>;

    /// The number of intervals in a found box.
    fn variables(&self) -> usize;
    /// One with no box in it.
    fn frontier(&self) -> Self::Frontier;
    /// The working memory of one more thread.
    fn explorer(&self) -> Self::Explorer;
    /// Makes an explorer ready for a new search.
    fn prepare(&self, explorer: &mut Self::Explorer, deadline: &Deadline);

    /// Runs when no box waits on any thread or rank. It may make more wait, also by taking found boxes
    /// back. If it does not, the search is complete.
    fn next_stage(
        &self,
        _explorer: &mut Self::Explorer,
        _frontier: &mut Self::Frontier,
        _found: &mut Boxes,
    ) {
    }

    /// Turns the found boxes into those of the report. Once `deadline` has passed it must soon end.
    /// They are complete if no box waits, and no stream has taken any.
    fn conclude(
        &self,
        explorer: &mut Self::Explorer,
        found: Boxes,
        is_complete: bool,
        deadline: &Deadline,
    ) -> Conclusion;
    /// The search as plain data, for a report, a checkpoint or another rank.
    fn outcome(
        &self,
        status: Status,
        boxes: Boxes,
        statistics: Statistics,
        settled: f64,
    ) -> Outcome;
    /// Adds what only a search that has ended is told with. Returns false if the deadline has left something undone.
    fn annotate(
        &self,
        _explorer: &mut Self::Explorer,
        _outcome: &mut Outcome,
        _deadline: &Deadline,
    ) -> bool {
        true
    }
    /// Looks at the outcome of an earlier run or of another rank, as for a bound that its boxes show.
    /// Nothing else travels between them: what is no box needs a field of `Outcome`, and in its file.
    fn learn(&self, _outcome: &Outcome) {}

    /// Adds to a progress report what only this goal can tell from all the boxes of the search.
    fn add_to(
        &self,
        _progress: &mut Progress,
        _frontiers: &mut dyn Iterator<Item = &Self::Frontier>,
        _found: &Boxes,
    ) {
    }
}

/// What happens at a node. Each thread has its own.
pub(crate) trait Explore<F>: Send {
    /// Takes the next box off a frontier, and adds to `found` what it settles, and to the frontier
    /// what is left. Returns false if the deadline has interrupted it, and the box is back.
    fn explore(&mut self, frontier: &mut F, found: &mut Boxes) -> bool;
    /// Its counts since they were last taken.
    fn meter(&mut self) -> &mut Meter;
}

/// The boxes that wait. It decides their order, and what travels with each.
pub(crate) trait Frontier: Send + Sized {
    /// The boxes that can be explored now. Others may be held back for [`Goal::next_stage`].
    fn len(&self) -> usize;
    fn is_empty(&self) -> bool {
        self.len() == 0
    }
    /// Whether it grows with the search, and not with its depth. Its boxes then count toward the
    /// limit on boxes.
    fn is_wide(&self) -> bool;
    /// The smaller boxes that its boxes carry with them. They always count toward that limit.
    fn pieces(&self) -> usize {
        0
    }
    /// All that counts toward that limit.
    fn load(&self) -> usize {
        self.pieces() + if self.is_wide() { self.len() } else { 0 }
    }
    /// The part of the search tree that waits.
    fn share(&self) -> f64;

    /// Adds a box of which nothing has been learnt, and which stands for `share` of the search.
    fn add_pending(&mut self, bounds: &[Interval], share: f64);
    /// Copies every box, as pending.
    fn copy_to(&self, boxes: &mut Boxes);
    /// Takes out `count` boxes that are worth giving to another thread or rank.
    fn split_off(&mut self, count: usize) -> Self;
    /// Moves all boxes of `other` here.
    fn append(&mut self, other: &mut Self);
    fn clear(&mut self);
}

pub(crate) struct Conclusion {
    pub boxes: Boxes,
    /// Found boxes that must be explored again, since there was no time to settle them.
    pub pending: Boxes,
    /// The deadline has left something undone.
    pub is_cut_short: bool,
}
