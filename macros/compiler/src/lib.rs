//! Checks boxprune models and compiles them to interval programs.
//!
//! Data flows one way: `syntax` → `check` → `graph` → `exact` → `rewrite` → `occurrences` → `lower` → `emit`.
//! This crate has no stable API: depend on `boxprune`.

// With neither, nothing would call the stages.
#![cfg(any(feature = "load", feature = "macro"))]

mod builtin;
mod check;
#[cfg(feature = "load")]
mod convert;
mod diagnostic;
#[cfg(feature = "macro")]
mod emit;
mod exact;
mod explain;
mod far;
mod graph;
#[cfg(feature = "load")]
mod input;
mod limits;
mod lower;
mod objective;
mod occurrences;
mod recast;
mod rewrite;
mod syntax;

pub use diagnostic::{Diagnostic, Diagnostics, Location, Severity, Site};
#[cfg(feature = "macro")]
pub use emit::expand;
#[cfg(feature = "load")]
pub use input::{Input, ObjectiveRule, Output, Source};
pub use syntax::ast::{NumberSet, Operator};
pub use syntax::given::{Given, Setting};
#[cfg(feature = "load")]
pub use syntax::nl::NlHeader;
#[cfg(feature = "load")]
pub use syntax::read_column;
pub use syntax::read_limited;
#[cfg(feature = "load")]
pub use syntax::recipe::{Operation, Step};

use boxprune_kernel::plan::{Plan, Relation};

/// Runs the stages that follow checking. They use up the system's variables and constraints.
fn compile(system: &mut check::System) -> Plan {
    exact::study(system);
    recast::add_recasts(system, compile);
    let mut outputs = std::mem::take(&mut system.outputs);
    rewrite::choose_forms_of(
        system,
        outputs.values.iter_mut().chain(outputs.matrices.iter_mut().flatten()),
    );
    system.outputs = outputs;
    if let Some(written) = system.objective {
        return objective::compile(system, written);
    }
    let mut rewritten = rewrite::rewrite(system);
    let mut plan = lower::lower(system, &rewritten);

    // Only a model that propagation leaves unbounded is worth all consequences, and a far model.
    let scaled = far::unbounded_variables(&plan);
    let mut consequences = Vec::new();
    if !system.as_written {
        consequences = rewrite::add_consequences(system, &mut rewritten, scaled.is_empty());
    }
    if !consequences.is_empty() {
        plan = lower::lower(system, &rewritten);
    }
    plan.explanation = explain::explain(system, &rewritten, &plan);

    plan.scaled = scaled;
    let own =
        system.constraints.iter().map(|constraint| constraint.relation).zip(rewritten.constraints);
    let forms: Vec<_> =
        own.chain(consequences.into_iter().map(|expr| (Relation::Equal, expr))).collect();
    plan.far = far::plan(system, forms, &plan.scaled);
    plan
}

/// Runs `work` on a stack that holds the deepest model that the limits allow, whatever the
/// caller's stack is.
fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().map(|work| work());
    let threaded = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
        let thread = builder.spawn_scoped(scope, &mut run).ok()?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    // A target without threads does the work in place.
    threaded.or_else(run).expect("the work runs in one of the two places")
}
