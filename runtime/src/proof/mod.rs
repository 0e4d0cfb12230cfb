//! The proofs.

mod evaluation;
mod inner;
pub(crate) use evaluation::{Evaluator, Truth};
pub(crate) use inner::InnerContraction;
