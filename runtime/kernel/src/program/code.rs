//! Generated code, compiled for each back end.

use super::{Frame, Local};
#[cfg(feature = "vectors")]
use crate::lanes::Portable;
#[cfg(all(feature = "vectors", target_arch = "x86_64"))]
use crate::lanes::{Avx2, Avx512};
use crate::{Arithmetic, Intervals, Lanes};

/// A program as Rust. The macro implements this.
pub trait Routine {
    /// Runs the program. It must be `#[inline(always)]` to get a back end's instructions.
    fn run<A: Arithmetic>(frame: &mut Local<'_, A>);

    /// Runs it with a back end's instructions: see [`entry!`](crate::entry).
    fn entry<L: Lanes>(frame: &mut Frame<'_, Intervals<L>>);
}

/// Defines [`Routine::entry`]. Each routine has its own, so that a profile names it.
#[macro_export]
macro_rules! entry {
    () => {
        #[inline]
        fn entry<L: $crate::Lanes>(frame: &mut $crate::program::Frame<'_, $crate::Intervals<L>>) {
            $crate::vectorized!(L, move || {
                let mut local = frame.local();
                Self::run(&mut local);
                frame.faults = local.faults();
            })
        }
    };
}

/// A routine compiled for one arithmetic.
pub type Entry<A> = fn(&mut Frame<'_, A>);

/// A routine compiled for every back end of the target.
#[derive(Clone, Copy, Debug)]
pub struct Code {
    #[cfg(all(feature = "vectors", target_arch = "x86_64"))]
    pub(crate) avx512: Entry<Intervals<Avx512>>,
    #[cfg(all(feature = "vectors", target_arch = "x86_64"))]
    pub(crate) avx2: Entry<Intervals<Avx2>>,
    #[cfg(feature = "vectors")]
    pub(crate) portable: Entry<Intervals<Portable>>,
    /// The routine on inari's arithmetic.
    #[cfg(feature = "inari")]
    pub inari: Entry<inari::Interval>,
}

#[cfg(feature = "vectors")]
impl Code {
    /// Instantiates a routine.
    pub fn of<R: Routine>() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            avx512: avx512::entry::<R>(),
            #[cfg(target_arch = "x86_64")]
            avx2: avx2::entry::<R>(),
            portable: portable::entry::<R>(),
            #[cfg(feature = "inari")]
            inari: |frame| {
                let mut local = frame.local();
                R::run(&mut local);
                frame.faults = local.faults();
            },
        }
    }
}

/// rustc compiles an `#[inline]` function with the module that refers to it, and modules in
/// parallel. So each back end takes its entries from a module of its own.
#[cfg(feature = "vectors")]
macro_rules! unit {
    ($name:ident, $lanes:ident) => {
        mod $name {
            use super::*;

            #[inline(never)]
            pub fn entry<R: Routine>() -> Entry<Intervals<$lanes>> {
                R::entry::<$lanes>
            }
        }
    };
}

#[cfg(all(feature = "vectors", target_arch = "x86_64"))]
unit!(avx512, Avx512);
#[cfg(all(feature = "vectors", target_arch = "x86_64"))]
unit!(avx2, Avx2);
#[cfg(feature = "vectors")]
unit!(portable, Portable);
