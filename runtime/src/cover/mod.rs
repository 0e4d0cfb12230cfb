//! The search for every solution.

mod explorer;
mod frontier;
mod merge;

pub(crate) use explorer::{Explore, NewExplorer};
pub(crate) use frontier::Frontier;
pub use frontier::Order;
pub(crate) use merge::{Merged, Merger, ROOT_GRACE};
