//! Switches a back end's instructions on, for one piece of code.

/// Runs a closure with the instructions of the back end `$lanes` enabled. All that it calls on
/// lanes must be `#[inline(always)]`, or it loses them.
///
/// The closure becomes a function inside the caller, so a profile shows it under the caller's name,
/// as in `Simplex::minimize::avx2`.
#[macro_export]
macro_rules! vectorized {
    ($lanes:ty, || $body:expr) => {
        $crate::vectorized!(@call $lanes, inline(never), $crate::once(#[inline(always)] || $body))
    };
    ($lanes:ty, move || $body:expr) => {
        $crate::vectorized!(@call $lanes, inline(never), $crate::once(#[inline(always)] move || $body))
    };
    // `$inlining` is for the portable function. A caller that takes it in optimises it a second time,
    // so only the single operations, for which a further call would count, allow that.
    (@call $lanes:ty, $inlining:meta, $closure:expr) => {{
        // Without VL, LLVM fails on some scalar code that it vectorises by itself.
        #[inline]
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx512f,avx512dq,avx512vl")]
        fn avx512<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        #[inline]
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,fma")]
        fn avx2<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // The target has these anyway. Naming them keeps rustc from inlining the function before
        // LLVM has simplified it, which halves a model's build time.
        #[$inlining]
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse2"))]
        #[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
        unsafe fn portable<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        let body = $closure;
        // The constant block keeps rustc from compiling the closure for the other arms.
        match const { <$lanes as $crate::Vector>::INSTRUCTIONS } {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `Vector` is sealed, and `Backend::run` hands out the one type that names these
            // instructions only after it has checked the processor.
            $crate::InstructionSet::Avx512 => unsafe { avx512(body) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as for AVX-512.
            $crate::InstructionSet::Avx2 => unsafe { avx2(body) },
            // SAFETY: every processor of the target has the instructions.
            _ => unsafe { portable(body) },
        }
    }};
}

/// Lets [`vectorized!`] put an attribute on a closure, which Rust allows only in an argument.
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}
