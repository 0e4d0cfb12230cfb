//! HC4-Revise of one shape as a list of coarse steps, in which a whole sum is one.
//!
//! The *registers* are the form's variables, then its constants, then the value of each step. The forward pass fills them in
//! order, and the backward pass narrows the operands of each step in place, from the last to the first.

use crate::program::{Instruction, Program, Register};
use crate::{Binary, Unary};
use std::ops::Range;

/// The error analyses of a sum and of a power hold up to here.
const MOST_TERMS: usize = 1 << 11;
const LARGEST_EXPONENT: u32 = 1 << 10;

/// Reverses are tested for being worth a run if they cost this much, which is about a mispredicted branch.
const WORTH_A_GUARD: usize = 8;

/// The functions that are worked out in single precision. The others are left to double precision.
pub const SHORT_FUNCTIONS: [Unary; 7] =
    [Unary::Sqrt, Unary::Abs, Unary::Exp, Unary::Ln, Unary::Sin, Unary::Cos, Unary::Tanh];

/// What a step computes from earlier registers.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Operation {
    /// A constant, given by its index and whether it is subtracted, and some of the revision's terms. Its numbers start at `first_number`: the two ends of the padded constant, and
    /// then each term's factor and its reciprocal.
    Sum {
        constant: Option<(u32, bool)>,
        terms: Range<u32>,
        first_number: u32,
    },
    Mul(Register, Register),
    Div(Register, Register),
    Power(Register, u32),
    Unary(Unary, Register),
    Binary(Binary, Register, Register),
}

/// One step of a [`Revision`].
#[derive(Clone, Debug)]
pub struct Step {
    /// What it computes.
    pub operation: Operation,
    /// If this is given, its reverse is left out unless its value has been cut, and so are those of so many steps before it,
    /// which nothing else uses.
    pub guards: Option<u32>,
}

/// A term of a sum.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// What it is a multiple of.
    pub register: Register,
    /// Whether it is subtracted.
    pub is_negated: bool,
    /// The index of its positive factor among the form's constants, unless that is 1.
    pub factor: Option<u32>,
}

/// A sum before its terms have a place.
#[derive(Default)]
struct Sum {
    /// The index of a constant, and whether it is subtracted.
    constant: Option<(u32, bool)>,
    terms: Vec<Term>,
}

/// The steps that revise all forms of one shape.
#[derive(Clone, Debug)]
pub struct Revision {
    /// The number of the form's variables.
    pub variables: u32,
    /// For each register that is a constant, its index among the form's constants. The first numbers are their ends.
    pub constants: Vec<u32>,
    /// The steps, in order.
    pub steps: Vec<Step>,
    /// The terms of all sums.
    pub terms: Vec<Term>,
    /// The register of the form's value.
    pub root: Register,
}

impl Revision {
    /// From a shape's program `evaluate`, and the position of each slot's variable. `None` for a shape that only double
    /// precision can do: one with a branch, with an exponent or a number of terms in the thousands, or that keeps an integer
    /// whole. That one works by its domain alone, and here no reverse runs unless a value is cut.
    pub fn new(evaluate: &Program, slot_variables: &[u32]) -> Option<Self> {
        let instructions = &evaluate.instructions[..];
        let root = instructions.iter().find_map(|instruction| match *instruction {
            Instruction::Output(0, value) => Some(value),
            _ => None,
        })?;
        let forward = &instructions[..=root as usize];
        let is_inside = inside_a_sum(forward);

        let variables = slot_variables.iter().max().map_or(0, |last| last + 1);
        let mut revision = Self {
            variables,
            constants: Vec::new(),
            steps: Vec::new(),
            terms: Vec::new(),
            root: 0,
        };
        let mut registers = vec![0; forward.len()];
        for (at, &instruction) in forward.iter().enumerate() {
            match instruction {
                Instruction::Input(slot) => registers[at] = slot_variables[slot as usize],
                Instruction::Constant(index) if !is_inside[at] => {
                    registers[at] = revision.first_step();
                    revision.constants.push(index);
                }
                _ => {}
            }
        }

        let mut numbers = 2 * revision.constants.len() as u32;
        for (at, &instruction) in forward.iter().enumerate().filter(|&(at, _)| !is_inside[at]) {
            let of = |operand: Register| registers[operand as usize];
            let operation = match instruction {
                Instruction::Input(_) | Instruction::Constant(_) => continue,
                Instruction::Mul(a, b) => Operation::Mul(of(a), of(b)),
                Instruction::Div(a, b) => Operation::Div(of(a), of(b)),
                Instruction::Power(a, exponent @ ..=LARGEST_EXPONENT) => {
                    Operation::Power(of(a), exponent)
                }
                Instruction::Unary(Unary::Whole, _) => return None,
                Instruction::Unary(function, a) => Operation::Unary(function, of(a)),
                Instruction::Binary(function, a, b) => Operation::Binary(function, of(a), of(b)),
                _ if is_linear(instruction) => {
                    revision.add_sum(gather(at, forward, &is_inside, &registers), &mut numbers)?
                }
                _ if !instruction.has_value() => continue,
                _ => return None,
            };
            registers[at] = revision.first_step() + revision.steps.len() as u32;
            revision.steps.push(Step { operation, guards: None });
        }
        revision.root = registers[root as usize];
        revision.choose_guards();
        Some(revision)
    }

    fn add_sum(&mut self, Sum { constant, terms }: Sum, numbers: &mut u32) -> Option<Operation> {
        let first_number = *numbers;
        let range = self.terms.len() as u32..(self.terms.len() + terms.len()) as u32;
        *numbers += 2 + 2 * terms.len() as u32;
        self.terms.extend(&terms);
        (terms.len() <= MOST_TERMS).then_some(Operation::Sum {
            constant,
            terms: range,
            first_number,
        })
    }

    /// The last step is the root, which is always tested.
    fn choose_guards(&mut self) {
        let first_step = self.first_step();
        let mut last_use = vec![usize::MAX; self.steps.len()];
        for (at, step) in self.steps.iter().enumerate() {
            for operand in self
                .operands(&step.operation)
                .into_iter()
                .filter_map(|own| own.checked_sub(first_step))
            {
                last_use[operand as usize] = at;
            }
        }

        // For each step: where the run of steps that serve only it starts, and the work of their reverses and its own.
        let mut below: Vec<(usize, usize)> = Vec::with_capacity(self.steps.len());
        for at in 0..self.steps.len().saturating_sub(1) {
            let mut start = at;
            let mut work = self.work_of(&self.steps[at].operation)[1];
            while start > 0 && last_use[start - 1] <= at {
                work += below[start - 1].1;
                start = below[start - 1].0;
            }
            below.push((start, work));
            self.steps[at].guards = (work >= WORTH_A_GUARD).then_some((at - start) as u32);
        }
    }

    fn operands(&self, operation: &Operation) -> Vec<Register> {
        match *operation {
            Operation::Sum { ref terms, .. } => {
                self.terms_of(terms).iter().map(|term| term.register).collect()
            }
            Operation::Mul(a, b) | Operation::Div(a, b) | Operation::Binary(_, a, b) => vec![a, b],
            Operation::Power(a, _) | Operation::Unary(_, a) => vec![a],
        }
    }

    /// The register of the first step.
    #[inline(always)]
    pub fn first_step(&self) -> Register {
        self.variables + self.constants.len() as u32
    }

    /// Whether a register is a constant, which need not be narrowed.
    #[inline(always)]
    pub fn is_constant(&self, register: Register) -> bool {
        (self.variables..self.first_step()).contains(&register)
    }

    /// How many numbers a form of this shape has.
    pub fn number_count(&self) -> usize {
        let sums = self.steps.iter().filter(|step| matches!(step.operation, Operation::Sum { .. }));
        2 * (self.constants.len() + sums.count() + self.terms.len())
    }

    /// The terms of a sum.
    #[inline(always)]
    pub fn terms_of(&self, terms: &Range<u32>) -> &[Term] {
        &self.terms[terms.start as usize..terms.end as usize]
    }

    /// About the time of an operation and of its reverse, in units of a few instructions.
    fn work_of(&self, operation: &Operation) -> [usize; 2] {
        match *operation {
            Operation::Sum { ref terms, .. } => [1 + terms.len(), 1 + terms.len()],
            Operation::Mul(a, _) | Operation::Div(a, _) if self.is_constant(a) => [2, 4],
            Operation::Mul(..) | Operation::Div(..) => [2, 8],
            Operation::Power(_, 2) | Operation::Unary(Unary::Sqrt | Unary::Abs, _) => [2, 3],
            Operation::Power(..) => [3, 14],
            Operation::Unary(Unary::Exp | Unary::Ln | Unary::Tanh, _) => [8, 8],
            Operation::Unary(Unary::Sin | Unary::Cos, _) => [10, 14],
            Operation::Unary(..) | Operation::Binary(..) => [60, 80],
        }
    }

    /// About the time of a run, in interval additions of double precision. A unit of `work_of` takes one and a half of those, and about half of the reverses are left out.
    pub fn work(&self) -> usize {
        let works = self.steps.iter().map(|step| self.work_of(&step.operation));
        9 + 3 * self.variables as usize
            + works.map(|[forward, reverse]| (6 * forward + 3 * reverse) / 4).sum::<usize>()
    }
}

fn is_linear(instruction: Instruction) -> bool {
    use Instruction::*;
    matches!(instruction, Neg(_) | Add(..) | Sub(..) | Scale(..))
}

/// For each instruction, whether it becomes a part of the sum that uses it, and so has no register. A term has one factor at most,
/// and a sum one constant, which has none.
fn inside_a_sum(forward: &[Instruction]) -> Vec<bool> {
    let mut uses = vec![0; forward.len()];
    for operand in forward.iter().filter(|own| own.has_value()).flat_map(|own| own.operands()) {
        uses[operand as usize] += 1;
    }

    let mut is_inside = vec![false; forward.len()];
    let mut is_scaled = vec![false; forward.len()];
    // For each linear instruction, the last one of its sum, and for that whether the sum has a constant yet.
    let mut sum_of: Vec<_> = (0..forward.len()).collect();
    let mut has_a_constant = vec![false; forward.len()];
    for at in (0..forward.len()).rev().filter(|&at| is_linear(forward[at])) {
        let has_a_factor = is_scaled[at] || matches!(forward[at], Instruction::Scale(..));
        for operand in forward[at].operands().map(|own| own as usize).filter(|&own| uses[own] == 1)
        {
            is_inside[operand] = match forward[operand] {
                Instruction::Constant(_) => {
                    !has_a_factor && !std::mem::replace(&mut has_a_constant[sum_of[at]], true)
                }
                Instruction::Scale(..) => !has_a_factor,
                other => is_linear(other),
            };
            if is_inside[operand] {
                is_scaled[operand] = has_a_factor;
                sum_of[operand] = sum_of[at];
            }
        }
    }
    is_inside
}

/// The sum that ends with the instruction at `last`.
fn gather(last: usize, forward: &[Instruction], is_inside: &[bool], registers: &[Register]) -> Sum {
    let mut sum = Sum::default();
    let mut parts = vec![(last as Register, false, None)];
    while let Some((at, is_negated, factor)) = parts.pop() {
        if at as usize != last && !is_inside[at as usize] {
            sum.terms.push(Term { register: registers[at as usize], is_negated, factor });
            continue;
        }
        match forward[at as usize] {
            Instruction::Neg(a) => parts.push((a, !is_negated, factor)),
            Instruction::Add(a, b) => {
                parts.extend([(b, is_negated, factor), (a, is_negated, factor)])
            }
            Instruction::Sub(a, b) => {
                parts.extend([(b, !is_negated, factor), (a, is_negated, factor)])
            }
            Instruction::Scale(a, index) => parts.push((a, is_negated, Some(index))),
            Instruction::Constant(index) => sum.constant = Some((index, is_negated)),
            other => unreachable!("{other:?} is no part of a sum"),
        }
    }
    sum
}
