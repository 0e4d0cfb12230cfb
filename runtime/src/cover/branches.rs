//! Puts the solutions of a complete search in order along their curves.
//!
//! From a box that no branch has passed yet, a curve is followed both ways: a step along the last stretch, and a
//! [descent](Descent) back to the curve. A step counts once an [`Arc`] is proved around it, so it cannot slip to another curve.
//! Where even the shortest has no proof, as at a crossing, the branch *leaps* on without one. No box of the report changes.

use crate::boxes::{Boxes, Components, Path, Reason, hull_into, is_within, meet};
use crate::contract::Context;
use crate::model::Block;
use crate::newton::{Descent, Newton, dot, tangent};
use crate::proof::{Arc, Prover, Truth};
use boxprune_kernel::{Backend, Interval};

/// The longest step and the shortest, with each unknown measured by the extent of its group of boxes.
const LONGEST: f64 = 0.04;
const SHORTEST: f64 = 1e-6;
/// A step that counts makes the next one so many times as long.
const GROWTH: f64 = 1.4;
/// The cosine of the sharpest turn from one stretch to the next, which keeps a picture smooth, and that where a shorter step would
/// not help. A sharper one is a corner, or another curve.
const SMOOTH_TURN: f64 = 0.99;
const ROUGH_TURN: f64 = 0.9;
/// An extent is at least this share of its variable's size, or of 1, so that rounding is no turn.
const LEAST_EXTENT: f64 = 1e-7;
/// Leaps at the end of a branch are left out if they are shorter together. They only close in on the edge of the domain.
const SHORT_TAIL: f64 = 1e-4;
/// The regions of so many stretches before a leap may reach past it, and do not count as another branch.
const RECENT: usize = 64;
/// A group of boxes gets so many stretches, and so many more for each box. Once they are spent, as between curves that are far closer
/// than the precision, steps are not shortened for the sake of a proof. Twice as many end its branches.
const STRETCHES: usize = 2_000;
const STRETCHES_FOR_A_BOX: usize = 4;
/// The shortest step with a proof from then on.
const SHORTEST_WHEN_SPENT: f64 = 0.1 * LONGEST;
/// A turn that is left after a step has shrunk to this share lies in the last stretch, and no shorter step would smooth it.
const SMOOTHING: f64 = 0.2;
/// Two ends are joined if they are so close, as at a corner or a cusp.
const JOINED: f64 = 1e-3;

/// The part of a curve between two points.
struct Stretch {
    /// A box around it. If it is proved, that has no other solution.
    region: Vec<Interval>,
    is_proved: bool,
}

/// Where a branch has come to.
#[derive(Clone)]
struct Tip {
    /// A value for each unknown.
    point: Vec<f64>,
    /// The last stretch, in the units of the extents, and of the length one.
    heading: Vec<f64>,
    /// Holds the solution beside the point, if the last stretch is proved.
    solution: Option<Vec<Interval>>,
}

/// One way from a seed.
#[derive(Default)]
struct Walk {
    points: Vec<Vec<f64>>,
    /// For the stretch that leads to each point.
    proved: Vec<bool>,
    is_closed: bool,
}

struct Tracer<'a, 'm> {
    prover: &'a mut Prover<'m>,
    context: &'a mut Context<'m>,
    block: &'m Block,
    descent: Descent,
    newton: Newton,
    /// Those of the group's branches so far, and how many it gets.
    stretches: Vec<Stretch>,
    allowance: usize,
    /// The hull of the group of boxes at hand, which gives the values of all that is no unknown.
    hull: Vec<Interval>,
    /// For each unknown.
    extents: Vec<f64>,
}

/// The branches through some boxes that cover all solutions. `None` if it is interrupted.
pub(super) fn branches<'m>(
    boxes: &Boxes,
    backend: Backend,
    prover: &mut Prover<'m>,
    context: &mut Context<'m>,
) -> Option<Vec<Path>> {
    let is_on_a_curve = |&index: &usize| {
        let label = boxes.label(index);
        (label.kind().holds_a_solution() || label.reason() == Some(Reason::Continuum))
            && boxes.bounds(index).iter().all(|bound| bound.is_bounded())
    };
    let seeds = (0..boxes.len()).filter(is_on_a_curve).collect();
    let mut groups = Components::of(boxes, seeds, &mut context.meter).into_groups();
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups.sort_unstable();

    let structure = context.structure;
    let mut tracer = Tracer {
        prover,
        context,
        block: &structure.whole,
        descent: Descent::new(backend, structure),
        newton: Newton::new(backend, structure),
        stretches: Vec::new(),
        allowance: 0,
        hull: Vec::new(),
        extents: Vec::new(),
    };
    let paths = groups.into_iter().flat_map(|group| tracer.trace_a_group(boxes, group)).collect();
    (!tracer.context.meter.is_interrupted).then_some(paths)
}

impl Tracer<'_, '_> {
    fn trace_a_group(&mut self, boxes: &Boxes, mut seeds: Vec<usize>) -> Vec<Path> {
        self.hull = boxes.hull(&seeds);
        let extent = |&variable: &u32| {
            let own = self.hull[variable as usize];
            own.width().max(LEAST_EXTENT * own.magnitude().max(1.0))
        };
        self.extents = self.block.unknowns.iter().map(extent).collect();
        self.descent.start(&self.hull, self.extents.iter().copied());
        self.stretches.clear();
        self.allowance = STRETCHES + STRETCHES_FOR_A_BOX * seeds.len();
        let mut paths = Vec::new();

        // A seed at a crossing has no heading, so the regular ones go first. The others count only if no branch is near.
        for (must_be_regular, widths) in [(true, 0.0), (false, 1.0)] {
            seeds.retain(|&index| {
                let bounds = boxes.bounds(index);
                if self.is_exhausted() || self.has_passed(bounds, widths) {
                    return false;
                }
                let Some(seed) = self.seed_in(bounds) else { return false };
                let must_wait = must_be_regular && seed.solution.is_none();
                if !must_wait {
                    paths.extend(self.trace(seed));
                }
                must_wait
            });
        }
        Path::joined(paths, |first, second| self.is_a_corner(first, second))
    }

    /// Whether the ends of two branches meet. At an edge of the domain or of an inequality they only come close.
    fn is_a_corner(&mut self, first: &[f64], second: &[f64]) -> bool {
        self.context.meter.spend(self.extents.len());
        let unknowns = |values: &[f64]| {
            self.block.unknowns.iter().map(|&own| values[own as usize]).collect::<Vec<_>>()
        };
        let ends = [unknowns(first), unknowns(second)];
        self.heading(&ends[0], &ends[1]).is_none_or(|(_, distance)| distance <= JOINED)
            && self.prover.evaluator.conditions(&self.box_around(&[&ends[0], &ends[1]], JOINED))
                == Truth::Always
    }

    fn is_exhausted(&mut self) -> bool {
        !self.context.meter.spend(0) || self.stretches.len() > 2 * self.allowance
    }

    /// Whether a stretch comes within so many widths of the middle of a box.
    fn has_passed(&mut self, bounds: &[Interval], widths: f64) -> bool {
        let middle = |own: &Interval| Interval::new(-widths, widths) * own.width() + own.mid();
        let middle: Vec<_> = bounds.iter().map(middle).collect();
        self.context.meter.spend(self.stretches.len());
        self.stretches.iter().any(|stretch| meet(&stretch.region, &middle))
    }

    /// A point of the curve near the middle of a box, unless a branch has passed it.
    fn seed_in(&mut self, bounds: &[Interval]) -> Option<Tip> {
        let middle = self.block.unknowns.iter().map(|&own| bounds[own as usize].mid()).collect();
        let point = self.on_the_curve(middle)?;
        let at_the_point = self.box_at(&point);
        (!self.has_passed(&at_the_point, 0.0)).then_some(())?;

        self.newton.linearization.may_miss_zero = true;
        self.newton.linearize(self.block, &at_the_point, self.context).ok()?;
        let jacobian = &self.newton.linearization.jacobian;
        let tangent = tangent(self.block, jacobian, &self.extents, self.context)?;
        let (heading, _) = self.heading(&vec![0.0; point.len()], &tangent)?;
        let mut seed = Tip { point, heading, solution: None };
        let ahead = self.ahead(&seed, SHORTEST);
        let arc = self.arc(&[&seed.point, &ahead], &[]);
        seed.solution = arc.map(|arc| self.solution_on(&arc, &seed.point));
        Some(seed)
    }

    /// The branch through a seed.
    fn trace(&mut self, seed: Tip) -> Option<Path> {
        let forward = self.walk(&seed, true);
        let heading = seed.heading.iter().map(|slope| -slope).collect();
        let backward = match forward.is_closed {
            true => Walk::default(),
            false => self.walk(&Tip { heading, ..seed.clone() }, false),
        };

        let middle = (!forward.is_closed).then_some(&seed.point);
        let points = backward.points.iter().rev().chain(middle).chain(&forward.points);
        let values = |point: &Vec<f64>| self.box_at(point).into_iter().map(Interval::mid).collect();
        let mut path = Path {
            closed: forward.is_closed,
            points: points.map(values).collect(),
            proved: backward.proved.into_iter().rev().chain(forward.proved).collect(),
            outputs: Vec::new(),
        };
        if path.closed {
            // The walk has ended at the seed, so that comes first.
            path.points.rotate_right(1);
        }
        (path.points.len() > 1).then_some(path)
    }

    /// Follows the curve from a seed until it ends, joins an earlier stretch, or comes back if it `may_close`.
    fn walk(&mut self, seed: &Tip, may_close: bool) -> Walk {
        let mut walk = Walk::default();
        let mut tip = seed.clone();
        let mut step = 0.1 * LONGEST;
        let mut leap = SHORTEST;
        let first_stretch = self.stretches.len();
        // The length and the number of the leaps since the last proved stretch.
        let mut tail = 0.0;
        let mut leaps = 0;
        while !walk.is_closed && !self.is_exhausted() {
            let goal = (may_close && walk.points.len() > 1).then_some(seed);
            let Some((next, stretch)) = self
                .prove_a_step(&tip, &mut step, goal)
                .or_else(|| self.leap(&tip, &mut leap, goal))
            else {
                break;
            };
            walk.is_closed = goal.is_some_and(|seed| seed.point == next.point);

            if stretch.is_proved {
                // Only a leap can bring a branch onto one that has been followed. Its own last stretches do not count.
                let others = self.stretches.len().saturating_sub(leaps + RECENT).max(first_stretch);
                if leaps > 0 && !walk.is_closed && self.is_proved_at(&next.point, others) {
                    break;
                }
                (tail, leaps) = (0.0, 0);
                leap = SHORTEST;
            } else {
                tail += leap;
                leaps += 1;
                leap = (2.0 * leap).min(0.25 * LONGEST);
            }
            walk.points.push(next.point.clone());
            walk.proved.push(stretch.is_proved);
            self.stretches.push(stretch);
            tip = next;
        }

        while !walk.is_closed
            && tail < SHORT_TAIL
            && walk.proved.pop_if(|is_proved| !*is_proved).is_some()
        {
            walk.points.pop();
        }
        walk
    }

    /// Whether one of the first so many stretches is proved to pass a point of the curves.
    fn is_proved_at(&self, point: &[f64], stretches: usize) -> bool {
        let point = self.box_at(point);
        self.stretches[..stretches].iter().any(|own| own.is_proved && meet(&own.region, &point))
    }

    /// The longest step from `step` down that has a proof. It leaves the length for the next in `step`.
    fn prove_a_step(
        &mut self,
        tip: &Tip,
        step: &mut f64,
        goal: Option<&Tip>,
    ) -> Option<(Tip, Stretch)> {
        let shortest =
            if self.stretches.len() < self.allowance { SHORTEST } else { SHORTEST_WHEN_SPENT };
        let smooth = SMOOTHING * *step;
        while *step >= shortest {
            let length = *step;
            *step /= 2.0;
            let turn = if length >= smooth { SMOOTH_TURN } else { ROUGH_TURN };
            let Some(mut next) = self.next_tip(tip, length, turn, goal) else { continue };
            let ends = [&tip.solution, &next.solution].map(Option::as_deref);
            let solutions: Vec<_> = ends.into_iter().flatten().collect();
            let Some(arc) = self.arc(&[&tip.point, &next.point], &solutions) else { continue };
            let along = self.block.unknowns[arc.tube.parameter] as usize;
            if self.prover.is_solutions(&arc, arc.region[along], self.context) {
                *step = (GROWTH * length).min(LONGEST);
                next.solution = Some(self.solution_on(&arc, &next.point));
                return Some((next, Stretch { region: arc.region, is_proved: true }));
            }
        }
        *step = 4.0 * shortest;
        None
    }

    /// The longest step from `leap` down that comes to the curve, which it leaves in `leap`.
    fn leap(&mut self, tip: &Tip, leap: &mut f64, goal: Option<&Tip>) -> Option<(Tip, Stretch)> {
        let next = loop {
            let turn = if *leap > SHORTEST { SMOOTH_TURN } else { ROUGH_TURN };
            if let Some(next) = self.next_tip(tip, *leap, turn, goal) {
                break next;
            }
            (*leap > SHORTEST).then_some(())?;
            *leap = (*leap / 2.0).max(SHORTEST);
        };
        let region = self.box_around(&[&tip.point, &next.point], *leap);
        Some((Tip { solution: None, ..next }, Stretch { region, is_proved: false }))
    }

    /// The goal if it lies ahead within a step, or else the point of the curve a step ahead, unless that takes too sharp a turn.
    fn next_tip(&mut self, tip: &Tip, step: f64, turn: f64, goal: Option<&Tip>) -> Option<Tip> {
        if let Some(goal) = goal
            && let Some((heading, distance)) = self.heading(&tip.point, &goal.point)
            && distance <= 1.5 * step
            && dot(&heading, &tip.heading) >= ROUGH_TURN
            && dot(&goal.heading, &tip.heading) > 0.0
        {
            return Some(goal.clone());
        }
        let point = self.on_the_curve(self.ahead(tip, step))?;
        let (heading, distance) = self.heading(&tip.point, &point)?;
        let goes_on =
            dot(&heading, &tip.heading) >= turn && (0.1 * step..2.0 * step).contains(&distance);
        goes_on.then_some(Tip { point, heading, solution: None })
    }

    fn ahead(&self, tip: &Tip, step: f64) -> Vec<f64> {
        let moves =
            tip.heading.iter().zip(&self.extents).map(|(slope, extent)| step * slope * extent);
        tip.point.iter().zip(moves).map(|(value, own)| value + own).collect()
    }

    /// From one point to another: the heading, and the distance. `None` if they are the same.
    fn heading(&self, from: &[f64], to: &[f64]) -> Option<(Vec<f64>, f64)> {
        let moves =
            from.iter().zip(to).zip(&self.extents).map(|((from, to), extent)| (to - from) / extent);
        let moves: Vec<_> = moves.collect();
        let distance = dot(&moves, &moves).sqrt();
        distance.is_normal().then(|| (moves.iter().map(|own| own / distance).collect(), distance))
    }

    /// The point of the curve near another, unless that is outside the group's hull or is seen to be no solution.
    fn on_the_curve(&mut self, mut point: Vec<f64>) -> Option<Vec<f64>> {
        self.descent.move_to_a_root(&mut point, &[], self.block, self.context)?;
        let near = self.box_around(&[&point], 0.1 * SHORTEST);
        (meet(&near, &self.hull) && self.prover.evaluator.conditions(&near) != Truth::Never)
            .then_some(point)
    }

    fn box_at(&self, point: &[f64]) -> Vec<Interval> {
        self.box_around(&[point], 0.0)
    }

    /// The hull of some points, and a margin in the units of the extents.
    fn box_around(&self, points: &[&[f64]], margin: f64) -> Vec<Interval> {
        let mut bounds = self.hull.clone();
        for (column, &variable) in self.block.unknowns.iter().enumerate() {
            let values = points.iter().map(|point| Interval::point(point[column]));
            let room = margin * self.extents[column];
            bounds[variable as usize] =
                values.fold(Interval::EMPTY, Interval::hull) + Interval::new(-room, room);
        }
        bounds
    }

    /// The arc around some points, and around boxes that hold solutions, which so lie on it.
    fn arc(&mut self, points: &[&[f64]], solutions: &[&[Interval]]) -> Option<Arc> {
        let mut bounds = self.box_around(points, 0.0);
        for solution in solutions {
            hull_into(&mut bounds, solution);
        }
        let arc = self.prover.arc_around(&bounds, &self.extents, self.context).ok()??;
        debug_assert!(is_within(&bounds, &arc.region));
        Some(arc)
    }

    /// Holds the point of an arc that has the same parameter as a point in its region.
    fn solution_on(&mut self, arc: &Arc, point: &[f64]) -> Vec<Interval> {
        let near = self.box_around(&[point], SHORTEST);
        self.prover.point_of(arc, point[arc.tube.parameter], &near, self.context)
    }
}
