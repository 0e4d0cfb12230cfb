//! HC4-Revise, unrolled: the forward pass, then the projection of the target down to each input.
//!
//! After Benhamou, Goualard, Granvilliers and Puget, *Revising Hull and Box Consistency* (1999).
//! The wanted value of a sum is not first intersected with its forward value, since that changes
//! no projection. A subexpression that is used twice collects both wishes in a cell.

use super::{Builder, varying};
use boxprune_kernel::Turns;
use boxprune_kernel::program::Instruction::{self, *};
use boxprune_kernel::program::{Program, Register};

/// A part is skipped, when nothing is cut off its value, if it costs at least this much. The unit
/// is about the cost of reversing one operand of a product.
const WORTH_A_BRANCH: u32 = 4;

struct Projection<'a> {
    forward: &'a [Instruction],
    builder: Builder,
    varies: Vec<bool>,
    cells: Vec<Option<Register>>,
    /// The cost of the backward pass below each value, or `None` if it must always run because it
    /// enforces a function's domain.
    costs: Vec<Option<u32>>,
}

pub fn project(forward: &[Instruction]) -> Program {
    let varies = varying(forward);
    let mut uses = vec![0; forward.len()];
    for operand in forward.iter().flat_map(|instruction| instruction.operands()) {
        uses[operand as usize] += 1;
    }
    let mut builder = Builder { instructions: forward.to_vec() };
    let cells: Vec<_> = (0..forward.len())
        .map(|at| (varies[at] && uses[at] > 1).then(|| builder.push(Cell(at as Register))))
        .collect();
    let mut projection = Projection { forward, builder, varies, cells, costs: Vec::new() };
    for at in 0..forward.len() {
        let cost = projection.cost(at);
        projection.costs.push(cost);
    }

    let root = forward.len() - 1;
    projection.builder.push(Output(0, root as Register));
    let target = projection.builder.push(Target);
    if !projection.varies[root] {
        projection.refuted_meet(target, root as Register);
    }
    projection.want(root as Register, target);
    for shared in (0..root).rev() {
        if let Some(cell) = projection.cells[shared] {
            projection.builder.push(Refute(cell));
            projection.guarded(shared as Register, cell, true);
        }
    }
    projection.builder.finish()
}

/// Whether some projection can come out in several pieces.
pub fn makes_gaps(forward: &[Instruction]) -> bool {
    let varies = varying(forward);
    forward.iter().zip(&varies).any(|(instruction, &own)| match *instruction {
        Mul(a, b) => varies[a as usize] && varies[b as usize],
        Div(_, divisor) => varies[divisor as usize],
        Power(_, exponent) => own && exponent.is_multiple_of(2),
        Unary(function, _) => own && function.definition().turns != Turns::Never,
        Branch(test, ..) => varies[test as usize],
        _ => false,
    })
}

impl Projection<'_> {
    fn cost(&self, at: usize) -> Option<u32> {
        let own = match self.forward[at] {
            Unary(function, _) if function.is_partial() => return None,
            Binary(function, ..) if function.is_partial() => return None,
            Mul(..) | Div(..) | Power(_, 2) | Branch(..) => 2,
            Power(..) | Unary(..) | Binary(..) | Lookup(..) => 8,
            _ => 0,
        };
        let mut unshared =
            self.forward[at].operands().filter(|&operand| self.cells[operand as usize].is_none());
        unshared.try_fold(own, |cost: u32, operand| {
            Some(cost.saturating_add(self.costs[operand as usize]?))
        })
    }

    fn refuted_meet(&mut self, wanted: Register, value: Register) -> Register {
        let both = self.builder.push(Meet(wanted, value));
        self.builder.push(Refute(both));
        both
    }

    /// Passes on that `value` must lie in `wanted`.
    fn want(&mut self, value: Register, wanted: Register) {
        match self.cells[value as usize] {
            Some(cell) => _ = self.builder.push(Tighten(cell, wanted)),
            None => {
                let is_linear =
                    matches!(self.forward[value as usize], Neg(_) | Add(..) | Sub(..) | Scale(..));
                // An inequality often holds on the whole box, and so does each of Mohc's extremes.
                let is_root = value as usize == self.forward.len() - 1;
                self.guarded(value, wanted, is_root || !is_linear);
            }
        }
    }

    fn guarded(&mut self, value: Register, wanted: Register, may_skip: bool) {
        if !may_skip || self.costs[value as usize].is_none_or(|cost| cost < WORTH_A_BRANCH) {
            return self.reverse(value, wanted);
        }
        let branch = self.builder.push(IfCuts(wanted, value, 0)) as usize;
        self.reverse(value, wanted);
        let length = self.builder.instructions.len() - branch - 1;
        self.builder.instructions[branch] = IfCuts(wanted, value, length as u32);
    }

    /// Passes `wanted` on to `operand`, if that is not a constant.
    fn pass(&mut self, operand: Register, wanted: Instruction) {
        if !self.varies[operand as usize] {
            return;
        }
        let may_be_empty = !matches!(wanted, Neg(_) | Add(..) | Sub(..) | Scale(..) | Mul(..));
        let wanted = self.builder.push(wanted);
        // An empty input is seen by the caller.
        if may_be_empty && !matches!(self.forward[operand as usize], Input(_)) {
            self.builder.push(Refute(wanted));
        }
        self.want(operand, wanted);
    }

    fn reverse(&mut self, value: Register, mut wanted: Register) {
        let instruction = self.forward[value as usize];
        match instruction {
            Input(slot) => _ = self.builder.push(Narrow(slot, wanted)),
            Div(..) | Unary(..) | Binary(..) | Branch(..) | Lookup(..) => {
                wanted = self.refuted_meet(wanted, value)
            }
            _ => {}
        }
        for (operand, projection) in instruction.reversed(wanted) {
            self.pass(operand, projection);
        }
    }
}
