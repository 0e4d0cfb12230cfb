//! Turns the boxes that a search found into those of its report: each root once, each multiple
//! root as one box, and all in order. The result does not depend on the order of finding.

use super::node::Node;
use super::sides::slabs;
use crate::boxes::{Boxes, Components, Kind, Label, Reason, SWEEP_WORK, hull_into, sorted};
use crate::contract::Context;
use crate::meter::{Deadline, Meter};
use crate::model::Class;
use crate::precision::{FINE, Precision};
use crate::proof::Prover;
use crate::search::Conclusion;
use boxprune_kernel::Interval;
use std::sync::Arc;

/// Unproved boxes are around one point if together they span at most this many precisions,
const FEW_PRECISIONS: f64 = 4.0;
/// or, where roots are isolated, at most this share of their distance from the origin, or of one.
const CLUSTER_SHARE: f64 = 0.02;
/// A search that was stopped joins no more boxes than this, since more are likely to come.
const MOST_JOINED: usize = 20_000;
/// The work that may follow the deadline, so that a small report is merged in full in any case.
/// Telling roots apart gets about 20 ms, and joining, which only tidies up, a few.
pub(crate) const ROOT_GRACE: u64 = 20_000_000;
const JOIN_GRACE: u64 = 3_000_000;
/// The work of widening one interval.
const REACH_WORK: usize = 30;

/// Boxes that are being merged. None moves, so that indices hold.
struct Draft {
    boxes: Boxes,
    is_dropped: Vec<bool>,
    pending: Boxes,
}

impl Draft {
    fn drop_all(&mut self, members: &[usize]) {
        for &member in members {
            self.is_dropped[member] = true;
        }
    }

    fn replace(&mut self, members: &[usize], label: Label, bounds: &[Interval]) {
        self.drop_all(members);
        self.boxes.push(label, bounds);
        self.is_dropped.push(false);
    }

    /// A split on a choice may leave a single point of a continuum in a box of its own, where it looks like a multiple root.
    fn absorb_into_a_continuum(&mut self, members: &[usize]) {
        let has =
            |boxes: &Boxes, member: usize, reason| boxes.label(member).reason() == Some(reason);
        let is_a_continuum = members.iter().any(|&own| has(&self.boxes, own, Reason::Continuum));
        for &member in members.iter().filter(|_| is_a_continuum) {
            if has(&self.boxes, member, Reason::Singular) {
                self.boxes.relabel(member, Reason::Continuum);
            }
        }
    }

    fn postpone(&mut self, members: &[usize]) {
        self.drop_all(members);
        for &member in members {
            self.pending.push(Kind::Pending, self.boxes.bounds(member));
        }
    }
}

/// Unproved boxes that lie near each other.
#[derive(Default)]
struct Cluster {
    hull: Vec<Interval>,
    members: Vec<usize>,
}

pub(super) fn merge(
    node: &mut Node<'_>,
    found: Boxes,
    is_complete: bool,
    deadline: &Deadline,
) -> Conclusion {
    let (roots, others): (Vec<_>, Vec<_>) =
        (0..found.len()).partition(|&index| found.get(index).0.is_root());
    let (too_far, others): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|&index| found.label(index).reason() == Some(Reason::TooFar));
    let (deferred, others): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|&index| found.get(index).0 == Kind::Pending);
    let joins = (is_complete || others.len() <= MOST_JOINED)
        && !found.iter().any(|(kind, _)| kind.is_inner());
    let cover = is_complete.then_some(found.len());
    let is_dropped = vec![false; found.len()];
    let pending = Boxes::new(found.variables);
    let mut draft = Draft { boxes: found, is_dropped, pending };
    for (label, slab) in slabs(&draft.boxes, &too_far).labelled() {
        draft.replace(&[], label, slab);
    }
    draft.drop_all(&too_far);
    draft.postpone(&deferred);

    // A sweep over the roots costs no more than their sorting, so it is never cut short.
    let sweeps = SWEEP_WORK * roots.len() * (draft.boxes.variables + 1);
    let mut meter = Meter::with_grace(deadline.clone(), ROOT_GRACE + sweeps as u64);
    node.metered(&mut meter, |prover, context| {
        tell_roots_apart(&mut draft, roots, prover, context)
    });

    // At the default precision, a small part of a curve or a region has been refined and is no point.
    let structure = node.context.structure;
    let precision = match node.precision.is_default && structure.class != Class::Points {
        true => Arc::new(node.precision.at_most(FINE)),
        false => Arc::clone(&node.precision),
    };
    let joiner = Joiner { precision, class: structure.class, cover };
    let mut meter = Meter::with_grace(deadline.clone(), JOIN_GRACE);
    let is_joined = !joins
        || node
            .metered(&mut meter, |prover, context| {
                joiner.join(&mut draft, &others, prover, context)
            })
            .is_some();

    let kept = (0..draft.boxes.len()).filter(|&index| !draft.is_dropped[index]);
    Conclusion {
        boxes: sorted(&draft.boxes, kept),
        is_cut_short: !is_joined || draft.pending.len() > 0,
        pending: draft.pending,
    }
}

/// Makes one box of proved ones that meet, as those of a root on a split plane do.
fn tell_roots_apart<'m>(
    draft: &mut Draft,
    roots: Vec<usize>,
    prover: &mut Prover<'m>,
    context: &mut Context<'m>,
) {
    let Components { groups, undecided, .. } =
        Components::of(&draft.boxes, roots, &mut context.meter);
    draft.postpone(&undecided);
    for group in groups {
        match prover.merge_roots(&draft.boxes, &group, context) {
            Some((label, bounds)) => draft.replace(&group, label, &bounds),
            None => draft.postpone(&group),
        }
    }
}

/// Decides which unproved boxes belong together.
struct Joiner {
    precision: Arc<Precision>,
    class: Class,
    /// How many of the first boxes cover every solution, if they do.
    cover: Option<usize>,
}

impl Joiner {
    /// Makes one box of those around each multiple root. Returns `None` if it is interrupted.
    fn join<'m>(
        &self,
        draft: &mut Draft,
        unproved: &[usize],
        prover: &mut Prover<'m>,
        context: &mut Context<'m>,
    ) -> Option<()> {
        for Cluster { hull, members } in
            self.clusters(&draft.boxes, unproved, &mut context.meter)?
        {
            if members.len() == 1 || self.is_around_a_point(&hull) || self.is_one_stretch(&hull) {
                let (label, bounds) =
                    prover.label_of_a_cluster(&draft.boxes, &members, hull, self.cover, context);
                draft.replace(&members, label, &bounds);
            } else {
                draft.absorb_into_a_continuum(&members);
            }
            context.meter.spend(members.len()).then_some(())?;
        }
        Some(())
    }

    /// Rounding leaves the fringe of a multiple root ragged, so clusters attract boxes within their
    /// own size, until none grows.
    fn clusters(
        &self,
        boxes: &Boxes,
        unproved: &[usize],
        meter: &mut Meter,
    ) -> Option<Vec<Cluster>> {
        // The first round is on the boxes themselves, which spares each the lists of a cluster.
        let first = self.attracted(
            unproved.iter().map(|&index| boxes.bounds(index)),
            boxes.variables,
            meter,
        )?;
        let mut clusters = Vec::new();
        for group in first {
            let members: Vec<_> = group.into_iter().map(|at| unproved[at]).collect();
            meter.spend(REACH_WORK * boxes.variables).then_some(())?;
            clusters.push(Cluster { hull: boxes.hull(&members), members });
        }

        loop {
            let hulls = clusters.iter().map(|cluster| &cluster.hull[..]);
            let groups = self.attracted(hulls, boxes.variables, meter)?;
            if groups.len() == clusters.len() {
                return Some(clusters);
            }
            let join = |group: Vec<usize>| {
                let mut joined = std::mem::take(&mut clusters[group[0]]);
                for &other in &group[1..] {
                    hull_into(&mut joined.hull, &clusters[other].hull);
                    joined.members.append(&mut clusters[other].members);
                }
                joined
            };
            clusters = groups.into_iter().map(join).collect();
        }
    }

    /// The positions of some hulls, in groups that are connected by their reaches.
    fn attracted<'b>(
        &self,
        hulls: impl Iterator<Item = &'b [Interval]>,
        variables: usize,
        meter: &mut Meter,
    ) -> Option<Vec<Vec<usize>>> {
        let mut reaches = Boxes::new(variables);
        for hull in hulls {
            meter.spend(REACH_WORK * (variables + 1)).then_some(())?;
            reaches.push(Kind::Unknown, &self.reach(hull));
        }
        let components = Components::of(&reaches, (0..reaches.len()).collect(), meter);
        (!meter.is_interrupted).then(|| components.into_groups())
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
            let fringe = if self.class == Class::Points && precision > 0.0 {
                CLUSTER_SHARE * bound.abs().lo().max(1.0)
            } else {
                0.0
            };
            bound.width() <= fringe.max(FEW_PRECISIONS * precision)
        })
    }

    /// With one variable, touching boxes lose nothing by being joined.
    fn is_one_stretch(&self, hull: &[Interval]) -> bool {
        hull.len() == 1 && self.precision.absolute[0] > 0.0
    }
}
