//! A function through some points: the broken line, or the natural cubic spline. Beyond the first and the last *knot* it goes on as
//! on the segment there.
//!
//! Its value and its derivatives on an interval take a time that grows with the logarithm of the number of knots, and its reverse
//! with the square of that. Knots and values are each known only to lie in an interval.
//!
//! All interpolants of a model lie at the end of its constants, so that every form finds one by its distance from there.

use crate::{Arithmetic, Interval};
use std::ops::Range;

/// How an interpolant goes from one knot to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interpolation {
    /// In a straight line.
    Linear,
    /// As the cubic spline whose second derivative is zero at both ends.
    Spline,
}

impl Interpolation {
    /// That of each segment's polynomial. The derivative of this order jumps at the knots.
    pub fn degree(self) -> u32 {
        match self {
            Self::Linear => 1,
            Self::Spline => 3,
        }
    }

    /// The function that a model calls.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "interp",
            Self::Spline => "spline",
        }
    }

    /// The number of the constants of one with so many knots.
    pub fn size(self, knots: usize) -> usize {
        HEADER + knots + (self.degree() as usize + 1) * FOR_A_SEGMENT * (knots - 1)
    }

    /// The constants of the interpolant through two points or more.
    ///
    /// # Errors
    /// The index of the first knot that is not bounded, or not seen to lie above the one before it.
    pub fn constants(
        self,
        knots: &[Interval],
        values: &[Interval],
    ) -> Result<Vec<Interval>, usize> {
        let is_bad =
            |at: usize| !knots[at].is_bounded() || (at > 0 && knots[at - 1].hi() >= knots[at].lo());
        if let Some(at) = (0..knots.len()).find(|&at| is_bad(at)) {
            return Err(at);
        }
        let segments = self.segments(knots, values);
        let mut constants =
            [knots.len() as f64, self.degree().into()].map(Interval::point).to_vec();
        constants.extend(knots);
        for order in 0..=self.degree() as usize {
            constants.extend(segments.iter().map(|own| own.0[order]));
            let length = |at: usize| (knots[at + 1] - knots[at]).hull(Interval::ZERO);
            let ranges: Vec<_> =
                (0..segments.len()).map(|at| segments[at].range(order, length(at))).collect();
            Hulls::write(&ranges, &mut constants);
        }
        Ok(constants)
    }

    fn segments(self, knots: &[Interval], values: &[Interval]) -> Vec<Cubic> {
        let lengths: Vec<_> = knots.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let chords: Vec<_> = values
            .windows(2)
            .zip(&lengths)
            .map(|(pair, &length)| (pair[1] - pair[0]) / length)
            .collect();
        let bends = match self {
            Self::Linear => vec![Interval::ZERO; knots.len()],
            Self::Spline => second_derivatives(&lengths, &chords),
        };
        let segment = |at: usize| {
            let slope = chords[at] - lengths[at] * (bends[at] * 2.0 + bends[at + 1]) / 6.0;
            Cubic([values[at], slope, bends[at], (bends[at + 1] - bends[at]) / lengths[at]])
        };
        (0..lengths.len()).map(segment).collect()
    }
}

/// The number of the knots, and the degree.
const HEADER: usize = 2;
/// For each order, a segment has that derivative at its start, and two nodes in a tree.
const FOR_A_SEGMENT: usize = 3;

/// Solves hᵢ₋₁·Mᵢ₋₁ + 2(hᵢ₋₁ + hᵢ)·Mᵢ + hᵢ·Mᵢ₊₁ = 6(sᵢ − sᵢ₋₁), with zero at both ends. The diagonal dominates, so elimination in
/// intervals lets no error grow.
fn second_derivatives(lengths: &[Interval], chords: &[Interval]) -> Vec<Interval> {
    // After elimination, row i says Mᵢ + ratioᵢ·Mᵢ₊₁ = bendᵢ.
    let mut ratios = vec![Interval::ZERO; lengths.len() + 1];
    let mut bends = ratios.clone();
    for at in 1..lengths.len() {
        let pivot = (lengths[at - 1] + lengths[at]) * 2.0 - lengths[at - 1] * ratios[at - 1];
        ratios[at] = lengths[at] / pivot;
        bends[at] = ((chords[at] - chords[at - 1]) * 6.0 - lengths[at - 1] * bends[at - 1]) / pivot;
    }
    for at in (1..lengths.len()).rev() {
        bends[at] = bends[at] - ratios[at] * bends[at + 1];
    }
    bends
}

/// A polynomial in t, by its value and its derivatives at t = 0.
#[derive(Clone, Copy)]
struct Cubic([Interval; 4]);

impl Cubic {
    fn by_horner(&self, order: usize, t: Interval) -> Interval {
        let step = |sum: Interval, at: usize| self.0[at] + sum * t / (at + 1 - order) as f64;
        let last = (order..4).rev().find(|&at| self.0[at] != Interval::ZERO).unwrap_or(order);
        (order..last).rev().fold(self.0[last], step)
    }

    /// The range of a derivative: from the ends where it is monotonic, and else from the middle and the next derivative.
    fn range(&self, order: usize, t: Interval) -> Interval {
        let is_linear = self.0.iter().skip(order + 2).all(|&own| own == Interval::ZERO);
        if is_linear || !t.is_bounded() {
            return self.by_horner(order, t);
        }
        let at = |place: f64| self.by_horner(order, Interval::point(place));
        match self.range(order + 1, t) {
            slope if slope.contains(0.0) => at(t.mid()) + slope * (t - t.mid()),
            _ => at(t.lo()).hull(at(t.hi())),
        }
    }
}

/// A list of n intervals, with a binary tree over it for the hull of any stretch. Node k of the tree has the
/// children 2k and 2k + 1, and the list is the nodes from n on.
#[derive(Clone, Copy)]
struct Hulls<'a>(&'a [Interval]);

impl Hulls<'_> {
    fn write(list: &[Interval], constants: &mut Vec<Interval>) {
        let mut tree = [list, list].concat();
        for node in (1..list.len()).rev() {
            tree[node] = tree[2 * node].hull(tree[2 * node + 1]);
        }
        constants.extend(tree);
    }

    fn hull(self, stretch: Range<usize>) -> Interval {
        let mut start = self.0.len() / 2 + stretch.start;
        let mut end = self.0.len() / 2 + stretch.end;
        let mut hull = Interval::EMPTY;
        while start < end {
            hull = hull.hull(self.0[start]).hull(self.0[end - 1]);
            start = start.div_ceil(2);
            end /= 2;
        }
        hull
    }
}

/// What is looked up of an interpolant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// The derivative of this order, which is at most the degree. Where that jumps, it has both values.
    Derivative(u32),
    /// 1 between the knots, and all of [0, 1] on them. So a quotient by it is neither known to be defined there, nor to be undefined.
    OffKnots,
}

impl Part {
    const COUNT: u32 = 5;

    /// The operand of an instruction that looks it up, in the interpolant that starts so far from the end of the constants.
    pub fn code(self, distance: usize) -> u32 {
        let own = match self {
            Self::Derivative(order) => order,
            Self::OffKnots => Self::COUNT - 1,
        };
        distance as u32 * Self::COUNT + own
    }

    /// The part and the distance of a [`code`](Self::code).
    pub fn of(code: u32) -> (Self, usize) {
        let order = code % Self::COUNT;
        let part = if order == Self::COUNT - 1 { Self::OffKnots } else { Self::Derivative(order) };
        (part, (code / Self::COUNT) as usize)
    }
}

/// A part of an interpolant, as a function. *Segment* s starts at knot s.
#[derive(Clone, Copy)]
pub struct Interpolant<'a> {
    part: Part,
    degree: usize,
    knots: &'a [Interval],
    /// For each order in turn: that derivative at the start of each segment, and the tree of its ranges on them.
    orders: &'a [Interval],
}

impl<'a> Interpolant<'a> {
    /// The one that a [`Part::code`] stands for.
    pub fn at(constants: &'a [Interval], code: u32) -> Self {
        let (part, distance) = Part::of(code);
        let (header, rest) = constants[constants.len() - distance..].split_at(HEADER);
        let (knots, orders) = rest.split_at(header[0].hi() as usize);
        Self { part, degree: header[1].hi() as usize, knots, orders }
    }

    fn count(self) -> usize {
        self.knots.len() - 1
    }

    /// A derivative at the start of each segment, and its ranges on them.
    fn of_the_order(self, order: usize) -> (&'a [Interval], Hulls<'a>) {
        let length = FOR_A_SEGMENT * self.count();
        let (starts, tree) = self.orders[order * length..][..length].split_at(self.count());
        (starts, Hulls(tree))
    }

    fn cubic(self, segment: usize) -> Cubic {
        let at_its_start = |order: usize| match order <= self.degree {
            true => self.of_the_order(order).0[segment],
            false => Interval::ZERO,
        };
        Cubic(std::array::from_fn(at_its_start))
    }

    /// The first and the last segment that may meet an interval.
    pub fn segments(self, x: Interval) -> [usize; 2] {
        let inner = &self.knots[1..self.count()];
        [
            inner.partition_point(|knot| knot.hi() < x.lo()),
            inner.partition_point(|knot| knot.lo() <= x.hi()),
        ]
    }

    /// Holds some segments.
    fn span(self, segments: Range<usize>) -> Interval {
        let start =
            if segments.start == 0 { f64::NEG_INFINITY } else { self.knots[segments.start].lo() };
        let end = if segments.end == self.count() {
            f64::INFINITY
        } else {
            self.knots[segments.end].hi()
        };
        Interval::new(start, end)
    }

    /// The first knot that an interval may hold.
    fn knot_in(self, x: Interval) -> Option<Interval> {
        let next = self.knots.get(self.knots.partition_point(|knot| knot.hi() < x.lo()));
        next.copied().filter(|knot| knot.lo() <= x.hi())
    }

    /// The values on the two outer segments, and on all those between.
    fn derivative(self, order: usize, x: Interval) -> Interval {
        let on = |segment: usize| {
            let own = x.intersect(self.span(segment..segment + 1));
            self.cubic(segment).range(order, own - self.knots[segment])
        };
        let [first, last] = self.segments(x);
        if first == last {
            return on(first);
        }
        on(first).hull(on(last)).hull(self.of_the_order(order).1.hull(first + 1..last))
    }

    /// Its values on an interval.
    pub fn range(self, x: Interval) -> Interval {
        match self.part {
            _ if x.is_empty() => x,
            Part::Derivative(order) => self.derivative(order as usize, x),
            Part::OffKnots => match self.knot_in(x) {
                None => Interval::point(1.0),
                Some(_) => Interval::new(0.0, 1.0),
            },
        }
    }

    /// Its slopes on an interval. At a kink it has both, and at a jump all, so that the mean value theorem holds.
    pub fn slope(self, x: Interval) -> Interval {
        match self.part {
            _ if x.is_empty() => x,
            Part::Derivative(order) if (order as usize) < self.degree => {
                self.derivative(order as usize + 1, x)
            }
            _ if self.knot_in(x).is_some() => Interval::ENTIRE,
            _ => Interval::ZERO,
        }
    }

    /// Narrows `x` to where the value may lie in `result`.
    pub fn reverse(self, x: Interval, result: Interval) -> Interval {
        let misses = |part: Interval| self.range(part.intersect(x)).intersect(result).is_empty();
        let order = match self.part {
            _ if misses(x) => return Interval::EMPTY,
            Part::Derivative(order) => order as usize,
            Part::OffKnots => return x,
        };

        // All before the segment `first` misses, and all after `last`. What is left lies in those two, or between them.
        let [lowest, highest] = self.segments(x);
        let first = lowest
            + most_that_miss(highest - lowest, |count| misses(self.span(lowest..lowest + count)));
        let last = highest
            - most_that_miss(highest - first, |count| {
                misses(self.span(highest + 1 - count..highest + 1))
            });
        let between = if first + 1 < last {
            x.intersect(self.span(first + 1..last))
        } else {
            Interval::EMPTY
        };
        let outer = [first, last].map(|segment| self.reverse_in(segment, order, x, result));
        outer[0].hull(between).hull(outer[1])
    }

    /// A Newton step in one segment, which leaves nothing to spare where that is straight.
    fn reverse_in(self, segment: usize, order: usize, x: Interval, result: Interval) -> Interval {
        let own = x.intersect(self.span(segment..segment + 1));
        if own.is_empty() {
            return own;
        }
        let cubic = self.cubic(segment);
        let t = own - self.knots[segment];
        let centre =
            Interval::point(if t.is_bounded() && order + 1 < self.degree { t.mid() } else { 0.0 });
        let slope = if order < self.degree {
            cubic.range(order + 1, t.hull(centre))
        } else {
            Interval::ZERO
        };
        let rise = result - cubic.by_horner(order, centre);
        let step = (t - centre).raw().mul_reverse(slope.raw(), rise.raw());
        own.intersect(Interval::from_raw(step) + centre + self.knots[segment])
    }
}

/// A count up to `most`, by bisection, that is zero or has been seen to miss.
fn most_that_miss(most: usize, misses: impl Fn(usize) -> bool) -> usize {
    let mut sure = 0;
    let mut highest = most;
    while sure < highest {
        let middle = (sure + highest).div_ceil(2);
        if misses(middle) {
            sure = middle;
        } else {
            highest = middle - 1;
        }
    }
    sure
}
