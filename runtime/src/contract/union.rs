//! Unions of intervals, and programs run on them.
//!
//! HC4-Revise on unions keeps the pieces that an even power, a division or a periodic function
//! leaves. That is the TAC-Revise of Chabert, Trombettoni and Neveu, *Box-Set Consistency* (2005),
//! and the source of gaps in Batnini, Michel and Rueher, *Mind the Gaps* (2005). It is scalar, and
//! costs some tens of times as much as a revision on lanes.

use crate::model::Call;
use crate::ranking::Ranking;
use boxprune_kernel::program::Frame;
use boxprune_kernel::{Arithmetic, Binary, Faults, Interval, LaneSet, Side, Turns, Unary};

/// More pieces are merged across their narrowest gap.
const PIECES: usize = 8;

/// Disjoint intervals, in order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Union {
    pieces: [Interval; PIECES + 1],
    count: usize,
}

impl From<Interval> for Union {
    fn from(interval: Interval) -> Self {
        Self { pieces: [interval; PIECES + 1], count: usize::from(!interval.is_empty()) }
    }
}

impl FromIterator<Interval> for Union {
    fn from_iter<I: IntoIterator<Item = Interval>>(pieces: I) -> Self {
        let mut union = Self::from(Interval::EMPTY);
        for piece in pieces {
            union.insert(piece);
        }
        union
    }
}

impl Union {
    pub fn pieces(&self) -> &[Interval] {
        &self.pieces[..self.count]
    }

    fn iter(&self) -> impl Iterator<Item = Interval> {
        self.pieces().iter().copied()
    }

    pub fn hull(&self) -> Interval {
        self.iter().fold(Interval::EMPTY, Interval::hull)
    }

    pub fn insert(&mut self, piece: Interval) {
        if piece.is_empty() {
            return;
        }
        // The slices of a variable come in order, so this is the common case.
        if let Some(last) = self.pieces[..self.count].last_mut()
            && last.contains(piece.lo())
        {
            *last = last.hull(piece);
            return;
        }
        let first = self.pieces().partition_point(|old| old.hi() < piece.lo());
        let end = self.pieces().partition_point(|old| old.lo() <= piece.hi());
        let merged = self.pieces[first..end].iter().fold(piece, |merged, old| merged.hull(*old));
        self.pieces.copy_within(end..self.count, first + 1);
        self.pieces[first] = merged;
        self.count = self.count + 1 - (end - first);
        if self.count > PIECES {
            let gap = |at: &usize| self.pieces[at + 1].lo() - self.pieces[*at].hi();
            let narrowest = (0..PIECES).least_by(gap).unwrap_or(0);
            self.insert(self.pieces[narrowest].hull(self.pieces[narrowest + 1]));
        }
    }

    /// The pieces, cut at zero. Two of them may then touch, so this is only for an operand.
    fn signed(mut self) -> Self {
        let straddles = |piece: &Interval| piece.lo() < 0.0 && 0.0 < piece.hi();
        if let Some(at) = self.pieces().iter().position(straddles) {
            let piece = self.pieces[at];
            self.pieces.copy_within(at..self.count, at + 1);
            self.pieces[at] = Interval::new(piece.lo(), 0.0);
            self.pieces[at + 1] = Interval::new(0.0, piece.hi());
            self.count += 1;
        }
        self
    }
}

/// A piece, cut at the multiples of π/2 if `function` turns often and those are few.
fn branches(piece: Interval, function: Unary) -> impl Iterator<Item = Interval> {
    const QUARTER: f64 = std::f64::consts::FRAC_PI_2;
    let turns_often =
        matches!(function.definition().turns, Turns::Periodically | Turns::Repeatedly);
    let is_short = turns_often && piece.width() < 32.0 && piece.magnitude() < 1e9;
    let (first, last) = ((piece.lo() / QUARTER).floor(), (piece.hi() / QUARTER).ceil());
    let parts = if is_short { ((last - first) as u32).max(1) } else { 1 };
    let cut = move |at: u32| match at {
        0 => piece.lo(),
        _ if at == parts => piece.hi(),
        _ => ((first + f64::from(at)) * QUARTER).clamp(piece.lo(), piece.hi()),
    };
    (0..parts).map(move |at| Interval::new(cut(at), cut(at + 1)))
}

fn pairs(left: &Union, right: &Union, operation: impl Fn(Interval, Interval) -> Interval) -> Union {
    let mut union = Union::from(Interval::EMPTY);
    for &a in left.pieces() {
        for &b in right.pieces() {
            union.insert(operation(a, b));
        }
    }
    union
}

impl Arithmetic for Union {
    fn constant(value: Interval) -> Self {
        value.into()
    }
    fn lane_by_lane(self, other: Self, operation: &dyn Fn(Interval, Interval) -> Interval) -> Self {
        pairs(&self, &other, operation)
    }
    fn neg(self) -> Self {
        self.iter().map(|piece| -piece).collect()
    }
    fn add(self, other: Self) -> Self {
        pairs(&self, &other, |a, b| a + b)
    }
    fn sub(self, other: Self) -> Self {
        pairs(&self, &other, |a, b| a - b)
    }
    fn mul(self, other: Self) -> Self {
        pairs(&self, &other, |a, b| a * b)
    }
    fn div(self, other: Self) -> Self {
        pairs(&self, &other.signed(), |a, b| a / b)
    }
    fn square(self) -> Self {
        self.power(2)
    }
    fn power(self, exponent: u32) -> Self {
        self.iter().map(|piece| Interval::from_raw(piece.raw().power(exponent))).collect()
    }
    fn unary(self, function: Unary) -> Self {
        self.iter().map(|piece| piece.unary(function)).collect()
    }
    fn binary(self, function: Binary, other: Self) -> Self {
        pairs(&self, &other, |a, b| a.binary(function, b))
    }
    fn branch(self, then: Self, otherwise: Self) -> Self {
        let test = self.hull();
        then.iter()
            .filter(|_| test.hi() > 0.0)
            .chain(otherwise.iter().filter(|_| test.lo() <= 0.0))
            .collect()
    }
    fn branch_faults(self) -> Faults {
        self.hull().raw().branch_faults()
    }
    fn arm_reverse(self, side: Side, other: Self, result: Self) -> Self {
        let is_taken =
            if side == Side::Left { self.hull().lo() > 0.0 } else { self.hull().hi() <= 0.0 };
        if is_taken || other.meet(result).count == 0 { result } else { Interval::ENTIRE.into() }
    }
    fn test_reverse(self, otherwise: Self, result: Self) -> Self {
        let positive = Interval::new(0.0, f64::INFINITY);
        let arms = [(self, positive), (otherwise, -positive)].into_iter();
        arms.filter(|(arm, _)| arm.meet(result).count > 0).map(|(_, tests)| tests).collect()
    }
    fn meet(self, other: Self) -> Self {
        pairs(&self, &other, Interval::intersect)
    }
    fn empty_lanes(self) -> LaneSet {
        (self.count == 0).into()
    }
    fn cuts(self, other: Self) -> LaneSet {
        (other.count == 0 || other.iter().any(|piece| self.iter().all(|own| !piece.is_subset(own))))
            .into()
    }
    fn divisor_faults(self) -> Faults {
        self.hull().raw().divisor_faults()
    }
    fn unary_faults(self, function: Unary) -> Faults {
        self.hull().raw().unary_faults(function)
    }
    fn binary_faults(self, function: Binary, other: Self) -> Faults {
        self.hull().raw().binary_faults(function, other.hull().raw())
    }
    fn mul_reverse(self, other: Self, result: Self) -> Self {
        let mut union = Self::from(Interval::EMPTY);
        for x in self.signed().pieces() {
            for y in other.pieces() {
                for z in result.pieces() {
                    union.insert(Interval::from_raw(x.raw().mul_reverse(y.raw(), z.raw())));
                }
            }
        }
        union
    }
    fn square_reverse(self, result: Self) -> Self {
        self.power_reverse(2, result)
    }
    fn power_reverse(self, exponent: u32, result: Self) -> Self {
        pairs(&self.signed(), &result, |x, z| {
            Interval::from_raw(x.raw().power_reverse(exponent, z.raw()))
        })
    }
    fn unary_reverse(self, function: Unary, result: Self) -> Self {
        let mut union = Self::from(Interval::EMPTY);
        for &piece in self.signed().pieces() {
            for x in branches(piece, function) {
                for z in result.pieces() {
                    union.insert(Interval::from_raw(x.raw().unary_reverse(function, z.raw())));
                }
            }
        }
        union
    }
    fn binary_reverse(self, function: Binary, side: Side, other: Self, result: Self) -> Self {
        let narrowed = self.hull().raw().binary_reverse(
            function,
            side,
            other.hull().raw(),
            result.hull().raw(),
        );
        (if side == Side::Left { self } else { other }).meet(Interval::from_raw(narrowed).into())
    }
}

/// Runs projections on unions.
#[derive(Default)]
pub(crate) struct UnionMachine {
    /// The caller fills in the domains that a call reads.
    pub domains: Vec<Union>,
    registers: Vec<Union>,
}

impl UnionMachine {
    /// The cost of an instruction, in the meter's units.
    pub const WORK: usize = 20;

    pub fn new(size: usize) -> Self {
        Self { domains: vec![Interval::ENTIRE.into(); size], registers: Vec::new() }
    }

    /// Projects, and returns the value before that, or `None` if the box holds no solution.
    pub fn project(&mut self, call: Call<'_>, constants: &[Interval]) -> Option<Interval> {
        let mut outputs = [Interval::ENTIRE.into()];
        let mut frame = Frame {
            domains: &mut self.domains,
            slots: call.slots,
            constants: &constants[call.constants..],
            outputs: &mut outputs,
            target: call.target,
            live: 1,
            faults: Faults::default(),
        };
        call.routine.table.run_on(&mut frame, &mut self.registers);
        let is_alive = frame.faults.dead == 0
            && call.slots.iter().all(|&slot| self.domains[slot as usize].count > 0);
        is_alive.then(|| outputs[0].hull())
    }
}
