//! Bounds a sum of squares of residuals that are each nearly linear on a box.
//!
//! **Theorem.** With any λ, Σ rᵢ² = (2λ·r − λ·λ) + ‖r − λ‖². The first part is nearly linear, so it has a lower bound L on the box. If
//! the sum is at most U, then ‖r − λ‖ ≤ √(U − L), and μ·r lies within ‖μ‖·√(U − L) of μ·λ for any μ. A μ that leaves one variable in
//! μ·r narrows that one. Floats guess λ and μ, by least squares. A call costs the residuals times the square of the variables.

use crate::contract::{Empty, narrow};
use crate::local::Quadratic;
use crate::meter::Meter;
use crate::relaxation::cholesky::{self, cholesky};
use boxprune_kernel::Interval;

const MOST_STEPS: usize = 6;
/// This share of its diagonal is added to a matrix that is inverted, so that dependent columns do no harm.
const RIDGE: f64 = 1e-13;
/// No row has a larger number, so that no sum of products overflows.
const LARGEST: f64 = 1e100;
const UNDERFLOW: f64 = 1e-200;
pub(super) const UNIT: Interval = Interval::new(-1.0, 1.0);

/// At each point of a box there are *symbols* εⱼ in [−1, 1], with which each residual is at least as large as some number of
/// centreᵢ + Σ slopeⱼᵢ·εⱼ ± errorᵢ.
#[derive(Default)]
pub(super) struct Rows {
    centres: Vec<f64>,
    errors: Vec<f64>,
    /// For each symbol.
    pub slopes: Vec<Vec<f64>>,
    /// The symbols at which the sum seems least, and the residuals there, each moved toward zero by its error.
    pub best: Vec<f64>,
    pub multipliers: Vec<f64>,
    /// What the theorem allows of each symbol.
    pub symbols: Vec<Interval>,
    weights: Vec<f64>,
    scratch: Vec<f64>,
    program: Quadratic,
}

/// The sums are kept apart, so that they run in vector registers.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|at| sums[at] += a[at] * b[at]);
    }
    sums.iter().sum::<f64>() + crate::newton::dot(a_rest, b_rest)
}

/// The columns of J, where J·Jᵀ is about the inverse of Aᵀ·W·A, for some columns of A and the diagonal of W. They are zero if that fails.
pub(super) fn inverse_factor(
    columns: &[Vec<f64>],
    weights: &[f64],
    scratch: &mut Vec<f64>,
) -> Vec<f64> {
    let count = columns.len();
    let mut matrix = vec![0.0; count * count];
    for (row, column) in columns.iter().enumerate() {
        scratch.clear();
        scratch.extend(column.iter().zip(weights).map(|(own, weight)| own * weight));
        (0..=row).for_each(|other| matrix[row * count + other] = dot(scratch, &columns[other]));
    }
    let floor = RIDGE * RIDGE * matrix.iter().step_by(count + 1).sum::<f64>() + UNDERFLOW;

    for own in matrix.iter_mut().step_by(count + 1) {
        *own *= 1.0 + RIDGE;
    }
    cholesky(&matrix, count, floor)
        .map_or(vec![0.0; count * count], |lower| cholesky::inverse_factor(&lower, count))
}

/// Row `index` of the weighted pseudo-inverse J·Jᵀ·Aᵀ·W. It has only zeros if it would be too large.
pub(super) fn pseudo_inverse(
    index: usize,
    factor: &[f64],
    columns: &[Vec<f64>],
    weights: &[f64],
    row: &mut Vec<f64>,
) {
    row.clear();
    row.resize(weights.len(), 0.0);
    for (other, column) in columns.iter().enumerate() {
        let multiple: f64 = factor.chunks(columns.len()).map(|own| own[index] * own[other]).sum();
        row.iter_mut().zip(column).for_each(|(sum, own)| *sum += multiple * own);
    }
    row.iter_mut().zip(weights).for_each(|(own, weight)| *own *= weight);
    if !row.iter().all(|own| own.abs() < LARGEST) {
        row.fill(0.0);
    }
}

impl Rows {
    pub fn reset(&mut self, symbols: usize) {
        self.centres.clear();
        self.errors.clear();
        self.slopes.resize(symbols, Vec::new());
        self.slopes.iter_mut().for_each(Vec::clear);
    }

    pub fn len(&self) -> usize {
        self.centres.len()
    }

    /// Adds a residual that lies in Σ slopeⱼ·εⱼ + rest, and in a range. If that is all that is known, its least size stands for it.
    #[inline]
    pub fn push(&mut self, slope: impl Fn(usize) -> f64, rest: Interval, range: Interval) {
        let (rest, range) = (rest.raw(), range.raw());
        let size: f64 = (0..self.slopes.len()).map(|at| slope(at).abs()).sum();
        let is_linear = size > 0.0
            && size + rest.magnitude() < LARGEST
            && rest.width() < range.width()
            && rest.width() >= 0.0;
        let least = if range.width() >= 0.0 {
            range.lo().max(range.hi.min(0.0)).clamp(-LARGEST, LARGEST)
        } else {
            0.0
        };
        let centre = if is_linear { rest.centre() } else { least };
        self.centres.push(centre);
        self.errors.push(if is_linear { (rest.hi - centre).max(centre - rest.lo()) } else { 0.0 });
        for (at, column) in self.slopes.iter_mut().enumerate() {
            column.push(if is_linear { slope(at) } else { 0.0 });
        }
    }

    /// A sum over all rows, with a few more roundings, is off by less than this share of the sizes of its terms.
    fn rounding(&self) -> f64 {
        (self.len() + self.slopes.len() + 10) as f64 * f64::EPSILON
    }

    /// Widens each error by the rounding of all that its row adds to a [`combination`](Self::combination).
    fn pad(&mut self) {
        let rounding = self.rounding();
        for (error, centre) in self.errors.iter_mut().zip(&self.centres) {
            *error += rounding * (*error + centre.abs());
        }
        for column in &self.slopes {
            self.errors
                .iter_mut()
                .zip(column)
                .for_each(|(error, slope)| *error += rounding * slope.abs());
        }
    }

    /// μ·r lies in Σ factorⱼ·εⱼ + rest.
    fn combination(&self, multipliers: &[f64]) -> (Vec<f64>, Interval) {
        let error: f64 =
            multipliers.iter().zip(&self.errors).map(|(own, error)| own.abs() * error).sum();
        (
            self.slopes.iter().map(|column| dot(multipliers, column)).collect(),
            UNIT * (error + UNDERFLOW) + dot(multipliers, &self.centres),
        )
    }

    /// At least the square of a vector's length.
    fn square(&self, vector: &[f64]) -> Interval {
        Interval::point(dot(vector, vector)) * (UNIT * self.rounding() + 1.0)
            + Interval::new(0.0, UNDERFLOW)
    }

    /// Finds the multipliers at `best`, and returns the sum of their squares.
    fn shrink(&mut self) -> f64 {
        self.multipliers.clone_from(&self.centres);
        for (column, &symbol) in self.slopes.iter().zip(&self.best) {
            self.multipliers.iter_mut().zip(column).for_each(|(own, slope)| *own += symbol * slope);
        }
        for (own, &error) in self.multipliers.iter_mut().zip(&self.errors) {
            *own -= own.clamp(-error, error);
        }
        dot(&self.multipliers, &self.multipliers)
    }

    /// A step of Newton's method, within the box, on the rows whose multipliers are not zero. Returns the new sum, if it is lower.
    fn descend(&mut self, sum: f64, gradient: &[f64], meter: &mut Meter) -> Option<f64> {
        self.weights.clear();
        self.weights
            .extend(self.multipliers.iter().map(|&own| if own == 0.0 { 1e-3 } else { 1.0 }));
        let factor = inverse_factor(&self.slopes, &self.weights, &mut self.scratch);
        self.program.clear_rows();
        for (at, symbol) in self.best.iter().enumerate() {
            self.program.add_row([(at, 1.0)].into_iter(), -1.0 - symbol, 1.0 - symbol);
        }
        self.program.solve(&factor, gradient, meter).then_some(())?;

        let start = self.best.clone();
        for length in [1.0, 0.3, 0.05] {
            let moved = start
                .iter()
                .zip(&self.program.solution)
                .map(|(own, step)| (own + length * step).clamp(-1.0, 1.0));
            self.best.clear();
            self.best.extend(moved);
            let new = self.shrink();
            if new < sum {
                return Some(new);
            }
        }
        // The narrowing needs the multipliers that gave the bound.
        self.best = start;
        self.shrink();
        None
    }

    /// A lower bound of the sum. The symbols are narrowed to where that is at most `most`.
    pub fn bound(&mut self, most: f64, meter: &mut Meter) -> Result<f64, Empty> {
        let count = self.slopes.len();
        let step_work = 500 + self.len() * (count + 2) * (count + 4) / 8;
        self.pad();
        self.best.clear();
        self.best.resize(count, 0.0);
        let mut sum = self.shrink();
        let mut steps = 0;
        let (gradient, least) = loop {
            let (gradient, rest) = self.combination(&self.multipliers);
            let linear = gradient.iter().fold(rest, |sum, &own| sum + UNIT * own);
            let least = (linear * 2.0 - self.square(&self.multipliers)).lo();
            (least <= most).then_some(()).ok_or(Empty)?;

            let is_near_enough = sum - least <= 0.02 * (most - least).min(sum);
            steps += 1;
            let goes_on =
                !is_near_enough && count > 0 && steps <= MOST_STEPS && meter.spend(step_work);
            match goes_on.then(|| self.descend(sum, &gradient, meter)).flatten() {
                Some(new) => sum = new,
                None => break (gradient, least),
            }
        };

        self.symbols.clear();
        self.symbols.resize(count, UNIT);
        if most < LARGEST && count > 0 {
            meter.spend(3 * step_work);
            self.narrow_the_symbols(
                &gradient,
                Interval::new(0.0, (Interval::point(most) - least).hi()),
            )?;
        }
        Ok(least)
    }

    fn narrow_the_symbols(&mut self, gradient: &[f64], gap: Interval) -> Result<(), Empty> {
        // The bound has counted −2|gⱼ| for 2gⱼ·εⱼ.
        for (symbol, &slope) in self.symbols.iter_mut().zip(gradient).filter(|own| *own.1 != 0.0) {
            narrow(symbol, (gap * 0.5 - slope.abs()) / slope)?;
        }

        // A row counts for less if its error is larger than its share of the gap.
        let share = gap.hi() / self.len() as f64 + UNDERFLOW;
        self.weights.clear();
        self.weights.extend(self.errors.iter().map(|error| share / (share + error * error)));
        let factor = inverse_factor(&self.slopes, &self.weights, &mut self.scratch);
        let distance = gap.sqrt() + self.square(&self.multipliers).sqrt() * self.rounding();
        let mut direction = std::mem::take(&mut self.scratch);
        for index in 0..self.slopes.len() {
            pseudo_inverse(index, &factor, &self.slopes, &self.weights, &mut direction);
            let (factors, rest) = self.combination(&direction);
            let allowed = UNIT * distance * self.square(&direction).sqrt()
                + dot(&direction, &self.multipliers);
            let others = factors.iter().zip(&self.symbols).enumerate().filter(|own| own.0 != index);
            let own =
                others.fold(allowed - rest, |left, (_, (&factor, &symbol))| left - symbol * factor);
            if factors[index] != 0.0 && own.is_bounded() && !own.is_empty() {
                narrow(&mut self.symbols[index], own / factors[index])?;
            }
        }
        self.scratch = direction;
        Ok(())
    }
}
