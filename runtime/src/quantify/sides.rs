//! The rounds on one formula and one box. Each narrows where the formula may hold and where it may fail, and
//! then divides the pieces.

use super::pass::Pass;
use super::pieces::Piece;
use crate::boxes::intersect_into;
use crate::model::{Formula, Instance, Structure};
use boxprune_kernel::Interval;

/// At 20: work × 2.8 on 6 test models.
pub(crate) const MOST_ROUNDS: usize = 200;
/// Equations are solved in the last round, and once in so many.
/// In every round: work × 1.16 on 6 test models. Never in between: × 4.2 on 1 theorem.
pub(crate) const ROUNDS_BETWEEN_ROOTS: usize = 4;

/// What is known of a formula on what is left of a box.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// Nothing is left.
    Fails,
    Holds,
    Open,
}

/// In the formula's own variables.
pub(super) struct Sides<'a> {
    formula: &'a Formula,
    pub may_hold: Vec<Interval>,
    /// A part of that.
    pub may_fail: Vec<Interval>,
    /// The fixed variables. Each stands for one value in its interval, so it keeps all of that.
    fixed: Vec<(usize, Interval)>,
}

impl<'a> Sides<'a> {
    pub fn new(
        formula: &'a Formula,
        bounds: &[Interval],
        structure: &Structure,
        instance: &Instance,
    ) -> Self {
        let own =
            formula.free.iter().enumerate().filter(|(_, variable)| structure.is_fixed[**variable]);
        let fixed: Vec<_> = own.map(|(at, &variable)| (at, instance.outer[variable])).collect();
        let mut may_hold: Vec<_> = formula.free.iter().map(|&variable| bounds[variable]).collect();
        may_hold.resize(formula.size, Interval::ZERO);
        for &(at, whole) in &fixed {
            may_hold[at] = whole;
        }
        Self { formula, may_fail: may_hold[..formula.free.len()].to_vec(), may_hold, fixed }
    }

    pub fn narrow(&mut self, pieces: &mut Vec<Piece>, pass: &mut Pass<'_>) -> State {
        let root = &self.formula.root;
        for round in 1..=MOST_ROUNDS {
            // The formula has the decisive truth value only where some piece may be decisive,
            let mut side = self.may_hold.clone();
            let is_left = pass.prune(root, pieces, &mut side);
            let state = self.take(root.decisive, is_left.then_some(side));
            if state != State::Open {
                return state;
            }

            // and the other one only where no sample is.
            let is_last = !pass.divide(root, pieces, &self.may_hold, pass.coarseness);
            let solves = is_last || round % ROUNDS_BETWEEN_ROOTS == 0;
            let mut side = self.may_hold.clone();
            let is_left = pass.sample(root, pieces, &mut side)
                && (!solves || pass.solve(root, pieces, &mut side));
            let state = self.take(!root.decisive, is_left.then_some(side));
            if state != State::Open || is_last {
                return state;
            }
        }
        State::Open
    }

    /// Takes what is left of the side that has a truth value.
    fn take(&mut self, truth: bool, side: Option<Vec<Interval>>) -> State {
        let may_fail = match (truth, side) {
            (true, None) => return State::Fails,
            (false, None) => false,
            (true, Some(side)) => {
                self.may_hold = side;
                for &(at, whole) in &self.fixed {
                    self.may_hold[at] = whole;
                }
                intersect_into(&mut self.may_fail, &self.may_hold)
            }
            (false, Some(side)) => intersect_into(&mut self.may_fail, &side),
        };
        if may_fail { State::Open } else { State::Holds }
    }
}
