//! The choice of a back end at run time.

use super::single::{self, Singles};
#[cfg(target_arch = "x86_64")]
use super::{Avx2, Avx512};
use super::{Lanes, Portable};

/// Work that can run on any back end.
pub trait Task {
    /// What it produces.
    type Output;
    /// Does the work on the lanes `L`.
    fn run<L: Lanes>(self) -> Self::Output;
}

/// Work that can run on the single precision of any back end.
pub trait SingleTask {
    /// What it produces.
    type Output;
    /// Does the work on the lanes `S`.
    fn run<S: Singles>(self) -> Self::Output;
}

/// The instruction set that does the arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Eight boxes at once, with the rounding direction in the instruction.
    Avx512,
    /// Four boxes at once. Needs AVX2 and FMA.
    Avx2,
    /// Two boxes at once, on any target.
    Portable,
}

impl Backend {
    /// Every back end, the widest first.
    pub const ALL: &'static [Self] = &[Self::Avx512, Self::Avx2, Self::Portable];

    /// The back ends that this processor has, the widest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|backend| backend.is_available())
    }

    /// Whether this processor has the instructions.
    pub fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Avx512::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Avx2::is_available(),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }

    /// The name in reports and in `BOXPRUNE_BACKEND`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    /// Runs a task, or returns `None` if this processor lacks the instructions.
    #[doc(hidden)]
    pub fn run<T: Task>(self, task: T) -> Option<T::Output> {
        self.is_available().then(|| match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => task.run::<Avx512>(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => task.run::<Avx2>(),
            _ => task.run::<Portable>(),
        })
    }

    /// The same, in single precision.
    #[doc(hidden)]
    pub fn run_single<T: SingleTask>(self, task: T) -> Option<T::Output> {
        self.is_available().then(|| match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 | Self::Avx2 => task.run::<single::Avx2>(),
            _ => task.run::<single::Portable>(),
        })
    }
}

impl std::fmt::Display for Backend {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}
