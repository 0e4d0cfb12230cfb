//! Bounds the time and the memory that reading takes.
//!
//! Three bytes of a file make a hundred of the syntax tree, and the eight of `n1e4000` make a number of 1,700 bytes.
//! The checker has its own limit, but memory would run out before it got to see such a tree.

use crate::graph::Number;
use crate::limits;

pub(super) const TOO_LARGE: &str = "make the model smaller";

/// The work on long numbers, in the units of [`Budget::spend_on`]. It allows for bounds of 1e308 on both sides of as
/// many variables as a model may have, and of as many constraints.
const NUMBER_WORK: u64 = 32_000_000;

#[derive(Default)]
pub(super) struct Budget {
    operations: u64,
    number_work: u64,
}

impl Budget {
    /// The checker counts at least one operation for each part of the tree.
    pub fn spend(&mut self, operations: u64) -> Result<(), String> {
        self.operations += operations;
        if self.operations > limits::UNROLLED {
            return Err(format!("the model has more than {} operations", limits::UNROLLED));
        }
        Ok(())
    }

    /// A short number is free, as it is for the checker. Any other takes a while to bring to lowest terms, memory by its
    /// length, and time for its decimal digits by the square of that.
    pub fn spend_on(&mut self, number: &Number) -> Result<(), String> {
        if number.bits() < 32 {
            return Ok(());
        }
        let words = number.bits() / 64;
        self.number_work += 16 + words + words * words / 64;
        if self.number_work > NUMBER_WORK {
            return Err("the model has too many long numbers".to_owned());
        }
        Ok(())
    }
}
