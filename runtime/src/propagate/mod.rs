//! Chaotic iteration: reduction functions, applied in a fair order until nothing is gained.
//!
//! After Monfroy, *Chaotic Iteration for Polynomial Constraints*, and Nait Abdallah and van Emden,
//! *Constraint Propagation as Information Maximization*. Every step only removes points that are
//! no solutions, so the iteration may stop at any time.

mod box_consistency;
mod function;
mod grouping;
mod mohc;
mod options;
mod primitive;
mod schedule;
mod simultaneous;
mod univariate;

pub use options::{Extension, Mohc, Narrowing, Propagation, Schedule};

pub(crate) use mohc::MonotonicityTest;

use crate::contract::{Batch, BoxedFilter, Context, Empty, Filter, Narrowed};
use crate::meter::bits_gained;
use crate::model::Structure;
use boxprune_kernel::{Interval, Lanes};
use function::{Functions, ReductionFunction};
use schedule::{Agenda, Cyclic, Queue};
use simultaneous::Simultaneous;

/// The weight of the latest revision in the running mean of the gain.
const RECENT: f64 = 0.125;

/// A set of reduction functions with its queue.
pub(crate) struct Propagator<'m, L, Q> {
    pub functions: Functions<'m, L>,
    queue: Q,
    options: &'m Propagation,
    /// For a single box. It is made when first needed.
    batch: Option<Batch<L>>,
}

impl Propagation {
    /// The smallest loss of width that wakes a function. A ratio of zero asks for the fixpoint itself.
    fn floor(&self, usual: f64) -> f64 {
        if self.ratio == 0.0 { 0.0 } else { usual }
    }

    /// The contractor that these options describe.
    pub(crate) fn build<'m, L: Lanes>(
        &'m self,
        structure: &'m Structure,
        is_measured: bool,
    ) -> BoxedFilter<'m, L> {
        let functions = Functions::new(self, structure);
        if self.schedule == Schedule::Simultaneous {
            return Box::new(Simultaneous::new(functions, self));
        }
        let is_plain = self.schedule == Schedule::Cyclic && self.min_gain == 0.0 && !is_measured;
        match Cyclic::new(&functions).filter(|_| is_plain) {
            Some(queue) => Box::new(Propagator { functions, queue, options: self, batch: None }),
            None => {
                let queue =
                    Agenda::new(&functions, self.schedule, is_measured || self.min_gain > 0.0);
                Box::new(Propagator { functions, queue, options: self, batch: None })
            }
        }
    }
}

impl<'m, L: Lanes, Q: Queue> Propagator<'m, L, Q> {
    #[inline(always)]
    fn propagate(&mut self, batch: &mut Batch<L>, context: &mut Context<'m, L>) {
        let kept = L::splat(1.0 - self.options.ratio);
        let floor = L::splat(self.options.floor(context.floor));
        let Functions { list, workers, .. } = &mut self.functions;
        let (mut recent_gain, mut revisions) = (1.0f64.max(4.0 * self.options.min_gain), 0);
        while let Some(index) = self.queue.next() {
            let function = &list[index];
            let before = self
                .queue
                .wants_gains()
                .then(|| (volume(function, batch), batch.live, context.meter.work));
            let effect = workers.revise(function, batch, context);
            let (mut live, mut changes) = (L::mask_of(batch.live), 0);
            let mut wakes = Q::Wakes::default();
            let (domains, announced) =
                (&batch.domains[..], &mut batch.announced[..batch.domains.len()]);
            for &variable in function.writes() {
                let (width, old) =
                    (domains[variable as usize].width(), &mut announced[variable as usize]);
                // A lane that is empty must not count as a change.
                live = live & L::splat(0.0).at_most(width);
                let has_changed = live & width.below(old.mul_add(kept, -floor));
                // A masked store would stall the next load of this value.
                *old = L::select(has_changed, width, L::splat(f64::INFINITY)).lesser(*old);
                changes |= L::set_of(has_changed);
                self.queue.wake(
                    &mut wakes,
                    variable as usize,
                    L::set_of(has_changed) & effect.announced != 0,
                );
            }
            self.queue.end_waking(wakes);
            batch.touch_words(&function.touches);
            batch.live = L::set_of(live);
            self.queue.done(index, effect.may_gain_again && changes != 0);
            revisions += 1;
            context.meter.pass(self.queue.overhead());
            let mut goes_on =
                context.meter.spend(function.work) && revisions < self.options.max_revisions;
            if let Some((volume_before, live_before, since)) = before {
                // The gain is followed in one lane, and the death of any counts as one bit.
                let same_lane = batch.live.trailing_zeros() == live_before.trailing_zeros();
                let bits = if same_lane { volume_before - volume(function, batch) } else { 0.0 };
                let gain = bits + f64::from((live_before ^ batch.live).count_ones());
                let work = context.meter.work - since;
                self.queue.credit(index, gain / work as f64);
                if let Some(tally) = &mut context.meter.tally {
                    let account = tally.constraints.entry(function.constraint).or_default();
                    account.record(work, (batch.live != 0).then_some(bits));
                    account.lanes += u64::from(live_before.count_ones());
                }
                recent_gain += RECENT * (gain - recent_gain);
                goes_on &= recent_gain >= self.options.min_gain;
            }
            if batch.live == 0 || !goes_on {
                self.queue.clear();
            }
        }
        context.meter.revisions += revisions;
    }

    /// Sweeps until no bound of the first lane moves. The queue watches widths, whose rounding can
    /// hide a change in the last bit.
    #[cold]
    fn settle(&mut self, batch: &mut Batch<L>, last_revision: u64, context: &mut Context<'m, L>) {
        let mut before = Vec::new();
        while batch.live != 0
            && context.meter.revisions < last_revision
            && !context.meter.is_interrupted
        {
            let now: Vec<_> = batch.domains.iter().map(|domain| domain.lane(0)).collect();
            if now == before {
                break;
            }
            before = now;
            self.queue.wake_all();
            L::vectorized(
                #[inline(always)]
                || self.propagate(batch, context),
            );
        }
    }
}

/// log₂ of the volume of what a function narrows, in the first live lane, up to a constant.
fn volume<L: Lanes>(function: &ReductionFunction<'_>, batch: &Batch<L>) -> f64 {
    let lane = batch.live.trailing_zeros() as usize % L::WIDTH;
    let widths = function
        .writes()
        .iter()
        .map(|&variable| batch.domains[variable as usize].lane(lane).raw().width());
    -widths.map(|width| bits_gained(f64::INFINITY, width)).sum::<f64>()
}

impl<'m, L: Lanes, Q: Queue> Filter<'m, L> for Propagator<'m, L, Q> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m, L>) -> Narrowed {
        self.functions.begin(bounds, context)
    }

    fn scratch(&self) -> usize {
        self.functions.scratch
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m, L>) -> Narrowed {
        let mut batch =
            self.batch.take().unwrap_or_else(|| Batch::new(bounds.len(), self.functions.scratch));
        let infinite_ends = |bounds: &[Interval]| {
            bounds
                .iter()
                .map(|bound| {
                    usize::from(bound.lo().is_infinite()) + usize::from(bound.hi().is_infinite())
                })
                .sum::<usize>()
        };
        let mut ends = infinite_ends(bounds);
        let result = loop {
            L::vectorized(
                #[inline(always)]
                || batch.load(bounds),
            );
            batch.live = 1;
            let last_revision = context.meter.revisions.saturating_add(self.options.max_revisions);
            self.contract_lanes(&mut batch, None, context);
            if self.options.ratio == 0.0 && self.options.min_gain == 0.0 {
                self.settle(&mut batch, last_revision, context);
            }
            if batch.live == 0 {
                break Err(Empty);
            }
            bounds
                .iter_mut()
                .zip(&batch.domains)
                .for_each(|(bound, domain)| *bound = domain.lane(0));
            // A half-line is as wide as a line, so the queue has not heard of that change.
            if ends == 0 || std::mem::replace(&mut ends, infinite_ends(bounds)) == ends {
                break Ok(());
            }
        };
        self.batch = Some(batch);
        result
    }

    fn contract_lanes(
        &mut self,
        batch: &mut Batch<L>,
        changed: Option<usize>,
        context: &mut Context<'m, L>,
    ) {
        L::vectorized(
            #[inline(always)]
            || {
                let intermediates = self.functions.intermediates.clone();
                match changed.filter(|_| intermediates.is_empty()) {
                    Some(variable) => {
                        let mut wakes = Q::Wakes::default();
                        self.queue.wake(&mut wakes, variable, true);
                        self.queue.end_waking(wakes);
                    }
                    None => self.queue.wake_all(),
                }
                for index in intermediates {
                    batch.set(index, Interval::ENTIRE);
                }
                self.propagate(batch, context);
            },
        );
    }
}
