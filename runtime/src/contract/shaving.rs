//! 3BCID, with the slices of a variable in the lanes.
//!
//! After Trombettoni and Chabert, *Constructive Interval Disjunction* (2007). A variable is cut
//! into slices, and all are contracted together. The hull of the survivors is 3B shaving at both
//! ends and the constructive disjunction at once. It costs about one propagation for each variable.

use super::batch::Batch;
use super::context::Context;
use super::gaps::GapSearch;
use super::union::Union;
use super::{BoxedFilter, BoxedLaneFilter, Empty, Filter, LaneByLane, Narrowed};
use crate::model::OnLanes;
use boxprune_kernel::{Interval, Intervals, Lanes, Vector, vectorized};

/// A back end with fewer lanes makes two passes.
const FEWEST_SLICES: usize = 4;
const MOST_SLICES: usize = 8;
/// Below this width, beside its magnitude, an interval has only a few hundred floats.
const NARROWEST: f64 = 1e-13;

/// A filter that can also shave, on whatever back end.
pub(crate) trait ShavingFilter<'m>: Filter<'m> {
    /// Takes the box that the next calls of `shave` work on. Nothing else may change it meanwhile.
    fn load(&mut self, bounds: &[Interval], context: &Context<'m>);

    /// Shaves a variable. Returns the gain: the shares of their widths that all variables lost.
    fn shave(
        &mut self,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty>;

    /// Narrows a box that may be taken as contracted already, but for some variables.
    fn contract_from(
        &mut self,
        changed: &mut dyn Iterator<Item = u32>,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed;
}

/// A filter, and what it takes to run it on slices.
pub(crate) struct Shaver<'m, L> {
    inner: BoxedLaneFilter<'m, L>,
    batch: Batch<L>,
    /// The hull of the survivors of a first pass, for each interval that it touched.
    hulls: Vec<Option<Interval>>,
    aside: Vec<usize>,
}

/// For a filter that takes one slice at a time. `size` is the number of intervals in a box.
impl<'m> OnLanes<(BoxedFilter<'m>, usize)> for dyn ShavingFilter<'m> + 'm {
    fn on_lanes<L: Lanes>((filter, size): (BoxedFilter<'m>, usize)) -> Box<Self> {
        Box::new(Shaver::<L>::new(Box::new(LaneByLane(filter)), size))
    }
}

impl<'m, L: Lanes> Filter<'m> for Shaver<'m, L> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.inner.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.inner.contract(bounds, context)
    }
}

impl<'m, L: Lanes> ShavingFilter<'m> for Shaver<'m, L> {
    fn load(&mut self, bounds: &[Interval], context: &Context<'m>) {
        self.inner.load(&mut self.batch, bounds, context);
    }

    fn shave(
        &mut self,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        debug_assert!(
            self.batch.domains[variable].lane(0) == bounds[variable],
            "the box has changed since it was loaded"
        );
        vectorized!(L, || {
            let cuts = cuts(bounds[variable], Self::SLICES);
            let mut survivors = [Interval::EMPTY; MOST_SLICES];
            let mut earlier_survived = false;
            for first in (0..Self::SLICES).step_by(L::WIDTH) {
                // A slice in each lane.
                let (mut lo, mut hi) = (L::splat(0.0), L::splat(0.0));
                lo.lanes_mut().copy_from_slice(&cuts[first..][..L::WIDTH]);
                hi.lanes_mut().copy_from_slice(&cuts[first + 1..][..L::WIDTH]);
                let batch = &mut self.batch;
                batch.domains[variable] = Intervals::new(lo, hi);
                batch.announced[variable] = hi - lo;
                batch.touch(variable);
                batch.live = L::ALL;

                // Contract them together, and note what is left of each.
                context
                    .on_part(|context| self.inner.contract_lanes(batch, Some(variable), context));
                for lane in batch.live_lanes() {
                    survivors[first + lane] = batch.domains[variable].lane(lane);
                }
                if context.gaps.search == GapSearch::All {
                    context.gaps.restrict_by_slices(
                        batch,
                        context.structure,
                        &context.instance.constants,
                        &mut context.meter,
                    );
                }

                if first + L::WIDTH < Self::SLICES {
                    earlier_survived = batch.live != 0;
                    self.set_aside(bounds);
                }
            }

            // A shaving inside a slice must leave the outer one's record of slices alone.
            if context.gaps.search != GapSearch::Off {
                context.gaps.close_slices();
                if variable < context.structure.variables() {
                    context.gaps.restrict(variable, Union::from_iter(survivors));
                }
            }

            let gain = self.collect(earlier_survived, bounds, context.structure.variables());
            if earlier_survived || self.batch.live != 0 { Ok(gain) } else { Err(Empty) }
        })
    }

    fn contract_from(
        &mut self,
        changed: &mut dyn Iterator<Item = u32>,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        self.batch.load(bounds);
        self.batch.live = 1;
        for variable in changed {
            self.inner.contract_lanes(&mut self.batch, Some(variable as usize), context);
            if self.batch.live == 0 {
                return Err(Empty);
            }
        }
        self.batch.store(0, bounds);
        Ok(())
    }
}

impl<'m, L: Lanes> Shaver<'m, L> {
    const SLICES: usize = if L::WIDTH < FEWEST_SLICES { FEWEST_SLICES } else { L::WIDTH };

    pub fn new(inner: BoxedLaneFilter<'m, L>, size: usize) -> Self {
        Self {
            batch: Batch::new(size, inner.scratch()),
            inner,
            hulls: vec![None; size],
            aside: Vec::with_capacity(size),
        }
    }

    /// Keeps the hull of the survivors of a first pass, and restores the box for the second.
    #[inline(always)]
    fn set_aside(&mut self, bounds: &[Interval]) {
        let batch = &mut self.batch;
        let mut word = 0;
        while let Some(index) = batch.take_touched(&mut word) {
            self.hulls[index] = Some(batch.domains[index].hull_of_lanes(L::mask_of(batch.live)));
            self.aside.push(index);
            batch.set(index, bounds[index]);
        }
        for index in self.aside.drain(..) {
            batch.touch(index);
        }
    }

    /// Narrows the box to the hull of all survivors, and returns the gain.
    #[inline(always)]
    fn collect(
        &mut self,
        earlier_survived: bool,
        bounds: &mut [Interval],
        variables: usize,
    ) -> f64 {
        let batch = &mut self.batch;
        let mut gain = 0.0;
        let mut word = 0;
        let live = L::mask_of(batch.live);
        while let Some(index) = batch.take_touched(&mut word) {
            let mut hull = batch.domains[index].hull_of_lanes(live);
            if L::WIDTH < Self::SLICES {
                let untouched = if earlier_survived { bounds[index] } else { Interval::EMPTY };
                hull = hull.hull(self.hulls[index].take().unwrap_or(untouched));
            }
            // NaN, from a point or a whole line, counts as no gain.
            let kept = (hull.raw().width() / bounds[index].raw().width()).lesser(1.0);
            gain += if index < variables { 1.0 - kept } else { 0.0 };
            bounds[index] = hull;
            batch.set(index, hull);
        }
        gain
    }
}

/// The ends of the slices.
#[inline(always)]
fn cuts(domain: Interval, slices: usize) -> [f64; MOST_SLICES + 1] {
    let step = domain.raw().width() / slices as f64;
    std::array::from_fn(|at| {
        if at < slices { (domain.lo() + step * at as f64).min(domain.hi()) } else { domain.hi() }
    })
}

/// Whether an interval can be cut into slices that tell anything.
pub(crate) fn can_shave(domain: Interval, floor: f64) -> bool {
    let width = domain.raw().width();
    width > floor && width > NARROWEST * domain.magnitude() && width < f64::INFINITY
}

/// 3BCID: contracts the box, and then shaves each variable once.
pub(crate) struct ThreeBCid<'m> {
    pub inner: Box<dyn ShavingFilter<'m> + 'm>,
}

impl<'m> Filter<'m> for ThreeBCid<'m> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.inner.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.inner.contract(bounds, context)?;
        self.inner.load(bounds, context);
        let variables = context.structure.variables();
        let first = context.memory.next_split as usize;
        // The variable that was split last comes last, since it has just been narrowed.
        for variable in (first..variables).chain(0..first) {
            if can_shave(bounds[variable], context.floor) && !context.meter.is_interrupted {
                self.inner.shave(variable, bounds, context)?;
            }
        }
        Ok(())
    }
}
