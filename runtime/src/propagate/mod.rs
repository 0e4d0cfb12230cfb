//! Chaotic iteration: reduction functions, applied in a fair order until nothing is gained.
//!
//! After Monfroy, *Chaotic Iteration for Polynomial Constraints*, and Nait Abdallah and van Emden,
//! *Constraint Propagation as Information Maximization*. Every step only removes points that are
//! no solutions, so the iteration may stop at any time.

mod box_consistency;
mod effect;
mod function;
mod mohc;
mod options;
mod polynomial;
mod primitive;
mod propagator;
mod schedule;
mod simultaneous;
mod single;
mod snapshot;
mod sweep;
mod unions;
mod univariate;
mod workers;

pub use options::{Extension, Mohc, Narrowing, Propagation, Schedule};

pub(crate) use mohc::MonotonicityTest;
pub(crate) use single::hc4_with_shaving;

use crate::contract::{BoxedLaneFilter, Filter, LaneByLane, Shaver, ShavingFilter};
use crate::model::{OnLanes, Structure};
use boxprune_kernel::Lanes;
use function::Functions;
use propagator::Propagator;
use schedule::AnyQueue;
use simultaneous::Simultaneous;
use sweep::Sweep;
use workers::Workers;

/// Asks for a filter that looks only at the constraints of the block that is being solved.
pub(crate) struct OneBlock<'m>(pub &'m Structure);

/// Lanes keep each other's constraints awake, so propagation stops earlier than it would for one box.
/// At 0.1: work × 1.12 on 394 models. At 0.6: × 0.96 on 412, but 4.4 on the worst.
pub(crate) static HC4_FOR_SLICES: Propagation = Propagation::hc4().ratio(0.3);

impl Propagation {
    /// The filter that these options describe.
    pub(crate) fn build<'m, L: Lanes>(
        &'m self,
        structure: &'m Structure,
        is_measured: bool,
    ) -> BoxedLaneFilter<'m, L> {
        let functions = Functions::new(self, structure);
        let workers = Workers::<L>::new(self, structure);
        if self.schedule == Schedule::Simultaneous {
            return Box::new(LaneByLane(Box::new(Simultaneous::new(functions, workers, self))));
        }

        let queue = AnyQueue::new(&functions, self, is_measured);
        Box::new(Propagator::new(functions, workers, queue, self))
    }
}

/// The flag says whether the propagation is measured.
impl<'m> OnLanes<(&'m Propagation, &'m Structure, bool)> for dyn Filter<'m> + 'm {
    fn on_lanes<L: Lanes>(
        (options, structure, is_measured): (&'m Propagation, &'m Structure, bool),
    ) -> Box<Self> {
        options.build::<L>(structure, is_measured)
    }
}

/// The same, with shaving.
impl<'m> OnLanes<(&'m Propagation, &'m Structure, bool)> for dyn ShavingFilter<'m> + 'm {
    fn on_lanes<L: Lanes>(
        (options, structure, is_measured): (&'m Propagation, &'m Structure, bool),
    ) -> Box<Self> {
        Box::new(Shaver::new(options.build::<L>(structure, is_measured), structure.size()))
    }
}

/// HC4 on the block that is being solved, with shaving.
impl<'m> OnLanes<OneBlock<'m>> for dyn ShavingFilter<'m> + 'm {
    fn on_lanes<L: Lanes>(OneBlock(structure): OneBlock<'m>) -> Box<Self> {
        Box::new(Shaver::<L>::new(Box::new(Sweep::new(structure)), structure.size()))
    }
}
