//! Runs a program on fractions where it can, and on exactly rounded intervals where it cannot.
//!
//! It is slow, and serves where rounding alone hides an answer: at a rational root, and for what
//! depends only on integers and fixed variables.

use super::instance::Instance;
use super::structure::Structure;
use boxprune_kernel::plan::Tables;
use boxprune_kernel::program::{Instruction, Program, Register};
use boxprune_kernel::{
    Arithmetic, Binary, Faults, Fraction, Interpolant, Interpolation, Interval, Part, Unary,
};

/// The work of an instruction.
pub(crate) const EXACT_WORK: usize = 60;

/// An enclosure, and the value itself if that is known to be a small fraction.
#[derive(Clone, Copy)]
pub(crate) struct Exact {
    pub enclosure: Interval,
    pub fraction: Option<Fraction>,
    /// It depends on an unknown, so a jump or an infinite slope in it matters.
    varies: bool,
}

impl From<Interval> for Exact {
    fn from(enclosure: Interval) -> Self {
        let is_a_float = enclosure.lo() == enclosure.hi();
        let fraction = is_a_float.then(|| Fraction::from_float(enclosure.lo())).flatten();
        Self { enclosure, fraction, varies: false }
    }
}

impl From<Fraction> for Exact {
    fn from(fraction: Fraction) -> Self {
        Self { enclosure: fraction.enclosure(), fraction: Some(fraction), varies: false }
    }
}

impl Exact {
    pub fn unknown(enclosure: Interval) -> Self {
        Self { varies: true, ..enclosure.into() }
    }

    pub fn constant(index: usize, structure: &Structure, instance: &Instance) -> Self {
        let fractions = &structure.plan.fractions;
        match fractions.binary_search_by_key(&index, |(own, _)| *own as usize) {
            Ok(at) => Self { enclosure: instance.constants[index], ..fractions[at].1.into() },
            Err(_) => instance.constants[index].into(),
        }
    }

    /// A variable in a box. A fixed one has the value of its bounds.
    pub fn variable(
        variable: usize,
        bound: Interval,
        structure: &Structure,
        instance: &Instance,
    ) -> Self {
        match (structure.is_fixed[variable], structure.is_integer[variable]) {
            (true, _) => Self::constant(2 * variable, structure, instance),
            (_, true) => bound.into(),
            _ => Self::unknown(bound),
        }
    }

    /// The result of an operation on `self` and `other`, given in both arithmetics.
    fn with(
        self,
        other: Self,
        enclosure: Interval,
        exactly: impl FnOnce(Fraction, Fraction) -> Option<Fraction>,
    ) -> Self {
        let fraction = self.fraction.zip(other.fraction).and_then(|(a, b)| exactly(a, b));
        Self {
            varies: self.varies || other.varies,
            ..fraction.map_or(enclosure.into(), Self::from)
        }
    }

    pub fn minus(self, other: Self) -> Self {
        self.with(other, self.enclosure - other.enclosure, |a, b| a.plus(b.negated()))
    }

    pub fn plus(self, other: Self) -> Self {
        self.with(other, self.enclosure + other.enclosure, Fraction::plus)
    }

    pub fn negated(self) -> Self {
        Self { enclosure: -self.enclosure, fraction: self.fraction.map(Fraction::negated), ..self }
    }

    pub fn power(self, exponent: i32) -> Self {
        self.with(self, self.enclosure.powi(exponent), |base, _| {
            if exponent < 0 { base.reciprocal()? } else { base }.power(exponent.unsigned_abs())
        })
    }

    pub fn times(self, other: Self) -> Self {
        self.with(other, self.enclosure * other.enclosure, Fraction::times)
    }

    fn unary(self, function: Unary) -> Self {
        self.with(self, self.enclosure.unary(function), |a, _| match function {
            Unary::Abs => Some(if a.is_negative() { a.negated() } else { a }),
            Unary::Sqrt => a.sqrt(),
            _ => None,
        })
    }

    fn binary(self, function: Binary, other: Self) -> Self {
        self.with(other, self.enclosure.binary(function, other.enclosure), |a, b| match function {
            Binary::Min => Some(if a.plus(b.negated())?.is_negative() { a } else { b }),
            Binary::Max => Some(if a.plus(b.negated())?.is_negative() { b } else { a }),
            Binary::Pow | Binary::Atan2 => None,
        })
    }

    fn branch(self, then: Self, otherwise: Self) -> Self {
        if self.enclosure.lo() > 0.0 {
            then
        } else if self.enclosure.hi() <= 0.0 {
            otherwise
        } else {
            let varies = self.varies || then.varies || otherwise.varies;
            Self { varies, ..then.enclosure.hull(otherwise.enclosure).into() }
        }
    }
}

/// The value of an interpolant at a knot, or anywhere if it is a broken line.
fn exact_lookup(
    x: Fraction,
    code: u32,
    structure: &Structure,
    instance: &Instance,
) -> Option<Fraction> {
    let Tables { tables, fractions, .. } = &structure.plan.tables;
    let (Part::Derivative(0), distance) = Part::of(code) else { return None };
    let table = &tables[tables.partition_point(|own| (own.distance as usize) < distance)];
    let entry = |at: usize| {
        let index = table.first + at as u32;
        let known = fractions
            .binary_search_by_key(&index, |own| own.0)
            .ok()
            .map(|found| fractions[found].1);
        known.or_else(|| Exact::from(instance.entries[index as usize]).fraction)
    };
    let minus = |a: Fraction, b: Fraction| a.plus(b.negated());

    let [first, last] = Interpolant::at(&instance.constants, code).segments(x.enclosure());
    let segment = if first < last && minus(x, entry(last)?)?.is_negative() { first } else { last };
    // The entries are all knots, and then all values.
    let [first_knot, first_value] = [segment, segment + table.knots as usize];
    let rise = |at: usize| minus(entry(at + 1)?, entry(at)?);
    let share = minus(x, entry(first_knot)?)?.times(rise(first_knot)?.reciprocal()?)?;
    let is_at_a_knot = share.denominator() == 1 && (0..=1).contains(&share.numerator());
    (table.interpolation == Interpolation::Linear || is_at_a_knot).then_some(())?;
    entry(first_value)?.plus(share.times(rise(first_value)?)?)
}

/// A program that evaluates or differentiates, with its inputs and constants.
#[derive(Clone, Copy)]
pub(crate) struct ExactCall<'a> {
    pub program: &'a Program,
    pub slots: &'a [u32],
    pub constants: usize,
}

#[derive(Default)]
pub(crate) struct ExactMachine {
    registers: Vec<Exact>,
    /// The results of the last run.
    pub outputs: Vec<Interval>,
}

impl ExactMachine {
    /// Returns the faults. `non_lipschitz` is about the unknowns alone, and includes `partial`.
    pub fn run(
        &mut self,
        call: ExactCall<'_>,
        structure: &Structure,
        instance: &Instance,
        variable: &dyn Fn(usize) -> Exact,
    ) -> Faults {
        use Instruction::*;
        let constant =
            |index: u32| Exact::constant(call.constants + index as usize, structure, instance);
        let interpolant = |code: u32| Interpolant::at(&instance.constants, code);
        let mut faults = Faults::default();
        self.registers.clear();
        self.outputs.resize(structure.outputs, Interval::ENTIRE);

        for &instruction in &call.program.instructions {
            let at = |register: Register| self.registers[register as usize];
            let value = match instruction {
                Input(slot) => variable(call.slots[slot as usize] as usize),
                Constant(index) => constant(index),
                Integer(value) => Interval::point(value.into()).into(),
                Neg(a) => at(a).negated(),
                Add(a, b) => at(a).plus(at(b)),
                Sub(a, b) => at(a).minus(at(b)),
                Mul(a, b) => at(a).times(at(b)),
                Scale(a, index) => at(a).times(constant(index)),
                Div(a, b) => at(a).with(at(b), at(a).enclosure / at(b).enclosure, |a, b| {
                    a.times(b.reciprocal()?)
                }),
                Power(a, exponent) => at(a).power(exponent as i32),
                Unary(function, a) => at(a).unary(function),
                Binary(function, a, b) => at(a).binary(function, at(b)),
                Branch(test, a, b) => at(test).branch(at(a), at(b)),
                Lookup(a, code) => {
                    at(a).with(at(a), interpolant(code).range(at(a).enclosure), |x, _| {
                        exact_lookup(x, code, structure, instance)
                    })
                }
                LookupSlope(a, code) => {
                    at(a).with(at(a), interpolant(code).slope(at(a).enclosure), |_, _| None)
                }
                Output(index, a) => {
                    let value = at(a);
                    self.outputs[index as usize] = value.enclosure;
                    value
                }
                _ => {
                    faults |= self.check(instruction);
                    Exact::unknown(Interval::ENTIRE)
                }
            };
            self.registers.push(value);
        }
        faults
    }

    fn check(&self, instruction: Instruction) -> Faults {
        let raw = |register: Register| self.registers[register as usize].enclosure.raw();
        let mut operands = instruction.operands().map(|register| self.registers[register as usize]);
        if instruction.operands().any(|register| Interval::from_raw(raw(register)).is_empty()) {
            return Faults { dead: 1, partial: 1, non_lipschitz: 1 };
        }
        let faults = match instruction {
            Instruction::CheckBranch(test) => raw(test).branch_faults(),
            Instruction::CheckDivisor(a) => raw(a).divisor_faults(),
            Instruction::CheckUnary(function, a) => raw(a).unary_faults(function),
            Instruction::CheckBinary(function, a, b) => raw(a).binary_faults(function, raw(b)),
            _ => Faults::default(),
        };
        let varies = operands.any(|operand| operand.varies);
        Faults {
            non_lipschitz: if varies { faults.non_lipschitz } else { faults.partial },
            ..faults
        }
    }
}
