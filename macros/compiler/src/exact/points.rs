//! Looks for simple points at which a condition holds or all but holds, such as (1/2, π). It is a local search in floats, and
//! nothing rests on it.

use super::algebra::Range;
use super::gram::Matrix;
use super::simple::simplest_constant;
use super::violation::Violation;
use crate::graph::{Condition, Graph, Id};
use boxprune_kernel::Interval;

/// With more variables, the search is left to the runtime.
const MOST_VARIABLES: usize = 12;
const STARTS: usize = 20;
/// A start lies within so much of an unbounded range.
const NEAR: f64 = 3.0;
/// The most steps of a descent, the most halvings of one step, and the most operations of all.
const MOST_STEPS: usize = 60;
const MOST_HALVINGS: usize = 16;
const MOST_WORK: usize = 3_000_000;
/// So many take as long as a unit of a budget.
const OPERATIONS_IN_A_UNIT: usize = 10;
/// A descent ends at a step that keeps more than this share of the violation.
const STALLED: f64 = 0.995;
/// Rounding explains the first violation. Below the second a condition all but holds, and below the third it may come to.
const NOTHING: f64 = 1e-17;
const TINY: f64 = 1e-12;
const PROMISING: f64 = 1e-5;
/// A value is replaced by the simplest within each of these shares of its size in turn, until the others can make up for it.
const TOLERANCES: [f64; 4] = [0.06, 2e-3, 3e-5, 3e-7];

pub struct Search<'c> {
    violation: Violation<'c>,
    ranges: Vec<Range>,
    bounds: Vec<Interval>,
    starts: std::vec::IntoIter<Vec<f64>>,
    /// The points so far at which the condition all but holds. They need not be simple.
    pub near_misses: Vec<Vec<f64>>,
    /// It seems to hold with room to spare somewhere.
    pub has_found_room: bool,
}

impl<'c> Search<'c> {
    pub fn new(graph: &Graph, condition: &'c Condition, ranges: &[Range]) -> Option<Self> {
        let are_known = ranges
            .iter()
            .flat_map(|own| own.ends)
            .flatten()
            .all(|end| graph.facts(end).enclosure.is_some());
        (are_known && ranges.len() <= MOST_VARIABLES).then_some(())?;
        let bounds: Vec<_> = ranges.iter().map(|own| own.outer(graph)).collect();
        let starts = starts(&bounds);
        let variables: Vec<_> = ranges.iter().map(|own| own.variable).collect();
        let violation = Violation::new(graph, condition, &variables, &starts)?;
        Some(Self {
            violation,
            ranges: ranges.to_vec(),
            bounds,
            starts: starts.into_iter(),
            near_misses: Vec::new(),
            has_found_room: false,
        })
    }

    /// A constant for each variable. The same point may come again.
    pub fn next_point(&mut self, graph: &mut Graph) -> Option<Vec<Id>> {
        while let Some(mut point) = self.starts.next() {
            let before = self.violation.work;
            let violation = self.descend(&mut point, 0);
            graph.surveyed += (self.violation.work - before) / OPERATIONS_IN_A_UNIT;
            if violation < PROMISING {
                self.near_misses.push(point.clone());
                self.has_found_room = self.has_found_room || self.has_room_near(&point);
                if let Some(simple) = self.made_simple(graph, point, violation) {
                    return Some(simple);
                }
            }
        }
        None
    }

    /// Whether the condition still holds nearby when its comparisons are moved a little, to either side.
    fn has_room_near(&mut self, point: &[f64]) -> bool {
        let has_room = [PROMISING, -PROMISING].into_iter().all(|margin| {
            self.violation.margin = margin;
            self.descend(&mut point.to_vec(), 0) < TINY
        });
        self.violation.margin = 0.0;
        has_room
    }

    /// Fixes one variable after another at a simple value, and lets the rest follow. So it finds a simple point of a curve too.
    fn made_simple(
        &mut self,
        graph: &mut Graph,
        mut point: Vec<f64>,
        mut violation: f64,
    ) -> Option<Vec<Id>> {
        let mut simple = Vec::new();
        for at in 0..point.len() {
            let mut candidates: Vec<_> = TOLERANCES
                .iter()
                .filter_map(|&own| self.simple_value(graph, at, point[at], own))
                .collect();
            candidates.dedup();
            let fits = |candidate: Id| {
                let mut trial = point.clone();
                trial[at] = graph.facts(candidate).enclosure?.mid();
                let own = self.descend(&mut trial, at + 1);
                (own <= violation.max(TINY)).then_some((candidate, trial, own))
            };
            let candidate;
            (candidate, point, violation) = candidates.into_iter().find_map(fits)?;
            simple.push(candidate);
        }
        Some(simple)
    }

    /// An end of the range counts as the simplest of all.
    fn simple_value(&self, graph: &mut Graph, at: usize, value: f64, tolerance: f64) -> Option<Id> {
        let near = Interval::new(-tolerance, tolerance) * self.size(at, value) + value;
        let is_near =
            |end: &Id| graph.facts(*end).enclosure.is_some_and(|own| near.contains(own.mid()));
        let end = self.ranges[at].ends.into_iter().flatten().find(is_near);
        end.or_else(|| simplest_constant(graph, value, near.intersect(self.bounds[at])))
    }

    fn size(&self, at: usize, value: f64) -> f64 {
        value.abs().max(1.0).min(self.bounds[at].width()).max(1e-9 * value.abs())
    }

    /// Lowers the violation by the BFGS method, with the variables from `first` on. Returns what is left of it.
    fn descend(&mut self, point: &mut Vec<f64>, first: usize) -> f64 {
        let count = point.len();
        let mut violation = self.violation.at(point);
        let mut inverse = Matrix::identity(count);
        let mut last: Option<(Vec<f64>, Vec<f64>)> = None;
        for steps in 0..MOST_STEPS {
            if !(violation > NOTHING && violation.is_finite() && self.violation.work < MOST_WORK) {
                break;
            }
            let gradient = self.gradient(point, first);
            if let Some((old_point, old_gradient)) = &last {
                update(
                    &mut inverse,
                    &difference(point, old_point),
                    &difference(&gradient, old_gradient),
                    steps == 1,
                );
            }
            let direction = times(&inverse, &gradient);

            // Twice the step that would reach zero on a line is right for a double root, and crosses a simple one.
            let longest = 2.0 * violation / dot(&gradient, &direction);
            let trial = |halvings: usize| {
                let length = longest / f64::from(1 << halvings);
                let moved = (0..count).map(|at| {
                    (point[at] - length * direction[at])
                        .clamp(self.bounds[at].lo(), self.bounds[at].hi())
                });
                let moved: Vec<_> = moved.collect();
                let own = if moved.iter().all(|value| value.is_finite()) {
                    self.violation.at(&moved)
                } else {
                    f64::INFINITY
                };
                (own < violation * (1.0 - 0.5 / f64::from(1 << halvings)).min(STALLED))
                    .then_some((moved, own))
            };
            let Some((moved, own)) = (0..MOST_HALVINGS).find_map(trial) else { break };
            last = Some((std::mem::replace(point, moved), gradient));
            violation = own;
        }
        violation
    }

    /// It is zero in the variables that are fixed, or that it would push out of their ranges.
    fn gradient(&mut self, point: &[f64], first: usize) -> Vec<f64> {
        let width = |(at, &value): (usize, &f64)| {
            if at < first { 0.0 } else { 1e-6 * self.size(at, value) }
        };
        let widths: Vec<_> = point.iter().enumerate().map(width).collect();
        let mut gradient = self.violation.gradient(point, &widths);
        for ((slope, &value), bound) in gradient.iter_mut().zip(point).zip(&self.bounds) {
            if value == if *slope > 0.0 { bound.lo() } else { bound.hi() } {
                *slope = 0.0;
            }
        }
        gradient
    }
}

/// The point that is nearest to the origin, two corners, and points that spread evenly, by Weyl's sequences.
fn starts(bounds: &[Interval]) -> Vec<Vec<f64>> {
    const PRIMES: [f64; MOST_VARIABLES] =
        [5.0, 2.0, 3.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0, 31.0, 37.0];
    let start = |index: usize| {
        let value = |(&bound, prime): (&Interval, f64)| {
            let nearest = 0f64.clamp(bound.lo(), bound.hi());
            let near = Interval::new(-NEAR, NEAR) * nearest.abs().max(1.0) + nearest;
            let part = if bound.is_bounded() { bound } else { bound.intersect(near) };
            let share = match index {
                0 => return nearest,
                1 => 1.0,
                2 => 0.0,
                _ => (index as f64 * prime.sqrt()).fract(),
            };
            part.lo() * (1.0 - share) + part.hi() * share
        };
        bounds.iter().zip(PRIMES).map(value).collect()
    };
    (0..STARTS).map(start).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    (0..vector.len()).map(|row| dot(matrix.row(row), vector)).collect()
}

/// The BFGS update of the inverse H of the Hessian, for a step s that has changed the gradient by y:
/// H + (1 + yᵀHy / sᵀy)·ssᵀ/sᵀy − (Hysᵀ + syᵀH)/sᵀy. The first one also gives H its scale.
fn update(inverse: &mut Matrix, s: &[f64], y: &[f64], is_the_first: bool) {
    let curvature = dot(s, y);
    if curvature <= 0.0 {
        return;
    }
    if is_the_first {
        (0..s.len()).for_each(|at| inverse[(at, at)] = curvature / dot(y, y));
    }
    let image = times(inverse, y);
    let stretch = 1.0 + dot(y, &image) / curvature;
    for i in 0..s.len() {
        for j in 0..s.len() {
            inverse[(i, j)] +=
                (stretch * s[i] * s[j] - image[i] * s[j] - s[i] * image[j]) / curvature;
        }
    }
}
