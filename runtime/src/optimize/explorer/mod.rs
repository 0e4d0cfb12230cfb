//! A node: contract the box, look for solutions in it, and split it.

mod contraction;
mod splitting;

use super::approximation::Approximation;
use super::branching::Branching;
use super::far::FarBounds;
use super::frontier::{BestFirst, Queue};
use super::independent::Independent;
use super::monotonicity::Slopes;
use super::pseudocosts::{Origin, Pseudocosts};
use super::shared::Levels;
use super::upper::Upper;
use super::{Common, Settings};
use crate::boxes::{Boxes, Reason};
use crate::contract::{Context, Empty, Narrowed, narrow};
use crate::local::Problem;
use crate::meter::Meter;
use crate::relaxation::{Convexity, Guide, LeastSquares};
use crate::search::Explore;
use crate::split::Splitter;
use crate::strategy::Bounding;
use crate::strategy::Credit;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;
use splitting::DeepDives;
use std::mem::take;
use std::sync::Arc;

/// A box is contracted again after each better solution or new cut, at most so many times.
/// At 1: work × 0.98 on 100 models, but 3.4 on the worst. At 16: × 1.2 on 3.
const MOST_PASSES: usize = 4;

pub(crate) struct Explorer<'m> {
    common: Arc<Common<'m>>,
    pub(super) context: Context<'m>,
    contractors: Bounding<'m>,
    fit: Option<LeastSquares<'m>>,
    /// The least squares see nearly all of the model.
    is_a_plain_fit: bool,
    convexity: Option<(Convexity<'m>, Credit)>,
    approximation: Approximation,
    /// Of the steps that look at a box alone, while another method leads.
    credit: Credit,
    pseudocosts: Pseudocosts,
    deep_dives: DeepDives,
    /// The split that the box at hand has come from, until its effect has been noted.
    origin: Option<Origin>,
    slopes: Slopes,
    /// They have been found on the box at hand.
    has_slopes: bool,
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

/// Beside the equation of a carrier.
fn has_only_linear_inequalities(common: &Common<'_>) -> bool {
    let Problem { structure, objective, .. } = common.problem;
    let mut constraints = structure.constraints.iter().enumerate();
    structure.plan.integers.is_empty()
        && structure.formulas.is_empty()
        && !common.settings.strategy.has_own_constraints()
        && constraints.all(|(index, form)| {
            objective.is_carried_through(index)
                || (form.is_linear && form.relation != Relation::Equal)
        })
}

impl<'m> Explorer<'m> {
    pub(super) fn new(common: &Arc<Common<'m>>) -> Self {
        let structure = common.problem.structure;
        let Settings { strategy, split, backend, is_measured, .. } = common.settings;
        let upper = Upper::new(common);
        let fit = LeastSquares::new(backend, structure, &common.relaxed);
        Self {
            context: Context::new(structure, &upper.cuts.relaxed, split.search),
            contractors: strategy.build_for_a_cost(backend, structure, is_measured),
            is_a_plain_fit: fit.is_some() && has_only_linear_inequalities(common),
            fit,
            has_slopes: false,
            convexity: Convexity::new(structure).map(|own| (own, Credit::default())),
            approximation: Approximation::new(),
            credit: Credit::default(),
            pseudocosts: Pseudocosts::new(structure.variables()),
            origin: None,
            deep_dives: DeepDives::default(),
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
        self.has_slopes = false;
        self.credit.count_a_box();
        self.approximation.credit.count_a_box();
        self.convexity.iter_mut().for_each(|own| own.1.count_a_box());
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
        self.upper.is_second = (self.approximation.leads(bounds, &self.context)
            && !self.approximation.fractional.is_empty())
            || self.is_a_plain_fit;
        let has_improved = self.complete_the_integers(found)
            || self.upper.improve(
                bounds,
                &self.guide.point,
                &self.common,
                &mut self.context,
                found,
            );
        self.levels = self.common.shared.levels();
        has_improved
    }

    /// Fixes the integers at the program's solution, if they are whole there, and looks for the best solution with those.
    fn complete_the_integers(&mut self, found: &mut Boxes) -> bool {
        let is_whole =
            self.approximation.least.is_some() && self.approximation.fractional.is_empty();
        if !(is_whole
            && self.upper.wants_to_complete(
                &self.guide.point,
                &self.common,
                self.context.meter.work,
            ))
        {
            return false;
        }
        let structure = self.context.structure;
        let mut limits = Vec::new();
        structure.extend(&self.common.exact.outer, &mut limits);
        for &at in &structure.plan.integers {
            limits[at as usize] = Interval::point(self.guide.point[at as usize].round());
        }
        let relaxed =
            std::mem::replace(&mut self.context.instance, Arc::clone(&self.upper.cuts.exact));
        let may_be_solved = self
            .context
            .on_part(|context| self.contractors.propagate(&mut limits, context))
            .is_ok();
        self.context.instance = relaxed;
        may_be_solved
            && self.upper.complete(
                &limits,
                &self.guide.point,
                &self.common,
                &mut self.context,
                found,
            )
    }

    /// Whether the cost is known to leave the floats at the centre of the box at hand. Such boxes may have no end, like far ones.
    fn overflows(&self) -> bool {
        self.has_slopes && self.slopes.overflows
    }

    /// How far out a box starts in its unbounded variables, if it has some. The linear ones of a fit need no bounds.
    fn distance(&self, bounds: &[Interval]) -> Option<f64> {
        let objective = self.common.problem.objective;
        let own = bounds[..self.cost].iter().enumerate();
        let unbounded = own.filter(|(variable, bound)| {
            !bound.is_bounded()
                && !objective.is_carried_by(*variable)
                && !self.fit.as_ref().is_some_and(|fit| fit.is_linear(*variable))
        });
        unbounded.map(|(_, bound)| bound.abs().lo()).reduce(f64::min)
    }
}

impl Explore<BestFirst> for Explorer<'_> {
    fn explore(&mut self, frontier: &mut BestFirst, found: &mut Boxes) -> bool {
        self.levels = self.common.shared.levels();
        let levels = self.levels;
        if !frontier.is_diving() {
            self.deep_dives.end(self.context.meter.work);
        }
        let Some(legacy) = frontier.pop(|lower| levels.rules_out(lower), &mut self.bounds) else {
            return true;
        };
        let mut bounds = take(&mut self.bounds);
        let since = self.context.meter.work;

        let mut is_done = true;
        if bounds[self.cost].lo() >= levels.postponed {
            match frontier.can_postpone_more() {
                true => frontier.push(Queue::Postponed, &bounds, legacy),
                false => self.give_up(&bounds, Reason::NearOptimal, found),
            }
        } else if !self.split_at_the_ceiling(&mut bounds, &legacy, frontier) {
            self.context.memory = legacy.memory;
            self.origin = legacy.origin;
            if let Some(own) = &mut self.upper.separator {
                own.pieces = legacy.pieces.clone();
            }
            self.context.meter.nodes += 1;
            if self.examine(&mut bounds, found).is_ok() {
                is_done = self.context.meter.spend(bounds.len());
                match is_done {
                    true => self.branch(&mut bounds, frontier, found),
                    false => frontier.push(Queue::Dive, &bounds, legacy),
                }
            }
            self.common.shared.count(
                self.context.meter.work - since,
                self.distance(&bounds).is_some() || self.overflows(),
            );
        }
        self.bounds = bounds;
        is_done
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.context.meter
    }
}
