//! Measures what one revision has gained, for a profile and for the schedules that go by gains.

use crate::meter::bits_gained;
use crate::statistics::Account;
use boxprune_kernel::{Interval, LaneSet};

/// What a reduction function narrows, just before or just after a revision. It is followed in the first live lane.
pub(super) struct Snapshot {
    /// log₂ of its volume, up to a constant.
    volume: f64,
    live: LaneSet,
}

impl Snapshot {
    /// `domain` gives a variable's interval in a lane.
    pub fn new(
        variables: &[u32],
        live: LaneSet,
        domain: &dyn Fn(usize, usize) -> Interval,
    ) -> Self {
        let lane = if live == 0 { 0 } else { live.trailing_zeros() as usize };
        let bits = |&variable: &u32| {
            bits_gained(f64::INFINITY, domain(variable as usize, lane).raw().width())
        };
        Self { volume: -variables.iter().map(bits).sum::<f64>(), live }
    }

    fn bits(&self, after: &Self) -> f64 {
        let is_same_lane = after.live.trailing_zeros() == self.live.trailing_zeros();
        if is_same_lane { self.volume - after.volume } else { 0.0 }
    }

    /// The bits that the revision has gained. The death of any lane counts as one.
    pub fn gain(&self, after: &Self) -> f64 {
        self.bits(after) + f64::from((self.live ^ after.live).count_ones())
    }

    /// Enters the revision in its constraint's account.
    pub fn record(&self, after: &Self, work: u64, account: &mut Account) {
        account.record(work, (after.live != 0).then(|| self.bits(after)));
        account.lanes += u64::from(self.live.count_ones());
    }
}
