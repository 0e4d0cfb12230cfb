//! Turns the boxes that a search found into those of its report: each root once, each multiple
//! root as one box, and all in order. The result does not depend on the order of finding.

use super::overlap::{connected, hull_into};
use super::{Boxes, Explore, Precision};
use crate::Kind;
use crate::model::Class;
use boxprune_kernel::Interval;
use std::cmp::Ordering;

/// Unproved boxes are around one point if together they span at most this many precisions,
const FEW_PRECISIONS: f64 = 4.0;
/// or, where roots are isolated, at most this share of their distance from the origin, or of one.
const BLUR_SHARE: f64 = 0.02;
/// A search that was stopped must end promptly, and joins no more boxes than this.
const MOST_JOINED: usize = 20_000;

type Entry = (Kind, Vec<Interval>);

pub(super) struct Merger<'a> {
    pub explorer: &'a mut dyn Explore,
    pub precision: &'a Precision,
    pub class: Class,
    pub is_complete: bool,
}

impl Merger<'_> {
    pub fn merge(&mut self, found: &Boxes) -> Boxes {
        let mut sorted: Vec<_> = found.iter().collect();
        sorted.sort_by(|a, b| in_order(a.1, b.1).then(a.0.cmp(&b.0)));
        let is_root = |kind: Kind| matches!(kind, Kind::Unique | Kind::Boundary);
        let unproved = sorted.iter().filter(|(kind, _)| !is_root(*kind)).count();
        let joins = (self.is_complete || unproved <= MOST_JOINED)
            && sorted.iter().all(|(kind, _)| *kind != Kind::Inner);
        let (roots, others): (Vec<_>, Vec<_>) =
            sorted.into_iter().partition(|(kind, _)| is_root(*kind));
        let mut merged = self.distinct_roots(&roots);
        let mut kept = others;
        if joins {
            merged.extend(self.join_clusters(&std::mem::take(&mut kept)));
        }
        if !merged.is_empty() {
            kept.extend(merged.iter().map(|(kind, bounds)| (*kind, &bounds[..])));
            kept.sort_by(|a, b| in_order(a.1, b.1));
        }
        let mut boxes = Boxes::new(found.variables);
        kept.into_iter().for_each(|(kind, bounds)| boxes.push(kind, bounds));
        boxes
    }

    /// Two proved boxes hold the same root if their hull is proved to hold only one. Being near is
    /// not enough.
    fn distinct_roots(&mut self, roots: &[(Kind, &[Interval])]) -> Vec<Entry> {
        let groups = connected(&roots.iter().map(|root| root.1).collect::<Vec<_>>());
        let merge = |group: Vec<usize>| {
            let members = || group.iter().map(|&index| roots[index]);
            let (mut hull, mut common) = (roots[group[0]].1.to_vec(), roots[group[0]].1.to_vec());
            for (_, bounds) in members() {
                hull_into(&mut hull, bounds);
                common
                    .iter_mut()
                    .zip(bounds)
                    .for_each(|(common, bound)| *common = common.intersect(*bound));
            }
            let best = members().map(|(kind, _)| kind).min().unwrap_or(Kind::Unknown);
            if members().any(|(_, bounds)| bounds == hull) || self.explorer.isolates(&hull) {
                (best, common)
            } else {
                (if best == Kind::Unique { Kind::Exists } else { Kind::Unknown }, hull)
            }
        };
        groups.into_iter().map(merge).collect()
    }

    /// Rounding leaves the fringe of a multiple root ragged, so clusters attract boxes within their
    /// own size, until none grows.
    fn join_clusters(&mut self, boxes: &[(Kind, &[Interval])]) -> Vec<Entry> {
        let mut clusters: Vec<_> = boxes
            .iter()
            .enumerate()
            .map(|(index, entry)| (entry.1.to_vec(), vec![index]))
            .collect();
        loop {
            let groups =
                connected(&clusters.iter().map(|(hull, _)| self.reach(hull)).collect::<Vec<_>>());
            if groups.len() == clusters.len() {
                break;
            }
            let join = |group: Vec<usize>| {
                let (mut hull, mut members) = std::mem::take(&mut clusters[group[0]]);
                for &other in &group[1..] {
                    hull_into(&mut hull, &clusters[other].0);
                    members.append(&mut clusters[other].1);
                }
                (hull, members)
            };
            clusters = groups.into_iter().map(join).collect();
        }
        let mut entries = Vec::new();
        for (hull, members) in clusters {
            let members = members.iter().map(|&index| (boxes[index].0, boxes[index].1.to_vec()));
            if members.len() > 1
                && !self.is_around_a_point(&hull)
                && !self.is_one_blind_stretch(&hull)
            {
                entries.extend(members);
            } else if members.clone().any(|(kind, _)| kind == Kind::Exists)
                || self.explorer.holds_a_solution(&hull)
            {
                entries.push((Kind::Exists, hull));
            } else {
                entries.push((Kind::Unknown, hull));
            }
        }
        entries
    }

    fn reach(&self, hull: &[Interval]) -> Vec<Interval> {
        let grows = self.class == Class::Points && self.is_around_a_point(hull);
        let widen = |(variable, bound): (usize, &Interval)| {
            let margin =
                self.precision.of(variable, *bound) + if grows { bound.width() } else { 0.0 };
            *bound + Interval::new(-margin, margin)
        };
        hull.iter().enumerate().map(widen).collect()
    }

    fn is_around_a_point(&self, hull: &[Interval]) -> bool {
        hull.iter().enumerate().all(|(variable, bound)| {
            let precision = self.precision.of(variable, *bound);
            let blur = if self.class == Class::Points && precision > 0.0 {
                BLUR_SHARE * bound.abs().lo().max(1.0)
            } else {
                0.0
            };
            bound.width() <= blur.max(FEW_PRECISIONS * precision)
        })
    }

    /// With one variable, touching boxes lose nothing by being joined.
    fn is_one_blind_stretch(&self, hull: &[Interval]) -> bool {
        hull.len() == 1 && self.precision.absolute[0] > 0.0
    }
}

/// By the first variable, then the second, and so on. Values that agree to about nine digits count
/// as equal at first, so that rounding does not decide the order of symmetric roots.
fn in_order(a: &[Interval], b: &[Interval]) -> Ordering {
    let rough = |bound: &Interval| {
        let mid = bound.mid();
        if mid.abs() < 1e-12 {
            0.0
        } else {
            f64::from_bits(mid.to_bits().saturating_add(1 << 21) >> 22 << 22)
        }
    };
    let by = |key: &dyn Fn(&Interval) -> f64| {
        a.iter().zip(b).map(|(a, b)| key(a).total_cmp(&key(b))).find(|order| order.is_ne())
    };
    by(&rough)
        .or_else(|| by(&|bound| bound.lo()))
        .or_else(|| by(&|bound| bound.hi()))
        .unwrap_or(Ordering::Equal)
}
