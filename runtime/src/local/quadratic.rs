//! Strictly convex quadratic programs: minimise ½·xᵀHx + gᵀx, with lo ≤ aᵀx ≤ hi for each row a.
//!
//! After Goldfarb and Idnani, *A numerically stable dual method for solving strictly convex quadratic
//! programs* (1983). It starts at the free minimum and takes in violated rows one by one, dropping those
//! whose multipliers would turn negative. Each such step costs O(n²).

use crate::meter::Meter;
use crate::newton::dot;
use crate::ranking::Ranking;
use std::ops::Range;

/// A row counts as violated beyond this share of the size of its terms.
const VIOLATED: f64 = 1e-13;
/// A row lies in the span of the active ones if less than this share of it is outside.
const DEPENDENT: f64 = 1e-9;
/// Such a row is passed over if it misses by less than this share of the step.
const NEGLIGIBLE: f64 = 1e-7;

struct Row {
    entries: Range<usize>,
    lo: f64,
    hi: f64,
    /// One over its largest coefficient.
    scale: f64,
    is_taken: bool,
}

/// A row that is held at one of its ends.
#[derive(Clone, Copy)]
struct Active {
    row: usize,
    /// 1 at the lower end, and −1 at the upper.
    sign: f64,
    multiplier: f64,
}

#[derive(Default)]
pub(crate) struct Quadratic {
    pub solution: Vec<f64>,
    rows: Vec<Row>,
    entries: Vec<(usize, f64)>,
    active: Vec<Active>,
    /// The columns of J, with J·Jᵀ = H⁻¹. For the active rows N, Jᵀ·N is R above zeros.
    basis: Vec<f64>,
    /// The columns of the triangle R, each as long as one of J.
    triangle: Vec<f64>,
    /// For the row that enters: Jᵀ times it, and how the solution and the multipliers move with it.
    image: Vec<f64>,
    primal: Vec<f64>,
    dual: Vec<f64>,
}

/// Adds `factor · other`.
pub(super) fn add_multiple(vector: &mut [f64], factor: f64, other: &[f64]) {
    for (value, other) in vector.iter_mut().zip(other) {
        *value += factor * other;
    }
}

impl Quadratic {
    pub fn clear_rows(&mut self) {
        self.rows.clear();
        self.entries.clear();
    }

    pub fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)>, lo: f64, hi: f64) {
        let start = self.entries.len();
        self.entries.extend(entries.filter(|entry| entry.1 != 0.0));
        let largest = self.entries[start..].iter().fold(0.0, |size, entry| entry.1.abs().max(size));
        let scale = if largest > 0.0 { 1.0 / largest } else { 0.0 };
        self.rows.push(Row { entries: start..self.entries.len(), lo, hi, scale, is_taken: false });
    }

    /// The active rows, each with its multiplier λ. At the solution, H·x + g = Σ λ·a.
    pub fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> {
        self.active.iter().map(|active| (active.row, active.sign * active.multiplier))
    }

    pub fn entries(&self, row: usize) -> &[(usize, f64)] {
        &self.entries[self.rows[row].entries.clone()]
    }

    /// Takes the columns of J, and g. Returns false if the rows seem to contradict each other, or the search is
    /// interrupted.
    pub fn solve(&mut self, factor: &[f64], gradient: &[f64], meter: &mut Meter) -> bool {
        let count = gradient.len();
        factor.clone_into(&mut self.basis);
        self.triangle.clear();
        self.active.clear();
        self.solution.clear();
        self.solution.resize(count, 0.0);
        for column in factor.chunks(count) {
            add_multiple(&mut self.solution, -dot(column, gradient), column);
        }

        let step_work = 50 + count * count + self.entries.len();
        for _ in 0..3 * count + self.rows.len() {
            if !meter.spend(step_work) {
                return false;
            }
            match self.most_violated() {
                Some(entering) if self.take_in(entering, meter) => {}
                Some(_) => return false,
                None => return self.solution.iter().all(|value| value.is_finite()),
            }
        }
        false
    }

    /// A row's value, and the size of its terms.
    fn value(&self, row: usize) -> (f64, f64) {
        let terms =
            self.entries(row).iter().map(|&(column, factor)| factor * self.solution[column]);
        terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    }

    fn most_violated(&self) -> Option<Active> {
        let mut worst = 0.0;
        let mut entering = None;
        for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| !row.is_taken) {
            let (value, size) = self.value(index);
            let miss = (row.lo - value).max(value - row.hi);
            if miss > VIOLATED * size && miss * row.scale > worst {
                let sign = if value < row.lo { 1.0 } else { -1.0 };
                worst = miss * row.scale;
                entering = Some(Active { row: index, sign, multiplier: 0.0 });
            }
        }
        entering
    }

    /// Moves until the entering row holds. Returns false if it cannot, or is interrupted.
    fn take_in(&mut self, mut entering: Active, meter: &mut Meter) -> bool {
        self.rows[entering.row].is_taken = true;
        loop {
            let Row { lo, hi, scale, .. } = self.rows[entering.row];
            let value = self.value(entering.row).0;
            let miss = if entering.sign > 0.0 { lo - value } else { value - hi };
            let outside = self.find_directions(entering);

            // The step that satisfies the row, and the longest that keeps every multiplier positive.
            let full = if outside > 0.0 { miss / outside } else { f64::INFINITY };
            let droppable =
                self.active.iter().zip(&self.dual).enumerate().filter(|(_, (active, rate))| {
                    **rate > 0.0 && self.rows[active.row].lo < self.rows[active.row].hi
                });
            let steps = droppable.map(|(at, (active, rate))| (active.multiplier / rate, at));
            let (partial, leaving) =
                steps.least_by(|&(step, _)| step).unwrap_or((f64::INFINITY, 0));
            let step = full.min(partial);
            if full == f64::INFINITY {
                let size = self.solution.iter().fold(0.0, |size, value| value.abs().max(size));
                if miss * scale <= NEGLIGIBLE * size {
                    return true;
                }
            }
            if !step.is_finite() {
                return false;
            }

            if outside > 0.0 {
                add_multiple(&mut self.solution, step, &self.primal);
            }
            for (active, rate) in self.active.iter_mut().zip(&self.dual) {
                active.multiplier -= step * rate;
            }
            entering.multiplier += step;
            if full <= partial {
                self.add(entering, outside.sqrt());
                return true;
            }
            self.drop(leaving);
            if !meter.goes_on_after(self.basis.len()) {
                return false;
            }
        }
    }

    /// Returns the squared length of the row's part outside the active ones, or 0 if that is rounding.
    fn find_directions(&mut self, entering: Active) -> f64 {
        let count = self.solution.len();
        let active_rows = self.active.len();
        let entries = &self.entries[self.rows[entering.row].entries.clone()];
        let image = |column: &[f64]| {
            entering.sign * entries.iter().map(|&(at, factor)| factor * column[at]).sum::<f64>()
        };
        self.image.clear();
        self.image.extend(self.basis.chunks(count).map(image));

        self.primal.clear();
        self.primal.resize(count, 0.0);
        for (column, &factor) in self.basis.chunks(count).zip(&self.image).skip(active_rows) {
            if factor != 0.0 {
                add_multiple(&mut self.primal, factor, column);
            }
        }
        self.image[..active_rows].clone_into(&mut self.dual);
        for (at, column) in self.triangle.chunks(count).enumerate().rev() {
            let rate = self.dual[at] / column[at];
            add_multiple(&mut self.dual[..at], -rate, column);
            self.dual[at] = rate;
        }

        let outside = dot(&self.image[active_rows..], &self.image[active_rows..]);
        if outside > DEPENDENT * DEPENDENT * dot(&self.image, &self.image) { outside } else { 0.0 }
    }

    /// Reflects the free columns of J so that only the first sees the new row.
    fn add(&mut self, entering: Active, length: f64) {
        let count = self.solution.len();
        let active_rows = self.active.len();
        let diagonal = -length.copysign(self.image[active_rows]);

        // The mirror's normal v is the image less the diagonal entry, and `primal` becomes J·v.
        let free = &mut self.basis[active_rows * count..];
        add_multiple(&mut self.primal, -diagonal, &free[..count]);
        self.image[active_rows] -= diagonal;
        let scale = 1.0 / (diagonal * self.image[active_rows]);
        for (column, &normal) in free.chunks_mut(count).zip(&self.image[active_rows..]) {
            if normal != 0.0 {
                add_multiple(column, scale * normal, &self.primal);
            }
        }

        self.image[active_rows] = diagonal;
        self.triangle.extend(&self.image);
        self.active.push(entering);
    }

    /// Takes a column out of R, and rotates what follows it back into a triangle.
    fn drop(&mut self, leaving: usize) {
        let count = self.solution.len();
        self.rows[self.active.remove(leaving).row].is_taken = false;
        self.triangle.drain(leaving * count..(leaving + 1) * count);
        for at in leaving..self.active.len() {
            let (a, b) = (self.triangle[at * count + at], self.triangle[at * count + at + 1]);
            let length = (a * a + b * b).sqrt();
            let (cos, sin) = (a / length, b / length);
            let rotated = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for column in self.triangle[at * count..].chunks_mut(count) {
                (column[at], column[at + 1]) = rotated(column[at], column[at + 1]);
            }
            let (first, second) = self.basis[at * count..].split_at_mut(count);
            for (a, b) in first.iter_mut().zip(second) {
                (*a, *b) = rotated(*a, *b);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With H = I, the solution is right if it is feasible and its multipliers have the right signs.
    #[test]
    fn solutions_meet_the_conditions_of_optimality() {
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.usize(1..7);
            let mut vector = || (0..count).map(|_| 4.0 * random.f64() - 2.0).collect::<Vec<_>>();
            let inside = vector();
            let gradient = vector();
            let rows: Vec<_> = (0..2 * count).map(|_| vector()).collect();
            let range = |at: usize| {
                let value = dot(&rows[at], &inside);
                let room = if at == 0 { 0.0 } else { 0.3 };
                (value - room, value + room)
            };
            let mut program = Quadratic::default();
            for (at, row) in rows.iter().enumerate() {
                program.add_row(row.iter().copied().enumerate(), range(at).0, range(at).1);
            }
            let identity: Vec<_> =
                (0..count * count).map(|at| f64::from(u8::from(at % (count + 1) == 0))).collect();
            assert!(program.solve(&identity, &gradient, &mut Meter::default()), "seed {seed}");

            let mut residual = program.solution.clone();
            add_multiple(&mut residual, 1.0, &gradient);
            for (at, multiplier) in program.multipliers() {
                add_multiple(&mut residual, -multiplier, &rows[at]);
                let end = if multiplier > 0.0 { range(at).0 } else { range(at).1 };
                assert!((dot(&rows[at], &program.solution) - end).abs() < 1e-9, "seed {seed}");
            }
            assert!(dot(&residual, &residual) < 1e-16, "seed {seed}");
            for (at, row) in rows.iter().enumerate() {
                let value = dot(row, &program.solution);
                let (lo, hi) = range(at);
                assert!(lo - 1e-9 < value && value < hi + 1e-9, "seed {seed}");
            }
        }
    }
}
