//! The local search and its quadratic programs, against optima that are known in closed form.

mod quadratic;
mod sqp;

use crate::meter::{Deadline, Meter};
use fastrand::Rng;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A point of the cube [−2, 2]ⁿ.
fn random_vector(random: &mut Rng, length: usize) -> Vec<f64> {
    (0..length).map(|_| 4.0 * random.f64() - 2.0).collect()
}

fn cancelled_meter() -> Meter {
    Meter::new(Deadline { time: None, cancel: Some(Arc::new(AtomicBool::new(true))) }, None)
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64, case: &str) {
    assert_eq!(found.len(), expected.len(), "{case}");
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{case}: {found:?} is not {expected:?}");
}
