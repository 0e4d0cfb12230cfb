//! Writes a convex quadratic as a sum of squares, whose tangents then enclose it on any box.
//!
//! Cholesky's method with pivoting guesses Q ≈ Σ dₖ·lₖ·lₖᵀ. Intervals enclose the rest E, and |xᵀEx| ≤ Σᵢ (Σⱼ |Eᵢⱼ|)·xᵢ², since
//! 2|xᵢxⱼ| ≤ xᵢ² + xⱼ². So a matrix that is only nearly convex gives a weaker bound, and never a false one.

use super::atom::Operation;
use super::lifted::Lifter;
use super::polynomial::{Column, Monomial, Polynomial, integer};
use crate::ranking::Ranking;
use boxprune_kernel::Interval;
use std::collections::{BTreeMap, BTreeSet};

/// More columns would take too long: the work is their cube.
const MOST_COLUMNS: usize = 300;
/// An element of the rest is negligible below this share of the diagonal elements in its row and its column.
const NEGLIGIBLE: f64 = 1e-8;

/// A matrix that is nearly convex has these shares of its diagonal added, which squares of single columns then take back.
const SHIFTS: [f64; 6] = [0.0, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2];

fn as_a_pair(monomial: &Monomial) -> Option<[Column; 2]> {
    match monomial[..] {
        [(x, exponent)] if exponent == integer(2) => Some([x, x]),
        [(x, a), (y, b)] if [a, b] == [integer(1); 2] => Some([x, y]),
        _ => None,
    }
}

/// The sets of columns that products join, of those with more than one.
fn blocks(pairs: impl Iterator<Item = [Column; 2]>) -> Vec<Vec<Column>> {
    let mut neighbours = BTreeMap::<Column, Vec<Column>>::new();
    for [x, y] in pairs.filter(|[x, y]| x != y) {
        neighbours.entry(x).or_default().push(y);
        neighbours.entry(y).or_default().push(x);
    }
    let mut blocks = Vec::new();
    while let Some((first, mut open)) = neighbours.pop_first() {
        let mut block = BTreeSet::from([first]);
        while let Some(next) = open.pop() {
            block.insert(next);
            open.extend(neighbours.remove(&next).unwrap_or_default());
        }
        blocks.push(Vec::from_iter(block));
    }
    blocks
}

struct Decomposition {
    /// Each dₖ with its lₖ.
    squares: Vec<(f64, Vec<f64>)>,
    rest: Vec<Vec<Interval>>,
}

/// `None` unless all dₖ have one sign and the rest is negligible.
fn cholesky(mut rest: Vec<Vec<Interval>>) -> Option<Decomposition> {
    let size = rest.len();
    let sign = rest[0][0].mid().signum();
    let diagonal: Vec<_> = (0..size).map(|at| sign * rest[at][at].mid()).collect();
    diagonal.iter().all(|&own| own > 0.0 && own < 1e100).then_some(())?;

    let mut squares = Vec::new();
    for _ in 0..size {
        let share = |at: &usize| sign * rest[*at][*at].mid() / diagonal[*at];
        (0..size).all(|at| share(&at) >= -NEGLIGIBLE).then_some(())?;
        let Some(pivot) = (0..size).greatest_by(share).filter(|at| share(at) > 0.1 * NEGLIGIBLE)
        else {
            break;
        };
        let weight = rest[pivot][pivot].mid();
        let is_left =
            |at: usize| rest[pivot][at].mid().powi(2) > 1e-26 * diagonal[pivot] * diagonal[at];
        let line: Vec<_> = (0..size)
            .map(|at| if is_left(at) { rest[pivot][at].mid() / weight } else { 0.0 })
            .collect();
        line.iter().all(|own| own.is_finite()).then_some(())?;
        for (row, &own) in rest.iter_mut().zip(&line).filter(|own| *own.1 != 0.0) {
            let multiple = Interval::point(own) * weight;
            for (element, &other) in row.iter_mut().zip(&line).filter(|own| *own.1 != 0.0) {
                *element = *element - multiple * other;
            }
        }
        squares.push((weight, line));
    }
    let is_negligible = |row: usize, column: usize| {
        rest[row][column].magnitude() <= NEGLIGIBLE * (diagonal[row] * diagonal[column]).sqrt()
    };
    (0..size)
        .all(|row| (0..size).all(|column| is_negligible(row, column)))
        .then_some(Decomposition { squares, rest })
}

impl Lifter {
    /// The same function, with squares in place of each convex or concave block of its quadratic terms.
    pub fn with_squares(&mut self, mut polynomial: Polynomial) -> Polynomial {
        let all = blocks(polynomial.0.iter().filter_map(|term| as_a_pair(&term.0)));
        for block in all.into_iter().filter(|own| own.len() <= MOST_COLUMNS) {
            let places = |monomial: &Monomial| {
                let [x, y] = as_a_pair(monomial)?;
                block.binary_search(&x).ok().zip(block.binary_search(&y).ok())
            };
            let mut matrix = vec![vec![Interval::ZERO; block.len()]; block.len()];
            for (monomial, factor) in &polynomial.0 {
                if let Some((row, column)) = places(monomial) {
                    matrix[row][column] =
                        if row == column { factor.enclosure } else { factor.enclosure * 0.5 };
                    matrix[column][row] = matrix[row][column];
                }
            }
            let added = |shift: f64, at: usize| Interval::point(shift * matrix[at][at].mid());
            let with_a_shift = |shift: f64| {
                let mut shifted = matrix.clone();
                (0..block.len()).for_each(|at| shifted[at][at] = matrix[at][at] + added(shift, at));
                Some((shift, cholesky(shifted)?))
            };
            let Some((shift, Decomposition { squares, rest })) =
                SHIFTS.into_iter().find_map(with_a_shift)
            else {
                continue;
            };

            polynomial.0.retain(|term| places(&term.0).is_none());
            let taken_back = block
                .iter()
                .enumerate()
                .map(|(at, &x)| (vec![(x, integer(2))], (-added(shift, at)).into()));
            polynomial.0.extend(taken_back.filter(|_| shift > 0.0));
            for (weight, line) in squares {
                let terms = block
                    .iter()
                    .zip(line)
                    .filter(|own| own.1 != 0.0)
                    .map(|(&x, factor)| (x, Interval::point(factor)));
                let base = self.define(Operation::Sum(terms.collect(), Interval::ZERO));
                polynomial.0.push((vec![(base, integer(2))], Interval::point(weight).into()));
            }
            let sizes = rest
                .iter()
                .map(|row| row.iter().fold(Interval::ZERO, |sum, element| sum + element.abs()));
            let error = self.define(Operation::Error(block.iter().copied().zip(sizes).collect()));
            polynomial = polynomial.plus(Polynomial::column(error));
        }
        polynomial
    }
}
