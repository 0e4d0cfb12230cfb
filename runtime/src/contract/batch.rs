//! One box in each lane.

use super::Narrowed;
use crate::model::{Call, Form, Instance, Machine};
use boxprune_kernel::{Interval, Intervals, LaneSet, Lanes, vectorized};
use std::ops::Range;

pub(crate) struct Batch<L> {
    /// The intervals of a box, then scratch space.
    pub domains: Vec<Intervals<L>>,
    /// For each interval, its width when its constraints last heard of a change.
    pub announced: Vec<L>,
    pub live: LaneSet,
    /// One bit for each interval that may differ from the box that was loaded.
    touched: Vec<u64>,
    /// With debug assertions, one bit for each interval that was left out of the last load.
    stale: Vec<u64>,
    size: usize,
    one_box: Vec<Interval>,
}

/// A set of indices as the words of a bit set that are not zero.
pub(crate) fn words_of(indices: &[u32]) -> Vec<(usize, u64)> {
    let mut words: Vec<(usize, u64)> = Vec::with_capacity(1);
    for &index in indices {
        let word = index as usize / 64;
        let bit = 1 << (index % 64);
        match words.iter_mut().rev().take(4).find(|(own, _)| *own == word) {
            Some((_, bits)) => *bits |= bit,
            None => words.push((word, bit)),
        }
    }
    words
}

impl<L: Lanes> Batch<L> {
    pub fn new(size: usize, scratch: usize) -> Self {
        Self {
            domains: vec![Intervals::splat(Interval::ENTIRE); size + scratch],
            announced: vec![L::splat(f64::INFINITY); size + scratch],
            live: 0,
            touched: vec![0; (size + scratch).div_ceil(64)],
            stale: vec![0; if cfg!(debug_assertions) { (size + scratch).div_ceil(64) } else { 0 }],
            size,
            one_box: vec![Interval::ENTIRE; size],
        }
    }

    /// Puts the same interval in every lane.
    #[inline(always)]
    pub fn set(&mut self, index: usize, value: Interval) {
        self.domains[index] = Intervals::splat(value);
        self.announced[index] = self.domains[index].width();
    }

    /// Puts the same box in every lane.
    pub fn load(&mut self, bounds: &[Interval]) {
        vectorized!(L, || {
            for (index, &value) in bounds.iter().enumerate() {
                self.set(index, value);
            }
        });
        self.touched.fill(0);
        self.stale.fill(0);
    }

    /// The same, for only the variables of some forms. The others are then stale, and must not be touched.
    pub fn load_for<'a>(&mut self, forms: impl Iterator<Item = &'a Form>, bounds: &[Interval]) {
        self.stale.fill(u64::MAX);
        vectorized!(L, || {
            for &variable in forms.flat_map(|form| &form.variables) {
                self.set(variable as usize, bounds[variable as usize]);
                if cfg!(debug_assertions) {
                    self.stale[variable as usize / 64] &= !(1 << (variable % 64));
                }
            }
        });
        self.touched.fill(0);
    }

    /// Makes some intervals the whole line.
    pub fn forget(&mut self, indices: Range<usize>) {
        vectorized!(L, || {
            for index in indices {
                self.set(index, Interval::ENTIRE);
            }
        });
    }

    /// Copies the box in a lane out.
    pub fn store(&self, lane: usize, bounds: &mut [Interval]) {
        for (bound, domain) in bounds.iter_mut().zip(&self.domains) {
            *bound = domain.lane(lane);
        }
    }

    /// All intervals of the first lane, scratch space too.
    pub fn first_lane(&self) -> Vec<Interval> {
        let mut all = vec![Interval::EMPTY; self.domains.len()];
        self.store(0, &mut all);
        all
    }

    #[inline(always)]
    pub fn touch(&mut self, index: usize) {
        self.touch_words(&[(index / 64, 1 << (index % 64))]);
    }

    /// Touches a set that [`words_of`] made.
    #[inline(always)]
    pub fn touch_words(&mut self, words: &[(usize, u64)]) {
        for &(word, bits) in words {
            debug_assert!(
                self.stale[word] & bits == 0,
                "a stale interval would be taken for narrowed"
            );
            self.touched[word] |= bits;
        }
    }

    pub fn touch_all(&mut self) {
        debug_assert!(self.stale.iter().all(|&bits| bits == 0), "some intervals are stale");
        self.touched.fill(u64::MAX);
    }

    /// The next touched interval of the box, searching from `word` on. It is untouched after.
    #[inline(always)]
    pub fn take_touched(&mut self, word: &mut usize) -> Option<usize> {
        loop {
            let bits = self.touched.get_mut(*word)?;
            if *bits == 0 {
                *word += 1;
                continue;
            }
            let index = *word * 64 + bits.trailing_zeros() as usize;
            *bits &= *bits - 1;
            if index < self.size {
                return Some(index);
            }
        }
    }

    /// Runs a program on the boxes, and drops the lanes that it finds dead.
    #[inline(always)]
    pub fn run(&mut self, machine: &mut Machine<L>, call: Call<'_>, instance: &Instance) {
        self.live &= !machine.run(call, instance, &mut self.domains, self.live).dead;
    }

    pub fn live_lanes(&self) -> impl Iterator<Item = usize> + use<L> {
        let live = self.live;
        (0..L::WIDTH).filter(move |lane| live >> lane & 1 == 1)
    }

    /// Narrows the live boxes one after the other.
    pub fn for_each_box(&mut self, contract: &mut dyn FnMut(&mut [Interval]) -> Narrowed) {
        let mut one_box = std::mem::take(&mut self.one_box);
        for lane in self.live_lanes() {
            self.store(lane, &mut one_box);
            if contract(&mut one_box).is_err() {
                self.live &= !(1 << lane);
                continue;
            }
            for (bound, domain) in one_box.iter().zip(&mut self.domains) {
                domain.set_lane(lane, *bound);
            }
        }
        self.one_box = one_box;
    }
}
