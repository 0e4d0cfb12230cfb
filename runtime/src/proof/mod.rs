//! The proofs.

mod evaluation;
mod inner;
pub(crate) use evaluation::{Judge, Truth};
pub(crate) use inner::InnerContraction;
