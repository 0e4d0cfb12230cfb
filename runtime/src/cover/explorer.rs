//! Branch and prune: what happens at one node of the search.

use super::frontier::{Frontier, Order};
use crate::boxes::{Boxes, Kind};
use crate::contract::{BoxedFilter, Context, Empty, Memory, Narrowed};
use crate::meter::{Deadline, Meter, bits_gained};
use crate::model::{Block, Class, Instance, Structure};
use crate::newton::{Newton, NewtonStep, Proof};
use crate::precision::Precision;
use crate::proof::{Evaluator, InnerContraction, Truth};
use crate::solver::Solver;
use crate::split::{Bisection, Candidates, Splitter, halves};
use crate::statistics::{Statistics, Tally};
use boxprune_kernel::{Interval, Lanes, Task};
use std::sync::Arc;

/// Newton steps repeat while some unknown loses this share of its width.
const NEWTON_GAIN: f64 = 0.2;
/// The nodes that a box at the precision gets, to be settled after all. Distinct roots can be
/// closer than the precision.
const LAST_TRY_NODES: u32 = 32;
/// The same for a box that overflow blinds, which other constraints may still exclude.
const OVERFLOW_TRY_NODES: u32 = 256;

/// The least work of an attempt at a proof, beside what its steps count.
const PROOF_WORK: usize = 1_000;
/// A straddling root is paved with boxes of about 2 to minus this power of its volume. With many
/// unknowns even a coarse precision would take far more.
const PAVING_BITS: f64 = 12.0;

/// One thread's share of a search, on whatever back end.
pub(crate) trait Explore: Send {
    /// Takes a model value and a precision, for a new search.
    fn prepare(
        &mut self,
        instance: &Arc<Instance>,
        precision: &Arc<Precision>,
        deadline: &Deadline,
    );
    /// Contracts a box with the strategy alone.
    fn contract(&mut self, bounds: &mut [Interval]) -> Narrowed;
    /// Explores the next box of a frontier. Returns false if it was interrupted, and put the box back.
    fn explore(&mut self, frontier: &mut Frontier, found: &mut Boxes) -> bool;
    /// Whether a box holds exactly one root of the equations, or none, as far as `meter` lets
    /// that be proved.
    fn isolates(&mut self, bounds: &[Interval], meter: &mut Meter) -> bool;
    /// Whether a box is proved to hold a solution, by evaluation alone.
    fn holds_a_solution(&mut self, bounds: &[Interval], meter: &mut Meter) -> bool;
    /// The work so far, in the meter's units.
    fn work(&self) -> u64;
    /// Moves its counts into the totals.
    fn hand_over(&mut self, statistics: &mut Statistics);
}

/// Makes an explorer on a back end.
pub(crate) struct NewExplorer<'a, 'm> {
    pub solver: &'m Solver,
    pub structure: &'m Structure,
    pub instance: &'a Arc<Instance>,
}

impl<'m> Task for NewExplorer<'_, 'm> {
    type Output = Box<dyn Explore + 'm>;

    fn run<L: Lanes>(self) -> Self::Output {
        let Self { solver, structure, instance } = self;
        let mut context = Context::new(structure, instance, solver.split.search);
        if solver.split.bisection == Bisection::Auto && !solver.strategy.is_without_newton {
            context.blocks = &structure.blocks;
        }
        Box::new(Explorer {
            solver,
            context,
            strategy: solver.strategy.build::<L>(structure, solver.is_measured),
            newton: Newton::new::<L>(structure),
            evaluator: Evaluator::new(structure, instance, &solver.strategy),
            splitter: Splitter::new(solver.split),
            inner: InnerContraction::new::<L>(structure),
            precision: Arc::default(),
            node: Vec::new(),
            copy: Vec::new(),
            candidates: Vec::new(),
            trial: Trial { frontier: Frontier::new(structure.size()), node: Vec::new() },
            statistics: Statistics::default(),
            work_handed_over: 0,
        })
    }
}

/// The small search that settles one box, or fails.
struct Trial {
    frontier: Frontier,
    node: Vec<Interval>,
}

struct Explorer<'m> {
    solver: &'m Solver,
    context: Context<'m>,
    strategy: BoxedFilter<'m>,
    newton: Newton,
    evaluator: Evaluator<'m>,
    splitter: Splitter,
    inner: InnerContraction,
    precision: Arc<Precision>,
    node: Vec<Interval>,
    copy: Vec<Interval>,
    /// The variables that the node may be split in, in order.
    candidates: Vec<u32>,
    trial: Trial,
    statistics: Statistics,
    work_handed_over: u64,
}

/// What is left to do with a box that may hold a solution.
enum Verdict {
    /// Nothing: it has been reported.
    Settled,
    /// Split it in one of the candidates.
    Split,
    /// It is as narrow as was asked, and not proved.
    Narrow,
    /// Splitting it would tell no more.
    Unsplittable,
    /// Overflow blinds a constraint on all of it.
    Overflowing,
    Interrupted,
}

/// What became of the root that a box may hold.
enum Root {
    Reported,
    /// Uncertain constants spread it over a box of which a part is no solution, or may be none.
    Straddling,
    Unproved,
}

impl Explore for Explorer<'_> {
    fn prepare(
        &mut self,
        instance: &Arc<Instance>,
        precision: &Arc<Precision>,
        deadline: &Deadline,
    ) {
        let context = &mut self.context;
        (context.instance, context.floor) = (Arc::clone(instance), precision.floor());
        context.meter = Meter::new(deadline.clone(), self.solver.is_measured.then(Tally::default));
        self.work_handed_over = 0;
        self.evaluator.set_instance(instance);
        self.precision = Arc::clone(precision);
    }

    fn contract(&mut self, bounds: &mut [Interval]) -> Narrowed {
        self.context.memory = Memory::default();
        self.context.gaps.clear();
        self.strategy.begin(bounds, &mut self.context)?;
        self.strategy.contract(bounds, &mut self.context)
    }

    fn explore(&mut self, frontier: &mut Frontier, found: &mut Boxes) -> bool {
        let mut node = std::mem::take(&mut self.node);
        let Some(memory) = frontier.pop(self.solver.order == Order::DepthFirst, &mut node) else {
            return true;
        };
        self.context.memory = memory;
        let verdict = self.examine(&mut node, false, found);
        let is_done = match verdict {
            Err(Empty) | Ok(Verdict::Settled) => true,
            Ok(Verdict::Split) => {
                self.split(&node, frontier);
                true
            }
            Ok(Verdict::Interrupted) => false,
            Ok(verdict) => self.conclude(&mut node, &verdict, found),
        };
        if !is_done {
            frontier.push(&node, memory);
        }
        self.node = node;
        is_done
    }

    fn isolates(&mut self, bounds: &[Interval], meter: &mut Meter) -> bool {
        if !meter.spend(PROOF_WORK) {
            return false;
        }
        std::mem::swap(&mut self.context.meter, meter);
        let proof = self.prove(bounds);
        std::mem::swap(&mut self.context.meter, meter);
        proof != Ok(Proof::Failed)
    }

    fn holds_a_solution(&mut self, bounds: &[Interval], meter: &mut Meter) -> bool {
        let forms = &self.context.structure.constraints;
        meter.spend(PROOF_WORK + forms.iter().map(|form| form.evaluate.work).sum::<usize>())
            && self.evaluator.holds_a_solution(bounds)
    }

    fn work(&self) -> u64 {
        self.context.meter.work
    }

    fn hand_over(&mut self, statistics: &mut Statistics) {
        let meter = &mut self.context.meter;
        self.statistics.revisions = std::mem::take(&mut meter.revisions);
        self.statistics.work =
            meter.work - std::mem::replace(&mut self.work_handed_over, meter.work);
        self.statistics.tally = meter.tally.as_mut().map(std::mem::take).unwrap_or_default();
        statistics.absorb(std::mem::take(&mut self.statistics));
    }
}

impl<'m> Explorer<'m> {
    /// Contracts a box, and reports it if it is proved. `in_trial`, the precision does not count.
    fn examine(
        &mut self,
        bounds: &mut [Interval],
        in_trial: bool,
        found: &mut Boxes,
    ) -> Result<Verdict, Empty> {
        self.statistics.nodes += 1;
        self.context.gaps.clear();
        self.strategy.begin(bounds, &mut self.context)?;
        let class = self.context.structure.class;
        let step = self.prune(bounds)?;
        let Context { gaps, structure, instance, meter, .. } = &mut self.context;
        gaps.finish(bounds, structure, &instance.constants, meter)?;
        if !meter.spend(bounds.len()) {
            return Ok(Verdict::Interrupted);
        }
        if class == Class::Region {
            let Self { inner, precision, evaluator, context, .. } = self;
            if inner.peel(bounds, precision, evaluator, context, found)? {
                return Ok(Verdict::Settled);
            }
            context.gaps.fit(bounds)?;
        }
        let is_thick = self.context.instance.is_thick;
        let is_solved = self.context.block().is_none();
        if class == Class::Points && (is_solved || (is_thick && step.is_regular)) {
            match self.settle_root(bounds, found)? {
                Root::Reported => return Ok(Verdict::Settled),
                Root::Straddling if !in_trial => return Ok(self.pave(bounds)),
                Root::Straddling | Root::Unproved => {}
            }
        }
        if self.find_candidates(bounds, in_trial) {
            let overflows =
                !self.newton.linearization.is_usable && self.evaluator.overflows(bounds);
            return Ok(if overflows { Verdict::Overflowing } else { Verdict::Split });
        }
        match self.evaluator.solution(bounds) {
            Truth::Never => Err(Empty),
            _ if in_trial || (step.is_rounding_bound && !is_thick) => Ok(Verdict::Unsplittable),
            _ => Ok(Verdict::Narrow),
        }
    }

    /// The strategy and Newton steps, on one block after another while each gets solved.
    fn prune(&mut self, bounds: &mut [Interval]) -> Result<NewtonStep, Empty> {
        let is_by_points = self.context.structure.class == Class::Points;
        let mut needs_strategy = true;
        loop {
            if needs_strategy {
                self.strategy.contract(bounds, &mut self.context)?;
            }
            let Some(block) = self.context.block() else { return Ok(NewtonStep::default()) };
            let step = self.newton_steps(block, bounds)?;
            let is_rounding_bound = step.is_rounding_bound
                && (step.is_regular || !self.context.instance.is_thick)
                && self.evaluator.integers_are_whole(bounds);
            let is_solved = is_by_points
                && (is_rounding_bound
                    || block.unknowns.iter().all(|&variable| !self.is_wide(variable, bounds)));
            if self.context.meter.is_interrupted || !is_solved {
                return Ok(step);
            }
            self.context.memory.block += 1;
            let Some(next) = self.context.block() else { return Ok(step) };
            // A block that propagation has already solved needs none of its own.
            needs_strategy = next.unknowns.iter().any(|&variable| self.is_wide(variable, bounds));
        }
    }

    /// Newton steps while they pay. Returns the last.
    fn newton_steps(
        &mut self,
        block: &'m Block,
        bounds: &mut [Interval],
    ) -> Result<NewtonStep, Empty> {
        if self.solver.strategy.is_without_newton || block.rows.is_empty() {
            self.newton.linearization.is_usable = false;
            if self.splitter.wants_jacobian() {
                self.newton.linearize(block, bounds, &mut self.context)?;
            }
            return Ok(NewtonStep::default());
        }
        let since = self.context.meter.work;
        if self.solver.is_measured {
            bounds[..self.context.structure.variables()].clone_into(&mut self.copy);
        }
        let result = loop {
            match self.newton.step(block, bounds, &mut self.context) {
                Ok(step)
                    if step.gain > NEWTON_GAIN
                        && !step.is_rounding_bound
                        && self.is_above_floor(block, bounds) => {}
                result => break result,
            }
        };
        self.context.meter.record("newton", since, &self.copy, result.is_ok().then_some(bounds));
        result
    }

    fn is_above_floor(&self, block: &Block, bounds: &[Interval]) -> bool {
        let floor = if self.context.structure.class == Class::Points {
            self.context.floor
        } else {
            f64::INFINITY
        };
        block.unknowns.iter().any(|&variable| bounds[variable as usize].raw().width() > floor)
    }

    fn is_wide(&self, variable: u32, bounds: &[Interval]) -> bool {
        let (index, domain) = (variable as usize, bounds[variable as usize]);
        domain.width() > self.precision.of(index, domain) && halves(domain, false).is_some()
    }

    /// Lists the variables that the box may be split in. Returns whether there is one.
    fn find_candidates(&mut self, bounds: &[Interval], in_trial: bool) -> bool {
        let structure = self.context.structure;
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        let is_open = |variable: &u32| {
            if in_trial {
                halves(bounds[*variable as usize], false).is_some()
            } else {
                self.is_wide(*variable, bounds)
            }
        };
        let block = self.context.block().or(in_trial.then_some(&structure.whole));
        candidates
            .extend(block.into_iter().flat_map(|block| &block.unknowns).copied().filter(is_open));
        if !structure.plan.integers.is_empty() {
            candidates.extend(structure.plan.integers.iter().copied().filter(is_open));
            candidates.sort_unstable();
        }
        self.candidates = candidates;
        !self.candidates.is_empty()
    }

    fn split(&mut self, bounds: &[Interval], frontier: &mut Frontier) {
        let uses_smear = self.context.structure.class == Class::Points
            || self.solver.split.bisection == Bisection::Smear;
        let block = self
            .context
            .block()
            .filter(|block| uses_smear && self.splitter.wants_jacobian() && !block.rows.is_empty());
        let jacobian = &self.newton.linearization.jacobian[..];
        let jacobian = block
            .filter(|block| block.entries.len() == jacobian.len())
            .map(|block| (block, jacobian));
        let candidates = Candidates {
            bounds,
            variables: &self.candidates,
            precision: &self.precision,
            jacobian,
        };
        if !self.evaluator.integers_are_whole(bounds) {
            // What was solved for a range of integers must be solved again for each part.
            self.context.memory.block = 0;
        }
        let is_at_gap = self.splitter.split(&candidates, &self.context, &mut self.copy, frontier);
        self.statistics.splits += 1;
        self.statistics.gap_splits += u64::from(is_at_gap);
    }

    /// Proves the blocks in turn. The root's enclosure is then in `self.copy`.
    fn prove(&mut self, bounds: &[Interval]) -> Result<Proof, Empty> {
        bounds.clone_into(&mut self.copy);
        if self.solver.strategy.is_without_newton || !self.evaluator.integers_are_whole(bounds) {
            return Ok(Proof::Failed);
        }
        let (newton, copy, blocks) =
            (&mut self.newton, &mut self.copy, &self.context.structure.blocks);
        self.context.on_part(|context| {
            for block in blocks.iter().filter(|block| !block.rows.is_empty()) {
                if block.unknowns.is_empty() || newton.prove(block, copy, context)? == Proof::Failed
                {
                    return Ok(Proof::Failed);
                }
            }
            Ok(Proof::Root)
        })
    }

    /// Reports the one root that a box may hold, if that can be proved.
    fn settle_root(&mut self, bounds: &[Interval], found: &mut Boxes) -> Result<Root, Empty> {
        if self.prove(bounds)? == Proof::Failed {
            return Ok(Root::Unproved);
        }
        let variables = self.context.structure.variables();
        if self
            .copy
            .iter()
            .zip(&bounds[..variables])
            .any(|(root, bound)| root.intersect(*bound).is_empty())
        {
            // It belongs to a neighbour.
            return Err(Empty);
        }
        let kind = self.evaluator.root(&mut self.copy).ok_or(Empty)?;
        let straddles = self.context.instance.is_thick
            && match kind {
                Kind::Boundary => {
                    !self.evaluator.conditions_nearly_hold(&self.copy, &self.precision)
                }
                kind => kind == Kind::Unknown,
            };
        if straddles {
            return Ok(Root::Straddling);
        }
        found.push(kind, &self.copy);
        Ok(Root::Reported)
    }

    /// Goes on, in all unknowns at once, with a part of the straddling root in `self.copy`.
    fn pave(&mut self, bounds: &[Interval]) -> Verdict {
        let unknowns = self.context.structure.whole.unknowns.iter().copied();
        self.candidates = unknowns.filter(|&variable| self.is_wide(variable, bounds)).collect();
        let bits = |&variable: &u32| {
            let index = variable as usize;
            let root = self.copy[index].intersect(self.context.instance.outer[index]);
            bits_gained(root.width(), bounds[index].width())
        };
        if self.candidates.is_empty()
            || self.candidates.iter().map(bits).sum::<f64>() >= PAVING_BITS
        {
            return Verdict::Unsplittable;
        }
        self.context.memory.block = 0;
        self.newton.linearization.jacobian.clear();
        Verdict::Split
    }

    /// Reports a box that is not to be split. Returns false if it was interrupted.
    fn conclude(&mut self, bounds: &mut [Interval], verdict: &Verdict, found: &mut Boxes) -> bool {
        let class = self.context.structure.class;
        let nodes = match verdict {
            Verdict::Overflowing => OVERFLOW_TRY_NODES,
            Verdict::Narrow
                if class == Class::Points && !self.solver.strategy.is_without_newton =>
            {
                LAST_TRY_NODES
            }
            _ => 0,
        };
        if nodes > 0 && self.try_to_settle(bounds, nodes, found) {
            return true;
        }
        let passes = if class == Class::Manifold { self.curve_passes(bounds) } else { Ok(false) };
        if self.context.meter.is_interrupted {
            return false;
        }
        match passes {
            Ok(true) => found.push(Kind::Exists, bounds),
            Ok(false) => found.push(Kind::Unknown, bounds),
            Err(Empty) => {}
        }
        true
    }

    /// The parametric Newton test: some unknowns are solved for, for all values of the others, or
    /// else for the others' centre. The box grows to hold the root, if that is just outside.
    fn curve_passes(&mut self, bounds: &mut [Interval]) -> Result<bool, Empty> {
        if self.prove(bounds)? == Proof::Root {
            let variables = self.context.structure.variables();
            let is_near = |(root, bound): (&Interval, &Interval)| {
                root.hull(*bound).width() <= 2.0 * bound.width() + self.context.floor
            };
            if self.copy.iter().zip(&*bounds).all(is_near)
                && self.evaluator.conditions(&self.copy) == Truth::Always
            {
                bounds[..variables]
                    .iter_mut()
                    .zip(&self.copy)
                    .for_each(|(bound, root)| *bound = bound.hull(*root));
                return Ok(true);
            }
        }
        let mut centre = std::mem::take(&mut self.trial.node);
        centre.clear();
        centre.extend(bounds.iter().map(|bound| Interval::point(bound.mid())));
        let is_proved = self.prove_near(&centre, bounds);
        self.trial.node = centre;
        Ok(is_proved || self.evaluator.holds_a_solution(bounds))
    }

    /// Whether Newton's method, from a point, proves a solution inside `bounds`.
    fn prove_near(&mut self, point: &[Interval], bounds: &[Interval]) -> bool {
        let variables = self.context.structure.variables();
        self.prove(point) == Ok(Proof::Root)
            && self.copy[..variables].iter().zip(bounds).all(|(root, bound)| root.is_subset(*bound))
            && self.evaluator.conditions(&self.copy) == Truth::Always
    }

    /// Searches a box beyond the precision, and keeps the results only if all of it is settled.
    fn try_to_settle(&mut self, bounds: &[Interval], nodes: u32, found: &mut Boxes) -> bool {
        let empty = Trial { frontier: Frontier::new(bounds.len()), node: Vec::new() };
        let (mut trial, before) = (std::mem::replace(&mut self.trial, empty), found.len());
        trial.frontier.clear();
        trial.frontier.push(bounds, Memory { block: 0, ..self.context.memory });
        let mut is_settled = false;
        for _ in 0..nodes {
            let Some(memory) = trial.frontier.pop(true, &mut trial.node) else {
                is_settled = true;
                break;
            };
            self.context.memory = memory;
            match self.examine(&mut trial.node, true, found) {
                Err(Empty) | Ok(Verdict::Settled) => {}
                Ok(Verdict::Split | Verdict::Overflowing) => {
                    self.context.memory.block = memory.block;
                    self.newton.linearization.jacobian.clear();
                    self.split(&trial.node, &mut trial.frontier);
                }
                Ok(_) => break,
            }
        }
        is_settled &= (before..found.len()).all(|index| found.get(index).0 != Kind::Unknown);
        if !is_settled {
            found.truncate(before);
        }
        self.trial = trial;
        is_settled
    }
}
