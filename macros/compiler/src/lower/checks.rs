//! The checks that follow a forward pass: where it may be undefined, jump or have an infinite slope.

use super::{Builder, varying};
use boxprune_kernel::Binary::Max;
use boxprune_kernel::program::Instruction::{self, *};
use boxprune_kernel::program::Register;

/// Where the whole would jump if a part of it did.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// It is only in the test of a branch, which is checked as a whole.
    Nowhere,
    /// It is in arms, and one of them is taken where this register is positive.
    Where(Register),
    Everywhere,
}

impl Builder {
    /// Starts with an expression's forward pass, and its checks after it.
    pub(super) fn checked(forward: &[Instruction]) -> Self {
        let mut builder = Self { instructions: forward.to_vec() };
        let varies = varying(forward);
        let uses = builder.uses(forward);
        for (&instruction, used) in forward.iter().zip(uses) {
            let check = match instruction {
                Div(_, divisor) => Some(CheckDivisor(divisor)),
                Unary(function, a) if function.is_steep() => Some(CheckUnary(function, a)),
                Binary(function, a, b) if function.is_partial() => {
                    Some(CheckBinary(function, a, b))
                }
                Unary(function, a) if !function.is_smooth() => {
                    builder.where_used(a, used).map(|a| CheckUnary(function, a))
                }
                Branch(test, ..) if varies[test as usize] => {
                    builder.where_used(test, used).map(CheckBranch)
                }
                _ => None,
            };
            builder.instructions.extend(check);
        }
        builder
    }

    /// An operand where its jumps matter, and a point elsewhere.
    fn where_used(&mut self, operand: Register, used: Use) -> Option<Register> {
        match used {
            Use::Nowhere => None,
            Use::Where(is_taken) => {
                let one = self.push(Integer(1));
                Some(self.push(Branch(is_taken, operand, one)))
            }
            Use::Everywhere => Some(operand),
        }
    }

    /// The use of each value that has a jump in it.
    fn uses(&mut self, forward: &[Instruction]) -> Vec<Use> {
        // Forward: the values that have a jump in them.
        let mut may_jump: Vec<bool> = Vec::new();
        for instruction in forward {
            let is_own = match instruction {
                Unary(function, _) => !function.is_smooth() && !function.is_steep(),
                other => matches!(other, Branch(..)),
            };
            may_jump
                .push(is_own || instruction.operands().any(|operand| may_jump[operand as usize]));
        }

        // Backward: a value is used wherever one of its readers uses it.
        let mut uses = vec![Use::Nowhere; forward.len()];
        if let Some(root) = uses.last_mut() {
            *root = Use::Everywhere;
        }
        for (position, &instruction) in forward.iter().enumerate().rev() {
            for (rank, operand) in
                instruction.operands().map(|operand| operand as usize).enumerate()
            {
                let passed = match instruction {
                    _ if !may_jump[operand] || uses[operand] == Use::Everywhere => continue,
                    Branch(..) if rank == 0 => continue,
                    Branch(test, ..) => self.use_of_an_arm(uses[position], test, rank == 1),
                    _ => uses[position],
                };
                uses[operand] = match (uses[operand], passed) {
                    (Use::Where(a), Use::Where(b)) if a != b => {
                        Use::Where(self.push(Binary(Max, a, b)))
                    }
                    (old, Use::Nowhere) => old,
                    (_, new) => new,
                };
            }
        }
        uses
    }

    fn use_of_an_arm(&mut self, of_the_branch: Use, test: Register, is_left: bool) -> Use {
        let outer = match of_the_branch {
            Use::Nowhere => return Use::Nowhere,
            Use::Where(outer) => outer,
            Use::Everywhere => self.push(Integer(1)),
        };
        let zero = self.push(Integer(0));
        Use::Where(self.push(if is_left {
            Branch(test, outer, zero)
        } else {
            Branch(test, zero, outer)
        }))
    }
}
