//! Finds every solution of a system of nonlinear equations and inequalities, and proves it.
//!
//! ```
//! use boxprune::{Kind, Solver, constraints};
//!
//! let r = 1.0;
//! let model = constraints! {
//!     param r;
//!     var x, y in [-2, 2];
//!     x^2 + y^2 == r^2;
//!     y == x^2;
//! };
//! let report = Solver::new().solve(&model)?;
//! for s in report.solutions() {
//!     assert_eq!(s.kind(), Kind::Unique);
//!     println!("x = {}, y = {}", s.x, s.y);
//! }
//! # assert_eq!(report.solutions().len(), 2);
//! # Ok::<(), boxprune::Error>(())
//! ```
//!
//! [`constraints!`] checks a model and compiles it at build time. A [`Solver`] searches it, and its
//! [`Report`] covers every solution with boxes, each of a [`Kind`] that says what is proved. For a model
//! with an objective, [`Solver::optimize`] gives an [`Optimum`]. For one whose variables are all bound by
//! quantifiers, [`Solver::prove`] gives a [`Verdict`]. The [`manual`] has a tutorial, recipes and the reference.
//!
//! An unoptimised build is about a hundred times slower. Put this in your `Cargo.toml`:
//!
//! ```toml
//! [profile.dev.package."*"]
//! opt-level = 3
//! ```
#![forbid(unsafe_code)]

// Imports go one way. docs/architecture.md has the layers, and a test keeps them free of cycles.
mod boxes;
#[cfg(feature = "load")]
mod builder;
mod clock;
mod contract;
mod cover;
mod error;
mod linear;
mod local;
mod matrix;
mod meter;
mod model;
mod newton;
mod optimize;
mod precision;
mod proof;
mod propagate;
mod quantify;
mod ranking;
#[cfg(feature = "inari")]
mod recheck;
mod relaxation;
mod report;
mod search;
mod solver;
mod split;
mod statistics;
mod status;
mod strategy;
mod theorem;

pub use boxes::{Kind, Reason};
pub use boxprune_kernel::plan::Sense;
pub use boxprune_kernel::{Backend, Interval};
#[cfg(feature = "load")]
pub use builder::{Builder, Condition, Domain, Expr};
pub use contract::Contractor;
pub use cover::Order;
pub use error::{Error, ErrorKind};
pub use model::{Complex, Model, Param, Variables};
#[cfg(feature = "load")]
pub use model::{Loader, Untyped};
pub use propagate::Propagation;
#[cfg(feature = "inari")]
pub use recheck::Recheck;
pub use report::{Branch, Named, Optimum, Progress, Report, Solution, Verdict};
pub use solver::{Comparison, Conflict, Contraction, Prepared, Run, Solver, Stream};
pub use split::Split;
pub use statistics::{Account, Statistics};
pub use status::Status;
pub use strategy::Strategy;
#[doc(hidden)]
pub use tuning::{
    Extension, GapRules, GapSelection, GapSplitting, GapValidation, Mohc, Narrowing, Schedule,
};

/// The settings of the published methods, for a [`Propagation`] or a [`Split`] of your own. The
/// default solver needs none of them.
pub mod tuning {
    pub use crate::propagate::{Extension, Mohc, Narrowing, Schedule};
    pub use crate::split::{GapRules, GapSelection, GapSplitting, GapValidation};
}

/// The manual. Start with the [`tutorial`](manual::tutorial).
// Its examples run as tests from the crate `boxprune-tests`, which has all features.
#[cfg(all(doc, not(doctest)))]
#[allow(rustdoc::broken_intra_doc_links, reason = "intervals such as [0, 1] are no links")]
pub mod manual {
    macro_rules! pages {
        ($($name:ident)*) => {$(
            #[doc = boxprune_macros::manual_page!($name)]
            pub mod $name {}
        )*};
    }

    pages! {
        ampl architecture benchmarking command curves data derivatives fast_models first_solutions from_ibex guarantees
        language limits long_searches optimization papers performance quantifiers recipes run_time solving strategies theorems tutorial unknown_boxes
    }
}

/// Checks a model, and compiles it at build time.
///
/// As an expression it gives a [`Model`], and takes its params from the Rust scope. As an item it
/// declares a type that dereferences to a [`Model`], whose `new` takes the params in order.
///
/// ```
/// use boxprune::{Solver, constraints};
///
/// constraints! {
///     /// Broyden's banded function.
///     pub model Broyden {
///         const N = 20;
///         var x[N] in [-100, 100];
///         for i in 0..N {
///             x[i] * (2 + 5 * x[i]^2) + 1
///                 == sum(j in max(i - 5, 0)..min(i + 2, N) if j != i, x[j] * (1 + x[j]));
///         }
///     }
/// }
///
/// let report = Solver::new().solve(&Broyden::new())?;
/// assert!(report.solutions()[0].x[0].hi() < -0.42);
/// # Ok::<(), boxprune::Error>(())
/// ```
///
/// | statement | meaning |
/// |---|---|
/// | `var x, y in [a, b];` `var q[N];` | real unknowns; no domain means the whole line |
/// | `int k in [0, 10];` | an integer unknown |
/// | `complex z in [a, b];` | a complex unknown; `2i` is an imaginary number |
/// | `const N = 20;` `const C = [1, 0.5];` `const g in [9.78, 9.84];` | a number, a table, an uncertain constant |
/// | `param r;` `param p[3];` `param r = cfg.r;` | given at run time: see [`Param`] |
/// | `let d = x^2 + y^2;` `fn dist2(a, b) = (a - b)^2;` | a named subexpression; a function |
/// | `for i in 0..N { … }` `if i > 0 { … } else { … }` | a loop, unrolled at build time; a choice, which may depend on unknowns |
/// | `sum(j in 0..N if j != i, …)` `prod(…)` | folds, with an optional filter |
/// | `a == b;` `a <= e < b;` `e in [a, b];` `label: a > b;` | constraints |
/// | `a <= 0 \|\| b == 1 && c == 0;` `y == if x > 0 { a } else { b };` | alternatives; a value by cases |
/// | `A * x == b;` | arrays are vectors and matrices |
/// | `forall t in [0, 1] { … }` `exists a, b in [-4, 4] { … }` | constraints that hold for every value, or for some |
/// | `minimize e;` `maximize e;` | the objective, for [`Solver::optimize`] |
/// | `include "file.bch";` | a Minibex model, relative to the crate's manifest |
/// | `#![as_written]` | first in a model: no algebraic rewriting |
///
/// `^` is power, and a literal means its exact decimal value. The functions are `sqrt cbrt exp ln
/// log2 log10 sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh abs sign floor ceil
/// min max erf erfc gamma sinc bessel_j0 bessel_j1`, for arrays `transpose dot cross norm det`, and for
/// complex values `re im conj`.
#[macro_export]
macro_rules! constraints {
    ($($model:tt)*) => {
        $crate::__private::compile! { $crate $($model)* }
    };
}

/// What generated code and the command use. It has no stable API.
#[doc(hidden)]
pub mod __private {
    pub use crate::model::{CodeTable, Embedded, Generated, RevisionTable, model};
    #[cfg(feature = "cli")]
    pub use crate::report::boxes_to_svg;
    pub use crate::report::solution_to_json;
    pub use boxprune_kernel::program::{Code, Local, Routine};
    pub use boxprune_kernel::single::{Pass, Revised, RevisionCode, RevisionRoutine};
    pub use boxprune_kernel::{Arithmetic, Binary, Side, Singles, Unary, entry, revision_entry};
    pub use boxprune_macros::compile;
}
