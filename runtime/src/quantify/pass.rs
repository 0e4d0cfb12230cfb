//! What the steps on one formula share.

use super::lanes::Runner;
use super::pieces::Piece;
use crate::meter::Meter;
use crate::model::Instance;
use boxprune_kernel::Interval;

/// The work on one formula and one box. A box here has all the formula's variables.
pub(super) struct Pass<'a> {
    pub runner: &'a mut dyn Runner,
    pub instance: &'a Instance,
    pub meter: &'a mut Meter,
    /// From here on nothing is narrowed or split any more.
    pub last_work: u64,
    /// Of each quantifier, for each piece of the one around it.
    pub most_pieces: usize,
    /// The largest width of a free variable, as a share of its size.
    pub coarseness: f64,
    /// It holds the last value that was found to be decisive for a whole box.
    pub example: Vec<Interval>,
}

/// A box with a piece or a sample in it.
#[derive(Clone)]
pub(super) struct Part<'p> {
    pub bounds: Vec<Interval>,
    /// The pieces of the quantifiers directly inside.
    pub inner: &'p [Vec<Piece>],
    pub is_alive: bool,
}

impl<'p> Part<'p> {
    pub fn new(bounds: Vec<Interval>, inner: &'p [Vec<Piece>]) -> Self {
        Self { bounds, inner, is_alive: true }
    }
}

impl Pass<'_> {
    pub fn has_work(&self) -> bool {
        self.meter.work < self.last_work && !self.meter.is_interrupted
    }
}
