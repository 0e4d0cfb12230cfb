//! One box in each lane of single precision.

use crate::model::Form;
use crate::propagate::snapshot::Snapshot;
use boxprune_kernel::Singles;
use boxprune_kernel::single::Bounds;

/// An interval wakes its readers once less than this share of its width is left. At 0.5: nodes × 1.13, in the same time.
const KEPT: f32 = 0.7;

pub(super) struct Boxes<S> {
    pub domains: Vec<Bounds<S>>,
    /// For each interval, the width below which its readers are woken.
    thresholds: Vec<S>,
    /// A smaller change of a width is not worth passing on.
    pub floor: f32,
}

impl<S: Singles> Boxes<S> {
    pub fn new(size: usize) -> Self {
        let zero = S::splat(0.0);
        Self {
            domains: vec![Bounds { neg_lo: zero, hi: zero }; size],
            thresholds: vec![zero; size],
            floor: 0.0,
        }
    }

    #[inline(always)]
    fn threshold(&self, width: S) -> S {
        width.mul_add(S::splat(KEPT), S::splat(-self.floor))
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, domain: Bounds<S>) {
        self.domains[index] = domain;
        self.thresholds[index] = self.threshold(domain.width());
    }

    /// For a profile.
    #[inline(always)]
    pub fn snapshot(&self, form: &Form, live: S) -> Snapshot {
        Snapshot::new(&form.variables, S::set_of(live), &|variable, lane| {
            self.domains[variable].lane(lane).to_interval()
        })
    }

    /// Drops the lanes in which an interval is empty. Returns whether it has shrunk enough in another to wake its readers.
    #[inline(always)]
    pub fn announce(&mut self, index: usize, live: &mut S) -> bool {
        let width = self.domains[index].width();
        let lower = self.threshold(width);
        let threshold = &mut self.thresholds[index];
        *live = *live & S::splat(0.0).at_most(width);
        let has_changed = *live & width.below(*threshold);
        // A masked store would stall the next load of this value.
        *threshold = S::select(has_changed, lower, S::splat(f32::INFINITY)).lesser(*threshold);
        S::set_of(has_changed) != 0
    }
}
