//! The steps on a formula that has no free variable. The pieces of its outermost quantifier are then the boxes of
//! a search.

use super::pass::Pass;
use super::pieces::Piece;
use super::{FOR_A_CLAIM, Separator};
use crate::boxes::is_within;
use crate::meter::Meter;
use crate::model::{Formula, Instance, Scope};
use boxprune_kernel::Interval;

/// The work on some pieces of such a formula, with a budget of its own.
pub(crate) struct Closed<'a> {
    pass: Pass<'a>,
    root: &'a Scope,
    holes: &'a [Vec<Interval>],
    /// Room for all the formula's variables.
    bounds: Vec<Interval>,
}

impl Separator<'_> {
    pub fn closed<'a>(
        &'a mut self,
        formula: &'a Formula,
        instance: &'a Instance,
        meter: &'a mut Meter,
    ) -> Closed<'a> {
        let mut pass = self.pass(formula, FOR_A_CLAIM, instance, meter);
        pass.most_pieces = pass.most_pieces.max(2);
        Closed {
            pass,
            root: &formula.root,
            holes: &formula.holes,
            bounds: vec![Interval::ZERO; formula.size],
        }
    }
}

impl Closed<'_> {
    /// Narrows the pieces to what may be decisive. Returns whether any is left.
    pub fn prune(&mut self, pieces: &mut Vec<Piece>) -> bool {
        pieces.retain(|piece| !self.holes.iter().any(|hole| is_within(&piece.bounds, hole)));
        self.pass.prune(self.root, pieces, &mut self.bounds)
    }

    /// Returns whether a piece has changed.
    pub fn divide(&mut self, pieces: &mut Vec<Piece>) -> bool {
        self.pass.divide(self.root, pieces, &self.bounds, 0.0)
    }

    /// Takes a small box in each piece that holds a point of the ranges, and contracts it to where the body is not
    /// decisive. Returns a box of which nothing was left.
    pub fn emptied_sample(&mut self, pieces: &[Piece]) -> Option<Vec<Interval>> {
        let is_left = self.pass.sample(self.root, pieces, &mut self.bounds.clone());
        (!is_left).then(|| self.pass.example.clone())
    }

    /// The same for a box that is proved to hold a root of the body's equations, and the rest of the body.
    pub fn emptied_root(&mut self, pieces: &[Piece]) -> Option<Vec<Interval>> {
        let is_left = self.pass.solve(self.root, pieces, &mut self.bounds.clone());
        (!is_left).then(|| self.pass.example.clone())
    }

    pub fn has_work(&self) -> bool {
        self.pass.has_work()
    }

    /// No division makes more.
    pub fn most_pieces(&self) -> usize {
        self.pass.most_pieces
    }
}
