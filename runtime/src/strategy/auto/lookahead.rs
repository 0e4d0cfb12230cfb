//! Tells the rest of a large system what has become of the blocks that were solved alone.
//!
//! A later block may rule out a root of an earlier one. If the search learnt that only on coming to it, it
//! would first try every combination of the roots between. So each split is followed by a propagation from
//! the unknowns that have changed. It costs a copy of the box, as the split does, and what it wakes.

use crate::contract::{Context, Narrowed, ShavingFilter};
use boxprune_kernel::Interval;

/// Does nothing unless the box has been split since the last call. Some block must be unsolved.
pub(super) fn look_ahead<'m>(
    propagation: &mut dyn ShavingFilter<'m>,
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
    let mut unknowns = changed.iter().flat_map(|block| &block.unknowns).copied();

    // Each of many unknowns could wake the same long constraint.
    if unknowns.clone().count() > bounds.len().isqrt() {
        return propagation.contract(bounds, context);
    }
    propagation.contract_from(&mut unknowns, bounds, context)
}
