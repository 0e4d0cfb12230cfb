//! The steps that are taken at a node, whatever the model's class, and their working memory.

use super::history::{History, Singularities};
use super::stack::Stack;
use crate::boxes::{Boxes, Label};
use crate::contract::{BoxedFilter, Cases, Context, Empty, Narrowed, has_shrunk};
use crate::meter::Meter;
use crate::model::{Block, Class, Instance, Structure};
use crate::newton::{Newton, NewtonStep};
use crate::precision::Precision;
use crate::proof::Prover;
use crate::quantify::{Pieces, Separator};
use crate::split::{Bisection, Candidates, Split, Splitter, halves};
use crate::strategy::{NewtonUse, Strategy};
use boxprune_kernel::{Backend, Interval};
use std::sync::Arc;

/// Newton steps repeat while some unknown loses this share of its width.
pub(super) const NEWTON_GAIN: f64 = 0.2;
/// With fewer unknowns, a Newton step costs too little to leave out.
/// Off: work × 1.02 on 58 models, and 4.8 on the worst.
const FEWEST_TO_SKIP: usize = 5;
/// Above this nonlinearity of a linearization, a Newton step seldom gains anything.
/// Off: work × 1.00 on 89 models, and 1.16 on the worst.
const MOST_NONLINEARITY: f64 = 0.08;
/// An interval is wide above this share of its size, or of 1.
const WIDE: f64 = 1e-3;
/// The strategy runs again if the formulas take this share off some width.
const WORTH_A_REPEAT: f64 = 0.5;

/// What is done with the boxes of one class of model.
pub(super) trait Examine: Send {
    /// Contracts a box, and reports what it can prove of it.
    fn examine(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
        found: &mut Boxes,
    ) -> Result<Action, Empty>;

    /// The label of a box that is neither settled nor to be split. The box may grow a little.
    fn label_of_leaf(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
    ) -> Result<Label, Empty>;
}

/// What is left to do with a box that may hold a solution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Nothing: it has been reported.
    Settled,
    /// Split it in one of the candidates. A Jacobian may help to choose, if the class asks for that.
    Split {
        by_smear: bool,
    },
    /// Report it as it is, unless a trial of so many nodes settles it.
    Leaf {
        trial_nodes: u32,
    },
    /// Overflow hides some constraint's value on all of it, though other constraints may exclude it.
    Overflowing,
    Interrupted,
}

pub(crate) struct Node<'m> {
    pub context: Context<'m>,
    pub prover: Prover<'m>,
    pub(super) precision: Arc<Precision>,
    pub(super) singularities: Singularities,
    /// In a trial, boxes are split below the precision.
    pub(super) is_in_trial: bool,
    /// The variables that the box may be split in, in order.
    pub(super) candidates: Vec<u32>,
    pub(super) newton_use: NewtonUse,
    /// At this node.
    pub(super) has_used_taylor_forms: bool,
    pub(super) newton: Newton,
    strategy: BoxedFilter<'m>,
    cases: Option<Cases>,
    pub(super) separator: Option<Separator<'m>>,
    splitter: Splitter,
    /// The box before a step with Taylor forms.
    pub(super) before: Vec<Interval>,
}

impl<'m> Node<'m> {
    pub(super) fn new(
        backend: Backend,
        structure: &'m Structure,
        instance: &Arc<Instance>,
        strategy: &'m Strategy,
        split: Split,
        is_measured: bool,
    ) -> Self {
        let mut context = Context::new(structure, instance, split.search);
        let newton_use = strategy.newton_use();
        if split.bisection == Bisection::Auto && newton_use != NewtonUse::Never {
            context.blocks = &structure.blocks;
        }
        Self {
            context,
            prover: Prover::new(backend, structure, instance, strategy),
            precision: Arc::default(),
            singularities: Singularities::default(),
            is_in_trial: false,
            candidates: Vec::new(),
            newton_use,
            has_used_taylor_forms: false,
            newton: Newton::new(backend, structure),
            strategy: strategy.build(backend, structure, is_measured),
            cases: Cases::new(structure),
            separator: Separator::new(backend, structure),
            splitter: Splitter::new(split),
            before: Vec::new(),
        }
    }

    /// Takes a model value and a precision, for a new search.
    pub(super) fn prepare(
        &mut self,
        instance: &Arc<Instance>,
        precision: &Arc<Precision>,
        meter: Meter,
    ) {
        let context = &mut self.context;
        context.instance = Arc::clone(instance);
        context.floor = precision.floor();
        context.meter = meter;
        self.prover.evaluator.prepare(instance, &context.meter.deadline);
        self.precision = Arc::clone(precision);
    }

    /// Runs `work` against another meter than the search's.
    pub fn metered<R>(
        &mut self,
        meter: &mut Meter,
        work: impl FnOnce(&mut Prover<'m>, &mut Context<'m>) -> R,
    ) -> R {
        std::mem::swap(&mut self.context.meter, meter);
        let result = work(&mut self.prover, &mut self.context);
        std::mem::swap(&mut self.context.meter, meter);
        result
    }

    /// Contracts a box with the strategy alone, outside a search.
    pub fn contract_alone(&mut self, bounds: &mut [Interval]) -> Narrowed {
        self.recall(History::default());
        self.begin(bounds)?;
        self.contract(bounds)
    }

    /// Takes what has been learnt on the way to the next box.
    pub(super) fn recall(&mut self, History { memory, singularities }: History) {
        self.context.memory = memory;
        self.singularities = singularities;
    }

    /// The same, with what this node has added.
    pub(super) fn history(&self) -> History {
        History { memory: self.context.memory, singularities: self.singularities }
    }

    /// Starts on a new box.
    pub(super) fn begin(&mut self, bounds: &[Interval]) -> Narrowed {
        self.begin_with(bounds, Pieces::default())
    }

    /// The same, with what the box has learnt of the formulas.
    pub(super) fn begin_with(&mut self, bounds: &[Interval], pieces: Pieces) -> Narrowed {
        self.context.gaps.clear();
        if let Some(separator) = &mut self.separator {
            separator.pieces = pieces;
        }
        self.strategy.begin(bounds, &mut self.context)
    }

    pub(super) fn contract(&mut self, bounds: &mut [Interval]) -> Narrowed {
        self.contract_plainly(bounds)?;
        let Some(separator) = &mut self.separator else { return Ok(()) };
        let Context { structure, floor, .. } = self.context;
        let before = bounds[..structure.variables()].to_vec();
        self.context.recorded("quantifiers", bounds, |bounds, context| {
            separator.contract(bounds, &context.instance, &mut context.meter)
        })?;

        // An integer must be rounded after any change.
        let (ratio, floor) =
            if structure.plan.integers.is_empty() { (WORTH_A_REPEAT, floor) } else { (0.0, 0.0) };
        if has_shrunk(&before, bounds, ratio, floor) {
            self.contract_plainly(bounds)
        } else {
            Ok(())
        }
    }

    /// With all but the formulas.
    fn contract_plainly(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let Some(cases) = &mut self.cases else {
            return self.strategy.contract(bounds, &mut self.context);
        };
        cases.contract(bounds, &mut self.context)?;
        cases.take_turns(bounds, &mut self.context, &mut |bounds, context| {
            self.strategy.contract(bounds, context)
        })
    }

    pub(super) fn has_newton(&self) -> bool {
        self.newton_use != NewtonUse::Never
    }

    /// Newton steps on a block: one, and more while they pay and some unknown is wider than
    /// `narrow_enough`. Returns the last.
    pub(super) fn newton_steps(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        narrow_enough: f64,
    ) -> Result<NewtonStep, Empty> {
        if !self.has_newton() || block.rows.is_empty() {
            self.newton.linearization.is_usable = false;
            if self.splitter.wants_jacobian() {
                self.newton.linearize(block, bounds, &mut self.context)?;
            }
            return Ok(NewtonStep::default());
        }

        let start = self.context.start(bounds);
        let mut most_nonlinearity =
            self.may_skip_newton(block, bounds).then_some(MOST_NONLINEARITY);
        let result = loop {
            let result = self.newton.step_if(block, bounds, &mut self.context, most_nonlinearity);
            most_nonlinearity = None;
            let is_wide = |&variable: &u32| bounds[variable as usize].raw().width() > narrow_enough;
            let pays = result.is_ok_and(|step| step.gain > NEWTON_GAIN && !step.is_rounding_bound);
            if !pays || !block.unknowns.iter().any(is_wide) {
                break result;
            }
        };
        self.context.meter.record("newton", start, result.is_ok().then_some(bounds));
        result
    }

    /// Whether a box is in the wide part of a search for roots, where the strategy does the work. Further
    /// down, and under uncertain constants, even a step that fails tells the search what to do.
    fn may_skip_newton(&self, block: &Block, bounds: &[Interval]) -> bool {
        let is_wide = |&variable: &u32| {
            let domain = bounds[variable as usize];
            domain.raw().width() > WIDE * domain.magnitude().max(1.0)
                && self.is_wide(variable, bounds)
        };
        self.newton_use == NewtonUse::WhereItPays
            && self.context.structure.class == Class::Points
            && !self.context.instance.is_thick
            && block.unknowns.len() >= FEWEST_TO_SKIP
            && block.unknowns.iter().any(is_wide)
    }

    /// The strategy, and one Newton step on all equations.
    pub(super) fn contract_once(&mut self, bounds: &mut [Interval]) -> Result<NewtonStep, Empty> {
        self.contract(bounds)?;
        self.newton_steps(&self.context.structure.whole, bounds, f64::INFINITY)
    }

    /// Ends the contraction of a box. Returns false if that was interrupted.
    pub(super) fn end_contraction(&mut self, bounds: &mut [Interval]) -> Result<bool, Empty> {
        let Context { gaps, structure, instance, meter, .. } = &mut self.context;
        gaps.finish(bounds, structure, &instance.constants, meter)?;
        instance.restore_fixed(structure, bounds);
        Ok(meter.spend(bounds.len()))
    }

    pub(super) fn is_wide(&self, variable: u32, bounds: &[Interval]) -> bool {
        let index = variable as usize;
        let domain = bounds[variable as usize];
        domain.width() > self.precision.of(index, domain) && halves(domain, false).is_some()
    }

    /// What to do with a box that is not settled: `split`, or `leaf` if no variable is left to split.
    pub(super) fn split_or(
        &mut self,
        bounds: &[Interval],
        split: Action,
        leaf: Action,
    ) -> Result<Action, Empty> {
        if self.find_candidates(bounds) {
            let overflows =
                !self.newton.linearization.is_usable && self.prover.evaluator.overflows(bounds);
            return Ok(if overflows { Action::Overflowing } else { split });
        }
        if self.prover.evaluator.refutes(bounds) { Err(Empty) } else { Ok(leaf) }
    }

    /// Lists the variables that the box may be split in. Returns whether there is one.
    fn find_candidates(&mut self, bounds: &[Interval]) -> bool {
        let structure = self.context.structure;
        let mut candidates = std::mem::take(&mut self.candidates);
        let is_open = |variable: &u32| match self.is_in_trial {
            true => halves(bounds[*variable as usize], false).is_some(),
            false => self.is_wide(*variable, bounds),
        };

        let block = self.context.block().or(self.is_in_trial.then_some(&structure.whole));
        let reals = block.map_or(&[][..], |block| &block.unknowns);
        candidates.clear();
        candidates.extend(reals.iter().chain(&structure.plan.integers).copied().filter(is_open));
        if !structure.plan.integers.is_empty() {
            candidates.sort_unstable();
        }
        self.candidates = candidates;
        !self.candidates.is_empty()
    }

    /// Whether the user has asked for splits by smear, whatever the class.
    pub(super) fn always_splits_by_smear(&self) -> bool {
        self.splitter.split.bisection == Bisection::Smear
    }

    /// Splits a box in one of the candidates.
    pub(super) fn split(&mut self, bounds: &[Interval], by_smear: bool, stack: &mut Stack) {
        let jacobian = &self.newton.linearization.jacobian[..];
        let has_jacobian =
            |block: &&Block| !block.rows.is_empty() && block.entries.len() == jacobian.len();
        let block = self.context.block().filter(|_| by_smear && self.splitter.wants_jacobian());
        let jacobian = block.filter(has_jacobian).map(|block| (block, jacobian));
        let candidates = Candidates {
            bounds,
            variables: &self.candidates,
            precision: &self.precision,
            jacobian,
        };

        if !self.prover.evaluator.integers_are_whole(bounds) {
            // What was solved for a range of integers must be solved again for each part.
            self.context.memory.block = 0;
        }
        self.context.memory.depth = self.context.memory.depth.wrapping_add(1);
        self.singularities.deferral = self.singularities.deferral.after_a_split();
        let singularities = self.singularities;
        let pieces = self.separator.as_ref().map(|own| own.pieces.clone()).unwrap_or_default();
        let mut push = |part: &[Interval], memory| {
            stack.push_with(part, History { memory, singularities }, pieces.clone());
        };
        let is_at_gap = self.splitter.split(&candidates, &self.context, &mut push);
        self.context.meter.splits += 1;
        self.context.meter.gap_splits += u64::from(is_at_gap);
    }
}
