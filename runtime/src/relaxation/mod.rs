//! Linear relaxation: encloses each constraint between planes, and bounds each variable by linear
//! programming.
//!
//! The constraints act together here, as in Newton's step, but with far thinner enclosures and with
//! the box as a further constraint, so it pays on much wider boxes. A call costs a few evaluations
//! of each constraint, and a few pivots of a dense tableau for each bound.

mod envelope;
mod planes;
mod simplex;

use crate::contract::{Context, Empty, Filter, Narrowed, narrow};
use crate::meter::Meter;
use crate::model::{Form, Structure};
use boxprune_kernel::{Arithmetic, Interval, Intervals, Lanes, vectorized};
use envelope::PLANES;
use planes::Planes;
use simplex::Simplex;

/// A box with more open intervals is left alone: the tableau is dense.
const MOST_COLUMNS: usize = 200;

/// An interval narrower than this, beside its centre, counts as a constant: rounding would undo
/// what its column gains.
const NARROWEST: f64 = 1e-12;
/// So does a wider one than this, whose coefficients could overflow.
const WIDEST: f64 = 1e150;
/// A nonlinear form gets at least this many planes, on any back end.
const FEWEST_PLANES: usize = 4;

/// A variable of the program. Its interval is `centre + radius · [−1, 1]`.
#[derive(Clone, Copy)]
struct Column {
    variable: usize,
    centre: f64,
    radius: f64,
}

pub(crate) struct Relaxation<L> {
    planes: Planes<L>,
    simplex: Simplex<L>,
    columns: Vec<Column>,
    /// The column of each variable that has one.
    positions: Vec<Option<u32>>,
    /// A form's coefficients in the scaled variables.
    coefficients: Vec<(usize, L)>,
}

impl<L: Lanes> Relaxation<L> {
    pub fn new(structure: &Structure) -> Self {
        Self {
            planes: Planes::new(structure),
            simplex: Simplex::default(),
            columns: Vec::new(),
            positions: vec![None; structure.size()],
            coefficients: Vec::new(),
        }
    }

    /// Narrows the variables in `wanted`. Returns the gain: the shares of their widths that they lost.
    pub fn narrow(
        &mut self,
        wanted: &[u32],
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<f64, Empty> {
        self.choose_columns(bounds, context.floor);
        if self.columns.is_empty() || self.columns.len() > MOST_COLUMNS {
            return Ok(0.0);
        }

        vectorized!(L, || {
            self.simplex.reset(self.columns.len());
            self.planes.load(bounds);
            for form in &context.structure.reductions {
                let has_column = |&variable: &u32| self.positions[variable as usize].is_some();
                if form.variables.iter().any(has_column) {
                    self.add_rows(form, bounds, context)?;
                }
            }

            if !self.simplex.find_vertex(&mut context.meter)? {
                return Ok(0.0);
            }
            self.narrow_columns(wanted, bounds, &mut context.meter)
        })
    }

    fn choose_columns(&mut self, bounds: &[Interval], floor: f64) {
        self.columns.clear();
        for (variable, (position, bound)) in self.positions.iter_mut().zip(bounds).enumerate() {
            let (centre, width) = (bound.mid(), bound.raw().width());
            let is_open = width > floor.max(NARROWEST * centre.abs()) && width < WIDEST;
            *position = is_open.then_some(self.columns.len() as u32);
            if is_open {
                // Rounded up, so that bound ⊆ centre ± radius.
                let radius = (bound.hi() - centre).max(centre - bound.lo()).next_up();
                self.columns.push(Column { variable, centre, radius });
            }
        }
    }

    /// Solves a program for each bound of each wanted variable, and returns the gain.
    #[inline(always)]
    fn narrow_columns(
        &mut self,
        wanted: &[u32],
        bounds: &mut [Interval],
        meter: &mut Meter,
    ) -> Result<f64, Empty> {
        /// Any number above the cube's 1 serves as "no bound".
        const BEYOND: f64 = 2.0;
        let mut gain = 0.0;
        // All lower bounds first, since their vertices tend to lie near each other.
        for sign in [1.0, -1.0] {
            for column in wanted.iter().filter_map(|&variable| self.positions[variable as usize]) {
                let Some(least) = self.simplex.least(column as usize, sign, meter) else {
                    continue;
                };

                // sign·t ≥ least, and x = centre + radius·t.
                let Column { variable, centre, radius } = self.columns[column as usize];
                let scaled = Interval::new(least.min(BEYOND), BEYOND);
                narrow(&mut bounds[variable], scaled * (sign * radius) + centre)?;
                gain += 0.5 * (least + 1.0);
            }
        }
        Ok(gain)
    }

    /// Adds a row for each plane of a form. A plane says f(x) ∈ Σ slopeⱼ·xⱼ + rest, and the row
    ///
    /// ```text
    /// Σ coefficientⱼ·tⱼ ∈ target − rest − Σ (slopeⱼ·centreⱼ ± errorⱼ),
    /// ```
    ///
    /// where xⱼ = centreⱼ + radiusⱼ·tⱼ, |tⱼ| ≤ 1 and errorⱼ ≥ |slopeⱼ·radiusⱼ − coefficientⱼ|.
    #[inline(always)]
    fn add_rows(
        &mut self,
        form: &Form,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        let planes = if form.is_linear { 1 } else { PLANES.min(L::WIDTH.max(FEWEST_PLANES)) };
        for first in (0..planes).step_by(L::WIDTH) {
            let Some(mut rest) = self.planes.enclose(form, first, context) else { return Ok(()) };

            // Scale the planes of all lanes together. A variable without a column joins the rest.
            self.coefficients.clear();
            context.meter.spend((15 + 4 * L::WIDTH.min(planes)) * form.variables.len());
            for &variable in &form.variables {
                let slope = self.planes.slopes[variable as usize];
                let Some(position) = self.positions[variable as usize] else {
                    rest = rest + slope.mul(Intervals::splat(bounds[variable as usize]));
                    continue;
                };
                let Column { centre, radius, .. } = self.columns[position as usize];
                let scaled = slope.times(L::splat(radius));
                let coefficient = scaled.centre();
                let error = (scaled - Intervals::point(coefficient)).magnitude();
                rest =
                    rest + slope.times(L::splat(centre)) + Intervals { neg_lo: error, hi: error };
                self.coefficients.push((position as usize, coefficient));
            }

            // Each lane gives a row.
            let allowed = Intervals::splat(form.relation.target()) - rest;
            for lane in (0..L::WIDTH.min(planes))
                .filter(|&lane| rest.lane(lane).is_bounded() && !rest.lane(lane).is_empty())
            {
                let row = self
                    .coefficients
                    .iter()
                    .map(|(column, coefficient)| (*column, coefficient.lanes()[lane]));
                self.simplex.add_row(row, allowed.lane(lane))?;
            }
        }
        Ok(())
    }
}

impl<'m, L: Lanes> Filter<'m> for Relaxation<L> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.narrow(&context.structure.whole.unknowns, bounds, context).map(drop)
    }
}
