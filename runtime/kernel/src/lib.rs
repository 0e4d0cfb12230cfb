//! Outward-rounded interval arithmetic on vector lanes, and the straight-line programs that run
//! on it.
//!
//! boxprune's compiler and runtime share this crate, so that a constant is folded at build time by
//! the arithmetic that later solves the model. It has no stable API: depend on `boxprune`.

mod arithmetic;
mod encoding;
pub mod environment;
mod fraction;
pub mod hash;
#[cfg(feature = "inari")]
mod inari_arithmetic;
mod interval;
mod intervals;
mod lanes;
pub mod matching;
mod ops;
pub mod plan;
pub mod program;
pub mod single;
pub mod text;

pub use arithmetic::{Arithmetic, Faults};
pub use fraction::Fraction;
#[cfg(feature = "inari")]
pub use inari_arithmetic::{Lack, inari_lacks};
pub use interval::Interval;
pub use intervals::Intervals;
#[cfg(feature = "vectors")]
pub use lanes::single::{SingleVector, Singles};
#[cfg(feature = "vectors")]
pub use lanes::{Backend, SingleTask, Task};
pub use lanes::{InstructionSet, LaneSet, Lanes, Vector, once};
pub use ops::{
    Binary, Breaks, Definition, Domain, Interpolant, Interpolation, Part, Rule, Side, Turns, Unary,
};
