//! What a family knows of its answer by construction.
//!
//! Most families *plant* a solution: they draw a point `X`, and write each equation as `f(x) == f(X)`.
//! That holds at `X` exactly, whatever `f` is, so the check needs no tolerance.

use crate::answers::Answers;
use crate::number::{Bounds, Number};

/// A point on a curve or in a region, or a root that the solver need not prove.
pub fn a_solution(point: &[f64]) -> Answers {
    Answers { solutions: vec![numbers(point)], default_precision: true, ..Answers::default() }
}

pub fn a_simple_root(point: &[f64]) -> Answers {
    Answers { proved: 1, ..a_solution(point) }
}

pub fn the_only_root(point: &[f64]) -> Answers {
    Answers { exhaustive: true, max_boxes: Some(1), ..a_simple_root(point) }
}

/// Sorts sample points by `margin`, which is positive inside the region and is computed here in floats.
/// Points within `clearance` of the edge are left out, since a box on the edge may rightly hold them.
pub fn a_region(samples: &[Vec<f64>], clearance: f64, margin: impl Fn(&[f64]) -> f64) -> Answers {
    const FAR_ABOVE_ROUNDING: f64 = 1e-9;
    let inside = samples.iter().filter(|point| margin(point) > FAR_ABOVE_ROUNDING);
    let outside = samples.iter().filter(|point| margin(point) < -clearance);
    Answers {
        solutions: inside.map(|point| numbers(point)).collect(),
        excluded: outside.map(|point| numbers(point)).collect(),
        default_precision: true,
        ..Answers::default()
    }
}

/// The bounds may have been computed in floats, so they get room for rounding.
pub fn an_optimum_between(lo: f64, hi: f64) -> Answers {
    let room = |bound: f64| 1e-11 * (1.0 + bound.abs());
    Answers { optimum: Some(Bounds::new(lo - room(lo), hi + room(hi))), ..Answers::default() }
}

pub fn the_optimum(value: f64) -> Answers {
    an_optimum_between(value, value)
}

/// For data that are a model's own values plus `noise`: the true parameters leave just that as the residual.
pub fn a_least_squares_fit(noise: &[f64]) -> Answers {
    let optimum = an_optimum_between(0.0, noise.iter().map(|error| error * error).sum());
    Answers { relative_gap: Some(1e-3), ..optimum }
}

fn numbers(point: &[f64]) -> Vec<Number> {
    point.iter().copied().map(Number).collect()
}
