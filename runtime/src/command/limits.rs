//! The time limit and the signals, which are for the whole command, and so for compiling too.

use crate::Fallible;
use crate::output::warn;
use crate::signals::cancel_flag;
use boxprune::{Loader, Model, Solver, Status, Untyped};
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Compiling may always take so long, so that even a limit of zero gives a report and a checkpoint.
const LEAST_TIME_TO_COMPILE: Duration = Duration::from_secs(1);
const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
/// What the main thread usually has.
const STACK_BYTES: usize = 8 << 20;

pub struct Limits {
    started: Instant,
    time: Option<Duration>,
    is_cancelled: Arc<AtomicBool>,
}

/// The command was stopped before it had a model.
#[derive(Debug)]
pub struct Interrupted(Status);

impl fmt::Display for Interrupted {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = self.0.name().replace('_', " ");
        write!(formatter, "{cause} while the model was being read or compiled, so nothing is known")
    }
}

impl std::error::Error for Interrupted {}

impl Limits {
    /// Starts to listen for signals. For `rank`, see [`cancel_flag`].
    pub fn new(started: Instant, time: Option<Duration>, rank: Option<u32>) -> Fallible<Self> {
        Ok(Self { started, time, is_cancelled: cancel_flag(rank)? })
    }

    /// Gives a search the signals, and the time that is left.
    pub fn apply_to(&self, solver: Solver) -> Solver {
        let time_left = self.time.map(|limit| limit.saturating_sub(self.started.elapsed()));
        let solver = time_left.into_iter().fold(solver, Solver::time_limit);
        solver.cancel_flag(Arc::clone(&self.is_cancelled))
    }

    /// Reads and compiles a model, and prints its warnings, unless it is [`Interrupted`].
    pub fn load(
        &self,
        read: impl Fn() -> Loader + Clone + Send + 'static,
    ) -> Fallible<Model<Untyped>> {
        let (loader, model) = self.compile(read)?;
        // The loader has kept what it compiled.
        warn(&loader)?;
        Ok(model?)
    }

    /// The compiler cannot be stopped, so it works on a thread that the command's exit ends.
    pub fn compile(
        &self,
        read: impl Fn() -> Loader + Clone + Send + 'static,
    ) -> Result<(Loader, Result<Model<Untyped>, boxprune::Error>), Interrupted> {
        let load = move || {
            let loader = read();
            let model = loader.load();
            (loader, model)
        };
        let (sender, receiver) = mpsc::channel();
        let on_the_thread = load.clone();
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        match builder.spawn(move || _ = sender.send(on_the_thread())) {
            Ok(_) => self.wait_for(&receiver),
            // A system that refuses threads still gets its answer.
            Err(_) => Ok(load()),
        }
    }

    fn wait_for<T>(&self, receiver: &mpsc::Receiver<T>) -> Result<T, Interrupted> {
        let time = self.time.map(|limit| limit.max(LEAST_TIME_TO_COMPILE));
        loop {
            match receiver.recv_timeout(BETWEEN_LOOKS) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Disconnected) => panic!("the compiler has panicked"),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if self.is_cancelled.load(Ordering::Relaxed) {
                return Err(Interrupted(Status::Cancelled));
            } else if time.is_some_and(|limit| self.started.elapsed() >= limit) {
                return Err(Interrupted(Status::TimeLimit));
            }
        }
    }
}
