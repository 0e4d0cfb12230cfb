//! What is left to decide of the ranges of a formula's quantifiers.
//!
//! A value of a quantifier's variables is *decisive* if the body is false there under `forall`, or true under
//! `exists`. The *pieces* of a quantifier, for a box of the variables around it, keep this promise: at each point
//! of the box for which some value in the ranges is decisive, some value in the ranges and in a piece is. So the
//! pieces of a box serve all its parts.

use crate::boxes::hull_into;
use crate::model::{Instance, Scope};
use boxprune_kernel::Interval;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// An interval for each of the quantifier's variables.
    pub bounds: Vec<Interval>,
    /// For each quantifier directly inside it, the pieces of that one.
    pub(super) inner: Vec<Vec<Self>>,
}

impl Piece {
    /// All of a scope's ranges.
    pub fn whole(scope: &Scope, instance: &Instance) -> Self {
        Self {
            bounds: (0..scope.variables.len())
                .map(|at| scope.outer_range(at, &instance.constants))
                .collect(),
            inner: scope.inner.iter().map(|inner| vec![Self::whole(inner, instance)]).collect(),
        }
    }

    /// How many pieces it has, with itself.
    pub fn count(&self) -> usize {
        1 + self.inner.iter().flatten().map(Self::count).sum::<usize>()
    }

    /// A box of all the formula's variables, with this piece in it.
    pub(super) fn within(&self, scope: &Scope, around: &[Interval]) -> Vec<Interval> {
        let mut bounds = around.to_vec();
        bounds[scope.own()].copy_from_slice(&self.bounds);
        bounds
    }

    /// Widens the variables of the quantifiers inside it to hold its pieces of them.
    pub(super) fn add_inner_hulls(&self, scope: &Scope, bounds: &mut [Interval]) {
        for (inner, pieces) in scope.inner.iter().zip(&self.inner) {
            for piece in pieces {
                hull_into(&mut bounds[inner.own()], &piece.bounds);
                piece.add_inner_hulls(inner, bounds);
            }
        }
    }
}

/// The pieces of all formulas, for one box of the search. They travel with it.
#[derive(Clone, Debug)]
pub(super) struct Undecided {
    /// `None` for a formula that holds on all of the box.
    pub formulas: Vec<Option<Vec<Piece>>>,
    pub count: usize,
}

/// What a box has learnt of the formulas. A box without it starts from the whole ranges.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pieces(pub(super) Option<Arc<Undecided>>);

impl Pieces {
    /// So many count toward the limit on boxes.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(0, |undecided| undecided.count)
    }
}
