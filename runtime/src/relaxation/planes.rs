//! Encloses an expression as Σ slopeⱼ · xⱼ + rest, with thin slopes and an interval for the rest.
//!
//! Each operation is replaced by a plane and an error on the ranges of its operands, and one
//! backward pass adds them up. A product gets McCormick's planes (1976), and a function its tangent
//! or its chord. Each lane aims at another side: two from below, two from above, and one
//! through the centre.

use super::envelope::{Aim, Curve, LARGEST};
use crate::contract::Context;
use crate::model::{Form, Machine, Structure};
use boxprune_kernel::program::{Instruction, Register};
use boxprune_kernel::{Arithmetic, Interval, Intervals, Lanes};

/// The work of enclosing an operation, as a multiple of that of evaluating it.
const WORK_FACTOR: usize = 8;

pub(super) struct Planes<L> {
    machine: Machine<L>,
    lanes: Vec<Intervals<L>>,
    /// The slope by each variable of the last form.
    pub slopes: Vec<Intervals<L>>,
    /// The slope of the whole by each register.
    adjoints: Vec<Intervals<L>>,
}

/// The backward pass over one form. At each step, and at every point of the box,
///
/// f ∈ Σ adjointᵢ · registerᵢ + Σ slopeⱼ · xⱼ + rest,
///
/// over the registers that it has not yet come to. A step replaces its register by a plane in its
/// operands, and adds the adjoint times that plane's error to the rest.
struct BackwardPass<'a, L> {
    form: &'a Form,
    constants: &'a [Interval],
    /// The range of each register on the box.
    values: &'a [Intervals<L>],
    adjoints: &'a mut [Intervals<L>],
    slopes: &'a mut [Intervals<L>],
    rest: Intervals<L>,
    aim: Aim<L>,
}

impl<L: Lanes> Planes<L> {
    pub fn new(structure: &Structure) -> Self {
        let lanes = vec![Intervals::splat(Interval::ZERO); structure.size()];
        Self {
            machine: Machine::new(structure),
            slopes: lanes.clone(),
            lanes,
            adjoints: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn load(&mut self, bounds: &[Interval]) {
        for (lanes, &bound) in self.lanes.iter_mut().zip(bounds) {
            *lanes = Intervals::splat(bound);
        }
    }

    /// Fills in the slopes and returns the rest, with side `first` in lane 0. Returns `None` if the
    /// form is not smooth and bounded on the box.
    #[inline(always)]
    pub fn enclose(
        &mut self,
        form: &Form,
        first: usize,
        context: &mut Context<'_>,
    ) -> Option<Intervals<L>> {
        // The table is run, and not the generated code, since that keeps every register.
        let (table, nothing) = (&form.evaluate.table, Intervals::splat(Interval::ZERO));
        context.meter.spend(WORK_FACTOR * (form.evaluate.work + table.instructions.len()));
        let (mut frame, values) = self.machine.frame(
            form.call(&form.evaluate),
            &context.instance,
            &mut self.lanes,
            L::ALL,
        );
        table.run(&mut frame, values);
        if frame.faults.non_lipschitz != 0 {
            return None;
        }

        for &variable in &form.variables {
            self.slopes[variable as usize] = nothing;
        }
        self.adjoints.clear();
        self.adjoints.resize(table.instructions.len(), nothing);
        let mut pass = BackwardPass {
            form,
            constants: frame.constants,
            values,
            adjoints: &mut self.adjoints,
            slopes: &mut self.slopes,
            rest: nothing,
            aim: Aim::from_plane(first),
        };
        for (position, &instruction) in table.instructions.iter().enumerate().rev() {
            let is_moderate = pass.values[position].magnitude().below(L::splat(LARGEST));
            if instruction.has_value() && L::set_of(is_moderate) != L::ALL {
                return None;
            }
            pass.step(instruction, position);
        }
        Some(pass.rest)
    }
}

impl<L: Lanes> BackwardPass<'_, L> {
    #[inline(always)]
    fn pass(&mut self, operand: Register, slope: Intervals<L>) {
        self.adjoints[operand as usize] = self.adjoints[operand as usize] + slope;
    }

    #[inline(always)]
    fn step(&mut self, instruction: Instruction, position: usize) {
        use Instruction::*;
        let (adjoint, value) = (self.adjoints[position], self.values[position]);
        match instruction {
            Output(_, root) => self.pass(root, Intervals::splat(Interval::point(1.0))),
            Input(slot) => {
                let slope = &mut self.slopes[self.form.slots[slot as usize] as usize];
                *slope = *slope + adjoint;
            }

            // Linear operations have no error.
            Neg(a) => self.pass(a, -adjoint),
            Add(a, b) | Sub(a, b) => {
                self.pass(a, adjoint);
                self.pass(b, if matches!(instruction, Add(..)) { adjoint } else { -adjoint });
            }
            Scale(a, factor) => self.pass(a, adjoint.scale(self.constants[factor as usize])),

            // Every lane has the same box.
            Branch(test, a, _) if self.values[test as usize].lane(0).lo() > 0.0 => {
                self.pass(a, adjoint)
            }
            Branch(test, _, b) if self.values[test as usize].lane(0).hi() <= 0.0 => {
                self.pass(b, adjoint)
            }

            Mul(a, b) => {
                let by_right = self.product(adjoint, a, self.values[b as usize]);
                self.pass(b, by_right);
            }
            _ => self.curved_step(instruction, adjoint, value),
        }
    }

    #[inline(always)]
    fn curved_step(
        &mut self,
        instruction: Instruction,
        adjoint: Intervals<L>,
        value: Intervals<L>,
    ) {
        use Instruction::*;
        let (curve, operand, adjoint, value) = match instruction {
            // a / b is a times the reciprocal of b.
            Div(a, b) => {
                let reciprocal =
                    L::quotient(Intervals::splat(Interval::point(1.0)), self.values[b as usize]);
                (Curve::Reciprocal, b, self.product(adjoint, a, reciprocal), reciprocal)
            }
            Power(a, exponent) => (Curve::Power(exponent), a, adjoint, value),
            Unary(function, a) if function.definition().curvature.is_some() => {
                (Curve::Function(function), a, adjoint, value)
            }
            // A constant, or a function that only its range encloses.
            _ if instruction.has_value() => {
                self.rest = self.rest + adjoint.mul(value);
                return;
            }
            _ => return,
        };
        let line = self.aim.under(adjoint).line(curve, self.values[operand as usize], value);
        self.rest = self.rest + adjoint.mul(line.error);
        self.pass(operand, adjoint.times(line.slope));
    }

    /// Passes the adjoint of a product on to its left factor, and returns that of the right.
    #[inline(always)]
    fn product(
        &mut self,
        adjoint: Intervals<L>,
        left: Register,
        right: Intervals<L>,
    ) -> Intervals<L> {
        let ([by_left, by_right], error) =
            self.aim.under(adjoint).plane(self.values[left as usize], right);
        self.rest = self.rest + adjoint.mul(error);
        self.pass(left, adjoint.times(by_left));
        adjoint.times(by_right)
    }
}
