//! Splits a box that is not ruled out, or gives it up.

use super::Explorer;
use crate::boxes::{Boxes, Reason};
use crate::contract::Memory;
use crate::optimize::approximation::CEILING;
use crate::optimize::frontier::{BestFirst, Legacy, Queue};
use crate::optimize::pseudocosts::Origin;
use crate::quantify::Pieces;
use crate::split::{Bisection, Candidates};
use boxprune_kernel::Interval;
use std::mem::take;

/// A dive ends once its bound has gone this share of the way from the lowest bound to the cut.
/// Off: no change in a search that ends, but one that a limit stops has a worse lower bound.
const DIVE_DEPTH: f64 = 0.25;
/// An unbounded box that starts further out is given up, unless the user's reach goes there.
const FURTHEST: f64 = 1e30;
/// The dive takes the upper side of a fraction from this one on. Rounding up decides more, where one of several is chosen.
const ROUNDS_UP: f64 = 0.3;
/// Of the outer approximation's scores, beside those from the slopes, whose weight is about 3.
/// Off: 2 of 12 slow models are lost.
const WEIGHT_OF_THE_BLAME: f64 = 2.0;
/// The share of the work that dives through the integers may take beyond [`DIVE_DEPTH`], since solutions lie only at their ends.
const SHARE_OF_DEEP_DIVES: f64 = 0.2;

#[derive(Default)]
pub(super) struct DeepDives {
    /// The work at which the current one has begun, and that of the earlier ones.
    start: Option<u64>,
    spent: u64,
}

impl DeepDives {
    fn goes_on(&mut self, all_work: u64) -> bool {
        self.start = self
            .start
            .or((self.spent as f64 <= SHARE_OF_DEEP_DIVES * all_work as f64).then_some(all_work));
        self.start.is_some()
    }

    pub fn end(&mut self, all_work: u64) {
        self.spent += self.start.take().map_or(0, |start| all_work.saturating_sub(start));
    }
}

impl Explorer<'_> {
    pub(super) fn branch(
        &mut self,
        bounds: &mut [Interval],
        frontier: &mut BestFirst,
        found: &mut Boxes,
    ) {
        if self.split_an_integer(bounds, frontier) {
            return;
        }
        if !self.has_slopes
            && !self.is_a_plain_fit
            && self.contract_on_its_own(bounds, false).is_err()
        {
            return;
        }
        let is_close = bounds[self.cost].lo() >= self.levels.close;
        self.rank(bounds, is_close);
        let Some(reason) = self.reason_to_give_up(bounds) else {
            return self.split(bounds, frontier);
        };

        if !is_close {
            self.upper.insist();
            self.improve(bounds, found);
            // The last steps may have narrowed the variables without telling the cost.
            if self.contract(bounds).is_err() {
                return;
            }
        }
        // No bound can pass this box's. But where the cost only overflows, the rest of the domain has an end and is worth its search.
        let lower = bounds[self.cost].lo();
        if reason != Reason::Overflow || lower == f64::NEG_INFINITY {
            self.common.shared.note_an_unproved_cost(lower);
        }
        self.give_up(bounds, reason, found);
    }

    /// Orders the variables that can be split.
    fn rank(&mut self, bounds: &[Interval], is_close: bool) {
        let common = &*self.common;
        let precision = if is_close { &common.resolution } else { &common.finest };
        match self.fit.as_ref().filter(|_| self.is_a_plain_fit) {
            Some(fit) => self.branching.rank_by(
                |scores| fit.score(bounds, scores),
                bounds,
                precision,
                common,
            ),
            None => self.branching.rank(
                bounds,
                precision,
                &self.slopes.sample,
                &self.guide.duals,
                common,
            ),
        }
        if let Some(outer) = self.approximation.least.and(self.approximation.outer()) {
            self.branching.add(&outer.blame(), WEIGHT_OF_THE_BLAME);
        }
    }

    fn reason_to_give_up(&mut self, bounds: &[Interval]) -> Option<Reason> {
        let has_work = self.levels.has_work_for_far_boxes;
        let is_too_far = self.distance(bounds).is_some_and(|distance| {
            distance >= self.common.settings.reach && (distance > FURTHEST || !has_work)
        });
        let order = &mut self.branching.order;
        // A choice of the integers may still bound what is far.
        let is_a_choice = |&variable: &u32| {
            self.context.structure.is_integer[variable as usize]
                && bounds[variable as usize].is_bounded()
        };
        if is_too_far && order.iter().any(is_a_choice) {
            order.retain(is_a_choice);
            return None;
        }
        let is_smallest = order.is_empty();
        if is_too_far {
            Some(Reason::TooFar)
        } else if self.overflows() && (is_smallest || !has_work) {
            Some(Reason::Overflow)
        } else {
            is_smallest.then_some(Reason::NearOptimal)
        }
    }

    pub(super) fn give_up(&self, bounds: &[Interval], reason: Reason, found: &mut Boxes) {
        self.common.shared.lower_the_floor(bounds[self.cost].lo(), Some(reason));
        if self.common.settings.target.wants_all {
            found.push(if reason == Reason::TooFar { reason } else { Reason::NearOptimal }, bounds);
        }
    }

    /// Splits the cost at the [`CEILING`], if that is due. It comes before the box is examined.
    pub(super) fn split_at_the_ceiling(
        &mut self,
        bounds: &mut [Interval],
        legacy: &Legacy,
        frontier: &mut BestFirst,
    ) -> bool {
        let cost = bounds[self.cost];
        let is_open = self.levels.cut == f64::INFINITY
            && cost.hi() == f64::INFINITY
            && cost.lo() < 0.01 * CEILING;
        let is_due = is_open
            && self.approximation.leads(bounds, &self.context)
            && self.distance(bounds).is_some();
        if is_due {
            let memory = Memory { share: legacy.memory.share / 2.0, ..legacy.memory };
            for (queue, part) in [
                (Queue::ByBound, Interval::new(CEILING, cost.hi())),
                (Queue::Dive, Interval::new(cost.lo(), CEILING)),
            ] {
                bounds[self.cost] = part;
                frontier.push(queue, bounds, Legacy { memory, ..legacy.clone() });
            }
            self.context.meter.splits += 1;
        }
        is_due
    }

    /// Splits an integer that has a fraction at the program's solution, if there is one. The dive takes the nearer side.
    fn split_an_integer(&mut self, bounds: &mut [Interval], frontier: &mut BestFirst) -> bool {
        let mut fractional = take(&mut self.approximation.fractional);
        fractional.retain(|&(at, value)| {
            bounds[at].contains(value.floor()) && bounds[at].contains(value.ceil())
        });
        let least = self.approximation.least.filter(|_| !fractional.is_empty());
        let chosen = least.zip(self.approximation.outer()).map(|(least, outer)| {
            (
                self.pseudocosts.choose(&fractional, bounds, least, outer, &mut self.context.meter),
                least,
            )
        });
        self.approximation.fractional = fractional;
        let Some(((variable, value), least)) = chosen else { return false };

        let mut parts = Origin::parts((variable, value), bounds[variable], least);
        if value - value.floor() < ROUNDS_UP {
            parts.reverse();
        }
        let memory = self.context.memory;
        let memory =
            Memory { share: memory.share / 2.0, depth: memory.depth.saturating_add(1), ..memory };
        let queue = self.queue_of_a_favourite(bounds, frontier);
        let goes_deep = queue == Queue::ByBound && self.deep_dives.goes_on(self.context.meter.work);
        let queues = [Queue::ByBound, if goes_deep { Queue::Dive } else { queue }];
        for ((part, origin), queue) in parts.into_iter().zip(queues) {
            bounds[variable] = part;
            frontier.push(
                queue,
                bounds,
                Legacy { memory, pieces: self.pieces(), origin: Some(origin) },
            );
        }
        self.context.meter.splits += 1;
        true
    }

    fn pieces(&self) -> Pieces {
        self.upper.separator.as_ref().map(|own| own.pieces.clone()).unwrap_or_default()
    }

    fn queue_of_a_favourite(&self, bounds: &[Interval], frontier: &BestFirst) -> Queue {
        let least = frontier.next_bound();
        let is_far_behind = bounds[self.cost].lo() - least > DIVE_DEPTH * (self.levels.cut - least);
        if is_far_behind || self.overflows() { Queue::ByBound } else { Queue::Dive }
    }

    fn split(&mut self, bounds: &[Interval], frontier: &mut BestFirst) {
        let pieces = self.pieces();
        let legacy = |memory: Memory| Legacy { memory, pieces: pieces.clone(), origin: None };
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
        let mut waiting = None;
        let is_at_gap = self.splitter.split(&candidates, &self.context, &mut |part, memory| {
            let has_the_point = |part: &[Interval]| {
                candidates
                    .variables
                    .iter()
                    .all(|&at| part[at as usize].contains(point[at as usize]))
            };
            if waiting.is_some() && has_the_point(favourite) {
                return frontier.push(Queue::ByBound, part, legacy(memory));
            }
            if let Some(displaced) = waiting.replace(memory) {
                frontier.push(Queue::ByBound, favourite, legacy(displaced));
            }
            part.clone_into(favourite);
        });

        if let Some(memory) = waiting {
            frontier.push(
                self.queue_of_a_favourite(bounds, frontier),
                &self.favourite,
                legacy(memory),
            );
        }
        self.context.meter.splits += 1;
        self.context.meter.gap_splits += u64::from(is_at_gap);
    }
}
