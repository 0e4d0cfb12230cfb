//! Polynomials in one offset z, with interval coefficients. One encloses a value if, at each z, some
//! choice of its coefficients gives that value.

use super::span::Span;
use boxprune_kernel::Interval;

/// The constant term first.
#[derive(Clone, Debug, Default)]
pub(super) struct Series(pub Vec<Span>);

impl Series {
    pub fn add_multiple(&mut self, other: &Self, factor: Span) {
        self.0.resize(self.0.len().max(other.0.len()), Span::default());
        for (own, &other) in self.0.iter_mut().zip(&other.0) {
            *own = own.plus_product(other, factor);
        }
    }

    /// Becomes a product for z in `range`, with all terms above `order` taken into that one's coefficient.
    pub fn set_product(&mut self, a: &Self, b: &Self, order: usize, range: Span) {
        self.0.clear();
        self.0.resize(a.0.len() + b.0.len() - 1, Span::default());
        for (first, &a) in a.0.iter().enumerate() {
            for (own, &b) in self.0[first..].iter_mut().zip(&b.0) {
                *own = own.plus_product(a, b);
            }
        }
        for above in (order + 1..self.0.len()).rev() {
            self.0[above - 1] = self.0[above - 1].plus_product(self.0[above], range);
        }
        self.0.truncate(order + 1);
    }

    /// Its values, by Horner's scheme.
    pub fn on(&self, range: Interval) -> Interval {
        self.0
            .iter()
            .rev()
            .fold(Interval::ZERO, |sum, coefficient| sum * range + coefficient.enclosure())
    }

    /// How much its coefficients leave its value open.
    pub fn spread(&self, range: Interval) -> f64 {
        self.0
            .iter()
            .rev()
            .fold(0.0, |sum, coefficient| sum * range.magnitude() + 2.0 * coefficient.radius)
    }

    /// The part of a bounded range in which it may be zero.
    ///
    /// With z = lo + t·(hi − lo), its graph over 0 ≤ t ≤ 1 lies in the convex hull of the points
    /// (i/n, bᵢ), where the bᵢ are its Bernstein coefficients. That hull meets the axis only between
    /// crossings of segments from a point on or below the axis to one on or above it.
    pub fn zeros(&self, range: Interval) -> Interval {
        let width = Interval::point(range.hi()) - range.lo();
        let points = self.bernstein(range.lo(), width);
        if !points.iter().all(|point| point.is_bounded()) {
            return range;
        }

        let mut positions = Interval::EMPTY;
        for (i, a) in (0u32..).zip(&points) {
            if a.contains(0.0) {
                positions = positions.hull(Interval::point(i.into()));
            }
            for (j, b) in (0u32..).zip(&points).skip(i as usize + 1) {
                // The share of the way from a to b, for the ends of each.
                for (a, b) in [(a.lo(), b.lo()), (a.hi(), b.hi())]
                    .into_iter()
                    .filter(|(a, b)| (*a < 0.0) != (*b < 0.0))
                {
                    let share = a / (Interval::point(a) - b);
                    positions = positions.hull(share * f64::from(j - i) + f64::from(i));
                }
            }
        }
        range.intersect(positions / (points.len() - 1) as f64 * width + range.lo())
    }

    /// Its coefficients in the Bernstein basis, of a degree of at least one, on `start + [0, 1]·width`.
    fn bernstein(&self, start: f64, width: Interval) -> Vec<Interval> {
        // By Horner's scheme. If p has the coefficients b of degree n − 1, then z·p has, of degree n,
        //     ((n − i)·start·bᵢ + i·end·bᵢ₋₁) / n.
        let end = width + start;
        let mut points = vec![Interval::ZERO];
        for coefficient in self.0.iter().rev().map(|coefficient| coefficient.enclosure()) {
            let degree = points.len();
            points.push(Interval::ZERO);
            for i in (0..=degree).rev() {
                let before = if i == 0 { Interval::ZERO } else { points[i - 1] * end * i as f64 };
                points[i] = (points[i] * start * (degree - i) as f64 + before) / degree as f64
                    + coefficient;
            }
        }
        points
    }
}
