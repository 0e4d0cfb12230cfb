//! What a program reads and writes.

use super::Local;
use crate::{Arithmetic, Faults, Interpolant, Interval, LaneSet};

/// The inputs and outputs of one run of a program.
pub struct Frame<'a, A> {
    /// The domains of all variables.
    pub domains: &'a mut [A],
    /// For each input slot, its index in `domains`.
    pub slots: &'a [u32],
    /// The constraint's constants.
    pub constants: &'a [Interval],
    /// Where results go.
    pub outputs: &'a mut [A],
    /// The interval in which the expression must lie.
    pub target: Interval,
    /// The lanes that matter to the caller.
    pub live: LaneSet,
    /// What the program has found wrong so far.
    pub faults: Faults,
}

impl<A: Arithmetic> Frame<'_, A> {
    /// A copy to run a program on.
    #[inline(always)]
    pub fn local(&mut self) -> Local<'_, A> {
        Local(Frame { domains: self.domains, outputs: self.outputs, ..*self })
    }

    /// The domain in an input slot.
    #[inline(always)]
    pub fn input(&self, slot: u32) -> A {
        self.domains[self.slots[slot as usize] as usize]
    }

    /// A constant, as a factor for [`Arithmetic::scale`].
    #[inline(always)]
    pub fn factor(&self, index: u32) -> Interval {
        self.constants[index as usize]
    }

    /// A constant, in every lane.
    #[inline(always)]
    pub fn constant(&self, index: u32) -> A {
        A::constant(self.factor(index))
    }

    /// A whole number, in every lane.
    #[inline(always)]
    pub fn integer(&self, value: i32) -> A {
        A::constant(Interval::point(value.into()))
    }

    /// The interval in which the expression must lie.
    #[inline(always)]
    pub fn target(&self) -> A {
        A::constant(self.target)
    }

    /// The value of the [`Interpolant`] with this code.
    #[inline]
    pub fn lookup(&self, x: A, code: u32) -> A {
        let function = Interpolant::at(self.constants, code);
        x.lane_by_lane(x, &|x, _| function.range(x))
    }

    /// Its slope.
    #[inline]
    pub fn lookup_slope(&self, x: A, code: u32) -> A {
        let function = Interpolant::at(self.constants, code);
        x.lane_by_lane(x, &|x, _| function.slope(x))
    }

    /// Narrows `x` to where its value may lie in `result`.
    #[inline]
    pub fn lookup_reverse(&self, x: A, code: u32, result: A) -> A {
        let function = Interpolant::at(self.constants, code);
        x.lane_by_lane(result, &|x, result| function.reverse(x, result))
    }

    /// Intersects the domain in an input slot with `value`. The caller looks for empty domains.
    #[inline(always)]
    pub fn narrow(&mut self, slot: u32, value: A) {
        let domain = &mut self.domains[self.slots[slot as usize] as usize];
        *domain = domain.meet(value);
    }

    /// Stores a result.
    #[inline(always)]
    pub fn output(&mut self, index: u32, value: A) {
        self.outputs[index as usize] = value;
    }

    /// Records the faults of an operation.
    #[inline(always)]
    pub fn check(&mut self, faults: Faults) {
        self.faults |= faults;
    }

    /// Marks as dead the lanes in which `value` is empty.
    #[inline(always)]
    pub fn refute(&mut self, value: A) {
        self.faults.dead |= value.empty_lanes();
    }

    /// Whether `wanted` cuts a part off `value` in some lane that is still alive.
    #[inline(always)]
    pub fn cuts(&self, wanted: A, value: A) -> bool {
        wanted.cuts(value) & self.live & !self.faults.dead != 0
    }
}
