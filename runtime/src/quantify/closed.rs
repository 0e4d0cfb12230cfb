//! Takes one step with a formula that has no free variable. The pieces of its outermost quantifier are then the
//! boxes of a search.

use super::pass::Pass;
use super::pieces::Piece;
use super::sides::{MOST_ROUNDS, ROUNDS_BETWEEN_ROOTS};
use super::{FOR_A_CLAIM, Separator};
use crate::meter::Meter;
use crate::model::{Formula, Instance};
use boxprune_kernel::Interval;

/// A step ends once a piece has become so many, which fill the lanes.
const ENOUGH_PIECES: usize = 32;

/// What has become of a piece.
pub(crate) enum Step {
    /// It holds a decisive value, in this box.
    Decided(Vec<Interval>),
    /// Each decisive value that it may have had is stood for by one of these.
    Divided(Vec<Piece>),
    /// The same, but no further step would tell more of them.
    Stuck(Vec<Piece>),
}

impl Separator<'_> {
    pub fn step(
        &mut self,
        formula: &Formula,
        piece: Piece,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Step {
        let root = &formula.root;
        let mut pieces = vec![piece];
        let mut bounds = vec![Interval::ZERO; formula.size];
        let mut pass = self.pass(formula, FOR_A_CLAIM, instance, meter);
        pass.most_pieces = pass.most_pieces.max(2);

        for round in 1..=MOST_ROUNDS {
            if !pass.prune(root, &mut pieces, &mut bounds)
                || pieces.len() >= ENOUGH_PIECES.min(pass.most_pieces)
            {
                break;
            }
            let is_decided = |pass: &mut Pass<'_>, pieces: &[Piece], solves: bool| {
                !pass.sample(root, pieces, &mut bounds.clone())
                    || (solves && !pass.solve(root, pieces, &mut bounds.clone()))
            };
            if is_decided(&mut pass, &pieces, round % ROUNDS_BETWEEN_ROOTS == 1) {
                return Step::Decided(pass.example);
            }
            if !pass.divide(root, &mut pieces, &bounds, 0.0) {
                // Pieces that have run out of work together get more apart.
                let may_go_on = !pass.has_work() && pieces.len() > 1;
                let corners = corners(&pieces);
                return match is_decided(&mut pass, &pieces, true)
                    || is_decided(&mut pass, &corners, false)
                {
                    true => Step::Decided(pass.example),
                    false if may_go_on => Step::Divided(pieces),
                    false => Step::Stuck(pieces),
                };
            }
        }
        Step::Divided(pieces)
    }
}

/// The lowest and the highest point of each piece. No centre ever falls on the end of a range.
fn corners(pieces: &[Piece]) -> Vec<Piece> {
    let mut corners = Vec::new();
    for piece in pieces {
        for end in &[Interval::lo, Interval::hi] {
            let bounds: Vec<_> =
                piece.bounds.iter().map(|&bound| Interval::point(end(bound))).collect();
            corners.push(Piece { bounds, ..piece.clone() });
        }
    }
    corners
}
