//! Runs a program from its table of instructions.

use super::{Frame, Instruction, Program};
use crate::{Arithmetic, Interval, Intervals, Lanes};

impl Program {
    /// Whether it needs the interpolants, which only an instance has among its constants.
    pub fn has_a_lookup(&self) -> bool {
        self.instructions.iter().any(|own| matches!(own, Instruction::Lookup(..)))
    }

    /// Runs the program on vector lanes. `registers` is scratch space that grows as needed.
    #[inline]
    pub fn run<L: Lanes>(
        &self,
        frame: &mut Frame<'_, Intervals<L>>,
        registers: &mut Vec<Intervals<L>>,
    ) {
        L::run_table(self, frame, registers);
    }

    /// See [`Lanes::rerun_table`].
    #[inline(always)]
    pub(crate) fn rerun_on<A: Arithmetic>(
        &self,
        positions: &[u32],
        frame: &mut Frame<'_, A>,
        registers: &mut [A],
    ) {
        for &position in positions {
            step(self.instructions[position as usize], position as usize, frame, registers);
        }
    }

    /// Runs the program on any arithmetic.
    #[inline(always)]
    pub fn run_on<A: Arithmetic>(&self, frame: &mut Frame<'_, A>, registers: &mut Vec<A>) {
        let instructions = &self.instructions[..];
        if registers.len() < instructions.len() {
            registers.resize(instructions.len(), A::constant(Interval::ZERO));
        }
        let registers = &mut registers[..instructions.len()];
        let mut position = 0;
        while position < instructions.len() {
            position += step(instructions[position], position, frame, registers) + 1;
        }
    }
}

/// Executes one instruction, and returns how many to skip.
#[inline(always)]
fn step<A: Arithmetic>(
    instruction: Instruction,
    position: usize,
    frame: &mut Frame<'_, A>,
    registers: &mut [A],
) -> usize {
    use Instruction::*;
    macro_rules! at {
        ($register:expr) => {
            registers[$register as usize]
        };
    }
    match instruction {
        Input(slot) => at!(position) = frame.input(slot),
        Constant(index) => at!(position) = frame.constant(index),
        Integer(value) => at!(position) = frame.integer(value),
        Target => at!(position) = frame.target(),
        Neg(a) => at!(position) = at!(a).neg(),
        Add(a, b) => at!(position) = at!(a).add(at!(b)),
        Sub(a, b) => at!(position) = at!(a).sub(at!(b)),
        Mul(a, b) => at!(position) = at!(a).mul(at!(b)),
        Div(a, b) => at!(position) = at!(a).div(at!(b)),
        Scale(a, index) => at!(position) = at!(a).scale(frame.factor(index)),
        Power(a, 2) => at!(position) = at!(a).square(),
        Power(a, exponent) => at!(position) = at!(a).power(exponent),
        Unary(function, a) => at!(position) = at!(a).unary(function),
        Binary(function, a, b) => at!(position) = at!(a).binary(function, at!(b)),
        Lookup(a, code) => at!(position) = frame.lookup(at!(a), code),
        LookupSlope(a, code) => at!(position) = frame.lookup_slope(at!(a), code),
        LookupReverse(a, code, result) => {
            at!(position) = frame.lookup_reverse(at!(a), code, at!(result))
        }
        Meet(a, b) => at!(position) = at!(a).meet(at!(b)),
        MulReverse(a, b, result) => at!(position) = at!(a).mul_reverse_inline(at!(b), at!(result)),
        PowerReverse(a, 2, result) => at!(position) = at!(a).square_reverse_inline(at!(result)),
        PowerReverse(a, exponent, result) => {
            at!(position) = at!(a).power_reverse(exponent, at!(result));
        }
        UnaryReverse(function, a, result) => {
            at!(position) = at!(a).unary_reverse(function, at!(result));
        }
        BinaryReverse(function, side, a, b, result) => {
            at!(position) = at!(a).binary_reverse(function, side, at!(b), at!(result));
        }
        Branch(test, a, b) => at!(position) = at!(test).branch(at!(a), at!(b)),
        ArmReverse(side, test, other, result) => {
            at!(position) = at!(test).arm_reverse(side, at!(other), at!(result));
        }
        TestReverse(a, b, result) => at!(position) = at!(a).test_reverse(at!(b), at!(result)),
        CheckBranch(test) => frame.check(at!(test).branch_faults()),
        CheckDivisor(a) => frame.check(at!(a).divisor_faults()),
        CheckUnary(function, a) => frame.check(at!(a).unary_faults(function)),
        CheckBinary(function, a, b) => frame.check(at!(a).binary_faults(function, at!(b))),
        Refute(a) => frame.refute(at!(a)),
        Cell(a) => at!(position) = at!(a),
        Tighten(cell, a) => at!(cell) = at!(cell).meet(at!(a)),
        Narrow(slot, a) => frame.narrow(slot, at!(a)),
        Output(index, a) => frame.output(index, at!(a)),
        IfCuts(wanted, value, length) => {
            if !frame.cuts(at!(wanted), at!(value)) {
                return length as usize;
            }
        }
    }
    0
}
