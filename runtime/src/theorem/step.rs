//! Prunes one piece, looks for a decisive value in it, and divides it, until there are many.

use crate::boxes::Label;
use crate::proof::{Candidates, decisive_box};
use crate::quantify::{Closed, MOST_ROUNDS, Piece, ROUNDS_BETWEEN_ROOTS};
use boxprune_kernel::Interval;

/// What has become of a piece.
pub(super) enum Fate {
    /// It holds a decisive value, in this box.
    Decided((Label, Vec<Interval>)),
    /// Each decisive value that it may have had is stood for by one of these.
    Divided(Vec<Piece>),
    /// The same, but no further step would tell more of them.
    Stuck(Vec<Piece>),
}

/// It ends once there are `enough` pieces.
pub(super) fn step(formula: &mut Closed<'_>, piece: Piece, enough: usize) -> Fate {
    let mut pieces = vec![piece];
    for round in 0..MOST_ROUNDS {
        if !formula.prune(&mut pieces) || pieces.len() >= enough.min(formula.most_pieces()) {
            break;
        }
        let candidates = match round % ROUNDS_BETWEEN_ROOTS {
            0 => Candidates::SamplesAndRoots,
            _ => Candidates::Samples,
        };
        if let Some(found) = decisive_box(formula, &pieces, candidates) {
            return Fate::Decided(found);
        }
        if !formula.divide(&mut pieces) {
            return last_try(formula, pieces);
        }
    }
    Fate::Divided(pieces)
}

/// For pieces that are not divided any further at this node.
fn last_try(formula: &mut Closed<'_>, pieces: Vec<Piece>) -> Fate {
    // Pieces that have run out of work together each get a budget of their own at the next nodes.
    let may_go_on = !formula.has_work() && pieces.len() > 1;
    let found = decisive_box(formula, &pieces, Candidates::SamplesAndRoots)
        .or_else(|| decisive_box(formula, &corners(&pieces), Candidates::Samples));
    match found {
        Some(found) => Fate::Decided(found),
        None if may_go_on => Fate::Divided(pieces),
        None => Fate::Stuck(pieces),
    }
}

/// The lowest and the highest point of each piece. No centre ever falls on the end of a range.
/// Off: 1 of 12 test models stays undecided.
fn corners(pieces: &[Piece]) -> Vec<Piece> {
    let corner = |piece: &Piece, end: fn(Interval) -> f64| {
        let mut corner = piece.clone();
        for bound in &mut corner.bounds {
            *bound = Interval::point(end(*bound).clamp(f64::MIN, f64::MAX));
        }
        corner
    };
    pieces
        .iter()
        .flat_map(|piece| [corner(piece, Interval::lo), corner(piece, Interval::hi)])
        .collect()
}
