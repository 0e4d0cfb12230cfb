//! A revision as generated code, compiled with the model.

use super::{Frame, Pass, Revised};
use crate::Singles;
use crate::lanes::single;

/// A revision as Rust. The macro implements this.
pub trait RevisionRoutine {
    /// Runs the steps. It must be `#[inline(always)]` to get a back end's instructions.
    fn run<S: Singles>(pass: &mut Pass<'_, S>) -> Revised;

    /// Runs them with a back end's instructions: see [`revision_entry!`](crate::revision_entry).
    fn entry<S: Singles>(frame: &mut Frame<'_, S>) -> Revised;
}

/// Defines [`RevisionRoutine::entry`]. Each routine has its own, so that a profile names it.
#[macro_export]
macro_rules! revision_entry {
    () => {
        #[inline]
        fn entry<S: $crate::Singles>(
            frame: &mut $crate::single::Frame<'_, S>,
        ) -> $crate::single::Revised {
            $crate::vectorized!(S::Doubles, move || frame.run(
                #[inline(always)]
                |pass| Self::run(pass)
            ))
        }
    };
}

/// A revision compiled for one back end.
pub type Entry<S> = fn(&mut Frame<'_, S>) -> Revised;

/// A revision compiled for the widest back end of the target.
///
/// On x86-64 the portable one runs tables. Few processors need it there, and with two registers for each vector its code would take
/// twice as long to build as that for AVX2.
#[derive(Clone, Copy, Debug)]
pub struct RevisionCode(pub(crate) Entry<single::Widest>);

impl RevisionCode {
    /// Instantiates a routine. rustc compiles it with this module, and so in parallel with the routines in double precision.
    #[inline(never)]
    pub fn of<R: RevisionRoutine>() -> Self {
        Self(R::entry::<single::Widest>)
    }
}
