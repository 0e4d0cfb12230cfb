//! The search of what lies far out, once all that is near has been searched.
//!
//! It tries to bound the solutions, and then to settle all the rest at once. Where that fails it adds
//! layers, the innermost first, until its budget is spent. What is left becomes slabs that are too far
//! out. All effort is counted and made on one thread, so the result repeats exactly.

use super::explorer::Explorer;
use super::history::History;
use super::sides::Side;
use super::stack::{Order, Stack};
use crate::boxes::{Boxes, Kind, Reason, hull_into, meet};
use crate::model::{Class, Structure};
use crate::ranking::Ranking;
use crate::search::Frontier;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::VERY_WIDE;

/// The radius that is always searched in full: for isolated roots, and for curves and regions.
/// For roots, at 5: work × 1.10 on 38 models. At 1,000: × 1.15.
const CORE_OF_ROOTS: f64 = 25.0;
const CORE_OF_A_PAVING: f64 = 10.0;
/// A layer multiplies a radius by this, or by less once layers are costly.
/// At 4 or 256, or without the slow growth, the mean work changes by under 2%.
const GROWTH: f64 = 16.0;
const SLOW_GROWTH: f64 = 4.0;
const COSTLY_LAYER: u64 = 5_000_000;
/// Beyond this a layer squares the radius, and an unproved box is put down to rounding.
/// Without the squaring: work × 5 on 2 models, and 2 are lost.
const FAR: f64 = 1e8;
/// A side ends once one of its layers has more such boxes.
const MOST_FAILURES: usize = 30;
/// What a node costs beside the work that it counts.
const NODE_WORK: u64 = 2_000;
/// The work at first, which is about a second. Each layer with a root restores it, up to a total.
const WORK: u64 = 500_000_000;
const TOTAL_WORK: u64 = 3_000_000_000;
/// The work for the far model, and for the attempt at all the rest at once.
const FAR_MODEL_WORK: u64 = 200_000_000;
const AT_ONCE_WORK: u64 = 50_000_000;
/// The boxes that the layers may add, for roots and for a paving.
const MOST_ROOTS: usize = 200;
const MOST_PAVING_BOXES: usize = 20_000;
/// Roots that are proved to lie within this radius are searched for in full.
const MODEST: f64 = 1e3;
/// A model whose slabs would have more intervals is split like any other.
const MOST_INTERVALS: usize = 1_000_000;

/// Whether a box of the variables is to be searched from the inside outward. One that is bounded must
/// be all the domain, which has the share 1.
pub(super) fn reaches_far(bounds: &[Interval], share: f64) -> bool {
    let limit = if share == 1.0 { VERY_WIDE } else { f64::MAX };
    let count = bounds.iter().filter(|bound| bound.width() > limit).count();
    count > 0 && 2 * count * bounds.len() <= MOST_INTERVALS
}

/// Whether a box lies outside the part of unbounded domains that is always searched in full.
pub(super) fn lies_beyond_the_core(bounds: &[Interval], domains: &[Interval]) -> bool {
    let is_beyond =
        |side: &Side| side.is_unbounded(domains) && side.view(bounds).lo() >= CORE_OF_A_PAVING;
    (0..domains.len()).any(|variable| Side::both(variable).iter().any(is_beyond))
}

/// A domain that starts far from the origin is searched in full to twice that distance.
fn first_radius(domain: Interval, core: f64) -> f64 {
    core.max(2.0 * domain.lo().max(-domain.hi())).min(f64::MAX)
}

/// For each side, a radius beyond which the slabs of a resumed search lie, if they all lie beyond the core.
fn radii_of_slabs(slabs: &[Vec<Interval>], sides: &[Side], core: f64) -> Option<Vec<f64>> {
    let starts = slabs
        .iter()
        .map(|slab| Side::furthest(sides.iter().copied(), slab))
        .collect::<Option<Vec<_>>>()?;
    let nearest = |is_chosen: &dyn Fn(Side) -> bool| {
        starts
            .iter()
            .filter(|(side, _)| is_chosen(*side))
            .map(|(_, distance)| *distance)
            .reduce(f64::min)
    };
    let least = nearest(&|_| true).filter(|&least| least >= core)?;
    Some(sides.iter().map(|&side| nearest(&|own| own == side).unwrap_or(least)).collect())
}

/// What an [`Outside`] is told of its search.
pub(super) struct Setting<'a> {
    pub structure: &'a Structure,
    pub domains: &'a [Interval],
    /// The radius that the user wants searched in full.
    pub reach: f64,
    /// What earlier runs have spent, if they had come this far.
    pub earlier_work: u64,
}

/// A side on which there is more to search.
#[derive(Clone, Copy)]
struct Front {
    side: Side,
    radius: f64,
    /// Up to here it is searched whatever that takes.
    reach: f64,
}

pub(super) struct Outside {
    /// Holds all that is left to search, and the part that has been.
    base: Vec<Interval>,
    fronts: Vec<Front>,
    is_integer: Vec<bool>,
    is_paving: bool,
    has_tried_to_bound: bool,
    /// The boxes of the layer that is being searched, and its side.
    layer: Stack,
    current: Option<Side>,
    work_left: u64,
    total_work_left: u64,
    layer_work: u64,
    layer_failures: usize,
    boxes_left: usize,
    /// A curve or a region has been seen, so that an endless one needs no more layers.
    pub has_seen_solutions: bool,
    pub share: f64,
}

impl Outside {
    /// Takes over some held boxes, if there are any, and makes their part near the origin ready.
    pub fn new(held: &mut Stack, ready: &mut Stack, setting: &Setting<'_>) -> Option<Self> {
        let Setting { structure, domains, .. } = *setting;
        let is_paving = structure.class != Class::Points;
        let core = if is_paving { CORE_OF_A_PAVING } else { CORE_OF_ROOTS };

        // A resumed search has a slab for each side, and their hull is the base. Inner boxes must not be
        // found twice, so for a region each stays by itself.
        let mut parts = Vec::new();
        let mut share = 0.0;
        while parts.is_empty() || structure.class != Class::Region {
            let mut part = Vec::new();
            let Some(history) = held.pop(&mut part) else { break };
            share += history.memory.share;
            parts.push(part);
        }
        let mut base = parts.first()?.clone();
        for part in &parts {
            hull_into(&mut base, part);
        }

        let is_far = |variable: &usize| base[*variable].width() > VERY_WIDE;
        let sides = Side::of(&mut (0..structure.variables()).filter(is_far));
        let resumed = radii_of_slabs(&parts, &sides, core).filter(|_| share < 1.0);
        let is_new = resumed.is_none();
        let radii = resumed.unwrap_or_else(|| {
            sides.iter().map(|side| first_radius(base[side.variable], core)).collect()
        });

        let front = |(&side, radius): (&Side, f64)| {
            let reach = if side.is_unbounded(domains) { setting.reach } else { f64::INFINITY };
            Front { side, radius, reach }
        };
        let mut outside = Self {
            fronts: sides.iter().zip(radii).map(front).collect(),
            layer: Stack::new(base.len(), Order::DepthFirst),
            base,
            is_integer: structure.is_integer.clone(),
            is_paving,
            has_tried_to_bound: false,
            current: None,
            work_left: WORK.min(TOTAL_WORK.saturating_sub(setting.earlier_work)),
            total_work_left: TOTAL_WORK.saturating_sub(setting.earlier_work),
            layer_work: 0,
            layer_failures: 0,
            boxes_left: if is_paving { MOST_PAVING_BOXES } else { MOST_ROOTS },
            has_seen_solutions: false,
            share,
        };
        if is_new {
            for at in 0..sides.len() {
                outside.move_front(at, outside.fronts[at].radius);
            }
            outside.hand_over(&outside.inside(None), ready);
        }
        Some(outside)
    }

    pub fn is_done(&self) -> bool {
        self.fronts.is_empty() && self.layer.is_empty()
    }

    /// Copies all that is left, as pending boxes that do not overlap.
    pub fn copy_to(&self, boxes: &mut Boxes) {
        self.layer.copy_to(boxes);
        for slab in &self.slabs() {
            boxes.push(Kind::Pending, slab);
        }
    }

    /// The base without the part that has been searched.
    fn slabs(&self) -> Vec<Vec<Interval>> {
        let mut rest = self.base.clone();
        let cut_off = |&Front { side, radius, .. }: &Front| {
            let mut slab = rest.clone();
            side.clip(&mut slab, radius, f64::INFINITY);
            side.clip(&mut rest, f64::NEG_INFINITY, radius);
            slab
        };
        let fronts =
            self.fronts.iter().filter(|front| front.side.view(&self.base).hi() > front.radius);
        fronts.map(cut_off).filter(|slab| !slab.contains(&Interval::EMPTY)).collect()
    }

    /// The part that has been searched, without the limit on one side.
    fn inside(&self, but: Option<Side>) -> Vec<Interval> {
        let mut bounds = self.base.clone();
        for front in self.fronts.iter().filter(|front| Some(front.side) != but) {
            front.side.clip(&mut bounds, f64::NEG_INFINITY, front.radius);
        }
        bounds
    }

    /// An integer's front lies between two of its values, so that no value is on both sides of it.
    fn move_front(&mut self, at: usize, radius: f64) {
        let front = &mut self.fronts[at];
        front.radius =
            if self.is_integer[front.side.variable] { radius.floor() + 0.5 } else { radius };
    }

    /// One step, of at most one node. It may add boxes to `ready`, to be searched in full.
    pub fn step(&mut self, explorer: &mut Explorer<'_>, ready: &mut Stack, found: &mut Boxes) {
        // A resumed search comes here again, so this shares its step with one that makes progress.
        if !self.has_tried_to_bound {
            let since = explorer.work();
            self.try_far_model(explorer);
            self.try_at_once(explorer, found);
            self.total_work_left = self.total_work_left.saturating_sub(explorer.work() - since);
            if explorer.is_interrupted() {
                return;
            }
            self.has_tried_to_bound = true;
        }

        let since = explorer.work();
        match self.layer.is_empty() {
            true => self.start_a_layer(explorer, ready, found),
            false => self.search_the_layer(explorer, found),
        }
        let work = NODE_WORK + explorer.work() - since;
        self.layer_work += work;
        self.work_left = self.work_left.saturating_sub(work);
        self.total_work_left = self.total_work_left.saturating_sub(work);
    }

    fn hand_over(&mut self, bounds: &[Interval], ready: &mut Stack) {
        self.share /= 2.0;
        if !bounds.contains(&Interval::EMPTY) {
            ready.push(bounds, History::with_share(self.share));
        }
    }

    fn is_bounded(&self, limit: f64) -> bool {
        self.fronts.iter().all(|front| front.side.view(&self.base).hi() <= limit)
    }

    /// Off: work × 5.8 on 42 models, at least 4 are lost, and many leave boxes too far out.
    fn try_far_model(&mut self, explorer: &mut Explorer<'_>) {
        let radius = self.fronts.iter().map(|front| front.radius).fold(f64::INFINITY, f64::min);
        explorer.bound_far_out(&mut self.base, radius, FAR_MODEL_WORK.min(self.total_work_left));
        if self.base.contains(&Interval::EMPTY) {
            self.fronts.clear();
        }
        if self.is_bounded(if self.is_paving { VERY_WIDE } else { MODEST }) {
            for front in &mut self.fronts {
                front.reach = f64::INFINITY;
            }
        } else if self.is_bounded(f64::MAX) {
            self.work_left = self.total_work_left;
        }
    }

    /// Splitting whole slabs settles them where signs alone exclude them, and finds roots of any size.
    /// Off: work × 2.5 on 1 test model, though × 0.75 on 10 others.
    fn try_at_once(&mut self, explorer: &mut Explorer<'_>, found: &mut Boxes) {
        if self.is_paving || self.is_bounded(f64::MAX) {
            return;
        }
        let mut stack = Stack::new(self.base.len(), Order::DepthFirst);
        for slab in &self.slabs() {
            stack.push(slab, History::never_deferred());
        }
        let mut roots = Boxes::new(found.variables);
        let work = AT_ONCE_WORK.min(self.total_work_left);
        if explorer.settles_uncounted(&mut stack, work, self.boxes_left, &mut roots) {
            found.append(&mut roots);
            self.fronts.clear();
        }
    }

    /// Moves the innermost front outward, or ends it.
    fn start_a_layer(&mut self, explorer: &mut Explorer<'_>, ready: &mut Stack, found: &mut Boxes) {
        let nearest = (0..self.fronts.len()).least_by(|&at| self.fronts[at].radius);
        let Some(at) = nearest else { return };
        let Front { side, radius, reach } = self.fronts[at];

        let mut slab = self.base.clone();
        side.clip(&mut slab, radius, f64::INFINITY);
        if side.view(&self.base).hi() <= radius || explorer.refutes(&mut slab) {
            return self.end_front(side);
        }
        // The contracted slab may start much further out.
        let start = side.view(&slab).lo();
        if start / GROWTH > radius {
            return self.move_front(at, start / 2.0);
        }

        // An endless curve or region has been shown once a whole ring of layers has some of it.
        // Off: work × 15 on 5 test models.
        let is_level = self.fronts.iter().all(|front| front.radius < 2.0 * radius);
        let is_shown = self.is_paving && self.has_seen_solutions && is_level;
        if radius >= reach && is_shown {
            self.work_left = 0;
        }
        if radius == f64::MAX || (radius >= reach && (self.work_left == 0 || self.boxes_left == 0))
        {
            return self.give_up(side, explorer, found);
        }

        let growth = if self.layer_work > COSTLY_LAYER { SLOW_GROWTH } else { GROWTH };
        let end = if radius > FAR { (radius * radius).min(f64::MAX) } else { radius * growth };
        let mut layer = self.inside(Some(side));
        self.move_front(at, if radius < reach { end.min(reach.max(radius + 1.0)) } else { end });
        side.clip(&mut layer, radius, self.fronts[at].radius);

        self.current = Some(side);
        self.layer_work = 0;
        self.layer_failures = 0;
        if radius < reach {
            self.hand_over(&layer, ready);
        } else if !layer.contains(&Interval::EMPTY) {
            self.layer.push(&layer, History::never_deferred());
        }
    }

    fn search_the_layer(&mut self, explorer: &mut Explorer<'_>, found: &mut Boxes) {
        if self.work_left == 0 || self.boxes_left == 0 {
            return self.abandon_the_layer(found);
        }

        let first = found.len();
        explorer.explore_next(&mut self.layer, found);
        for index in first..found.len() {
            let sides = self.fronts.iter().map(|front| front.side);
            let is_far = Side::furthest(sides, found.bounds(index))
                .is_some_and(|(_, distance)| distance > FAR);
            match found.label(index).reason() {
                Some(reason) if is_far || reason == Reason::Overflow => {
                    found.relabel(index, Reason::TooFar);
                    if let Some(side) = &self.current {
                        side.open(found.bounds_mut(index));
                    }
                    self.layer_failures += 1;
                }
                None if !self.is_paving => {
                    self.work_left = self.work_left.max(WORK).min(self.total_work_left)
                }
                _ => self.has_seen_solutions = true,
            }
            // A root that is only a few floats wide is found in several boxes in a row.
            let is_repeat =
                !self.is_paving && index > 0 && meet(found.bounds(index - 1), found.bounds(index));
            let counts = !is_repeat && found.label(index).reason() != Some(Reason::TooFar);
            self.boxes_left = self.boxes_left.saturating_sub(counts.into());
        }

        // Floats can tell no more on this side.
        if self.layer_failures > MOST_FAILURES {
            self.abandon_the_layer(found);
            if let Some(side) = self.current {
                self.give_up(side, explorer, found);
            }
        }
    }

    fn abandon_the_layer(&mut self, found: &mut Boxes) {
        let mut bounds = Vec::new();
        while self.layer.pop(&mut bounds).is_some() {
            if let Some(side) = &self.current {
                side.open(&mut bounds);
            }
            found.push(Reason::TooFar, &bounds);
        }
    }

    /// Reports a side's slab, as far as one node settles it, and else as too far out.
    fn give_up(&mut self, side: Side, explorer: &mut Explorer<'_>, found: &mut Boxes) {
        let mut slab = self.base.clone();
        for front in self.fronts.iter().filter(|front| front.side == side) {
            side.clip(&mut slab, front.radius, f64::INFINITY);
        }
        if !slab.contains(&Interval::EMPTY) && !explorer.settles_alone(&mut slab, found) {
            side.open(&mut slab);
            found.push(Reason::TooFar, &slab);
        }
        self.end_front(side);
    }

    fn end_front(&mut self, side: Side) {
        for front in self.fronts.extract_if(.., |front| front.side == side) {
            side.clip(&mut self.base, f64::NEG_INFINITY, front.radius);
        }
        if self.base.contains(&Interval::EMPTY) {
            self.fronts.clear();
        }
    }
}
