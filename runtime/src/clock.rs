//! The time, on targets that can tell it. Where there is no clock, no moment ever comes.

use std::time::{Duration, Instant};

/// WebAssembly without a system interface has none: there `Instant::now` panics.
pub(crate) const EXISTS: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

#[expect(clippy::disallowed_methods, reason = "this is the one place that reads the clock")]
pub(crate) fn now() -> Option<Instant> {
    EXISTS.then(Instant::now)
}

/// The moment so long from now, unless that is never.
pub(crate) fn after(duration: Duration) -> Option<Instant> {
    now()?.checked_add(duration)
}

pub(crate) fn has_come(moment: Option<Instant>) -> bool {
    moment.is_some_and(|moment| now() >= Some(moment))
}

pub(crate) fn since(moment: Option<Instant>) -> Duration {
    now().zip(moment).map_or(Duration::ZERO, |(now, moment)| now - moment)
}
