//! Seeded random coefficients.

use std::ops::Range;

/// Each number is a whole count of thousandths. So `{:?}` prints it as a short decimal, and the model's
/// text and its answer file mean exactly the same number.
pub struct Draw(fastrand::Rng);

impl Draw {
    /// Each model has its own stream, so that adding one changes no other.
    pub fn new(seed: u64, model: &str) -> Self {
        let mix = |state, byte| fastrand::Rng::with_seed(state ^ u64::from(byte)).u64(..);
        Self(fastrand::Rng::with_seed(
            model.bytes().fold(fastrand::Rng::with_seed(seed).u64(..), mix),
        ))
    }

    pub fn integer(&mut self, range: Range<i32>) -> i32 {
        self.0.i32(range)
    }

    pub fn number(&mut self, range: Range<f64>) -> f64 {
        f64::from(self.integer(thousandths(range.start)..thousandths(range.end))) / 1e3
    }

    pub fn numbers(&mut self, count: usize, range: Range<f64>) -> Vec<f64> {
        (0..count).map(|_| self.number(range.clone())).collect()
    }

    pub fn matrix(&mut self, rows: usize, columns: usize, range: Range<f64>) -> Vec<Vec<f64>> {
        (0..rows).map(|_| self.numbers(columns, range.clone())).collect()
    }

    /// Rising numbers that keep apart: each is from the middle half of its own share of the range.
    pub fn spread(&mut self, count: usize, range: Range<f64>) -> Vec<f64> {
        let share = (range.end - range.start) / count as f64;
        let starts = (0..count).map(|index| range.start + index as f64 * share);
        starts.map(|start| self.number(start + 0.25 * share..start + 0.75 * share)).collect()
    }

    /// A point whose coordinates are within `distance` of those of `centre`.
    pub fn near(&mut self, centre: &[f64], distance: f64) -> Vec<f64> {
        centre.iter().map(|value| self.number(value - distance..value + distance)).collect()
    }
}

fn thousandths(value: f64) -> i32 {
    (value * 1e3).round() as i32
}
