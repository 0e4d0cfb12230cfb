//! What the strategy `auto` does on lanes: HC4 and shaving with it, on the whole system or on a block alone.

use super::lookahead::Lookahead;
use crate::contract::{BoxedLaneFilter, Context, Empty, Filter, LaneFilter, Narrowed, Shaver};
use crate::model::{Block, OnLanes, Structure};
use crate::propagate::{HC4_FOR_SLICES, Sweep};
use boxprune_kernel::{Interval, Lanes};

/// The constraints that HC4 works on.
#[derive(Clone, Copy)]
pub(super) enum Subsystem {
    Whole,
    /// Those of the block that is being solved.
    Block,
}

/// HC4, on whatever back end.
pub(super) trait Hc4<'m>: Send {
    fn contract(
        &mut self,
        subsystem: Subsystem,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed;

    /// See [`Lookahead::contract`].
    fn look_ahead(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed;

    /// Takes the box that the next calls of `shave` work on, as far as the subsystem needs it.
    fn load(
        &mut self,
        subsystem: Subsystem,
        block: &Block,
        bounds: &[Interval],
        structure: &Structure,
    );

    /// See [`Shaver::shave`].
    fn shave(
        &mut self,
        subsystem: Subsystem,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty>;
}

struct LaneHc4<'m, L> {
    whole: BoxedLaneFilter<'m, L>,
    sweep: Sweep<L>,
    lookahead: Lookahead<L>,
    shaver: Shaver<L>,
}

impl<'m> OnLanes<(&'m Structure, bool)> for dyn Hc4<'m> + 'm {
    fn on_lanes<L: Lanes>((structure, is_measured): (&'m Structure, bool)) -> Box<Self> {
        let whole = HC4_FOR_SLICES.build(structure, is_measured);
        Box::new(LaneHc4::<L> {
            shaver: Shaver::new(structure.size(), whole.scratch()),
            whole,
            sweep: Sweep::new(structure),
            lookahead: Lookahead::new(),
        })
    }
}

impl<'m, L: Lanes> Hc4<'m> for LaneHc4<'m, L> {
    fn contract(
        &mut self,
        subsystem: Subsystem,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        match subsystem {
            Subsystem::Block => self.sweep.contract(bounds, context),
            Subsystem::Whole => self.whole.contract(bounds, context),
        }
    }

    fn look_ahead(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.lookahead.contract(&mut *self.whole, bounds, context)
    }

    fn load(
        &mut self,
        subsystem: Subsystem,
        block: &Block,
        bounds: &[Interval],
        structure: &Structure,
    ) {
        match subsystem {
            Subsystem::Block => self.shaver.load_for(block.forms(&structure.constraints), bounds),
            Subsystem::Whole => self.shaver.load(bounds),
        }
    }

    fn shave(
        &mut self,
        subsystem: Subsystem,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        let inner: &mut dyn LaneFilter<'m, L> = match subsystem {
            Subsystem::Block => &mut self.sweep,
            Subsystem::Whole => &mut *self.whole,
        };
        self.shaver.shave(inner, variable, bounds, context)
    }
}
