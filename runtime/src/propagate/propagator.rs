//! The loop of chaotic iteration: take a function from the queue, apply it, and queue those that
//! read what it has narrowed. All lanes share the queue.

use super::effect::Effect;
use super::function::{Functions, ReductionFunction};
use super::options::Propagation;
use super::schedule::{AnyQueue, Queue};
use super::snapshot::Snapshot;
use super::workers::Workers;
use crate::contract::{Batch, Context, Empty, Filter, LaneFilter, Narrowed};
use boxprune_kernel::{Interval, Lanes, vectorized};

/// The weight of the latest revision in the running mean of the gain.
const RECENT: f64 = 0.125;

/// A set of reduction functions with its queue.
pub(super) struct Propagator<'m, L> {
    functions: Functions<'m>,
    workers: Workers<'m, L>,
    queue: AnyQueue,
    options: &'m Propagation,
    /// For a single box. It is made when first needed.
    batch: Option<Batch<L>>,
}

/// A width has changed enough to wake its readers if it is below `kept` · the old one − `floor`.
#[derive(Clone, Copy)]
struct Threshold<L> {
    kept: L,
    floor: L,
}

impl<'m, L: Lanes> Propagator<'m, L> {
    pub fn new(
        functions: Functions<'m>,
        workers: Workers<'m, L>,
        queue: AnyQueue,
        options: &'m Propagation,
    ) -> Self {
        Self { functions, workers, queue, options, batch: None }
    }

    /// Wakes the readers of a variable, or else all functions, and runs the queue until it is empty.
    fn propagate(
        &mut self,
        changed: Option<usize>,
        batch: &mut Batch<L>,
        context: &mut Context<'m>,
    ) {
        let Self { functions, workers, queue, options, .. } = self;
        match queue {
            AnyQueue::Cyclic(queue) => {
                run(queue, changed, functions, workers, options, batch, context)
            }
            AnyQueue::Agenda(queue) => {
                run(queue, changed, functions, workers, options, batch, context)
            }
        }
    }

    /// Sweeps until no bound of the first lane moves. The queue watches widths, whose rounding can
    /// hide a change in the last bit.
    #[cold]
    fn settle(&mut self, batch: &mut Batch<L>, last_revision: u64, context: &mut Context<'m>) {
        let mut before = Vec::new();
        while batch.live != 0
            && context.meter.revisions < last_revision
            && !context.meter.is_interrupted
        {
            let now = batch.first_lane();
            if now == before {
                break;
            }
            before = now;
            self.propagate(None, batch, context);
        }
    }
}

/// [`Propagator::propagate`], compiled for one kind of queue.
fn run<'m, L: Lanes, Q: Queue>(
    queue: &mut Q,
    changed: Option<usize>,
    functions: &Functions<'m>,
    workers: &mut Workers<'m, L>,
    options: &Propagation,
    batch: &mut Batch<L>,
    context: &mut Context<'m>,
) {
    match changed {
        Some(variable) => {
            let mut wakes = Q::Wakes::default();
            queue.wake(&mut wakes, variable, true);
            queue.end_waking(wakes);
        }
        None => queue.wake_all(),
    }

    vectorized!(L, || {
        let threshold = Threshold {
            kept: L::splat(1.0 - options.ratio),
            floor: L::splat(options.floor(context.floor)),
        };
        let mut recent_gain = 1.0f64.max(4.0 * options.min_gain);
        let mut revisions = 0;
        while let Some(index) = queue.next() {
            let function = &functions.list[index];
            let before =
                queue.wants_gains().then(|| (snapshot(function, batch), context.meter.work));
            let effect = workers.revise(function, batch, context);
            let has_changed = announce(function, effect, threshold, batch, queue);
            queue.done(index, effect.may_gain_again && has_changed);

            revisions += 1;
            context.meter.pass(queue.overhead());
            let mut goes_on =
                context.meter.spend(function.work) && revisions < options.max_revisions;
            if let Some((before, work_before)) = before {
                let after = snapshot(function, batch);
                let work = context.meter.work - work_before;
                if let Some(tally) = &mut context.meter.tally {
                    before.record(&after, work, tally.constraint(function.constraint));
                }
                let gain = before.gain(&after);
                queue.credit(index, gain / work as f64);
                recent_gain += RECENT * (gain - recent_gain);
                goes_on &= recent_gain >= options.min_gain;
            }
            if batch.live == 0 || !goes_on {
                queue.clear();
            }
        }
        context.meter.revisions += revisions;
    });
}

/// After a revision: drops the lanes that it has emptied, and wakes the readers of each variable that
/// it has narrowed enough. Returns whether there is such a variable.
#[inline(always)]
fn announce<L: Lanes, Q: Queue>(
    function: &ReductionFunction<'_>,
    effect: Effect,
    Threshold { kept, floor }: Threshold<L>,
    batch: &mut Batch<L>,
    queue: &mut Q,
) -> bool {
    let mut live = L::mask_of(batch.live);
    let mut changes = 0;
    let mut wakes = Q::Wakes::default();
    let domains = &batch.domains[..];
    let announced = &mut batch.announced[..batch.domains.len()];
    for &variable in function.writes() {
        let width = domains[variable as usize].width();
        let old = &mut announced[variable as usize];
        // A lane that is empty must not count as a change.
        live = live & L::splat(0.0).at_most(width);
        let has_changed = live & width.below(old.mul_add(kept, -floor));
        // A masked store would stall the next load of this value.
        *old = L::select(has_changed, width, L::splat(f64::INFINITY)).lesser(*old);
        changes |= L::set_of(has_changed);
        queue.wake(&mut wakes, variable as usize, L::set_of(has_changed) & effect.announced != 0);
    }
    queue.end_waking(wakes);
    batch.touch_words(&function.touches);
    batch.live = L::set_of(live);
    changes != 0
}

fn snapshot<L: Lanes>(function: &ReductionFunction<'_>, batch: &Batch<L>) -> Snapshot {
    Snapshot::new(function.writes(), batch.live, &|variable, lane| {
        batch.domains[variable].lane(lane)
    })
}

fn infinite_ends(bounds: &[Interval]) -> usize {
    let ends = |bound: &Interval| {
        usize::from(bound.lo().is_infinite()) + usize::from(bound.hi().is_infinite())
    };
    bounds.iter().map(ends).sum()
}

impl<'m, L: Lanes> Filter<'m> for Propagator<'m, L> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.workers.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let mut batch =
            self.batch.take().unwrap_or_else(|| Batch::new(bounds.len(), self.scratch()));
        let mut ends = infinite_ends(bounds);
        let result = loop {
            batch.load(bounds);
            batch.live = 1;
            let last_revision = context.meter.revisions.saturating_add(self.options.max_revisions);
            self.contract_lanes(&mut batch, None, context);
            if self.options.ratio == 0.0 && self.options.min_gain == 0.0 {
                self.settle(&mut batch, last_revision, context);
            }
            if batch.live == 0 {
                break Err(Empty);
            }

            batch.store(0, bounds);
            // A half-line is as wide as a line, so the queue has not heard of that change.
            if ends == 0 || std::mem::replace(&mut ends, infinite_ends(bounds)) == ends {
                break Ok(());
            }
        };
        self.batch = Some(batch);
        result
    }
}

impl<'m, L: Lanes> LaneFilter<'m, L> for Propagator<'m, L> {
    fn scratch(&self) -> usize {
        self.workers.scratch(&self.functions)
    }

    fn contract_lanes(
        &mut self,
        batch: &mut Batch<L>,
        changed: Option<usize>,
        context: &mut Context<'m>,
    ) {
        let intermediates = self.functions.intermediates.clone();
        let changed = changed.filter(|_| intermediates.is_empty());
        if !intermediates.is_empty() {
            batch.forget(intermediates);
        }
        self.propagate(changed, batch, context);
    }
}
