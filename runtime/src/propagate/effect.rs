//! What a revision tells the queue.

use boxprune_kernel::LaneSet;

/// What the queue should know of a revision, beyond the new domains.
#[derive(Clone, Copy)]
pub(super) struct Effect {
    /// The function is not idempotent here.
    pub may_gain_again: bool,
    /// The lanes whose changes other functions should hear of.
    pub announced: LaneSet,
}

impl Effect {
    pub const MAY_GAIN_AGAIN: Self = Self::new(true);

    pub const fn new(may_gain_again: bool) -> Self {
        Self { may_gain_again, announced: LaneSet::MAX }
    }
}
