//! The signals that stop a search.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// What shells report for a process that Ctrl-C has ended.
const INTERRUPTED: c_int = 130;

/// A signal that comes this soon after the first is the same one: `timeout` sends it both to the
/// process and to its group.
const ECHO: Duration = Duration::from_millis(100);

/// A flag that Ctrl-C, SIGTERM or a hangup sets. A second signal ends the process at once. `rank` is this
/// process's, if it is to join others through MPI.
pub fn cancel_flag(rank: Option<u32>) -> std::io::Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    let delayed = if rank.is_none() { delayed(&flag) } else { None };
    let is_armed = delayed.unwrap_or_else(|| Arc::clone(&flag));
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
        // Handlers run in this order, so the first sees the flag as an earlier signal left it.
        signal_hook::flag::register_conditional_shutdown(
            signal,
            INTERRUPTED,
            Arc::clone(&is_armed),
        )?;
        signal_hook::flag::register(signal, Arc::clone(&flag))?;
    }
    Ok(flag)
}

/// A flag that is set a little after another. That takes a thread, which the system or MPI may refuse.
fn delayed(flag: &Arc<AtomicBool>) -> Option<Arc<AtomicBool>> {
    let flag = Arc::clone(flag);
    let delayed = Arc::new(AtomicBool::new(false));
    let own = Arc::clone(&delayed);
    let follow = move || {
        while !flag.load(Ordering::Relaxed) {
            std::thread::sleep(ECHO);
        }
        std::thread::sleep(ECHO);
        own.store(true, Ordering::Relaxed);
    };
    std::thread::Builder::new().spawn(follow).ok()?;
    Some(delayed)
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
