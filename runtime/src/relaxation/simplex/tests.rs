//! The simplex method on each back end, against exact vertices and planted optima.
//!
//! Every program lies in the cube [−1, 1]ⁿ, so a direction that no row blocks ends at a face of it.

use super::{Bound, CLOSE_ENOUGH, CLOSE_ENOUGH_FOR_A_COST, NOT_WORTH_IT, Simplex};
use crate::contract::Empty;
use crate::meter::{Deadline, Meter};
use boxprune_kernel::{Backend, Interval, Intervals, Lanes, Task};
use fastrand::Rng;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// What rounding, and the overshoot of the steps, may add to a value.
const NOISE: f64 = 1e-6;

/// Σ coefficient · x lies in `allowed`.
#[derive(Clone, Debug)]
struct Row {
    coefficients: Vec<f64>,
    allowed: Interval,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The greatest value of a sum on the cube.
fn norm(coefficients: &[f64]) -> f64 {
    coefficients.iter().map(|coefficient| coefficient.abs()).sum()
}

fn row(coefficients: &[f64], lo: f64, hi: f64) -> Row {
    Row { coefficients: coefficients.to_vec(), allowed: Interval::new(lo, hi) }
}

/// What the method makes of the least value of the first unknown.
struct Minimum {
    bound: f64,
    point: Vec<f64>,
    /// One for each row, as that was given.
    multipliers: Vec<f64>,
}

/// The simplex method, on whatever back end.
trait Method {
    fn start(&mut self, rows: &[Row], has_a_cost: bool) -> Result<bool, Empty>;
    fn point(&self) -> Vec<f64>;
    fn minimum(&mut self, rows: &[Row], meter: &mut Meter) -> Minimum;
    fn bounds(&mut self, wanted: &[usize]) -> Vec<Bound>;
}

impl<L: Lanes> Method for Simplex<L> {
    fn start(&mut self, rows: &[Row], has_a_cost: bool) -> Result<bool, Empty> {
        self.rows.has_a_cost = has_a_cost;
        self.rows.reset(rows[0].coefficients.len());
        for (index, row) in rows.iter().enumerate() {
            let nonzero = row.coefficients.iter().enumerate().filter(|(_, value)| **value != 0.0);
            let entries: Vec<_> = nonzero.map(|(column, &own)| (column, L::splat(own))).collect();
            self.rows.add(&entries, Intervals::splat(row.allowed), 1, Some(index))?;
        }
        self.find_vertex(&mut Meter::default())
    }

    fn point(&self) -> Vec<f64> {
        (0..self.rows.unknowns - 1).map(|unknown| self.value(unknown)).collect()
    }

    fn minimum(&mut self, rows: &[Row], meter: &mut Meter) -> Minimum {
        let bound = self.least(0, meter);
        let mut multipliers = vec![0.0; rows.len()];
        for (row, multiplier) in self.multipliers(0) {
            let (origin, scale) = self.rows.origins[row];
            multipliers[origin.expect("a nonbasic row was added")] = multiplier * scale;
        }
        Minimum { bound, point: self.point(), multipliers }
    }

    fn bounds(&mut self, wanted: &[usize]) -> Vec<Bound> {
        for &unknown in wanted {
            self.want(unknown);
        }
        std::iter::from_fn(|| self.next_bound(&mut Meter::default())).collect()
    }
}

struct NewMethod;

impl Task for NewMethod {
    type Output = Box<dyn Method>;

    fn run<L: Lanes>(self) -> Self::Output {
        Box::new(Simplex::<L>::default())
    }
}

/// A test keeps each method for all its programs, as a search does, so what one leaves behind shows.
fn methods() -> Vec<(Backend, Box<dyn Method>)> {
    Backend::available().map(|backend| (backend, backend.run(NewMethod).unwrap())).collect()
}

#[track_caller]
fn assert_feasible(point: &[f64], rows: &[Row], case: &str) {
    assert!(point.iter().all(|value| value.abs() <= 1.0 + NOISE), "{case}: {point:?}");
    for row in rows {
        let miss = (row.allowed - dot(&row.coefficients, point)).abs().lo();
        assert!(miss <= NOISE * norm(&row.coefficients), "{case}: {point:?} misses {row:?}");
    }
}

/// The bound is rigorous and sharp, and the point and the multipliers each attain the optimum.
#[track_caller]
fn assert_optimal(minimum: &Minimum, rows: &[Row], optimum: f64, case: &str) {
    let Minimum { bound, point, multipliers } = minimum;
    let tolerance = CLOSE_ENOUGH_FOR_A_COST + NOISE;
    // At a face of the cube the method stops at once, since the cube itself gives the bound.
    let bound = bound.max(-1.0);
    assert!(optimum - tolerance <= bound && bound <= optimum, "{case}: {bound} for {optimum}");
    assert_feasible(point, rows, case);
    assert!(point[0] <= optimum + tolerance, "{case}: {point:?} for {optimum}");

    // By weak duality, x₀ ≥ Σ λ·allowed − ‖Σ λ·a − e₀‖₁ for any multipliers λ.
    let mut residual = vec![0.0; point.len()];
    residual[0] = -1.0;
    let mut dual_value = 0.0;
    for (row, &multiplier) in rows.iter().zip(multipliers) {
        let reach = norm(&row.coefficients);
        dual_value += (row.allowed.intersect(Interval::new(-reach, reach)) * multiplier).lo();
        for (sum, coefficient) in residual.iter_mut().zip(&row.coefficients) {
            *sum += multiplier * coefficient;
        }
    }
    let dual_value = (dual_value - norm(&residual)).max(-1.0);
    assert!(dual_value >= optimum - tolerance, "{case}: the dual has {dual_value} for {optimum}");
}

/// Rows of small whole numbers in three unknowns, so that parallel rows and ties are common.
///
/// Each row passes through one point of a grid, or up to `scatter` beside it. With no scatter the program
/// is feasible, and that point is a degenerate vertex.
fn small_program(random: &mut Rng, scatter: i32) -> Vec<Row> {
    let point = [(); 3].map(|()| f64::from(random.i32(-4..=4)) / 4.0);
    let count = random.usize(1..=10);
    let rows = std::iter::repeat_with(|| {
        let coefficients = [(); 3].map(|()| f64::from(4 * random.i32(-3..=3)));
        let value = dot(&coefficients, &point) + f64::from(random.i32(-scatter..=scatter));
        match random.u8(..8) {
            0 => row(&coefficients, value, value),
            1 => row(&coefficients, value, value + 5.0),
            2..5 => row(&coefficients, value, f64::INFINITY),
            _ => row(&coefficients, f64::NEG_INFINITY, value),
        }
    });
    // The method leaves out a row that cuts little off the cube, which the oracle would not.
    let cuts_deep = |row: &Row| {
        let reach = norm(&row.coefficients);
        reach > 0.0 && row.allowed.hi().min(-row.allowed.lo()) < 0.8 * reach
    };
    rows.filter(cuts_deep).take(count).collect()
}

fn with_the_cube(rows: &[Row]) -> Vec<Row> {
    let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    [rows, &axes.map(|axis| row(&axis, -1.0, 1.0))].concat()
}

/// The vertices of a small program, by Cramer's rule on every three planes. All numbers are small and
/// whole, so only the last division rounds.
fn vertices(rows: &[Row]) -> Vec<[f64; 3]> {
    let rows = with_the_cube(rows);
    let ends =
        |row: &Row| [row.allowed.lo(), row.allowed.hi()].into_iter().filter(|end| end.is_finite());
    let planes: Vec<_> =
        rows.iter().flat_map(|row| ends(row).map(|end| (&row.coefficients[..], end))).collect();
    let cross = |a: &[f64], b: &[f64]| {
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    };

    let mut vertices = Vec::new();
    for (i, &(a, a_end)) in planes.iter().enumerate() {
        for (j, &(b, b_end)) in planes[..i].iter().enumerate() {
            for &(c, c_end) in &planes[..j] {
                let [bc, ca, ab] = [cross(b, c), cross(c, a), cross(a, b)];
                let determinant = dot(a, &bc);
                let scaled = [0, 1, 2].map(|k| a_end * bc[k] + b_end * ca[k] + c_end * ab[k]);
                let holds =
                    |row: &Row| row.allowed.contains(dot(&row.coefficients, &scaled) / determinant);
                if determinant != 0.0 && rows.iter().all(holds) {
                    vertices.push(scaled.map(|value| value / determinant));
                }
            }
        }
    }
    vertices
}

/// Starts on a feasible small program, and returns whether the method has found a point.
///
/// Its steps overshoot, so it may give up on a program that has no interior. It may never refute one.
#[track_caller]
fn starts(method: &mut dyn Method, rows: &[Row], has_a_cost: bool, case: &str) -> bool {
    let outcome = method.start(rows, has_a_cost);
    if outcome == Ok(false) {
        let vertices = vertices(rows);
        let is_constant = |row: &Row| {
            let value = |vertex: &[f64; 3]| dot(&row.coefficients, vertex);
            vertices.iter().all(|vertex| (value(vertex) - value(&vertices[0])).abs() < NOISE)
        };
        assert!(with_the_cube(rows).iter().any(is_constant), "{case}: it gives up");
        return false;
    }
    assert_eq!(outcome, Ok(true), "{case}");
    assert_feasible(&method.point(), rows, case);
    true
}

/// The least value of `sign` times an unknown.
fn least(vertices: &[[f64; 3]], unknown: usize, sign: f64) -> f64 {
    vertices.iter().map(|vertex| sign * vertex[unknown]).fold(f64::INFINITY, f64::min)
}

/// Sparse rows, and the least value of the first unknown under them.
///
/// Some rows are active at one point, and their sum with positive weights is the first unit vector.
/// So that point is optimal. The other rows hold there with room to spare.
fn planted_program(random: &mut Rng, unknowns: usize) -> (Vec<Row>, f64) {
    let point: Vec<_> = (0..unknowns).map(|_| random.f64() - 0.5).collect();
    let mut rest = vec![0.0; unknowns];
    rest[0] = 1.0;
    let mut rows = Vec::new();
    for _ in 0..2 * unknowns {
        let mut coefficients = vec![0.0; unknowns];
        for _ in 0..4 {
            coefficients[random.usize(..unknowns)] = 2.0 * random.f64() - 1.0;
        }
        let value = dot(&coefficients, &point);
        if random.u8(..3) == 0 {
            let weight = random.f64();
            for (rest, coefficient) in rest.iter_mut().zip(&coefficients) {
                *rest -= weight * coefficient;
            }
            rows.push(row(&coefficients, value, f64::INFINITY));
        } else {
            rows.push(row(&coefficients, value - random.f64(), value + random.f64()));
        }
    }
    rows.push(row(&rest, dot(&rest, &point), f64::INFINITY));
    random.shuffle(&mut rows);
    (rows, point[0])
}

#[test]
fn refutes_exactly_the_programs_that_have_no_vertex_and_seldom_gives_up() {
    for (backend, mut method) in methods() {
        let mut refuted = 0;
        let mut given_up = 0;
        for seed in 0..2000 {
            let case = format!("seed {seed} on {backend}");
            let scatter = if seed % 2 == 0 { 0 } else { 6 };
            let rows = small_program(&mut Rng::with_seed(seed), scatter);
            if vertices(&rows).is_empty() {
                assert_eq!(method.start(&rows, false), Err(Empty), "{case}");
                refuted += 1;
            } else if !starts(&mut *method, &rows, false, &case) {
                given_up += 1;
            }
        }
        assert!(refuted > 200, "only {refuted} programs are infeasible");
        assert!(given_up < 120, "{backend} gives up on {given_up} programs");
    }
}

#[test]
fn the_least_value_is_that_of_the_best_vertex_however_degenerate() {
    let mut methods = methods();
    for seed in 0..1000 {
        let scatter = if seed % 2 == 0 { 0 } else { 3 };
        let rows = small_program(&mut Rng::with_seed(seed), scatter);
        let vertices = vertices(&rows);
        if vertices.is_empty() {
            continue;
        }
        for (backend, method) in &mut methods {
            let case = format!("seed {seed} on {backend}");
            if starts(&mut **method, &rows, true, &case) {
                let minimum = method.minimum(&rows, &mut Meter::default());
                assert_optimal(&minimum, &rows, least(&vertices, 0, 1.0), &case);
            }
        }
    }
}

#[test]
fn gives_each_wanted_bound_that_is_worth_having_once_and_no_other() {
    let mut methods = methods();
    for seed in 0..1000 {
        let mut random = Rng::with_seed(seed);
        let rows = small_program(&mut random, 0);
        let vertices = vertices(&rows);
        let wanted: Vec<_> = (0..3).filter(|_| random.u8(..4) > 0).collect();
        for (backend, method) in &mut methods {
            let case = format!("seed {seed} on {backend}");
            if !starts(&mut **method, &rows, false, &case) {
                continue;
            }
            let bounds = method.bounds(&wanted);
            assert!(bounds.iter().all(|bound| wanted.contains(&bound.unknown)), "{case}");

            for (unknown, sign) in wanted.iter().flat_map(|&own| [(own, 1.0), (own, -1.0)]) {
                let optimum = least(&vertices, unknown, sign);
                let mut found =
                    bounds.iter().filter(|own| own.unknown == unknown && own.sign == sign);
                match found.next() {
                    Some(bound) => {
                        let gap = optimum - bound.least;
                        assert!((0.0..CLOSE_ENOUGH + NOISE).contains(&gap), "{case}: gap {gap}");
                    }
                    None => assert!(optimum <= NOT_WORTH_IT - 1.0 + NOISE, "{case}: {optimum}"),
                }
                assert!(found.next().is_none(), "{case}");
            }
        }
    }
}

/// The sizes pass the width of a band on every back end, with rows and with unknowns.
#[test]
fn reaches_a_planted_optimum_at_every_size_up_to_forty() {
    let mut methods = methods();
    for seed in 0..400 {
        let (rows, optimum) = planted_program(&mut Rng::with_seed(seed), 1 + seed as usize % 40);
        for (backend, method) in &mut methods {
            let case = format!("seed {seed} on {backend}");
            assert_eq!(method.start(&rows, true), Ok(true), "{case}");
            assert_optimal(&method.minimum(&rows, &mut Meter::default()), &rows, optimum, &case);
        }
    }
}

#[test]
fn refutes_a_row_that_asks_for_less_than_the_planted_optimum() {
    let mut methods = methods();
    for seed in 0..400 {
        let unknowns = 1 + seed as usize % 40;
        let (mut rows, optimum) = planted_program(&mut Rng::with_seed(seed), unknowns);
        let mut first = vec![0.0; unknowns];
        first[0] = 1.0;
        rows.push(row(&first, f64::NEG_INFINITY, optimum - 0.01));
        for (backend, method) in &mut methods {
            assert_eq!(method.start(&rows, true), Err(Empty), "seed {seed} on {backend}");
        }
    }
}

#[test]
fn a_direction_that_no_row_blocks_ends_at_the_cube() {
    let rows = [row(&[1.0, -1.0], 0.0, 0.0), row(&[1.0, 1.0], f64::NEG_INFINITY, 0.5)];
    for (backend, mut method) in methods() {
        assert_eq!(method.start(&rows, true), Ok(true));
        assert_optimal(&method.minimum(&rows, &mut Meter::default()), &rows, -1.0, backend.name());
    }
}

#[test]
fn decides_nothing_if_the_cube_implies_every_row() {
    for (_, mut method) in methods() {
        assert_eq!(method.start(&[row(&[1.0, 1.0], -2.0, 2.0)], false), Ok(false));
    }
}

#[test]
fn an_interrupted_minimisation_takes_no_step_and_its_bound_still_holds() {
    let cancelled = Deadline { time: None, cancel: Some(Arc::new(AtomicBool::new(true))) };
    let mut methods = methods();
    for seed in 0..100 {
        let (rows, optimum) = planted_program(&mut Rng::with_seed(seed), 10);
        for (backend, method) in &mut methods {
            assert_eq!(method.start(&rows, true), Ok(true));
            let start = method.point();
            let minimum = method.minimum(&rows, &mut Meter::new(cancelled.clone(), None));
            assert_eq!(minimum.point, start, "seed {seed} on {backend}");
            assert!(minimum.bound <= optimum, "seed {seed} on {backend}");
        }
    }
}
