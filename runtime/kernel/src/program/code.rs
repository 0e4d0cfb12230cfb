//! Generated code, compiled for each back end.

use super::Frame;
use crate::lanes::Portable;
#[cfg(target_arch = "x86_64")]
use crate::lanes::{Avx2, Avx512};
use crate::{Arithmetic, Intervals, Lanes};

/// A program as Rust. The macro implements this.
pub trait Routine {
    /// Runs the program. It must be `#[inline(always)]` to get a back end's instructions.
    fn run<A: Arithmetic>(frame: &mut Frame<'_, A>);

    /// Runs it with a back end's instructions: see [`entry!`](crate::entry).
    fn entry<L: Lanes>(frame: &mut Frame<'_, Intervals<L>>);
}

/// Defines [`Routine::entry`]. Each routine has its own, so that a profile names it, and so that it
/// is compiled with the routine's module, of which rustc can build several at once.
#[macro_export]
macro_rules! entry {
    () => {
        fn entry<L: $crate::Lanes>(frame: &mut $crate::program::Frame<'_, $crate::Intervals<L>>) {
            $crate::vectorized!(L, move || frame.with_local(
                #[inline(always)]
                |local| Self::run(local)
            ))
        }
    };
}

/// A routine compiled for one arithmetic.
pub type Entry<A> = fn(&mut Frame<'_, A>);

/// A routine compiled for every back end of the target.
#[derive(Clone, Copy, Debug)]
pub struct Code {
    #[cfg(target_arch = "x86_64")]
    pub(crate) avx512: Entry<Intervals<Avx512>>,
    #[cfg(target_arch = "x86_64")]
    pub(crate) avx2: Entry<Intervals<Avx2>>,
    pub(crate) portable: Entry<Intervals<Portable>>,
    /// The routine on inari's arithmetic.
    #[cfg(feature = "inari")]
    pub inari: Entry<inari::Interval>,
}

impl Code {
    /// Instantiates a routine.
    pub const fn of<R: Routine>() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            avx512: R::entry::<Avx512>,
            #[cfg(target_arch = "x86_64")]
            avx2: R::entry::<Avx2>,
            portable: R::entry::<Portable>,
            #[cfg(feature = "inari")]
            inari: R::run,
        }
    }
}
