//! Finds which boxes meet, without comparing every pair.

use boxprune_kernel::Interval;

/// The shadow of a box on a line in no special direction. Boxes that meet have shadows that meet,
/// and few others do.
pub(crate) fn shadow(bounds: &[Interval]) -> Interval {
    let weight = |position: usize| 1.0 + (position as f64 * 0.618_033_988_749_895).fract();
    bounds
        .iter()
        .enumerate()
        .fold(Interval::ZERO, |sum, (position, bound)| sum + *bound * weight(position))
}

pub(crate) fn meet(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.lo() <= b.hi() && b.lo() <= a.hi())
}

pub(crate) fn hull_into(hull: &mut [Interval], other: &[Interval]) {
    hull.iter_mut().zip(other).for_each(|(hull, other)| *hull = hull.hull(*other));
}

/// The indices of boxes that are connected by meeting, each group in order, and the groups in the
/// order of their first.
pub(crate) fn connected(boxes: &[impl AsRef<[Interval]>]) -> Vec<Vec<usize>> {
    let mut order: Vec<_> = boxes.iter().map(|bounds| shadow(bounds.as_ref())).zip(0..).collect();
    order.sort_by(|(a, _), (b, _)| a.lo().total_cmp(&b.lo()));
    let mut parents: Vec<usize> = (0..boxes.len()).collect();
    let mut open: Vec<(Interval, usize)> = Vec::new();
    for (shadow, index) in order {
        open.retain(|(other, _)| other.hi() >= shadow.lo());
        for &(_, other) in
            open.iter().filter(|(_, other)| meet(boxes[index].as_ref(), boxes[*other].as_ref()))
        {
            let (a, b) = (root(&mut parents, index), root(&mut parents, other));
            parents[a.max(b)] = a.min(b);
        }
        open.push((shadow, index));
    }
    let mut groups = vec![Vec::new(); boxes.len()];
    (0..boxes.len()).for_each(|index| groups[root(&mut parents, index)].push(index));
    groups.retain(|group| !group.is_empty());
    groups
}

fn root(parents: &mut [usize], mut index: usize) -> usize {
    while parents[index] != index {
        parents[index] = parents[parents[index]];
        index = parents[index];
    }
    index
}
