//! What the threads of an optimisation learn together: the best solution, and what cannot be proved.
//!
//! A point may seem to be a solution, and yet not be proved. No lower bound can pass its cost unless the point is
//! refuted. So boxes whose bounds have reached the least such cost are postponed until no other is left. They then
//! get one more bounded effort, and if that neither proves nor refutes the point, the search ends.

use crate::boxes::Reason;
use crate::proof::Witness;
use crate::report::Target;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The least work of the effort on postponed boxes: about a fifth of a second.
const LEAST_EFFORT: u64 = 200_000_000;
/// The work on boxes that reach to infinity or overflow, after which they are given up.
const FAR_WORK: u64 = 300_000_000;

/// What a node compares its lower bound with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Levels {
    /// The cost of the best solution.
    pub upper: f64,
    /// A bound that is this high is within the gap of that.
    pub close: f64,
    /// Points of a higher cost are removed. It is `upper` if all optimisers are wanted, and else `close`.
    pub cut: f64,
    /// A box with a bound this high is postponed.
    pub postponed: f64,
    pub has_work_for_far_boxes: bool,
    wants_all: bool,
}

impl Levels {
    pub fn rules_out(&self, lower: f64) -> bool {
        lower > self.cut || (lower == self.cut && !self.wants_all)
    }
}

struct State {
    witness: Option<Witness>,
    unproved_cost: f64,
    /// The least bound of the boxes that were given up.
    floor: f64,
    cause: Option<Reason>,
    /// The unproved cost that the last effort was for, and the work at which that ends.
    effort: Option<(f64, u64)>,
    work: u64,
    far_work: u64,
}

pub(super) struct Shared {
    target: Target,
    state: Mutex<State>,
}

impl Shared {
    pub fn new(target: Target) -> Self {
        let unproved_cost = f64::INFINITY;
        let floor = f64::INFINITY;
        let state = State {
            witness: None,
            unproved_cost,
            floor,
            cause: None,
            effort: None,
            work: 0,
            far_work: 0,
        };
        Self { target, state: state.into() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn levels(&self) -> Levels {
        let state = self.state();
        let wants_all = self.target.wants_all;
        let upper = state.witness.as_ref().map_or(f64::INFINITY, |witness| witness.cost.hi());
        let close = self.target.within_the_gap_of(upper);
        let postpones =
            state.unproved_cost < close && state.effort.is_none_or(|(_, end)| state.work >= end);
        Levels {
            upper,
            close,
            cut: if wants_all { upper } else { close },
            postponed: if postpones {
                self.target.within_the_gap_of(state.unproved_cost)
            } else {
                f64::INFINITY
            },
            has_work_for_far_boxes: state.far_work < FAR_WORK,
            wants_all,
        }
    }

    pub fn witness(&self) -> Option<Witness> {
        self.state().witness.clone()
    }

    /// No solution outside the boxes that are left has a lower cost than this, or than one inside them.
    pub fn floor(&self) -> f64 {
        let cut = self.levels().cut;
        self.state().floor.min(cut)
    }

    pub fn lower_the_floor(&self, floor: f64, cause: Option<Reason>) {
        let mut state = self.state();
        if floor < state.floor {
            state.floor = floor;
            state.cause = cause;
        }
    }

    /// Why the box with the least bound was given up, if that keeps the gap open.
    pub fn cause_of_the_floor(&self) -> Option<Reason> {
        let close = self.levels().close;
        let state = self.state();
        state.cause.filter(|_| state.floor < close)
    }

    /// Returns whether it is the best so far.
    pub fn offer(&self, witness: &Witness) -> bool {
        let mut state = self.state();
        let is_best = state.witness.as_ref().is_none_or(|best| witness.cost.hi() < best.cost.hi());
        if is_best {
            state.witness = Some(witness.clone());
        }
        is_best
    }

    pub fn note_an_unproved_cost(&self, cost: f64) {
        let mut state = self.state();
        state.unproved_cost = state.unproved_cost.min(cost);
    }

    pub fn count(&self, work: u64, is_far: bool) {
        let mut state = self.state();
        state.work += work;
        state.far_work += if is_far { work } else { 0 };
    }

    /// Decides whether to take up the postponed boxes, whose least bound is `least`, now that no other is left.
    ///
    /// | state | decision |
    /// |---|---|
    /// | some box is no longer postponed | go on |
    /// | no effort was made yet | go on, with work for one |
    /// | the effort has raised all bounds above its unproved cost | go on: only the boxes that were given up may still have such a point |
    /// | it has not | end |
    pub fn goes_on_with(&self, least: f64) -> bool {
        let levels = self.levels();
        let mut state = self.state();
        if levels.rules_out(least) {
            return false;
        }
        match state.effort {
            _ if least < levels.postponed => {}
            None => {
                state.effort =
                    Some((state.unproved_cost, state.work + LEAST_EFFORT.max(state.work / 2)))
            }
            Some((unproved_cost, _)) if least.min(state.floor) > unproved_cost => {
                state.unproved_cost = state.floor;
                state.effort = None;
            }
            Some(_) => return false,
        }
        true
    }
}
