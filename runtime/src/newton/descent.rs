//! Finds a root in floating point, which proves nothing.
//!
//! It takes steps of Levenberg and Marquardt, damped by the residual. They converge also where roots are
//! not isolated (Yamashita and Fukushima, 2001). A step costs O(n³).

use crate::contract::Context;
use crate::model::{Block, OnLanes, RunOnBox, Structure};
use boxprune_kernel::{Backend, Interval};

/// A search ends after so many steps, or once one leaves more than this share of the least residual.
const MOST_STEPS: usize = 70;
const STALLED: f64 = 0.8;
/// Near a singular root the residual does not fall at each step, so below this some may stall.
const SMALL_RESIDUAL: f64 = 1e-4;
const MOST_STALLS: usize = 6;
/// After a step of at most this share of each size, a value that is as small is tried as zero, but only so often.
const NEGLIGIBLE: f64 = 1e-10;
const MOST_TRIES_OF_ZERO: usize = 2;
/// The Jacobian is regular if its scaled columns stay this far from each other's span.
const REGULAR: f64 = 1e-6;
/// So many steps that leave this share of a small residual show the slow convergence to a multiple root.
const SLOW_STEPS: usize = 4;
const SLOW: f64 = 0.15;
const NEAR_RESIDUAL: f64 = 1e-3;
/// A step that leaves this share undoes that: a regular root that is tiny only seems multiple from afar.
const FAST: f64 = 2e-3;

pub(crate) struct Descent {
    machine: Box<dyn RunOnBox>,
    /// The box, with a point for each unknown.
    point: Vec<Interval>,
    /// For each unknown, the unit in which it is measured.
    pub sizes: Vec<f64>,
    /// The columns of the damped Jacobian, and then the residuals.
    columns: Vec<f64>,
    /// The triangular factor of those columns, row by row.
    triangle: Vec<f64>,
    step: Vec<f64>,
    /// For each unknown, whether it has met a limit. It then stays there, so that the others converge.
    is_at_a_limit: Vec<bool>,
    /// The slow steps of the last search.
    slow_steps: usize,
}

impl Descent {
    pub fn new(backend: Backend, structure: &Structure) -> Self {
        let machine = <dyn RunOnBox>::on(backend, structure);
        Self {
            machine,
            point: Vec::new(),
            sizes: Vec::new(),
            columns: Vec::new(),
            triangle: Vec::new(),
            step: Vec::new(),
            is_at_a_limit: Vec::new(),
            slow_steps: 0,
        }
    }

    /// Takes a box, whose other variables are then given, and the size of each of a block's unknowns.
    pub fn start(&mut self, bounds: &[Interval], sizes: impl Iterator<Item = f64>) {
        bounds.clone_into(&mut self.point);
        self.sizes.clear();
        self.sizes.extend(sizes);
    }

    /// Whether the root that has just been found seems to be a regular one.
    pub fn has_found_a_regular_root(&mut self, block: &Block) -> bool {
        self.slow_steps < SLOW_STEPS && self.solve(block.rows.len(), 0.0) >= REGULAR
    }

    /// Moves a point to where the equations hold as nearly as floats can tell, if it can. It stays within
    /// the domains, and within the limits if there are any.
    pub fn move_to_a_root(
        &mut self,
        point: &mut [f64],
        limits: &[Interval],
        block: &Block,
        context: &mut Context<'_>,
    ) -> Option<()> {
        self.move_to_a_root_unless(&|_| false, point, limits, block, context)
    }

    /// The same, unless the steps come to a point that is of no interest.
    pub fn move_to_a_root_unless(
        &mut self,
        is_of_no_interest: &dyn Fn(&[f64]) -> bool,
        point: &mut [f64],
        limits: &[Interval],
        block: &Block,
        context: &mut Context<'_>,
    ) -> Option<()> {
        let mut least = f64::INFINITY;
        let mut stalls = 0;
        let mut is_settling = false;
        let mut tries_of_zero = 0;
        self.is_at_a_limit.clear();
        self.is_at_a_limit.resize(point.len(), false);
        self.slow_steps = 0;
        for _ in 0..MOST_STEPS {
            // Settle on a point.
            for (at, (value, &variable)) in point.iter_mut().zip(&block.unknowns).enumerate() {
                let is_zero = is_settling && value.abs() < 10.0 * NEGLIGIBLE * self.sizes[at];
                let domain = context.instance.outer[variable as usize];
                let limit = limits.get(at).map_or(domain, |limit| limit.intersect(domain));
                self.is_at_a_limit[at] |= !limit.contains(*value);
                *value = if is_zero { 0.0 } else { *value }.max(limit.lo()).min(limit.hi());
                self.point[variable as usize] = Interval::point(*value);
            }
            (point.iter().all(|value| value.is_finite()) && !is_of_no_interest(point))
                .then_some(())?;

            // See whether it is a root, or nearer to one.
            let residual = self.linearize(block, point, context)?;
            if residual == 0.0 {
                return Some(());
            }
            stalls += usize::from(residual >= STALLED * least);
            self.slow_steps += usize::from(least < NEAR_RESIDUAL && residual > SLOW * least);
            if residual < FAST * least {
                self.slow_steps = 0;
            }
            least = least.min(residual);
            (stalls == 0 || (least < SMALL_RESIDUAL && stalls <= MOST_STALLS)).then_some(())?;

            self.solve(block.rows.len(), residual);
            is_settling = tries_of_zero < MOST_TRIES_OF_ZERO
                && self.step.iter().all(|step| step.abs() < NEGLIGIBLE);
            tries_of_zero += usize::from(is_settling);
            context.meter.spend(self.columns.len() * point.len() / 2);
            for ((value, step), size) in point.iter_mut().zip(&self.step).zip(&self.sizes) {
                *value -= step * size;
            }
        }
        None
    }

    /// Fills in the Jacobian and the residuals, with each row scaled to length one. Returns the length of
    /// the residuals that are more than rounding.
    fn linearize(
        &mut self,
        block: &Block,
        point: &[f64],
        context: &mut Context<'_>,
    ) -> Option<f64> {
        let height = block.rows.len() + point.len();
        self.columns.clear();
        self.columns.resize(height * (point.len() + 1), 0.0);
        let mut squares = 0.0;
        for entries in block.entries.chunk_by(|a, b| a.row == b.row) {
            let row = entries[0].row as usize;
            let form = &context.structure.constraints[block.rows[row]];
            let (value, _) =
                self.machine.evaluate(form.call(&form.gradient), &context.instance, &self.point);
            context.meter.spend(form.gradient.work);
            (value.is_bounded() && !value.is_empty()).then_some(())?;

            let mut length = 0.0f64;
            let mut rounding = 0.0;
            for entry in entries {
                let column = entry.column as usize;
                let slope = self.machine.output(entry.output as usize);
                let slope = if slope.is_bounded() && !slope.is_empty() { slope.mid() } else { 0.0 };
                self.columns[column * height + row] =
                    if self.is_at_a_limit[column] { 0.0 } else { slope * self.sizes[column] };
                length = length.max((slope * self.sizes[column]).abs());
                rounding += 4.0 * f64::EPSILON * (slope * point[column]).abs();
            }
            let scale = 1.0 / length.max(value.magnitude()).max(1e-280);
            for entry in entries {
                self.columns[entry.column as usize * height + row] *= scale;
            }
            self.columns[point.len() * height + row] = value.mid() * scale;
            if value.lo().max(-value.hi()) > rounding {
                squares += (value.mid() * scale).powi(2).max(f64::MIN_POSITIVE);
            }
        }
        Some(squares.sqrt())
    }

    /// The step that minimises |J·step − r|² + |damping · step|², by Gram–Schmidt on J above damping · I.
    /// Returns the least distance of a column from the span of the earlier ones.
    fn solve(&mut self, rows: usize, damping: f64) -> f64 {
        let count = self.sizes.len();
        let height = rows + self.sizes.len();
        self.triangle.clear();
        self.triangle.resize(count * (count + 1), 0.0);
        let mut independence = f64::INFINITY;
        for column in 0..count {
            let (own, later) = self.columns[column * height..].split_at_mut(height);
            // The rows below are still zero in this column.
            let own = &mut own[..=rows + column];
            own[rows + column] = damping.max(f64::EPSILON);
            let length = dot(own, own).sqrt();
            for value in own.iter_mut() {
                *value /= length;
            }
            independence = independence.min(length);

            let factors = &mut self.triangle[column * (count + 1)..][column..=count];
            factors[0] = length;
            for (factor, other) in factors[1..].iter_mut().zip(later.chunks_mut(height)) {
                *factor = take_out(own, other);
            }
        }

        self.step.clear();
        self.step.resize(count, 0.0);
        for (column, factors) in self.triangle.chunks(count + 1).enumerate().rev() {
            self.step[column] = (factors[count] - dot(factors, &self.step)) / factors[column];
        }
        independence
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Takes the part along a unit vector out of another, and returns its length.
pub(crate) fn take_out(unit: &[f64], vector: &mut [f64]) -> f64 {
    let along = dot(unit, vector);
    for (value, unit) in vector.iter_mut().zip(unit) {
        *value -= along * unit;
    }
    along
}
