//! A strictly convex program has one point that meets the conditions of Karush, Kuhn and Tucker. These
//! tests choose the multipliers first, and build the program around the point that they give.

use super::{assert_near, cancelled_meter, random_vector};
use crate::local::quadratic::{Quadratic, add_multiple};
use crate::meter::Meter;
use crate::newton::dot;
use fastrand::Rng;

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone)]
struct Row {
    coefficients: Vec<f64>,
    lo: f64,
    hi: f64,
    /// At the optimum.
    multiplier: f64,
}

struct Planted {
    /// The columns of J, where J·Jᵀ is the inverse of the Hessian.
    factor: Vec<f64>,
    gradient: Vec<f64>,
    rows: Vec<Row>,
    optimum: Vec<f64>,
}

impl Planted {
    /// Up to `size` rows are active: at the lower end, at the upper end, or as equations.
    fn new(random: &mut Rng, size: usize) -> Self {
        // A dominant diagonal keeps the Hessian well conditioned.
        let mut factor: Vec<_> = (0..size * size).map(|_| random.f64() / size as f64).collect();
        for entry in factor.iter_mut().step_by(size + 1) {
            *entry += 1.0 + random.f64();
        }
        let gradient = random_vector(random, size);
        let active = random.usize(..=size);
        let multipliers = random_vector(random, active);
        let normals: Vec<_> = (0..active).map(|_| random_vector(random, size)).collect();

        // H·x + g = Σ λ·a gives x = J·Jᵀ·(Σ λ·a − g).
        let mut force: Vec<_> = gradient.iter().map(|slope| -slope).collect();
        for (normal, &multiplier) in normals.iter().zip(&multipliers) {
            add_multiple(&mut force, multiplier, normal);
        }
        let mut optimum = vec![0.0; size];
        for column in factor.chunks(size) {
            add_multiple(&mut optimum, dot(column, &force), column);
        }

        let mut rows = Vec::new();
        for (coefficients, multiplier) in normals.into_iter().zip(multipliers) {
            let value = dot(&coefficients, &optimum);
            let width = [0.0, 1.0, INFINITY][random.usize(..3)];
            let (lo, hi) =
                if multiplier > 0.0 { (value, value + width) } else { (value - width, value) };
            rows.push(Row { coefficients, lo, hi, multiplier });
        }
        // Rows that pass near the optimum are violated on the way there, and must be dropped again.
        for _ in 0..2 * size {
            let coefficients = random_vector(random, size);
            let lo = dot(&coefficients, &optimum) - 0.01 - random.f64();
            rows.push(Row { coefficients, lo, hi: INFINITY, multiplier: 0.0 });
        }
        random.shuffle(&mut rows);
        Self { factor, gradient, rows, optimum }
    }

    fn solve(&self, program: &mut Quadratic, meter: &mut Meter) -> bool {
        program.clear_rows();
        for row in &self.rows {
            program.add_row(row.coefficients.iter().copied().enumerate(), row.lo, row.hi);
        }
        program.solve(&self.factor, &self.gradient, meter)
    }
}

/// Runs a check on programs of 1 to 12 unknowns. One `Quadratic` serves them all, as in a search.
fn for_each_program(check: impl Fn(Planted, &mut Quadratic, &mut Rng, &str)) {
    let mut program = Quadratic::default();
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let planted = Planted::new(&mut random, 1 + seed as usize % 12);
        check(planted, &mut program, &mut random, &format!("seed {seed}"));
    }
}

#[test]
fn finds_the_planted_optimum_and_its_multipliers() {
    for_each_program(|planted, program, _, case| {
        assert!(planted.solve(program, &mut Meter::default()), "{case}");
        assert_near(&program.solution, &planted.optimum, 1e-8, case);

        let mut multipliers = vec![0.0; planted.rows.len()];
        for (row, multiplier) in program.multipliers() {
            multipliers[row] = multiplier;
        }
        let expected: Vec<_> = planted.rows.iter().map(|row| row.multiplier).collect();
        assert_near(&multipliers, &expected, 1e-6, case);
    });
}

#[test]
fn repeated_rows_and_further_rows_through_the_optimum_do_not_move_it() {
    for_each_program(|mut planted, program, random, case| {
        planted.rows.extend_from_within(..);
        for _ in 0..planted.optimum.len() {
            let coefficients = random_vector(random, planted.optimum.len());
            let lo = dot(&coefficients, &planted.optimum);
            planted.rows.push(Row { coefficients, lo, hi: INFINITY, multiplier: 0.0 });
        }
        assert!(planted.solve(program, &mut Meter::default()), "{case}");
        assert_near(&program.solution, &planted.optimum, 1e-8, case);
    });
}

#[test]
fn the_scale_of_a_row_does_not_move_the_optimum() {
    for_each_program(|mut planted, program, random, case| {
        for row in &mut planted.rows {
            let scale = 2f64.powi(random.i32(-60..=60));
            for value in row.coefficients.iter_mut().chain([&mut row.lo, &mut row.hi]) {
                *value *= scale;
            }
        }
        assert!(planted.solve(program, &mut Meter::default()), "{case}");
        assert_near(&program.solution, &planted.optimum, 1e-8, case);
    });
}

#[test]
fn refuses_a_row_that_contradicts_the_sum_of_others() {
    for_each_program(|mut planted, program, _, case| {
        let mut coefficients = vec![0.0; planted.optimum.len()];
        let mut least = 0.0;
        for row in planted.rows.iter().filter(|row| row.lo.is_finite()).take(3) {
            add_multiple(&mut coefficients, 1.0, &row.coefficients);
            least += row.lo;
        }
        planted.rows.push(Row { coefficients, lo: -INFINITY, hi: least - 0.1, multiplier: 0.0 });
        assert!(!planted.solve(program, &mut Meter::default()), "{case}");
    });
}

#[test]
fn refuses_a_solution_that_overflows() {
    assert!(!Quadratic::default().solve(&[1e200], &[1.0], &mut Meter::default()));
}

#[test]
fn gives_up_when_it_is_interrupted() {
    let planted = Planted::new(&mut Rng::with_seed(0), 5);
    assert!(!planted.solve(&mut Quadratic::default(), &mut cancelled_meter()));
}
