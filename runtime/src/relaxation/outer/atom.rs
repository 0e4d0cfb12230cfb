//! The relations between columns that are not linear, and the planes that stay on one side of them.

use super::curve::Curve;
use super::polynomial::Column;
use crate::linear::Terms;
use boxprune_kernel::{Binary, Interval, Unary};

/// Where a tangent is too steep, it is tried at these shares of the way to the middle of the range.
const INSETS: [f64; 4] = [0.0, 1e-6, 1e-3, 0.1];
const STEEP: f64 = 1e5;

/// What a column is known to be.
pub(super) struct Atom {
    pub column: Column,
    pub operation: Operation,
}

pub(super) enum Operation {
    /// Some terms and a constant. It is a row of the program too.
    Sum(Terms, Interval),
    Product([Column; 2]),
    Curve(Curve, Column),
    /// At most Π xⱼ^qⱼ, of columns that are not negative, with positive exponents whose sum is at most one. That is concave.
    AtMostAMean(Terms),
    /// Between zero and a multiple of a column.
    UpTo(Column, Interval),
    /// Within ± Σ eⱼ·xⱼ².
    Error(Terms),
}

/// side · column − Σ slopeⱼ · operandⱼ, whose least value on any ranges of the operands can be bounded.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    /// 1 for a plane below the atom, and −1 for one above.
    pub side: f64,
    slopes: [f64; 2],
    /// For a curve, where the plane is nearest to it.
    touch: f64,
}

impl Atom {
    /// Its values on the ranges of all columns.
    pub fn range(&self, ranges: &[Interval]) -> Interval {
        let of = |column: Column| ranges[column as usize];
        match &self.operation {
            Operation::Sum(terms, constant) => {
                terms.iter().fold(*constant, |sum, &(column, factor)| sum + factor * of(column))
            }
            Operation::Product([a, b]) => of(*a) * of(*b),
            Operation::Curve(curve, x) => curve.value(of(*x)),
            Operation::AtMostAMean(_) => Interval::ENTIRE,
            Operation::UpTo(x, factor) => (of(*x) * *factor).hull(Interval::ZERO),
            Operation::Error(terms) => {
                let size = terms.iter().fold(Interval::ZERO, |sum, &(column, factor)| {
                    sum + factor * of(column).powi(2)
                });
                size.hull(-size)
            }
        }
    }

    pub fn is_a_mean(&self) -> bool {
        matches!(self.operation, Operation::AtMostAMean(_))
    }

    pub fn operands(&self) -> impl Iterator<Item = Column> {
        let (few, terms): (&[Column], &[(Column, Interval)]) = match &self.operation {
            Operation::Product(both) => (both, &[]),
            Operation::Curve(_, x) | Operation::UpTo(x, _) => (std::slice::from_ref(x), &[]),
            Operation::Sum(terms, _) | Operation::AtMostAMean(terms) | Operation::Error(terms) => {
                (&[], terms)
            }
        };
        few.iter().copied().chain(terms.iter().map(|term| term.0))
    }

    /// For each operand, an interval with the sign of its slope.
    pub fn trends(&self, ranges: &[Interval]) -> Vec<Interval> {
        let of = |column: Column| ranges[column as usize];
        match &self.operation {
            Operation::Sum(terms, _) | Operation::AtMostAMean(terms) => {
                terms.iter().map(|term| term.1).collect()
            }
            Operation::Product([a, b]) => vec![of(*b), of(*a)],
            Operation::Curve(curve, x) => {
                vec![curve.bend(of(*x)).map_or(Interval::ENTIRE, |_| curve.slope(of(*x)))]
            }
            Operation::UpTo(..) => vec![Interval::ZERO],
            Operation::Error(terms) => vec![Interval::ZERO; terms.len()],
        }
    }

    /// By how much its column is above what it should be, at a point within the ranges.
    pub fn excess(&self, point: &[f64]) -> f64 {
        let at = |column: Column| point[column as usize];
        let due = match &self.operation {
            Operation::Product([a, b]) => at(*a) * at(*b),
            Operation::Curve(curve, x) => curve.estimate(at(*x)),
            Operation::AtMostAMean(terms) => terms
                .iter()
                .map(|&(x, exponent)| at(x).powf(exponent.mid()))
                .product::<f64>()
                .min(at(self.column)),
            Operation::Sum(..) | Operation::UpTo(..) | Operation::Error(_) => return 0.0,
        };
        at(self.column) - due
    }

    /// Offers the planes on one side that may cut a point off.
    pub fn planes(
        &self,
        side: f64,
        point: &[f64],
        ranges: &[Interval],
        offer: &mut dyn FnMut(Plane),
    ) {
        match self.operation {
            // McCormick's two, of which the nearer one at the point.
            Operation::Product(both) => {
                let [a, b] = both.map(|column| ranges[column as usize]);
                let b_ends = if side > 0.0 { [b.lo(), b.hi()] } else { [b.hi(), b.lo()] };
                let corners = [a.lo(), a.hi()]
                    .into_iter()
                    .zip(b_ends)
                    .filter(|(a, b)| a.is_finite() && b.is_finite());
                let gap = |&(a, b): &(f64, f64)| {
                    ((point[both[0] as usize] - a) * (point[both[1] as usize] - b)).abs()
                };
                if let Some((a, b)) = corners.min_by(|x, y| gap(x).total_cmp(&gap(y))) {
                    offer(Plane { side, slopes: [side * b, side * a], touch: 0.0 });
                }
            }
            Operation::Curve(curve, x) => {
                let (at, range) = (point[x as usize], ranges[x as usize]);
                let Some(bend) = curve.bend(range).map(|own| own * side) else { return };
                let mut line = |slope: f64, touch: f64| {
                    if slope.is_finite() {
                        offer(Plane { side, slopes: [side * slope, 0.0], touch });
                    }
                    slope.abs() < STEEP
                };
                if range.is_bounded() && (bend.lo() < 0.0 || bend == Interval::ZERO) {
                    line(
                        (curve.estimate(range.hi()) - curve.estimate(range.lo())) / range.width(),
                        at,
                    );
                }
                // Far above the point, the tangent of an exponential is all but upright, and spoils the program's arithmetic.
                let is_an_exponential = curve == Curve::Function(Unary::Exp);
                let at = if is_an_exponential {
                    at.min(point[self.column as usize].max(1.0).ln() + 3.0).max(range.lo())
                } else {
                    at
                };
                let middle =
                    range.intersect(Interval::new(-1.0, 1.0) * at.abs().max(1.0) + at).mid();
                for inset in INSETS.into_iter().filter(|_| bend.hi() > 0.0 || !range.is_bounded()) {
                    let touch = at + inset * (middle - at);
                    if line(curve.slope(Interval::point(touch)).raw().centre(), touch) {
                        break;
                    }
                }
            }
            _ => {}
        }
    }

    pub fn terms(&self, plane: Plane) -> Terms {
        let operands = self
            .operands()
            .zip(plane.slopes)
            .map(|(column, slope)| (column, Interval::point(-slope)));
        operands.chain([(self.column, Interval::point(plane.side))]).collect()
    }

    /// A lower bound of a plane's terms, where the operands lie in some ranges. It is −∞ if there is none.
    pub fn least(&self, Plane { side, slopes, touch }: Plane, [a, b]: [Interval; 2]) -> f64 {
        match self.operation {
            Operation::Curve(curve, _) => curve.least(side, slopes[0], touch, a),
            // s·a·b − m·a − n·b = s·(a − s·n)·(b − s·m) − s·m·n, since s² = 1.
            _ => {
                let [m, n] = slopes.map(Interval::point);
                (((a - n * side) * (b - m * side) - m * n) * side).lo()
            }
        }
    }

    /// For a mean, the terms of its tangent planes at a point or near it, each with their least value anywhere.
    ///
    /// By the inequality of the means, Π xⱼ^qⱼ ≤ Π aⱼ^qⱼ · (Σ qⱼ·xⱼ/aⱼ + 1 − Σ qⱼ), for any positive aⱼ.
    pub fn tangents_of_a_mean(
        &self,
        point: &[f64],
        ranges: &[Interval],
        offer: &mut dyn FnMut(Terms, f64),
    ) {
        let Operation::AtMostAMean(factors) = &self.operation else { return };
        for inset in INSETS {
            let least = |column: Column| {
                inset
                    * ranges[column as usize]
                        .magnitude()
                        .min(point[self.column as usize].abs().max(1.0))
            };
            let anchor =
                |column: Column| Interval::point(point[column as usize].max(least(column)));
            if factors.iter().any(|factor| anchor(factor.0).lo() <= 0.0) {
                continue;
            }
            let mean = factors.iter().fold(Interval::point(1.0), |product, &(x, exponent)| {
                product * anchor(x).binary(Binary::Pow, exponent)
            });
            let spare = factors.iter().fold(Interval::point(1.0), |rest, factor| rest - factor.1);
            let slopes = factors.iter().map(|&(x, exponent)| (x, mean * exponent / anchor(x)));
            let terms: Terms = slopes.chain([(self.column, Interval::point(-1.0))]).collect();
            let is_steep = terms.iter().any(|term| term.1.magnitude() > STEEP);
            offer(terms, (-mean * spare).lo());
            if !is_steep {
                break;
            }
        }
    }
}
