//! Checks that floating-point arithmetic is the one that every bound in this crate assumes: IEEE
//! 754 doubles, rounded to nearest, with subnormal numbers.
//!
//! Rust assumes it too, but foreign code can change it for a thread, and new threads may inherit
//! the change. Nothing here reads or writes a control register: four additions show the mode.

use std::hint::black_box;

#[cfg(any(all(target_arch = "x86", not(target_feature = "sse2")), target_arch = "m68k"))]
compile_error!(
    "boxprune cannot prove anything on this target: its floating-point unit (x87 or 68881) keeps \
     extra bits and rounds twice. On 32-bit x86, use a target with SSE2, such as i686."
);

/// How a thread's arithmetic differs from the assumed one. Printing it gives the cause and the fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deviation {
    /// It rounds upward, downward or toward zero.
    DirectedRounding,
    /// It replaces subnormal operands or results by zero.
    FlushToZero,
}

/// Probes the calling thread's arithmetic, in a few nanoseconds.
///
/// # Errors
/// How it deviates.
pub fn check() -> Result<(), Deviation> {
    // The sums are compared as bits, since a comparison of floats may flush too.
    let sum = |a: f64, b: f64| (black_box(a) + black_box(b)).to_bits();
    let one = 1f64.to_bits();
    let least_normal = f64::MIN_POSITIVE.to_bits();

    if sum(1.0, 0.25 * f64::EPSILON) != one || sum(1.0, 0.75 * f64::EPSILON) != one + 1 {
        return Err(Deviation::DirectedRounding);
    }

    let keeps_operands = sum(f64::MIN_POSITIVE, f64::from_bits(1)) == least_normal + 1;
    let keeps_results = sum(f64::from_bits(least_normal + 1), -f64::MIN_POSITIVE) == 1;
    if keeps_operands && keeps_results { Ok(()) } else { Err(Deviation::FlushToZero) }
}

impl Deviation {
    /// What is wrong.
    pub fn cause(self) -> &'static str {
        match self {
            Self::DirectedRounding => {
                "this thread's floating-point rounding mode is not to nearest, so no bound can be trusted"
            }
            Self::FlushToZero => {
                "this thread's floating-point mode is flush-to-zero, which drops subnormal numbers, so no bound can be trusted"
            }
        }
    }

    /// What to do about it.
    pub fn fix(self) -> &'static str {
        match self {
            Self::DirectedRounding => {
                "some library has called `fesetround`: restore `FE_TONEAREST` before calling boxprune"
            }
            Self::FlushToZero => {
                "a library built with `-ffast-math` or `-Ofast` sets that when it is loaded: rebuild it without, or restore `FE_DFL_ENV`"
            }
        }
    }
}

impl std::fmt::Display for Deviation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}; {}", self.cause(), self.fix())
    }
}

impl std::error::Error for Deviation {}
