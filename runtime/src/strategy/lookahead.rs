//! Tells the rest of a large system what has become of the blocks that were solved alone.
//!
//! A later block may rule out a root of an earlier one. If the search learnt that only on coming to it, it
//! would first try every combination of the roots between. So each split is followed by a propagation from
//! the unknowns that have changed. It costs a copy of the box, as the split does, and what it wakes.

use crate::contract::{Batch, Context, Empty, LaneFilter, Narrowed};
use boxprune_kernel::{Interval, Lanes};

pub(super) struct Lookahead<L> {
    /// It is made when first needed.
    batch: Option<Batch<L>>,
}

impl<L: Lanes> Lookahead<L> {
    pub fn new() -> Self {
        Self { batch: None }
    }

    /// Does nothing unless the box has been split since the last call. Some block must be unsolved.
    pub fn contract<'m>(
        &mut self,
        propagation: &mut dyn LaneFilter<'m, L>,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        let memory = &mut context.memory;
        let (depth, first) = memory.last_lookahead;
        if depth == memory.depth {
            return Ok(());
        }
        memory.last_lookahead = (memory.depth, memory.block);
        let changed = &context.blocks[first.min(memory.block) as usize..=memory.block as usize];
        let unknowns = changed.iter().flat_map(|block| &block.unknowns);

        // Each of many unknowns could wake the same long constraint.
        if unknowns.clone().count() > bounds.len().isqrt() {
            return propagation.contract(bounds, context);
        }
        let batch =
            self.batch.get_or_insert_with(|| Batch::new(bounds.len(), propagation.scratch()));
        batch.load(bounds);
        batch.live = 1;
        for &unknown in unknowns {
            propagation.contract_lanes(batch, Some(unknown as usize), context);
            if batch.live == 0 {
                return Err(Empty);
            }
        }
        batch.store(0, bounds);
        Ok(())
    }
}
