//! HC4-Revise on unions of intervals, for the boxes of a batch.

use crate::contract::{Batch, Context, UnionMachine};
use crate::model::Call;
use boxprune_kernel::{Interval, Intervals, Lanes};

/// Runs a projection on unions, lane by lane, and returns its value.
pub(super) fn project_on_unions<L: Lanes>(
    unions: &mut UnionMachine,
    call: Call<'_>,
    batch: &mut Batch<L>,
    context: &mut Context<'_>,
) -> Intervals<L> {
    let mut values = Intervals::splat(Interval::ENTIRE);
    for lane in batch.live_lanes() {
        for &slot in call.slots {
            unions.domains[slot as usize] = batch.domains[slot as usize].lane(lane).into()
        }
        context.meter.spend(UnionMachine::WORK * call.routine.work);
        let Some(value) = unions.project(call, &context.instance.constants) else {
            batch.live &= !(1 << lane);
            continue;
        };
        values.set_lane(lane, value);
        for &slot in call.slots {
            batch.domains[slot as usize].set_lane(lane, unions.domains[slot as usize].hull())
        }
    }
    values
}
