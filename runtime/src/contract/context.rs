//! What all contractors of one search thread share.

use super::Empty;
use super::gaps::{GapSearch, Gaps};
use crate::meter::{Meter, Start};
use crate::model::{Block, Instance, Structure};
use boxprune_kernel::Interval;
use std::sync::Arc;

/// A box has room for the payoffs of so many costly steps.
pub(crate) const MOST_STEPS: usize = 3;
/// Methods gain more as boxes shrink, so none is left out for more nodes than this.
const LONGEST_WAIT: u8 = 3;

/// How often a costly step is tried, from how it has paid on the way to this box.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Payoff {
    /// A running mean of its gain for each unit of work.
    pub rate: f32,
    /// Nodes to skip before the next try.
    wait: u8,
    failures: u8,
}

impl Payoff {
    /// Whether to try at this node.
    pub fn is_due(&mut self) -> bool {
        let due = self.wait == 0;
        self.wait = self.wait.saturating_sub(1);
        due
    }

    /// Leaves a very costly step out for many nodes.
    pub fn rest(&mut self) {
        const LONG_WAIT: u8 = 32;
        self.wait = LONG_WAIT;
    }

    /// Takes the rate of a try into the mean.
    pub fn note(&mut self, rate: f32) {
        self.rate = 0.5 * (self.rate + rate);
    }

    /// The same, and each try in a row that falls short of `rival` makes the next wait longer.
    pub fn learn(&mut self, rate: f32, rival: f32) {
        self.note(rate);
        self.failures =
            if rate.max(self.rate) > rival { 0 } else { (self.failures + 1).min(LONGEST_WAIT) };
        self.wait = self.failures;
    }
}

/// What the contractors and the splitter have learnt on the way to a box. Each goal carries it along with its boxes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Memory {
    /// The part of the search tree that the box stands for.
    pub share: f64,
    /// The first block of equations that is not yet solved.
    pub block: u32,
    /// The variable after the last that was split.
    pub next_split: u32,
    /// Of the strategy's costly steps.
    pub payoffs: [Payoff; MOST_STEPS],
    /// The splits on the way here, modulo 256.
    pub depth: u8,
    /// The depth and the block at which blocks that are solved alone last told the rest of their changes.
    pub last_lookahead: (u8, u32),
}

impl Memory {
    /// For a box on which propagation is all that pays.
    pub fn without_costly_steps() -> Self {
        Self {
            payoffs: [Payoff { wait: u8::MAX, ..Payoff::default() }; MOST_STEPS],
            ..Self::default()
        }
    }
}

pub(crate) struct Context<'m> {
    pub structure: &'m Structure,
    /// The equations, in the blocks in which they are solved.
    pub blocks: &'m [Block],
    pub instance: Arc<Instance>,
    pub meter: Meter,
    pub gaps: Gaps,
    pub memory: Memory,
    /// A smaller change of a width is not worth passing on.
    pub floor: f64,
    /// The caller only wants to know whether the box is empty, and accepts a prediction that it
    /// is not.
    pub may_give_up: bool,
    /// The box at hand is a part of the node's, such as a slice.
    pub is_on_part: bool,
}

impl<'m> Context<'m> {
    pub fn new(structure: &'m Structure, instance: &Arc<Instance>, gaps: GapSearch) -> Self {
        Self {
            structure,
            blocks: std::slice::from_ref(&structure.whole),
            instance: Arc::clone(instance),
            meter: Meter::default(),
            gaps: Gaps::new(structure, gaps),
            memory: Memory::default(),
            floor: 0.0,
            may_give_up: false,
            is_on_part: false,
        }
    }

    /// The block that is being solved, unless all are.
    pub fn block(&self) -> Option<&'m Block> {
        self.blocks.get(self.memory.block as usize)
    }

    /// What [`Meter::record`] needs after a contractor's call on this box, if there is a profile.
    #[inline]
    pub fn start(&mut self, bounds: &[Interval]) -> Option<Start> {
        self.meter.tally.as_ref()?;
        Some(self.meter.start(&bounds[..self.structure.variables()]))
    }

    /// Runs a contractor, and enters it in the profile if there is one.
    #[inline]
    pub fn recorded<T>(
        &mut self,
        name: &'static str,
        bounds: &mut [Interval],
        contract: impl FnOnce(&mut [Interval], &mut Self) -> Result<T, Empty>,
    ) -> Result<T, Empty> {
        let start = self.start(bounds);
        let result = contract(bounds, self);
        self.meter.record(name, start, result.is_ok().then_some(bounds));
        result
    }

    /// Runs `work` on a part of the node's box, whose gaps are not gaps of the whole.
    #[inline(always)]
    pub fn on_part<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let search = std::mem::replace(&mut self.gaps.search, GapSearch::Off);
        let was_on_part = std::mem::replace(&mut self.is_on_part, true);
        let result = work(self);
        self.gaps.search = search;
        self.is_on_part = was_on_part;
        result
    }
}
