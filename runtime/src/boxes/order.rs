//! The order of a report's boxes: by the first variable, then the second, and so on.

use super::Boxes;
use boxprune_kernel::Interval;

/// Centres are first compared without their last so many bits, which leaves about nine digits,
const IGNORED_BITS: u32 = 22;
/// and as zero below this size. So rounding does not decide the order of symmetric roots.
const NEARLY_ZERO: f64 = 1e-12;

fn rounded_centre(bound: Interval) -> f64 {
    let centre = bound.mid();
    let bits = centre.to_bits().saturating_add(1 << (IGNORED_BITS - 1));
    if centre.abs() < NEARLY_ZERO {
        0.0
    } else {
        f64::from_bits(bits >> IGNORED_BITS << IGNORED_BITS)
    }
}

/// An integer with the order of a float.
pub(super) fn ordinal(value: f64) -> i64 {
    let bits = value.to_bits().cast_signed();
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// Sorts boxes by their keys alone. They may be millions, so this has its own instance of std's sort.
pub(super) fn sort_keyed(keyed: &mut [(i64, usize)]) {
    keyed.sort_unstable_by_key(|(key, _)| *key);
}

/// A box's keys are its rounded centres, its lower bounds, its upper bounds, and its kind.
fn key(boxes: &Boxes, index: usize, (pass, variable): (usize, usize)) -> i64 {
    let bounds = boxes.bounds(index);
    match pass {
        0 => ordinal(rounded_centre(bounds[variable])),
        1 => ordinal(bounds[variable].lo()),
        2 => ordinal(bounds[variable].hi()),
        _ => boxes.label(index).code().into(),
    }
}

/// Some of `boxes`, in order. Sorting by one key at a time, and each tie by the next, is several
/// times as fast as comparing boxes. That matters, since a search that is stopped must still do it.
pub(crate) fn sorted(boxes: &Boxes, members: impl Iterator<Item = usize>) -> Boxes {
    sorted_by_keys(boxes, members.map(|member| (0, member)).collect())
}

fn sorted_by_keys(boxes: &Boxes, mut keyed: Vec<(i64, usize)>) -> Boxes {
    let mut ties = vec![(0..keyed.len(), 0)];
    while let Some((range, level)) = ties.pop() {
        let mut start = range.start;
        let tie = &mut keyed[range];
        let place = (level / boxes.variables, level % boxes.variables);
        for (own, member) in tie.iter_mut() {
            *own = key(boxes, *member, place);
        }
        sort_keyed(tie);
        for run in tie.chunk_by(|a, b| a.0 == b.0) {
            if run.len() > 1 && level < 3 * boxes.variables {
                ties.push((start..start + run.len(), level + 1));
            }
            start += run.len();
        }
    }
    boxes.select(keyed.iter().map(|(_, member)| *member))
}
