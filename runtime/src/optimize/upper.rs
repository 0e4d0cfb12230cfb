//! Looks for solutions, whose costs are upper bounds.
//!
//! Each node *probes* a few points of its box, one in each lane. The best is the start of a local search, as
//! long as those take only a share of all work. A point counts once `proof` has made a witness of it.

use super::Common;
use super::cuts::Cuts;
use super::probes::Probes;
use crate::boxes::Boxes;
use crate::contract::Context;
use crate::local::{Ambition, Guess, LocalSearch, RootFinder};
use crate::model::{OnLanes, Sampler};
use crate::proof::{Prover, Truth, Witness};
use crate::quantify::Separator;
use boxprune_kernel::Interval;
use boxprune_kernel::hash::Fnv;
use std::collections::HashSet;
use std::sync::Arc;

/// The multiples of its rounding error by which a point tries to be inside each inequality.
const MARGINS: [f64; 4] = [0.501, 4.0, 1e3, 1e6];
/// A point is worth a proof if it gains this share of the gap.
/// Off: work × 1.1 on 9 models.
const WORTH_A_PROOF: f64 = 0.02;
/// The share of all work that local searches may take in vain.
const SHARE_OF_WORK: f64 = 0.1;
/// Until there is a solution, no box is cut. At the share above: work × 1.7 on 22 models, and 1 is lost.
const SHARE_WITHOUT_A_SOLUTION: f64 = 0.6;
/// They get this part of those shares while another method leads the search to the solutions.
const WHILE_SECOND: f64 = 0.2;
/// The two stages of a local search. The second goes far, since planes that touch at its point must be level.
const IN_THE_BOX: Stage = Stage { steps: 10, steps_for_each_variable: 1, share_of_the_gap: 1e-2 };
const IN_THE_DOMAINS: Stage =
    Stage { steps: 60, steps_for_each_variable: 4, share_of_the_gap: 1e-8 };
const WITH_FIXED_INTEGERS: Stage =
    Stage { steps: 30, steps_for_each_variable: 1, share_of_the_gap: 1e-2 };
/// The share of all work that completing choices of the integers may take in vain, and the most choices that are remembered.
const SHARE_OF_COMPLETING: f64 = 0.2;
const MOST_REMEMBERED: usize = 100_000;

struct Stage {
    steps: usize,
    steps_for_each_variable: usize,
    /// A step that gains less ends it.
    share_of_the_gap: f64,
}

pub(super) struct Upper<'m> {
    pub local: LocalSearch<'m>,
    pub prover: Prover<'m>,
    pub separator: Option<Separator<'m>>,
    pub cuts: Cuts<'m>,
    probes: Probes,
    /// It is made when first needed.
    finder: Option<Box<dyn RootFinder>>,
    /// The work of the local searches since the last that found a better solution.
    work_in_vain: u64,
    /// The next look is the last at its box, so it is not skipped.
    insists: bool,
    /// The search itself is likelier to find solutions than a local one, as it is with integers and in a fit.
    pub is_second: bool,
    before: Vec<f64>,
    /// The hash of each choice of the integers that has been completed, and the work that has taken in vain.
    completed: HashSet<u128>,
    completing_in_vain: u64,
}

impl<'m> Upper<'m> {
    pub fn new(common: &Common<'m>) -> Self {
        let structure = common.problem.structure;
        let backend = common.settings.backend;
        let sampler = <dyn Sampler>::on(backend, structure);
        Self {
            probes: Probes::new(sampler.lanes()),
            local: LocalSearch::new(common.problem, sampler),
            prover: Prover::new(backend, structure, &common.exact, common.settings.strategy),
            separator: Separator::new(backend, structure),
            cuts: Cuts::new(common),
            finder: None,
            work_in_vain: 0,
            insists: false,
            is_second: false,
            before: Vec::new(),
            completed: HashSet::new(),
            completing_in_vain: 0,
        }
    }

    pub fn insist(&mut self) {
        self.insists = true;
    }

    /// Looks in and around a box, where `suggested` seems good. Returns whether it has found a better solution.
    pub fn improve(
        &mut self,
        bounds: &[Interval],
        suggested: &[f64],
        common: &Common<'m>,
        context: &mut Context<'m>,
        found: &mut Boxes,
    ) -> bool {
        context.instance = Arc::clone(&self.cuts.exact);
        let witness = self.find(bounds, suggested, common, context);
        context.instance = Arc::clone(&self.cuts.relaxed);
        Self::offer(witness, common, found)
    }

    /// Whether a point's integers have not been [completed](Self::complete) yet, and there is work left for that.
    pub fn wants_to_complete(&mut self, point: &[f64], common: &Common<'m>, all_work: u64) -> bool {
        let integers = common.problem.structure.plan.integers.iter();
        let choice = integers.fold(Fnv(0), |hash, &at| {
            hash.with(&(point[at as usize].round() as i64).to_le_bytes())
        });
        if self.completed.len() > MOST_REMEMBERED {
            self.completed.clear();
        }
        self.completing_in_vain as f64 <= SHARE_OF_COMPLETING * all_work as f64
            && self.completed.insert(choice.0)
    }

    /// Looks for the best solution near a point, in a box in which all integers are fixed. Returns whether it has found a better one.
    pub fn complete(
        &mut self,
        limits: &[Interval],
        point: &[f64],
        common: &Common<'m>,
        context: &mut Context<'m>,
        found: &mut Boxes,
    ) -> bool {
        let since = context.meter.work;
        let wanted = common.shared.levels().upper;
        context.instance = Arc::clone(&self.cuts.exact);
        point.clone_into(&mut self.local.point);
        self.local.confine(limits, context);

        // The solution of a program that is exact needs no descent.
        let mut witness =
            self.local.nearly_holds().then(|| self.prove_at_a_vertex(common, context)).flatten();
        if witness.is_none()
            && self.descend(limits, WITH_FIXED_INTEGERS, wanted, common, context).is_some()
        {
            witness = self
                .exchange_cuts(wanted, common, context)
                .and_then(|()| self.prove(wanted, common, context));
        }
        context.instance = Arc::clone(&self.cuts.relaxed);
        let is_better = Self::offer(witness, common, found);
        self.completing_in_vain += if is_better { 0 } else { context.meter.work - since };
        is_better
    }

    /// Descends from each guess.
    pub fn try_the_guesses(
        &mut self,
        common: &Common<'m>,
        context: &mut Context<'m>,
        found: &mut Boxes,
    ) {
        for point in Guess::points(common.settings.guesses, common.problem.structure, &common.exact)
        {
            context.instance = Arc::clone(&self.cuts.exact);
            self.local.point = point;
            let witness = self.search_the_domains(common.shared.levels().upper, common, context);
            context.instance = Arc::clone(&self.cuts.relaxed);
            Self::offer(witness, common, found);
        }
    }

    /// Returns whether a witness is the best so far.
    fn offer(witness: Option<Witness>, common: &Common<'m>, found: &mut Boxes) -> bool {
        let Some(witness) = witness.filter(|witness| common.shared.offer(witness)) else {
            return false;
        };
        found.push_from(witness.label(), witness.bounds.iter().copied().chain([witness.cost]));
        // Under uncertain constants no lower bound can pass the least cost that this point may have.
        common.shared.note_an_unproved_cost(witness.cost.lo());
        true
    }

    /// Moves the cuts to where a point violates the formulas most. Returns whether any has moved.
    pub fn cut_off(&mut self, point: &[f64], context: &mut Context<'m>) -> bool {
        let Some(separator) =
            self.separator.as_mut().filter(|_| point.iter().all(|value| value.is_finite()))
        else {
            return false;
        };
        let has_moved =
            self.cuts.exchange(point, 0.0, &mut *self.local.sampler, separator, &mut context.meter);
        context.instance = Arc::clone(&self.cuts.relaxed);
        has_moved
    }

    fn find(
        &mut self,
        bounds: &[Interval],
        suggested: &[f64],
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        let upper = common.shared.levels().upper;
        let target = common.settings.target;
        let wanted = upper - WORTH_A_PROOF * target.gap_at(upper);
        let share = if upper.is_finite() { SHARE_OF_WORK } else { SHARE_WITHOUT_A_SOLUTION };
        let share = if self.is_second { WHILE_SECOND * share } else { share };
        let insists = std::mem::take(&mut self.insists);
        let is_due = insists || self.work_in_vain as f64 <= share * context.meter.work as f64;
        let has_equations = common.problem.structure.whole.rows.len()
            > usize::from(common.problem.objective.carrier.is_some());
        if (has_equations || self.is_second) && !is_due {
            return None;
        }

        let sampler = &mut *self.local.sampler;
        self.probes.place(bounds, suggested, sampler, common);
        let better =
            self.probes.better_than(wanted, sampler, common, context).into_iter().find(|&lane| {
                let mut separator = self.separator.iter_mut();
                separator.all(|own| {
                    own.seem_to_hold(&self.probes.points[lane], &common.exact, &mut context.meter)
                })
            });
        if better.is_none() && !is_due {
            return None;
        }
        // With no better probe it starts at the suggestion, or after a failure half the time at any probe.
        let draw = self.probes.random.next() as usize % (2 * self.probes.points.len());
        let takes_any = draw < self.probes.points.len() && self.work_in_vain > 0;
        let start = better.unwrap_or(if takes_any { draw } else { 0 });
        self.local.point.clone_from(&self.probes.points[start]);

        let since = context.meter.work;
        let mut witness = self.search(bounds, wanted, common, context);
        if witness.is_none() && better.is_some() {
            self.local.point.clone_from(&self.probes.points[start]);
            self.local.confine(&common.exact.outer, context);
            witness = self.prove(wanted, common, context);
        }
        // Constraints may have pinned the box so far that no descent has room in it.
        if witness.is_none() && insists {
            self.local.point.clone_from(&self.probes.points[0]);
            self.local.confine(&common.exact.outer, context);
            witness = self.prove_at_a_vertex(common, context).filter(|own| own.cost.hi() < wanted);
        }
        if witness.is_none() && has_equations && upper == f64::INFINITY {
            witness = self.search_from_a_root(bounds, context.meter.work - since, common, context);
        }
        self.work_in_vain += context.meter.work - since;
        if witness.is_some() {
            self.work_in_vain /= 2;
        }
        witness
    }

    /// Looks for any solution by Newton's method from many points, with about so much work, and descends from it.
    fn search_from_a_root(
        &mut self,
        bounds: &[Interval],
        work: u64,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        let structure = common.problem.structure;
        let new = || <dyn RootFinder>::on(common.settings.backend, structure);
        let finder = self.finder.get_or_insert_with(new);
        let last_work = context.meter.work + work;
        let mut at_a_root = 0;
        while at_a_root == 0 {
            (context.meter.spend(0) && context.meter.work < last_work).then_some(())?;
            finder.fill(&mut self.local.point, &mut |point| {
                self.probes.random.start(bounds, &common.exact.outer, structure, point)
            });
            at_a_root = finder.step(context);
        }
        self.local.point = finder.point(at_a_root.trailing_zeros() as usize);
        self.search_the_domains(f64::INFINITY, common, context)
    }

    /// A short search in the box, which keeps it away from the minima that are known, and if that ends well, a
    /// long one in the domains.
    fn search(
        &mut self,
        bounds: &[Interval],
        wanted: f64,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        self.descend(bounds, IN_THE_BOX, wanted, common, context)?;
        self.search_the_domains(wanted, common, context)
    }

    fn search_the_domains(
        &mut self,
        wanted: f64,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        self.descend(&common.exact.outer, IN_THE_DOMAINS, wanted, common, context)?;
        self.exchange_cuts(wanted, common, context)?;
        self.prove(wanted, common, context)
    }

    /// `None` unless it ends near a solution that is good enough.
    fn descend(
        &mut self,
        limits: &[Interval],
        stage: Stage,
        wanted: f64,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<()> {
        let steps = stage.steps + stage.steps_for_each_variable * self.local.point.len();
        self.local.confine(limits, context);
        let gain =
            stage.share_of_the_gap * common.settings.target.gap_at(self.local.cost().min(wanted));
        self.local.descend(Ambition { gain, steps }, context);
        if self.local.cost() >= wanted || context.meter.is_interrupted {
            return None;
        }
        if !self.local.nearly_holds() {
            self.local.polish(0.0, context);
        }
        self.local.nearly_holds().then_some(())
    }

    /// Moves the cuts and descends again, until the point seems to satisfy their formulas with room to spare.
    fn exchange_cuts(
        &mut self,
        wanted: f64,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<()> {
        for round in 0..self.cuts.most_exchanges() {
            let gap = common.settings.target.gap_at(self.local.cost());
            let margin = self.cuts.margin(&self.local, gap);
            let meter = &mut context.meter;
            let LocalSearch { point, sampler, .. } = &mut self.local;
            let has_moved = self.cuts.exchange(
                point,
                -0.5 * margin,
                &mut **sampler,
                self.separator.as_mut()?,
                meter,
            );
            if !has_moved && round > 0 {
                break;
            }

            self.cuts.tighten(margin, gap, point, &mut **sampler, meter);
            context.instance = Arc::clone(&self.cuts.exact);
            self.descend(&common.exact.outer, IN_THE_DOMAINS, wanted, common, context)?;
            self.local.polish(0.0, context);
        }
        Some(())
    }

    /// Proves a solution near the local search's point, or else notes its cost as unproved.
    fn prove(
        &mut self,
        wanted: f64,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        let since = self.prover.evaluator.work_on_formulas();
        let witness = self.prove_with_margins(wanted, common, context);
        context.meter.spend((self.prover.evaluator.work_on_formulas() - since) as usize);
        witness
    }

    fn prove_at_a_vertex(
        &mut self,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        self.local.polish_exactly(context);
        let LocalSearch { point, sample, .. } = &self.local;
        self.prover.witness_at_a_vertex(point, sample, common.problem, context)
    }

    fn prove_with_margins(
        &mut self,
        wanted: f64,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        let mut unproved_cost = None;
        let work_on_formulas = self.prover.evaluator.work_on_formulas();
        self.before.clone_from(&self.local.point);
        for margin in [0.0].into_iter().chain(MARGINS) {
            self.local.polish(margin, context);
            if self.local.cost() >= wanted || !self.local.nearly_holds() {
                break;
            }
            let LocalSearch { point, sample, .. } = &self.local;
            if let Some(witness) = self.prover.witness_near(point, sample, common.problem, context)
            {
                return Some(witness);
            }
            if unproved_cost.is_none() {
                self.before.clone_from(point);
                unproved_cost = Some(self.local.cost());
            }
            // It has got as far as the formulas, where such small margins change nothing.
            if self.prover.evaluator.work_on_formulas() > work_on_formulas {
                break;
            }
        }

        // The local search does not see all formulas, so its point may be far from a solution.
        let unproved_cost = unproved_cost?;
        let point = self.before.iter().copied().map(Interval::point);
        if self.separator.is_some()
            && self.prover.evaluator.formulas(&point.collect::<Vec<_>>()) == Truth::Never
        {
            return None;
        }
        let witness =
            self.prover.exact_witness_near(&self.before, common.problem, context).or_else(|| {
                self.local.point.clone_from(&self.before);
                self.local.evaluate(context);
                self.prove_at_a_vertex(common, context)
            });
        if witness.is_none() && !common.settings.strategy.has_own_constraints() {
            common.shared.note_an_unproved_cost(unproved_cost);
        }
        witness
    }
}
