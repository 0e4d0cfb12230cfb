//! Keeps the boxes around a multiple root from starving the other roots.
//!
//! A small box beside a root that is not regular is *deferred*: it waits among the found boxes, as
//! pending, until all else is done. Groups of such boxes are then refined a few splits at a time. A
//! group of close roots stays small and comes apart. One around a multiple root may grow without end,
//! and is then reported as it is.

use super::history::{Deferral, History};
use super::node::Node;
use super::stack::Stack;
use crate::boxes::{Boxes, Components, Kind, Reason};
use crate::meter::Meter;
use crate::model::Block;
use boxprune_kernel::Interval;

/// A box is small if each width is at most this share of its domain's, or of one.
const SMALL: f64 = 1e-2;
/// A group with more boxes is refined no further, once it is no wider than a share of its size, or of one.
const MOST_BOXES: usize = 200;
const A_POINT: f64 = 0.02;
/// The same for one with an exact root in it, which is then known to be multiple.
const MOST_AROUND_AN_EXACT_ROOT: usize = 50;
const AN_EXACT_POINT: f64 = 5e-3;
/// A group with more boxes, or a wider one, is no cluster. If the user has set a precision, it is searched
/// down to that.
const MOST_ALONG_A_CONTINUUM: usize = 1_000;
const WIDEST: f64 = 0.3;
/// The splits that a box of a group gets in one stage.
const SPLITS: u8 = 3;

/// For a box beside a cluster.
pub(super) fn is_to_be_deferred(block: &Block, bounds: &[Interval], node: &Node<'_>) -> bool {
    let is_small = |variable: usize| {
        bounds[variable].width() <= SMALL * node.context.instance.outer[variable].width().min(1.0)
    };
    node.singularities.deferral == Deferral::NOW
        && block.unknowns.iter().all(|&variable| is_small(variable as usize))
}

/// Makes the deferred boxes ready again, or gives them up.
pub(super) fn take_up(found: &mut Boxes, ready: &mut Stack, node: &mut Node<'_>) {
    let is_deferred = |found: &Boxes, index: usize| found.get(index).0 == Kind::Pending;
    let deferred: Vec<_> = (0..found.len()).filter(|&index| is_deferred(found, index)).collect();
    if deferred.is_empty() {
        return;
    }

    let mut bounds = Vec::new();
    for group in Components::of(found, deferred, &mut Meter::default()).into_groups() {
        let fate = fate(&found.hull(&group), group.len(), node);
        for &index in &group {
            match fate {
                Fate::GivenUp(reason) => found.relabel(index, reason),
                Fate::Searched(deferral) => {
                    node.context.structure.extend(found.bounds(index), &mut bounds);
                    ready.push(&bounds, History::taken_up(deferral));
                }
            }
        }
    }
    *found = found.filtered(|index| !is_deferred(found, index));
}

#[derive(Clone, Copy)]
enum Fate {
    GivenUp(Reason),
    Searched(Deferral),
}

/// What becomes of a group of so many boxes.
fn fate(hull: &[Interval], boxes: usize, node: &mut Node<'_>) -> Fate {
    let share = |extent: &Interval| extent.width() / extent.magnitude().max(1.0);
    let extent = hull.iter().map(share).fold(0.0, f64::max);
    let is_an_exact_point = extent <= AN_EXACT_POINT
        && boxes > MOST_AROUND_AN_EXACT_ROOT
        && node.prover.evaluator.has_an_exact_root(hull);

    if is_an_exact_point || (extent <= A_POINT && boxes > MOST_BOXES) {
        Fate::GivenUp(Reason::Singular)
    } else if boxes > MOST_ALONG_A_CONTINUUM && node.precision.is_default {
        Fate::GivenUp(Reason::Continuum)
    } else if node.precision.is_default || (extent <= WIDEST && boxes <= MOST_ALONG_A_CONTINUUM) {
        Fate::Searched(Deferral::AfterSplits(SPLITS))
    } else {
        Fate::Searched(Deferral::Never)
    }
}
