//! Linear relaxation: encloses each constraint between planes, and bounds each variable by linear
//! programming.
//!
//! The constraints act together here, as in Newton's step, but with far thinner enclosures and with
//! the box as a further constraint, so it pays on much wider boxes. A call costs a few evaluations
//! of each constraint, and a few steps of the simplex method for each bound.

mod affine;
mod cholesky;
mod columns;
mod convexity;
mod cost;
mod envelope;
mod fit;
mod hessian;
mod outer;
mod planes;
mod program;
mod rows;
mod simplex;
#[cfg(all(test, feature = "load"))]
mod tests;
mod wide;

pub(crate) use affine::Affine;
pub(crate) use columns::open_intervals;
pub(crate) use convexity::Convexity;
pub(crate) use cost::Guide;
pub(crate) use fit::LeastSquares;
pub(crate) use outer::{Outer, Patience};

use crate::contract::{Context, Empty, Filter, Narrowed};
use crate::meter::Meter;
use crate::model::{Block, Form, OnLanes, Structure};
use boxprune_kernel::{Backend, Interval};
use columns::Columns;
use program::LinearProgram;

/// A box with more open intervals is left alone: a call takes about the cube of their number.
const MOST_COLUMNS: usize = 1_000;

pub(crate) struct Relaxation {
    columns: Columns,
    program: Box<dyn LinearProgram>,
}

impl Relaxation {
    pub fn new(backend: Backend, structure: &Structure) -> Self {
        let columns = Columns { list: Vec::new(), positions: vec![None; structure.size()] };
        Self { columns, program: <dyn LinearProgram>::on(backend, structure) }
    }

    /// Narrows the variables in `wanted`. Returns the gain: the shares of their widths that they lost.
    pub fn narrow(
        &mut self,
        wanted: &[u32],
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<f64, Empty> {
        self.columns.choose(0..bounds.len(), bounds, context.floor);
        self.solve(&mut context.structure.reductions.iter(), wanted, bounds, context)
    }

    /// The same, by a block's own constraints and in its unknowns alone.
    pub fn narrow_alone(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<f64, Empty> {
        self.columns.choose(
            block.unknowns.iter().map(|&unknown| unknown as usize),
            bounds,
            context.floor,
        );
        self.solve(
            &mut block.forms(&context.structure.constraints),
            &block.unknowns,
            bounds,
            context,
        )
    }

    fn solve(
        &mut self,
        forms: &mut dyn Iterator<Item = &Form>,
        wanted: &[u32],
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<f64, Empty> {
        let has_a_vertex = self.find_vertex(forms, &[], bounds, context)?;
        if has_a_vertex { self.narrow_columns(wanted, bounds, &mut context.meter) } else { Ok(0.0) }
    }

    /// Makes the rows, and finds a point that satisfies them. Returns false if that fails.
    fn find_vertex(
        &mut self,
        forms: &mut dyn Iterator<Item = &Form>,
        focus: &[f64],
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        if !(1..=MOST_COLUMNS).contains(&self.columns.list.len()) {
            return Ok(false);
        }
        self.program.find_vertex(&self.columns, forms, focus, bounds, context)
    }

    /// Solves a program for each bound of each wanted variable, and returns the gain.
    pub fn narrow_columns(
        &mut self,
        wanted: &[u32],
        bounds: &mut [Interval],
        meter: &mut Meter,
    ) -> Result<f64, Empty> {
        self.program.narrow(&self.columns, wanted, bounds, meter)
    }
}

impl<'m> Filter<'m> for Relaxation {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.narrow(&context.structure.whole.unknowns, bounds, context).map(drop)
    }
}
