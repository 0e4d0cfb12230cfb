//! Refines each part of a curve or a region at its own scale.
//!
//! The default precision is a share of the extent of all solutions, which says little of a small part.
//! Once a search is done, each group of touching boxes therefore has its coarse boxes split once more,
//! against the group's own extent. That repeats until none is coarse, or the boxes are too many.

use super::stack::Stack;
use crate::boxes::{Boxes, Components, Label, Reason};
use crate::contract::Memory;
use crate::meter::Meter;
use crate::model::{Class, Instance, Structure};
use crate::precision::{FINE, cells_along_a_variable};
use crate::ranking::Ranking;
use crate::split::halves;
use boxprune_kernel::Interval;

/// With more boxes than this on curves and edges, nothing is refined.
pub(super) const MOST_REFINED: usize = 12_000;
/// A box is coarse if it is this many times as wide as its group's extent asks for.
const COARSE: f64 = 2.0;

/// Whether a box with this label may be split again.
pub(super) fn may_be_refined(label: Label, class: Class) -> bool {
    let is_on_a_curve = class == Class::Manifold && label.kind().holds_a_solution();
    is_on_a_curve || matches!(label.reason(), Some(Reason::Edge | Reason::Continuum))
}

/// Moves the halves of each coarse box from `found` to `ready`.
pub(super) fn refine(
    found: &mut Boxes,
    ready: &mut Stack,
    structure: &Structure,
    instance: &Instance,
) {
    let is_open = |&index: &usize| {
        let bounds = found.bounds(index);
        may_be_refined(found.label(index), structure.class)
            && bounds.iter().all(|bound| bound.is_bounded())
            && !is_a_sliver(bounds, structure, instance)
    };
    let open: Vec<_> = (0..found.len()).filter(is_open).collect();
    if open.len() > MOST_REFINED {
        return;
    }

    let groups = Components::of(found, open, &mut Meter::default()).into_groups();
    let cells = cells_along_a_variable(structure);
    let mut is_split = vec![false; found.len()];
    let mut part = Vec::new();
    for group in groups {
        let extent = found.hull(&group);
        // A group of many boxes fills its extent, so no contractor can shrink them much.
        let is_filled = structure.class == Class::Region && group.len() as f64 > 2.0 * cells;
        let memory = if is_filled { Memory::without_costly_steps() } else { Memory::default() };
        for index in group {
            let bounds = found.bounds(index);
            let excess = |&variable: &u32| {
                let variable = variable as usize;
                (bounds[variable].width() / (extent[variable].width() / cells).max(FINE), variable)
            };
            let coarsest =
                structure.whole.unknowns.iter().map(excess).greatest_by(|&(excess, _)| excess);
            let Some((_, variable)) = coarsest.filter(|(excess, _)| *excess > COARSE) else {
                continue;
            };
            for half in halves(bounds[variable], false).into_iter().flatten() {
                structure.extend(bounds, &mut part);
                part[variable] = half;
                ready.push(&part, memory.into());
                is_split[index] = true;
            }
        }
    }
    *found = found.filtered(|index| !is_split[index]);
}

/// Whether a box lies between the two floats around a bound of a domain, where splitting tells nothing.
fn is_a_sliver(bounds: &[Interval], structure: &Structure, instance: &Instance) -> bool {
    structure.whole.unknowns.iter().map(|&variable| variable as usize).any(|variable| {
        let inside = bounds[variable].intersect(instance.inner[variable]);
        inside != bounds[variable] && inside.width() == 0.0
    })
}
