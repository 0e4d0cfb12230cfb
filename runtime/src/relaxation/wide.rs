//! A few vectors side by side, so that the short loops of a small linear program have more to do in
//! each turn.

use boxprune_kernel::Lanes;

const MOST_PARTS: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Wide<L>(pub [L; MOST_PARTS]);

impl<L: Lanes> Wide<L> {
    /// The vectors that are used.
    pub const PARTS: usize = if L::WIDTH > 4 { 2 } else { MOST_PARTS };
    pub const WIDTH: usize = Self::PARTS * L::WIDTH;

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([L::splat(value); MOST_PARTS])
    }

    /// 1 in one lane and 0 in the others. With a lane beyond the last, it is all 0.
    #[inline(always)]
    pub fn unit(lane: usize) -> Self {
        let mut unit = Self::splat(0.0);
        let lanes = 1 << lane.min(Self::WIDTH);
        for part in 0..Self::PARTS {
            let is_it = L::mask_of(lanes >> (part * L::WIDTH) & L::ALL);
            unit.0[part] = L::select(is_it, L::splat(1.0), L::splat(0.0));
        }
        unit
    }

    /// `lane` counts modulo the width, here and in `set`, so it may be a position in a list of these.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> f64 {
        self.0[lane / L::WIDTH % Self::PARTS].lanes()[lane % L::WIDTH]
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: f64) {
        self.0[lane / L::WIDTH % Self::PARTS].lanes_mut()[lane % L::WIDTH] = value;
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        let mut size = L::splat(0.0);
        for part in 0..Self::PARTS {
            size = size + self.0[part].abs();
        }
        L::set_of(size.equals(L::splat(0.0))) == L::ALL
    }

    /// Adds `factor · other`.
    #[inline(always)]
    pub fn add_multiple(&mut self, factor: f64, other: &Self) {
        for part in 0..Self::PARTS {
            self.0[part] = other.0[part].mul_add(L::splat(factor), self.0[part]);
        }
    }
}

/// Finds the largest of many numbers, with no branch. It ignores NaN, and what is negative.
pub(super) struct Largest<L> {
    values: L,
    /// For each lane, the vector that its value came from.
    vectors: L,
    next: L,
}

impl<L: Lanes> Largest<L> {
    /// From here on, the lowest bits of a float count in ones.
    const FIRST: f64 = (1u64 << 52) as f64;

    #[inline(always)]
    pub fn new() -> Self {
        Self { values: L::splat(0.0), vectors: L::splat(Self::FIRST), next: L::splat(Self::FIRST) }
    }

    #[inline(always)]
    pub fn offer(&mut self, values: L) {
        self.vectors = L::select(self.values.below(values), self.next, self.vectors);
        self.values = values.greater(self.values);
        self.next = self.next + L::splat(1.0);
    }

    /// The number, and its position among all that were offered.
    #[inline(always)]
    pub fn found(self) -> (f64, usize) {
        let largest = self.values.largest();
        let lane =
            L::set_of(self.values.equals(L::splat(largest))).trailing_zeros() as usize % L::WIDTH;
        (largest, self.vectors.lanes()[lane].to_bits() as u32 as usize * L::WIDTH + lane)
    }
}
