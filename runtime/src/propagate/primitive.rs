//! Decomposes a constraint into primitive ones, each with its optimal contraction.
//!
//! After Nait Abdallah and van Emden, *Constraint Propagation as Information Maximization*. Each
//! operation gets a variable for its result. HC4-Revise is one particular order of these functions.

use crate::model::{Call, Form, Routine};
use boxprune_kernel::Interval;
use boxprune_kernel::program::Instruction::{self, *};
use boxprune_kernel::program::{Program, Register};

/// `result = operation(operands)`, or at the top of a constraint, `result` in the target.
pub(super) struct Primitive {
    pub routine: Routine,
    pub slots: Vec<u32>,
    constants: usize,
    target: Interval,
    /// One variable stands in two of its places.
    pub has_repeat: bool,
}

impl Primitive {
    pub fn call(&self) -> Call<'_> {
        Call {
            routine: &self.routine,
            slots: &self.slots,
            constants: self.constants,
            target: self.target,
        }
    }
}

/// Builds one primitive's program.
struct Builder<'a> {
    form: &'a Form,
    /// What each register of the form stands for: a variable, or else a constant.
    meanings: &'a [Result<u32, Instruction>],
    instructions: Vec<Instruction>,
    slots: Vec<u32>,
}

impl Builder<'_> {
    fn push(&mut self, instruction: Instruction) -> Register {
        self.instructions.push(instruction);
        self.instructions.len() as Register - 1
    }

    fn load(&mut self, register: Register) -> Register {
        let instruction = self.meanings[register as usize].map(|variable| {
            self.slots.push(variable);
            Input(self.slots.len() as u32 - 1)
        });
        self.push(instruction.unwrap_or_else(|constant| constant))
    }

    fn narrow(&mut self, operand: Register, wanted: Register) -> Register {
        let both = self.push(Meet(operand, wanted));
        self.push(Refute(both));
        if let Input(slot) = self.instructions[operand as usize] {
            self.push(Narrow(slot, both));
        }
        both
    }

    fn finish(self) -> Primitive {
        let has_repeat = (1..self.slots.len()).any(|at| self.slots[..at].contains(&self.slots[at]));
        let routine = Program { instructions: self.instructions }.into();
        Primitive {
            routine,
            slots: self.slots,
            constants: self.form.constants,
            target: self.form.relation.target(),
            has_repeat,
        }
    }
}

/// The primitives of a form. Their results are numbered from `next_variable` on.
pub(super) fn decompose(form: &Form, next_variable: &mut usize) -> Vec<Primitive> {
    let mut meanings = Vec::new();
    let mut primitives = Vec::new();
    for (position, &instruction) in (0..).zip(&form.evaluate.table.instructions) {
        meanings.push(match instruction {
            Input(slot) => Ok(form.slots[slot as usize]),
            _ if instruction.reversed(0).is_empty() => Err(instruction),
            _ => Ok(std::mem::replace(next_variable, *next_variable + 1) as u32),
        });
        let mut builder =
            Builder { form, meanings: &meanings, instructions: Vec::new(), slots: Vec::new() };
        let operation = match instruction {
            Neg(a) => Neg(builder.load(a)),
            Add(a, b) => Add(builder.load(a), builder.load(b)),
            Sub(a, b) => Sub(builder.load(a), builder.load(b)),
            Mul(a, b) => Mul(builder.load(a), builder.load(b)),
            Div(a, b) => Div(builder.load(a), builder.load(b)),
            Scale(a, factor) => Scale(builder.load(a), factor),
            Power(a, exponent) => Power(builder.load(a), exponent),
            Unary(function, a) => Unary(function, builder.load(a)),
            Binary(function, a, b) => Binary(function, builder.load(a), builder.load(b)),
            Branch(test, a, b) => Branch(builder.load(test), builder.load(a), builder.load(b)),
            Lookup(a, code) => Lookup(builder.load(a), code),
            Output(..) => Target,
            _ => continue,
        };
        let result = builder.load(if let Output(_, root) = instruction { root } else { position });
        let value = builder.push(operation);
        let wanted = builder.narrow(result, value);
        for (operand, projection) in operation.reversed(wanted) {
            let projection = builder.push(projection);
            builder.narrow(operand, projection);
        }
        primitives.push(builder.finish());
    }
    primitives
}
