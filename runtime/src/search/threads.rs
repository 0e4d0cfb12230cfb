//! The threads that a search can get. If the system refuses some, it goes on with what there is.

use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::error::Error;
use std::sync::OnceLock;

#[derive(Default)]
pub(super) struct Threads {
    /// Only for more threads than rayon's current pool has. `Some(None)` if they were refused.
    own_pool: Option<Option<ThreadPool>>,
}

impl Threads {
    /// How many there are of those `wanted`, which by default are all of rayon's current pool.
    pub fn count(&mut self, wanted: Option<usize>) -> usize {
        let current = current_pool_size();
        let wanted = wanted.unwrap_or(current);
        if wanted <= current {
            return wanted;
        }
        let build = || ThreadPoolBuilder::new().num_threads(wanted).build().ok();
        if self.own_pool.get_or_insert_with(build).is_some() { wanted } else { current }
    }

    /// Runs `work` on this thread, and the tasks that it spawns on the others. [`count`](Self::count)
    /// must have given more than one.
    pub fn scope<'scope>(&self, work: impl FnOnce(&rayon_core::Scope<'scope>)) {
        match &self.own_pool {
            Some(Some(pool)) => pool.in_place_scope(work),
            _ => rayon_core::in_place_scope(work),
        }
    }
}

/// One if there is no pool, and none can be started.
fn current_pool_size() -> usize {
    static GLOBAL: OnceLock<usize> = OnceLock::new();
    // On WebAssembly rayon itself falls back to the calling thread.
    if rayon_core::current_thread_index().is_some() || cfg!(target_family = "wasm") {
        return rayon_core::current_num_threads();
    }
    // Rayon panics if it fails to start its global pool on first use, so start that here.
    *GLOBAL.get_or_init(|| match ThreadPoolBuilder::new().build_global() {
        Err(refusal) if refusal.source().is_some() => 1,
        // An earlier start that failed looks like one that worked, until the pool is used.
        _ => std::panic::catch_unwind(rayon_core::current_num_threads).unwrap_or(1),
    })
}
