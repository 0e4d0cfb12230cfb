//! 3BCID in single precision: the slices of a variable in the lanes, and propagation on them.
//!
//! Propagation goes in rounds. Each revises the reductions that wait, and only then looks at the intervals that those read. A
//! revision is so short here that looking after each one, as `propagator` does, would cost half as much again.

use super::bit_set::BitSet;
use super::boxes::Boxes;
use super::noise::Noise;
use super::reductions::Reductions;
use super::{OutOfReach, SingleShaver};
use crate::contract::{Context, Empty, GapSearch, Union, words_of};
use crate::meter::Meter;
use crate::model::Structure;
use boxprune_kernel::single::{Bounds, LARGEST, Registers, Revised};
use boxprune_kernel::{Interval, Singles, Vector, vectorized};

pub(super) struct Slices<'m, S> {
    reductions: Reductions<'m, S>,
    noise: Noise<S>,
    boxes: Boxes<S>,
    registers: Registers<S>,
    /// For each interval, the reductions that read it, as words of a set.
    readers: Vec<Vec<(usize, u64)>>,
    /// The reductions of the next round.
    waiting: BitSet,
    /// The intervals that the revisions of this round may have narrowed.
    revised: BitSet,
    /// Those that more than one may have.
    contested: BitSet,
    /// The reductions of this round that have nothing to gain from their own changes, since no variable repeats in them.
    settled: BitSet,
    /// The intervals that may differ from the box that was loaded.
    touched: BitSet,
}

impl<'m, S: Singles> SingleShaver<'m> for Slices<'m, S> {
    fn load(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Result<(), OutOfReach> {
        if !bounds.iter().all(|bound| bound.raw().magnitude() <= f64::from(LARGEST)) {
            return Err(OutOfReach);
        }
        self.reductions.prepare(context.structure, &context.instance);
        self.noise.forget();
        self.boxes.floor = context.floor as f32;
        // A shave that ended early may have left something in these.
        for set in [&mut self.touched, &mut self.waiting, &mut self.revised] {
            set.clear();
        }
        vectorized!(S::Doubles, || {
            for (index, &bound) in bounds.iter().enumerate() {
                self.boxes.set(index, Bounds::splat(Bounds::around(bound)));
            }
        });
        Ok(())
    }

    fn shave(
        &mut self,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<Result<f64, Empty>, OutOfReach> {
        vectorized!(S::Doubles, || {
            self.boxes.set(variable, slices(self.boxes.domains[variable]));
            self.touched.insert(variable);
            self.waiting.insert_all(&self.readers[variable], true);
            let live = self.propagate(&mut context.meter)?;
            if S::set_of(live) == 0 {
                return Ok(Err(Empty));
            }

            let variables = context.structure.variables();
            if context.gaps.search != GapSearch::Off && variable < variables {
                let domain = self.boxes.domains[variable];
                let survivors = S::set_of(live);
                let pieces = (0..S::WIDTH)
                    .filter(|lane| survivors >> lane & 1 == 1)
                    .map(|lane| domain.lane(lane).to_interval());
                context.gaps.restrict(variable, Union::from_iter(pieces));
            }
            Ok(self.collect(live, bounds, variables))
        })
    }
}

impl<'m, S: Singles> Slices<'m, S> {
    pub fn new(structure: &'m Structure) -> Self {
        let size = structure.size();
        let mut readers = vec![Vec::new(); size];
        for (index, form) in (0..).zip(&structure.reductions) {
            for &variable in &form.variables {
                readers[variable as usize].push(index);
            }
        }
        let reductions = Reductions::new(structure);
        Self {
            noise: Noise::new(&reductions.list),
            reductions,
            boxes: Boxes::new(size),
            registers: Registers::default(),
            readers: readers.iter().map(|own| words_of(own)).collect(),
            waiting: BitSet::new(structure.reductions.len()),
            revised: BitSet::new(size),
            touched: BitSet::new(size),
            contested: BitSet::new(size),
            settled: BitSet::new(structure.reductions.len()),
        }
    }

    /// Goes on until no reduction waits. Returns the mask of the lanes that are left.
    #[inline(always)]
    fn propagate(&mut self, meter: &mut Meter) -> Result<S, OutOfReach> {
        let mut live = S::splat(0.0).at_most(S::splat(0.0));
        // Later the lanes may close in on a root, which is no reason to give up what they have gained.
        let mut must_be_sharp = true;
        loop {
            self.revise_the_waiting(&mut live, must_be_sharp, meter)?;
            must_be_sharp = false;
            let goes_on = S::set_of(live) != 0 && self.wake_the_readers(&mut live);
            if !(meter.spend(0) && goes_on) {
                return Ok(live);
            }
        }
    }

    /// The first half of a round. It ends early once no lane is left.
    #[inline(always)]
    fn revise_the_waiting(
        &mut self,
        live: &mut S,
        must_be_sharp: bool,
        meter: &mut Meter,
    ) -> Result<(), OutOfReach> {
        self.contested.clear();
        self.settled.clear();
        for index in self.waiting.drain() {
            let reduction = &self.reductions.list[index];
            let before = meter.tally.is_some().then(|| self.boxes.snapshot(reduction.form, *live));
            let mut frame = reduction.frame(&mut self.boxes.domains, *live);
            let ending = reduction.revise(&mut frame, &mut self.registers);
            *live = frame.live;
            meter.revisions += 1;
            meter.work += reduction.work as u64;

            let is_over = S::set_of(*live) == 0;
            if ending == Revised::OutOfRange
                || (must_be_sharp
                    && !is_over
                    && !self.noise.allows(index, reduction, &frame, &mut self.registers, meter))
            {
                return Err(OutOfReach);
            }
            if let Some((before, tally)) = before.zip(meter.tally.as_mut()) {
                let after = self.boxes.snapshot(reduction.form, *live);
                before.record(
                    &after,
                    reduction.work as u64,
                    tally.constraint(reduction.form.constraint),
                );
            }
            if is_over {
                break;
            }

            let has_narrowed = ending == Revised::Narrowed;
            self.contested.insert_common(&reduction.touches, has_narrowed, &self.revised);
            self.revised.insert_all(&reduction.touches, has_narrowed);
            let itself = [(index / 64, 1 << (index % 64))];
            self.settled.insert_all(&itself, has_narrowed & reduction.form.repeated.is_empty());
        }
        Ok(())
    }

    /// The second half. Returns whether some interval has shrunk enough for another round.
    #[inline(always)]
    fn wake_the_readers(&mut self, live: &mut S) -> bool {
        let mut goes_on = false;
        for index in self.revised.drain() {
            let has_changed = self.boxes.announce(index, live);
            let has_one_reviser = !self.contested.contains(index);
            self.waiting.insert_all_but(
                &self.readers[index],
                has_changed,
                &self.settled,
                has_one_reviser,
            );
            self.touched.insert(index);
            goes_on |= has_changed;
        }
        goes_on
    }

    /// Narrows the box to the hull of the live lanes, and puts that in all lanes. Returns the gain.
    #[inline(always)]
    fn collect(
        &mut self,
        live: S,
        bounds: &mut [Interval],
        variables: usize,
    ) -> Result<f64, Empty> {
        let mut gain = 0.0;
        for index in self.touched.drain() {
            let hull = self.boxes.domains[index].hull_of_lanes(live);
            self.boxes.set(index, Bounds::splat(hull));

            // The lanes began with a box that was rounded outward, so they may hold numbers that it does not.
            let old = bounds[index].raw();
            let new = old.intersect(hull.to_interval().raw());
            if new.is_empty() {
                return Err(Empty);
            }
            bounds[index] = Interval::from_raw(new);
            // NaN, from a point, counts as no gain.
            let kept = (new.width() / old.width()).lesser(1.0);
            gain += if index < variables { 1.0 - kept } else { 0.0 };
        }
        Ok(gain)
    }
}

/// An interval that is the same in all lanes, cut into one slice for each. Neighbours compute their common end alike.
#[inline(always)]
fn slices<S: Singles>(domain: Bounds<S>) -> Bounds<S> {
    let mut counts = S::splat(0.0);
    for (lane, count) in counts.lanes_mut().iter_mut().enumerate() {
        *count = lane as f32;
    }
    let next = counts + S::splat(1.0);
    let step = domain.width() / S::splat(S::WIDTH as f32);
    let lo = counts.mul_add(step, -domain.neg_lo).lesser(domain.hi);
    let hi = next.mul_add(step, -domain.neg_lo).lesser(domain.hi);
    Bounds { neg_lo: -lo, hi: S::select(next.below(S::splat(S::WIDTH as f32)), hi, domain.hi) }
}
