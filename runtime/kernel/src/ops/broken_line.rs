//! A continuous function that is linear between its *knots*, and beyond the first and the last.
//!
//! Its value and its slope on an interval take a time that grows with the logarithm of the number of knots, and its reverse with
//! the square of that. Knots, values and slopes are each known only to lie in an interval.

use crate::{Arithmetic, Interval};
use std::ops::Range;

/// A broken line, as it lies among a form's constants. *Segment* s ends at knot s, and the last one has no end.
#[derive(Clone, Copy)]
pub struct BrokenLine<'a> {
    /// They rise, and no two meet.
    knots: &'a [Interval],
    /// At each knot.
    values: Extremes<'a>,
    /// Of each segment.
    slopes: Extremes<'a>,
}

/// A list of n intervals, with two binary trees over it for the least and the greatest of any stretch. Node k of a tree has the
/// children 2k and 2k + 1, and the list is the nodes from n on. A hull in each node would look like an uncertain constant.
#[derive(Clone, Copy)]
struct Extremes<'a> {
    least: &'a [Interval],
    greatest: &'a [Interval],
}

impl<'a> Extremes<'a> {
    fn write(list: &[Interval], constants: &mut Vec<Interval>) {
        for choose in [Interval::min, Interval::max] {
            let mut tree = [list, list].concat();
            for node in (1..list.len()).rev() {
                tree[node] = choose(tree[2 * node], tree[2 * node + 1]);
            }
            constants.extend(tree);
        }
    }

    /// Also returns the constants that follow.
    fn read(length: usize, constants: &'a [Interval]) -> (Self, &'a [Interval]) {
        let (least, rest) = constants.split_at(2 * length);
        let (greatest, rest) = rest.split_at(2 * length);
        (Self { least, greatest }, rest)
    }

    fn get(self, index: usize) -> Interval {
        self.least[self.least.len() / 2 + index]
    }

    fn hull(self, stretch: Range<usize>) -> Interval {
        let mut start = self.least.len() / 2 + stretch.start;
        let mut end = self.least.len() / 2 + stretch.end;
        let mut hull = Interval::EMPTY;
        while start < end {
            for node in [start, end - 1] {
                hull = hull.hull(self.least[node]).hull(self.greatest[node]);
            }
            start = start.div_ceil(2);
            end /= 2;
        }
        hull
    }
}

impl<'a> BrokenLine<'a> {
    /// The constants that stand for a line with at least one knot, a value at each, and one more slope.
    pub fn constants(
        knots: &[Interval],
        values: &[Interval],
        slopes: &[Interval],
    ) -> Vec<Interval> {
        let mut constants = vec![Interval::point(knots.len() as f64)];
        constants.extend(knots);
        Extremes::write(values, &mut constants);
        Extremes::write(slopes, &mut constants);
        constants
    }

    /// The line with which some constants start.
    pub fn at(constants: &'a [Interval]) -> Self {
        let count = constants[0].hi() as usize;
        let (knots, rest) = constants[1..].split_at(count);
        let (values, rest) = Extremes::read(count, rest);
        Self { knots, values, slopes: Extremes::read(count + 1, rest).0 }
    }

    /// The first and the last segment that may meet an interval.
    fn segments(self, x: Interval) -> [usize; 2] {
        [
            self.knots.partition_point(|knot| knot.hi() < x.lo()),
            self.knots.partition_point(|knot| knot.lo() <= x.hi()),
        ]
    }

    /// Holds all of a segment.
    fn span(self, segment: usize) -> Interval {
        let start = segment.checked_sub(1).map_or(f64::NEG_INFINITY, |knot| self.knots[knot].lo());
        Interval::new(start, self.knots.get(segment).map_or(f64::INFINITY, |knot| knot.hi()))
    }

    /// A knot of a segment, the value there, and the slope.
    fn line_of(self, segment: usize) -> [Interval; 3] {
        let knot = segment.saturating_sub(1);
        [self.knots[knot], self.values.get(knot), self.slopes.get(segment)]
    }

    /// Its values on an interval: those on the two outer segments, and those at the knots between.
    pub fn range(self, x: Interval) -> Interval {
        if x.is_empty() {
            return x;
        }
        let on = |segment: usize| {
            let [knot, value, slope] = self.line_of(segment);
            value + slope * (x.intersect(self.span(segment)) - knot)
        };
        let [first, last] = self.segments(x);
        on(first).hull(on(last)).hull(self.values.hull(first..last))
    }

    /// Its slopes on an interval. At a knot it has both.
    pub fn slope(self, x: Interval) -> Interval {
        if x.is_empty() {
            return x;
        }
        let [first, last] = self.segments(x);
        self.slopes.hull(first..last + 1)
    }

    /// Narrows `x` to where the value may lie in `result`.
    pub fn reverse(self, x: Interval, result: Interval) -> Interval {
        let misses = |part: Interval| self.range(part.intersect(x)).intersect(result).is_empty();
        if misses(x) {
            return Interval::EMPTY;
        }
        let in_a_segment = |segment: usize| {
            let [knot, value, slope] = self.line_of(segment);
            let own = x.intersect(self.span(segment));
            let offset = (own - knot).raw().mul_reverse(slope.raw(), (result - value).raw());
            own.intersect(Interval::from_raw(offset) + knot)
        };

        // All before the segment `first` misses, and all after `last`. What is left lies in those two, or between them.
        let first =
            self.knots.partition_point(|knot| misses(Interval::new(f64::NEG_INFINITY, knot.hi())));
        let last =
            self.knots.partition_point(|knot| !misses(Interval::new(knot.lo(), f64::INFINITY)));
        let between = match first < last {
            true => x.intersect(self.knots[first].hull(self.knots[last - 1])),
            false => Interval::EMPTY,
        };
        in_a_segment(first).hull(between).hull(in_a_segment(last))
    }
}
