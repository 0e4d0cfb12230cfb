//! A revision as generated code, compiled for each back end.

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

/// A revision compiled for every back end of the target.
#[derive(Clone, Copy, Debug)]
pub struct RevisionCode {
    #[cfg(target_arch = "x86_64")]
    pub(crate) avx2: Entry<single::Avx2>,
    pub(crate) portable: Entry<single::Portable>,
}

impl RevisionCode {
    /// Instantiates a routine.
    pub fn of<R: RevisionRoutine>() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            avx2: avx2::entry::<R>(),
            portable: portable::entry::<R>(),
        }
    }
}

/// A module for each back end, so that rustc compiles them in parallel, as it does those of [`Code`](crate::program::Code).
macro_rules! unit {
    ($name:ident, $lanes:ty) => {
        mod $name {
            use super::*;

            #[inline(never)]
            pub fn entry<R: RevisionRoutine>() -> Entry<$lanes> {
                R::entry::<$lanes>
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
unit!(avx2, single::Avx2);
unit!(portable, single::Portable);
