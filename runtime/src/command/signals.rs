//! The signals that stop a search. Handling them takes no thread, which the system might refuse.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// What shells report for a process that Ctrl-C has ended.
const INTERRUPTED: c_int = 130;

/// A flag that Ctrl-C, SIGTERM or a hangup sets. A second signal ends the process at once.
pub fn cancel_flag() -> std::io::Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
        // Handlers run in this order, so the first sees the flag as an earlier signal left it.
        signal_hook::flag::register_conditional_shutdown(signal, INTERRUPTED, Arc::clone(&flag))?;
        signal_hook::flag::register(signal, Arc::clone(&flag))?;
    }
    Ok(flag)
}

/// SIGHUP, unless it is ignored, as under `nohup`.
#[cfg(target_os = "linux")]
fn hangup() -> Option<c_int> {
    use signal_hook::consts::SIGHUP;
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    let ignored = u128::from_str_radix(ignored.trim(), 16).ok()?;
    (ignored >> (SIGHUP - 1) & 1 == 0).then_some(SIGHUP)
}

/// Other systems have no safe way to ask whether SIGHUP is ignored, so it is left as it is.
#[cfg(not(target_os = "linux"))]
fn hangup() -> Option<c_int> {
    None
}
