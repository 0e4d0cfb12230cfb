//! Finds which boxes meet, without comparing every pair.
//!
//! A sweep along each variable first cuts the boxes into groups wherever it finds a space between
//! them. That is enough for nearly all roots. What it leaves together goes into a spatial index.

use super::Boxes;
use super::order::{ordinal, sort_keyed};
use super::tree::BoxTree;
use crate::meter::Meter;
use std::ops::Range;

/// The work that the sweep counts for each box and variable, at most.
pub(crate) const SWEEP_WORK: usize = 8;

/// Indices of boxes, by how they are connected through meeting. No list is in any special order.
#[derive(Debug, Default)]
pub(crate) struct Components {
    /// Those that meet no other.
    pub alone: Vec<usize>,
    /// Each group of two or more.
    pub groups: Vec<Vec<usize>>,
    /// Those that were left when the meter was interrupted. They meet none of the others.
    pub undecided: Vec<usize>,
}

impl Components {
    /// The groups, and then each box that is alone as a group of one.
    pub fn into_groups(mut self) -> Vec<Vec<usize>> {
        for index in self.alone {
            self.groups.push(vec![index]);
        }
        self.groups
    }

    /// Of some of `boxes`.
    pub fn of(boxes: &Boxes, mut members: Vec<usize>, meter: &mut Meter) -> Self {
        let mut components = Self::default();
        let mut keys = Vec::new();
        // Ranges of `members` that meet nothing outside, each with the next variable to sweep.
        let mut open = vec![(0..members.len(), 0)];
        while let Some((range, variable)) = open.pop() {
            let group = &mut members[range.clone()];
            if group.len() <= 1 {
                components.alone.extend(&*group);
            } else if !meter.spend(SWEEP_WORK * group.len()) {
                components.undecided.extend(&*group);
            } else if variable == boxes.variables {
                components.flood(boxes, group, meter);
            } else {
                sweep(boxes, variable, group, &mut keys, |part, first| match part.len() {
                    1 => components.alone.push(first),
                    _ => {
                        open.push((range.start + part.start..range.start + part.end, variable + 1))
                    }
                });
            }
        }
        components
    }

    /// Grows each component from one box, by all that meet a box that it has.
    fn flood(&mut self, boxes: &Boxes, members: &[usize], meter: &mut Meter) {
        let Some(mut tree) = BoxTree::new(boxes, members.to_vec(), meter) else {
            return self.undecided.extend(members);
        };
        // Each component in turn, and where it ends.
        let mut taken = Vec::with_capacity(members.len());
        let mut ends = vec![0];
        for &seed in members {
            // A seed that an earlier component has takes nothing, since that has its neighbours too.
            let mut query = Some(seed);
            let mut next = taken.len();
            while let Some(index) = query.filter(|_| taken.len() < members.len()) {
                tree.take(boxes, boxes.bounds(index), &mut taken, meter);
                if meter.is_interrupted {
                    return self.undecided.extend(members);
                }
                query = taken.get(next).copied();
                next += 1;
            }
            ends.push(taken.len());
        }
        for component in ends.windows(2).map(|ends| &taken[ends[0]..ends[1]]) {
            match component {
                [] | [_] => self.alone.extend(component),
                _ => self.groups.push(component.to_vec()),
            }
        }
    }
}

/// Sorts boxes along a variable, and tells each run between two spaces: its positions, and its first.
fn sweep(
    boxes: &Boxes,
    variable: usize,
    members: &mut [usize],
    keys: &mut Vec<(i64, usize)>,
    mut run: impl FnMut(Range<usize>, usize),
) {
    let bound = |member: usize| boxes.bounds(member)[variable].raw();
    keys.clear();
    keys.extend(members.iter().map(|&member| (ordinal(bound(member).lo()), member)));
    sort_keyed(keys);

    let mut start = 0;
    let mut reach = f64::NEG_INFINITY;
    for (at, &(_, member)) in keys.iter().enumerate() {
        members[at] = member;
        reach = reach.max(bound(member).hi);
        if keys.get(at + 1).is_none_or(|&(_, next)| bound(next).lo() > reach) {
            run(start..at + 1, members[start]);
            start = at + 1;
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::boxes::{Kind, meet};
    use boxprune_kernel::Interval;
    use fastrand::Rng;

    /// Boxes on a small grid, so that many touch. Some are points, and some unbounded.
    pub fn random_boxes(random: &mut Rng) -> Boxes {
        let mut boxes = Boxes::new(random.usize(1..=4));
        let cells = random.i32(2..60);
        for _ in 0..random.usize(..300) {
            let side = |_| {
                let lo = f64::from(random.i32(-cells..cells));
                let width = [0.0, 0.5, 1.0, 3.0][random.usize(..4)];
                Interval::new(lo, if random.u8(..) == 0 { f64::INFINITY } else { lo + width })
            };
            let bounds: Vec<_> = (0..boxes.variables).map(side).collect();
            boxes.push(Kind::Unknown, &bounds);
        }
        boxes
    }

    fn components(boxes: &Boxes) -> (Components, u64) {
        let mut meter = Meter::default();
        (Components::of(boxes, (0..boxes.len()).collect(), &mut meter), meter.work)
    }

    #[test]
    fn components_are_those_of_comparing_every_pair() {
        for seed in 0..300 {
            let boxes = random_boxes(&mut Rng::with_seed(seed));
            let mut labels: Vec<_> = (0..boxes.len()).collect();
            for (a, b) in (0..boxes.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                if meet(boxes.bounds(a), boxes.bounds(b)) && labels[a] != labels[b] {
                    let kept = labels[a].min(labels[b]);
                    let dropped = labels[a].max(labels[b]);
                    for own in labels.iter_mut().filter(|own| **own == dropped) {
                        *own = kept;
                    }
                }
            }

            let mut found = vec![usize::MAX; boxes.len()];
            for group in components(&boxes).0.into_groups() {
                for &index in group.iter() {
                    found[index] = *group.iter().min().unwrap();
                }
            }
            assert_eq!(found, labels, "seed {seed}");
        }
    }

    #[test]
    fn the_work_grows_about_in_proportion_on_any_layout() {
        let cell = |at: usize| Interval::new(at as f64, at as f64 + 1.0);
        let layouts: [&dyn Fn(usize) -> [Interval; 3]; 4] = [
            &|at| [Interval::new(1e21, 1e21 + 1e6), cell(2 * at), Interval::ENTIRE],
            &|_| [cell(0); 3],
            &|at| [cell(at % 100), cell(at / 100), Interval::point(1e300)],
            // No sweep separates these, though hardly any two meet.
            &|at| [cell(at), cell(at * 37 % 1_000), cell(at % 3)],
        ];
        for (number, layout) in layouts.iter().enumerate() {
            let [few, many] = [4_000, 64_000].map(|count| {
                let mut boxes = Boxes::new(3);
                for at in 0..count {
                    boxes.push(Kind::Unknown, &layout(at));
                }
                components(&boxes).1
            });
            assert!(many < 32 * few, "layout {number}: {few} and {many}");
        }
    }
}
