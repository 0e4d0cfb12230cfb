//! A node: contract the box, look for solutions in it, and split it.

use super::branching::Branching;
use super::far::FarBounds;
use super::frontier::{BestFirst, Queue};
use super::independent::Independent;
use super::monotonicity::Slopes;
use super::shared::Levels;
use super::upper::Upper;
use super::{Common, Settings};
use crate::boxes::{Boxes, Reason};
use crate::contract::{Context, Empty, Narrowed, narrow};
use crate::meter::Meter;
use crate::proof::Witness;
use crate::relaxation::Guide;
use crate::search::Explore;
use crate::split::{Bisection, Candidates, Splitter};
use crate::strategy::Bounding;
use boxprune_kernel::Interval;
use std::mem::take;
use std::sync::Arc;

/// A box is contracted again after each better solution or new cut, at most so many times.
/// At 1: work × 0.98 on 100 models, but 3.4 on the worst. At 16: × 1.2 on 3.
const MOST_PASSES: usize = 4;
/// A dive ends once its bound has gone this share of the way from the lowest bound to the cut.
/// Off: no change in a search that ends, but one that a limit stops has a worse lower bound.
const DIVE_DEPTH: f64 = 0.25;
/// An unbounded box that starts further out is given up, unless the user's reach goes there.
const FURTHEST: f64 = 1e30;

pub(crate) struct Explorer<'m> {
    common: Arc<Common<'m>>,
    pub(super) context: Context<'m>,
    contractors: Bounding<'m>,
    slopes: Slopes,
    independent: Independent,
    far: FarBounds,
    pub(super) upper: Upper<'m>,
    branching: Branching,
    splitter: Splitter,
    guide: Guide,
    cost_of_the_focus: f64,
    levels: Levels,
    bounds: Vec<Interval>,
    /// The part of the last split that is explored next.
    favourite: Vec<Interval>,
    /// The position of the cost in a box.
    cost: usize,
}

impl<'m> Explorer<'m> {
    pub(super) fn new(common: &Arc<Common<'m>>) -> Self {
        let structure = common.problem.structure;
        let Settings { strategy, split, backend, is_measured, .. } = common.settings;
        let upper = Upper::new(common);
        Self {
            context: Context::new(structure, &upper.cuts.relaxed, split.search),
            contractors: strategy.build_for_a_cost(backend, structure, is_measured),
            slopes: Slopes::default(),
            independent: Independent::default(),
            far: FarBounds::default(),
            upper,
            branching: Branching::new(common),
            splitter: Splitter::new(split),
            guide: Guide::default(),
            cost_of_the_focus: f64::INFINITY,
            levels: common.shared.levels(),
            bounds: Vec::new(),
            favourite: Vec::new(),
            cost: structure.variables(),
            common: Arc::clone(common),
        }
    }

    /// Removes the points whose cost is too high to matter.
    fn cut(&mut self, bounds: &mut [Interval]) -> Narrowed {
        if self.levels.rules_out(bounds[self.cost].lo()) {
            return Err(Empty);
        }
        narrow(&mut bounds[self.cost], Interval::new(f64::NEG_INFINITY, self.levels.cut))
    }

    fn examine(&mut self, bounds: &mut [Interval], found: &mut Boxes) -> Narrowed {
        let is_first = self.context.memory.depth == 0;
        self.guide.duals.clear();
        self.guide.point.clear();
        self.guide.point.resize(self.cost, f64::NAN);
        self.contractors.begin(bounds, &mut self.context)?;

        self.common.guesses_are_tried.call_once(|| {
            self.upper.try_the_guesses(&self.common, &mut self.context, found);
            self.levels = self.common.shared.levels();
        });
        // The costly steps gain far more with a solution at hand.
        // Off: work × 1.07 on 311 models, and 1 is lost.
        if is_first && self.levels.upper == f64::INFINITY {
            self.contractors.propagate(bounds, &mut self.context)?;
            self.minimise_independent_terms(bounds)?;
            self.improve(bounds, found);
        }
        for _ in 0..MOST_PASSES {
            self.contract(bounds)?;
            if self.context.meter.is_interrupted {
                break;
            }
            let has_new_cuts = self.upper.cut_off(&self.guide.point, &mut self.context);
            if !self.improve(bounds, found) && !has_new_cuts {
                break;
            }
        }

        let Context { gaps, structure, instance, meter, .. } = &mut self.context;
        gaps.finish(bounds, structure, &instance.constants, meter)?;
        self.cut(bounds)
    }

    fn improve(&mut self, bounds: &[Interval], found: &mut Boxes) -> bool {
        let has_improved =
            self.upper.improve(bounds, &self.guide.point, &self.common, &mut self.context, found);
        self.levels = self.common.shared.levels();
        has_improved
    }

    /// Gives the guide the best solution with its auxiliaries, unless it has that already.
    /// Off: 2 convex problems of the corpus are lost.
    fn refocus(&mut self) {
        if std::mem::replace(&mut self.cost_of_the_focus, self.levels.upper) == self.levels.upper {
            return;
        }
        self.guide.focus.clear();
        let Some(Witness { mut bounds, .. }) = self.common.shared.witness() else { return };
        bounds.resize(self.context.structure.size(), Interval::ENTIRE);
        if self.context.on_part(|context| self.contractors.propagate(&mut bounds, context)).is_ok()
        {
            self.guide.focus.extend(bounds.iter().map(|bound| bound.mid()));
        }
    }

    /// Off: work × 1.5 on 22 models, and 1 is lost.
    fn minimise_independent_terms(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let sampler = &mut *self.upper.local.sampler;
        self.independent.narrow(
            bounds,
            &mut self.guide.point,
            sampler,
            &self.common,
            &mut self.context,
        )
    }

    fn contract(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let was_unbounded = self.distance(bounds).is_some();
        self.cut(bounds)?;
        self.contractors.propagate(bounds, &mut self.context)?;
        self.separate(bounds)?;
        // With no solution yet, the first nodes leave the far model for when there is a cut.
        // With no far model, 2 of the 8 models that use it are lost.
        let is_ready = self.levels.cut.is_finite() || self.context.memory.depth > 2;
        if is_ready && self.distance(bounds).is_some() {
            self.far.narrow(bounds, self.levels.cut, &self.common, &mut self.context)?;
            self.contractors.propagate(bounds, &mut self.context)?;
        }
        if was_unbounded {
            self.minimise_independent_terms(bounds)?;
        }
        for _ in 0..MOST_PASSES {
            if !self.slopes.examine(
                bounds,
                &mut *self.upper.local.sampler,
                &self.common,
                &mut self.context,
            )? {
                break;
            }
            self.contractors.propagate(bounds, &mut self.context)?;
        }
        self.cut(bounds)?;

        self.refocus();
        self.branching.rank(bounds, &self.common.finest, &self.slopes.sample, &[], &self.common);
        self.contractors.tighten(
            &self.branching.order,
            bounds,
            &mut self.guide,
            &mut self.context,
        )?;
        self.cut(bounds)
    }

    /// Contracts with the formulas, and tells the branching which are still open.
    fn separate(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let Some(separator) = &mut self.upper.separator else { return Ok(()) };
        separator.contract(bounds, &self.common.exact, &mut self.context.meter)?;
        self.branching.in_open_formulas.clear();
        self.branching.in_open_formulas.extend(separator.open_variables());
        self.contractors.propagate(bounds, &mut self.context)
    }

    /// How far out a box starts in its unbounded variables, if it has some.
    fn distance(&self, bounds: &[Interval]) -> Option<f64> {
        let objective = self.common.problem.objective;
        let own = bounds[..self.cost].iter().enumerate();
        let unbounded = own
            .filter(|(variable, bound)| !bound.is_bounded() && !objective.is_carried_by(*variable));
        unbounded.map(|(_, bound)| bound.abs().lo()).reduce(f64::min)
    }

    /// Splits a box that is not ruled out, unless that would be in vain.
    fn branch(&mut self, bounds: &mut [Interval], frontier: &mut BestFirst, found: &mut Boxes) {
        let common = &*self.common;
        let lower = bounds[self.cost].lo();
        let is_close = lower >= self.levels.close;
        let precision = if is_close { &common.resolution } else { &common.finest };
        self.branching.rank(bounds, precision, &self.slopes.sample, &self.guide.duals, common);

        let is_too_far = self.distance(bounds).is_some_and(|distance| {
            distance >= common.settings.reach
                && (distance > FURTHEST || !self.levels.has_work_for_far_boxes)
        });
        if self.branching.order.is_empty() || is_too_far {
            if !is_close {
                self.upper.insist();
                self.improve(bounds, found);
                // The last steps may have narrowed the variables without telling the cost.
                if self.contract(bounds).is_err() {
                    return;
                }
            }
            self.common.shared.note_an_unproved_cost(bounds[self.cost].lo());
            return self.give_up(
                bounds,
                if is_too_far { Reason::TooFar } else { Reason::NearOptimal },
                found,
            );
        }
        self.split(bounds, frontier);
    }

    fn give_up(&self, bounds: &[Interval], reason: Reason, found: &mut Boxes) {
        self.common.shared.lower_the_floor(bounds[self.cost].lo());
        if self.common.settings.target.wants_all {
            found.push(reason, bounds);
        }
    }

    fn split(&mut self, bounds: &[Interval], frontier: &mut BestFirst) {
        let lower = bounds[self.cost].lo();
        let order = &mut self.branching.order;
        match self.splitter.split.bisection {
            Bisection::Auto | Bisection::Smear => order.truncate(1),
            Bisection::RoundRobin | Bisection::Largest => order.sort_unstable(),
        }
        let candidates =
            Candidates { bounds, variables: order, precision: &self.common.finest, jacobian: None };
        let memory = &mut self.context.memory;
        memory.depth = memory.depth.saturating_add(1);

        // The dive takes the part with the suggested point, or else the last. Parts come one by one, so the
        // best so far is kept in `favourite`, with its memory in `waiting`, until a better one displaces it.
        let favourite = &mut self.favourite;
        let point = &self.guide.point;
        let pieces =
            self.upper.separator.as_ref().map(|own| own.pieces.clone()).unwrap_or_default();
        let mut waiting = None;
        let is_at_gap = self.splitter.split(&candidates, &self.context, &mut |part, memory| {
            let has_the_point = |part: &[Interval]| {
                candidates
                    .variables
                    .iter()
                    .all(|&at| part[at as usize].contains(point[at as usize]))
            };
            if waiting.is_some() && has_the_point(favourite) {
                return frontier.push(Queue::ByBound, part, memory, pieces.clone());
            }
            if let Some(displaced) = waiting.replace(memory) {
                frontier.push(Queue::ByBound, favourite, displaced, pieces.clone());
            }
            part.clone_into(favourite);
        });

        let least = frontier.next_bound();
        let is_far_behind = lower - least > DIVE_DEPTH * (self.levels.cut - least);
        let queue = if is_far_behind { Queue::ByBound } else { Queue::Dive };
        if let Some(memory) = waiting {
            frontier.push(queue, favourite, memory, pieces);
        }
        self.context.meter.splits += 1;
        self.context.meter.gap_splits += u64::from(is_at_gap);
    }
}

impl Explore<BestFirst> for Explorer<'_> {
    fn explore(&mut self, frontier: &mut BestFirst, found: &mut Boxes) -> bool {
        self.levels = self.common.shared.levels();
        let levels = self.levels;
        let Some((memory, pieces)) =
            frontier.pop(|lower| levels.rules_out(lower), &mut self.bounds)
        else {
            return true;
        };
        let mut bounds = take(&mut self.bounds);
        let since = self.context.meter.work;

        let mut is_done = true;
        if bounds[self.cost].lo() >= levels.postponed {
            match frontier.can_postpone_more() {
                true => frontier.push(Queue::Postponed, &bounds, memory, pieces),
                false => self.give_up(&bounds, Reason::NearOptimal, found),
            }
        } else {
            self.context.memory = memory;
            if let Some(own) = &mut self.upper.separator {
                own.pieces = pieces.clone();
            }
            self.context.meter.nodes += 1;
            if self.examine(&mut bounds, found).is_ok() {
                is_done = self.context.meter.spend(bounds.len());
                match is_done {
                    true => self.branch(&mut bounds, frontier, found),
                    false => frontier.push(Queue::Dive, &bounds, memory, pieces),
                }
            }
            self.common
                .shared
                .count(self.context.meter.work - since, self.distance(&bounds).is_some());
        }
        self.bounds = bounds;
        is_done
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.context.meter
    }
}
