//! The simultaneous 2B operator, with dynamic cycle simplification and P2B.
//!
//! After Lebbah and Lhomme, *Accelerating filtering techniques for numeric CSPs* (2002). Each round
//! applies every waiting function to the same box. That takes more revisions than the queued
//! order, but gives the regular sequences on which both accelerations are defined.

use super::function::{Functions, ReductionFunction};
use super::options::Propagation;
use super::workers::Workers;
use crate::contract::{Batch, Context, Empty, Filter, Narrowed, Predictor, has_shrunk, narrow};
use boxprune_kernel::{Interval, Lanes, vectorized};

/// The longest cycle that is looked for, in rounds.
const LONGEST_PERIOD: usize = 6;
/// A cycle must be seen this often in a row.
const REPEATS: usize = 3;

/// A function, and a variable of which it gave the best bound in a round.
type Relevant = (u32, u32);

/// Applies one function at a time to a single box, on whatever back end.
trait ReviseBox<'m>: Send {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed;
    /// Takes the box that the next revisions start from, but for what they read.
    fn load(&mut self, bounds: &[Interval]);
    /// Returns whether the box is still alive.
    fn revise(
        &mut self,
        function: &ReductionFunction<'m>,
        bounds: &[Interval],
        context: &mut Context<'m>,
    ) -> bool;
    /// What the last revision has left of an interval that it read.
    fn domain(&self, index: usize) -> Interval;
}

struct FirstLane<'m, L> {
    workers: Workers<'m, L>,
    batch: Batch<L>,
}

impl<'m, L: Lanes> ReviseBox<'m> for FirstLane<'m, L> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.workers.begin(bounds, context)
    }

    fn load(&mut self, bounds: &[Interval]) {
        self.batch.load(bounds);
    }

    fn revise(
        &mut self,
        function: &ReductionFunction<'m>,
        bounds: &[Interval],
        context: &mut Context<'m>,
    ) -> bool {
        vectorized!(L, || {
            for &variable in function.reads.iter() {
                self.batch.set(variable as usize, bounds[variable as usize]);
            }
        });
        self.batch.live = 1;
        self.workers.revise(function, &mut self.batch, context);
        self.batch.live != 0
    }

    fn domain(&self, index: usize) -> Interval {
        self.batch.domains[index].lane(0)
    }
}

pub(super) struct Simultaneous<'m> {
    functions: Functions<'m>,
    options: &'m Propagation,
    readers: Vec<Vec<u32>>,
    reviser: Box<dyn ReviseBox<'m> + 'm>,
    /// The box of this round, and the intersection of the functions' results.
    current: Vec<Interval>,
    next: Vec<Interval>,
    /// Each interval as it was when it last woke its readers.
    announced: Vec<Interval>,
    is_waiting: Vec<bool>,
    /// For each lower and upper bound, the function that moved it furthest in this round.
    movers: Vec<[Option<u32>; 2]>,
    /// The relevant projections of the latest rounds, the newest first.
    history: Vec<Vec<Relevant>>,
    rounds: usize,
    cycle: Vec<Relevant>,
    postponed: Vec<u32>,
    predictor: Predictor,
}

impl<'m> Simultaneous<'m> {
    pub fn new<L: Lanes>(
        functions: Functions<'m>,
        workers: Workers<'m, L>,
        options: &'m Propagation,
    ) -> Self {
        let batch = Batch::new(functions.intermediates.start, workers.scratch(&functions));
        Self::with(functions, Box::new(FirstLane { workers, batch }), options)
    }

    fn with(
        functions: Functions<'m>,
        reviser: Box<dyn ReviseBox<'m> + 'm>,
        options: &'m Propagation,
    ) -> Self {
        let size = functions.intermediates.end;
        Self {
            readers: functions.readers(),
            reviser,
            current: vec![Interval::ENTIRE; size],
            next: Vec::new(),
            announced: Vec::new(),
            is_waiting: vec![true; functions.list.len()],
            movers: vec![[None; 2]; size],
            history: vec![Vec::new(); LONGEST_PERIOD * REPEATS],
            rounds: 0,
            cycle: Vec::new(),
            postponed: Vec::new(),
            predictor: Predictor::default(),
            functions,
            options,
        }
    }

    /// Applies a function to the current box, and narrows the next by the result.
    fn apply(&mut self, index: u32, context: &mut Context<'m>) -> Narrowed {
        let function = &self.functions.list[index as usize];
        let is_alive = self.reviser.revise(function, &self.current, context);
        context.meter.revisions += 1;
        context.meter.spend(function.work);
        for variable in function.writes().iter().map(|&variable| variable as usize) {
            let (old, new) = (self.next[variable], self.reviser.domain(variable));
            for (mover, has_moved) in
                self.movers[variable].iter_mut().zip([new.lo() > old.lo(), new.hi() < old.hi()])
            {
                *mover = if has_moved { Some(index) } else { *mover };
            }
            narrow(&mut self.next[variable], new)?;
        }
        if is_alive { Ok(()) } else { Err(Empty) }
    }

    /// Whether an interval has shrunk enough since it was last announced. If so, it now is.
    fn announce(&mut self, variable: usize, floor: f64) -> bool {
        let range = variable..=variable;
        let has_changed = has_shrunk(
            &self.announced[range.clone()],
            &self.next[range],
            self.options.ratio,
            self.options.floor(floor),
        );
        if has_changed {
            self.announced[variable] = self.next[variable];
        }
        has_changed
    }

    /// One round. Returns whether any function waits for the next.
    fn round(&mut self, context: &mut Context<'m>) -> Result<bool, Empty> {
        context.meter.pass(self.is_waiting.len() + self.current.len());
        self.movers.fill([None; 2]);
        for index in 0..self.is_waiting.len() {
            if std::mem::take(&mut self.is_waiting[index]) && !context.meter.is_interrupted {
                self.apply(index as u32, context)?;
            }
        }
        self.current.copy_from_slice(&self.next);
        for variable in 0..self.current.len() {
            if self.announce(variable, context.floor) {
                for &reader in &self.readers[variable] {
                    self.is_waiting[reader as usize] = true;
                }
            }
        }
        Ok(self.is_waiting.contains(&true))
    }

    /// Notes this round's relevant projections, and returns their period if they have one.
    fn period(&mut self) -> Option<usize> {
        // The oldest round gives up its list.
        let mut relevant = self.history.pop().unwrap_or_default();
        relevant.clear();
        for (variable, movers) in self.movers.iter().enumerate() {
            for &mover in movers.iter().flatten() {
                relevant.push((mover, variable as u32));
            }
        }
        self.history.insert(0, relevant);
        self.rounds += 1;

        let repeats = |period: &usize| {
            (0..period * (REPEATS - 1)).all(|age| self.history[age] == self.history[age + period])
        };
        (1..=LONGEST_PERIOD.min(self.rounds / REPEATS)).find(repeats)
    }

    /// Iterates the projections that drive a cycle to their fixpoint, and then applies those that
    /// only followed it.
    fn simplify(&mut self, period: usize, context: &mut Context<'m>) -> Narrowed {
        self.cycle.clear();
        for relevant in &self.history[..period] {
            self.cycle.extend_from_slice(relevant);
        }
        self.cycle.sort_unstable();
        self.cycle.dedup();

        // A projection that feeds no other in the cycle only follows it.
        self.postponed.clear();
        let feeds = |&(function, variable): &Relevant, &(other, written): &Relevant| {
            (function, variable) != (other, written)
                && self.readers[variable as usize].contains(&other)
                && (function != other || variable == written)
        };
        while let Some(idle) =
            self.cycle.iter().position(|own| !self.cycle.iter().any(|other| feeds(own, other)))
        {
            self.postponed.push(self.cycle.remove(idle).0);
            context.meter.pass((idle + 1) * self.cycle.len());
            if !context.meter.spend(0) {
                return Ok(());
            }
        }

        let mut is_moving = true;
        while std::mem::take(&mut is_moving) && !context.meter.is_interrupted {
            for position in 0..self.cycle.len() {
                let (function, variable) = self.cycle[position];
                if position == 0 || self.cycle[position - 1].0 != function {
                    self.apply_now(function, context)?;
                }
                is_moving |= self.announce(variable as usize, context.floor);
            }
        }
        while let Some(function) = self.postponed.pop() {
            self.apply_now(function, context)?;
        }
        self.is_waiting.fill(true);
        self.rounds = 0;
        Ok(())
    }

    fn apply_now(&mut self, function: u32, context: &mut Context<'m>) -> Narrowed {
        self.apply(function, context)?;
        for &variable in self.functions.list[function as usize].writes() {
            self.current[variable as usize] = self.next[variable as usize];
        }
        Ok(())
    }
}

impl<'m> Filter<'m> for Simultaneous<'m> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.reviser.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let (own, intermediates) = self.current.split_at_mut(bounds.len());
        own.copy_from_slice(bounds);
        intermediates.fill(Interval::ENTIRE);
        self.next.clone_from(&self.current);
        self.announced.clone_from(&self.current);
        self.reviser.load(bounds);
        self.is_waiting.fill(true);
        self.predictor.reset();
        self.rounds = 0;

        let start = context.meter.revisions;
        let variables = context.structure.variables();
        while self.round(context)? && context.meter.revisions - start < self.options.max_revisions {
            if context.may_give_up && self.predictor.predicts_survival(&self.current[..variables]) {
                break;
            }
            if let Some(period) = self.options.simplify_cycles.then(|| self.period()).flatten() {
                self.simplify(period, context)?;
            }
        }
        bounds.copy_from_slice(&self.current[..bounds.len()]);
        Ok(())
    }
}
