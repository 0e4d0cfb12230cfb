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

    /// Runs it with a back end's instructions. As a method it is compiled with the routine's own
    /// module, so that rustc can build several routines at once.
    fn entry<L: Lanes>(frame: &mut Frame<'_, Intervals<L>>) {
        L::vectorized(
            #[inline(always)]
            move || {
                let mut local = frame.local();
                Self::run(&mut local);
                frame.faults = local.faults;
            },
        );
    }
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
