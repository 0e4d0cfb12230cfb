//! Keeps the boxes around a multiple root from starving the other roots.
//!
//! A small box beside a root that is not regular is *deferred*: it waits among the found boxes, as
//! pending, until all else is done. Groups of such boxes are then refined a few splits at a time. A
//! group of close roots stays small and comes apart. One around a multiple root may grow without end,
//! and is then reported as it is.

use super::node::Node;
use super::stack::Stack;
use crate::boxes::{Boxes, Components, Kind, Reason};
use crate::contract::{Context, Memory};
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
/// A group that is wider than this share is no cluster, and is searched to the end.
const WIDEST: f64 = 0.3;
/// The splits that a box of a group gets in one stage.
const SPLITS: u8 = 3;

/// For a box beside a cluster.
pub(super) fn is_to_be_deferred(block: &Block, bounds: &[Interval], context: &Context<'_>) -> bool {
    let is_small = |variable: usize| {
        bounds[variable].width() <= SMALL * context.instance.outer[variable].width().min(1.0)
    };
    context.memory.patience == 0
        && block.unknowns.iter().all(|&variable| is_small(variable as usize))
}

/// Makes the deferred boxes ready again, or gives them up.
pub(super) fn take_up(found: &mut Boxes, ready: &mut Stack, node: &mut Node<'_>) {
    let is_deferred = |found: &Boxes, index: usize| found.get(index).0 == Kind::Pending;
    let deferred: Vec<_> = (0..found.len()).filter(|&index| is_deferred(found, index)).collect();
    if deferred.is_empty() {
        return;
    }

    let (Components { alone, groups, .. }, mut bounds) =
        (Components::of(found, deferred, &mut Meter::default()), Vec::new());
    for group in groups.into_iter().chain(alone.into_iter().map(|index| vec![index])) {
        let share = |extent: &Interval| extent.width() / extent.magnitude().max(1.0);
        let hull = found.hull(&group);
        let extent = hull.iter().map(share).fold(0.0, f64::max);
        let patience = if extent <= WIDEST && group.len() <= 20 * MOST_BOXES {
            SPLITS
        } else {
            Memory::ENDLESS_PATIENCE
        };
        let is_hopeless = (extent <= A_POINT && group.len() > MOST_BOXES)
            || (extent <= AN_EXACT_POINT
                && group.len() > MOST_AROUND_AN_EXACT_ROOT
                && node.prover.evaluator.has_an_exact_root(&hull));
        for &index in &group {
            if is_hopeless {
                found.relabel(index, Reason::Singular);
            } else {
                node.context.structure.extend(found.bounds(index), &mut bounds);
                ready.push(
                    &bounds,
                    Memory {
                        patience,
                        is_beside_a_cluster: true,
                        has_seen_a_cluster: true,
                        ..Memory::default()
                    },
                );
            }
        }
    }
    let kept: Vec<_> = (0..found.len()).filter(|&index| !is_deferred(found, index)).collect();
    *found = found.select(kept.into_iter());
}
