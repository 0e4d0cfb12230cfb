//! Encloses an expression as Σ slopeⱼ · xⱼ + rest, with thin slopes and an interval for the rest.
//!
//! Each operation is replaced by a plane and an error on the ranges of its operands, and one
//! backward pass adds them up. A product gets McCormick's planes (1976), and a function its tangent
//! or its chord. Each lane aims at another side: two from below, and two from above.
//!
//! The pass is in plain floats, and its rounding is bounded once, at the end.

use super::envelope::{Aim, Curve, LARGEST, Line};
use crate::contract::Context;
use crate::model::{Form, Machine, Structure};
use boxprune_kernel::program::{Instruction, Register};
use boxprune_kernel::{Faults, Interval, Intervals, Lanes, Unary};

/// The work of enclosing an operation, as a multiple of that of evaluating it.
const WORK_FACTOR: usize = 3;
/// Covers underflow, whose error is multiplied by at most two values below [`LARGEST`].
const UNDERFLOW: f64 = 1e-110;

pub(super) struct Planes<L> {
    machine: Machine<L>,
    lanes: Vec<Intervals<L>>,
    /// The slope by each variable of the last form.
    pub slopes: Vec<L>,
    /// The slope of the whole by each register.
    adjoints: Vec<L>,
    /// The value of each register at a point where planes should touch.
    anchors: Vec<f64>,
}

/// A sum of intervals, rounded to nearest, with what it takes to bound that rounding.
#[derive(Clone, Copy)]
pub(super) struct Rest<L> {
    neg_lo: L,
    hi: L,
    /// The sum of the sizes of all terms that were rounded, in this sum and in the slopes. A term of
    /// a slope counts times the size of what the slope multiplies.
    size: L,
    /// No sum has more terms.
    terms: usize,
}

impl<L: Lanes> Rest<L> {
    /// Adds `factor · value`.
    #[inline(always)]
    pub fn add(&mut self, factor: L, value: Intervals<L>) {
        let (a, b) = (factor * value.hi, factor * value.lo());
        self.neg_lo = self.neg_lo - a.lesser(b);
        self.hi = self.hi + a.greater(b);
        self.count(factor, value.magnitude());
    }

    /// Takes note of a rounded term that is at most `|factor| · size`.
    #[inline(always)]
    pub fn count(&mut self, factor: L, size: L) {
        self.size = factor.abs().mul_add(size, self.size);
    }

    /// The enclosure, and the lanes in which it is bounded.
    ///
    /// A sum of n terms, each made in at most 6 operations, is off by less than (n + 6)·ε/2 of the sum
    /// of their sizes. Twice that also covers the rounding of `size`, and of the last additions.
    #[inline(always)]
    pub fn rounded_outward(self) -> (Intervals<L>, L::Mask) {
        let error = self
            .size
            .mul_add(L::splat((self.terms + 10) as f64 * f64::EPSILON), L::splat(UNDERFLOW));
        let enclosure = Intervals { neg_lo: self.neg_lo + error, hi: self.hi + error };
        (enclosure, enclosure.width().abs().below(L::splat(f64::INFINITY)))
    }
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
    /// Empty if the aim says where the planes touch.
    anchors: &'a [f64],
    adjoints: &'a mut [L],
    slopes: &'a mut [L],
    rest: Rest<L>,
    /// The most that the planes of products miss by. It is all on the side that is not hugged.
    twist: L,
    /// The size of the largest operand.
    largest: L,
    aim: Aim<L>,
}

impl<L: Lanes> Planes<L> {
    pub fn new(structure: &Structure) -> Self {
        Self {
            machine: Machine::new(structure),
            lanes: vec![Intervals::splat(Interval::ZERO); structure.size()],
            slopes: vec![L::splat(0.0); structure.size()],
            adjoints: Vec::new(),
            anchors: Vec::new(),
        }
    }

    /// Finds the range of each of a form's operations. Returns false if it is not smooth on the box.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        form: &Form,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> bool {
        for &variable in &form.variables {
            self.lanes[variable as usize] = Intervals::splat(bounds[variable as usize]);
        }
        self.run(form, context).non_lipschitz == 0
    }

    /// Finds the value of each at a point. This must come before [`evaluate`](Self::evaluate).
    #[inline(always)]
    pub fn find_anchors(&mut self, form: &Form, point: &[f64], context: &mut Context<'_>) {
        for &variable in &form.variables {
            self.lanes[variable as usize] = Intervals::point(L::splat(point[variable as usize]));
        }
        self.run(form, context);
        let values = &self.machine.registers[..form.evaluate.table.instructions.len()];
        self.anchors.clear();
        self.anchors.extend(values.iter().map(|value| value.hi.lanes()[0]));
    }

    /// The table is run, and not the generated code, since that keeps every register.
    #[inline(always)]
    fn run(&mut self, form: &Form, context: &mut Context<'_>) -> Faults {
        let call = form.call(&form.evaluate);
        let (mut frame, values) =
            self.machine.frame(call, &context.instance, &mut self.lanes, L::ALL);
        form.evaluate.table.run(&mut frame, values);
        frame.faults
    }

    /// Fills in the slopes of the form that was last evaluated, with a plane in each lane. Returns
    /// the rest, unless some value is too large.
    #[inline(always)]
    pub fn enclose(
        &mut self,
        form: &Form,
        aim: Aim<L>,
        is_anchored: bool,
        context: &mut Context<'_>,
    ) -> Option<Rest<L>> {
        let instructions = &form.evaluate.table.instructions[..];
        let zero = L::splat(0.0);
        context.meter.spend(WORK_FACTOR * (form.evaluate.work + instructions.len()));
        for &variable in &form.variables {
            self.slopes[variable as usize] = zero;
        }
        self.adjoints.clear();
        self.adjoints.resize(instructions.len(), zero);

        // An instruction adds at most three terms to a sum, and the caller one for each variable.
        let terms = 3 * instructions.len() + form.variables.len();
        let mut pass = BackwardPass {
            form,
            constants: &context.instance.constants[form.constants..],
            values: &self.machine.registers[..instructions.len()],
            anchors: if is_anchored { &self.anchors } else { &[] },
            adjoints: &mut self.adjoints[..instructions.len()],
            slopes: &mut self.slopes,
            rest: Rest { neg_lo: zero, hi: zero, size: zero, terms },
            twist: zero,
            largest: zero,
            aim,
        };
        for (position, &instruction) in instructions.iter().enumerate().rev() {
            pass.step(instruction, position);
        }

        pass.rest.add(pass.aim.side, Intervals::new(zero, pass.twist));
        (L::set_of(pass.largest.below(L::splat(LARGEST))) == L::ALL).then_some(pass.rest)
    }
}

impl<L: Lanes> BackwardPass<'_, L> {
    #[inline(always)]
    fn pass(&mut self, operand: Register, slope: L) {
        let size = self.values[operand as usize].magnitude();
        self.adjoints[operand as usize] = self.adjoints[operand as usize] + slope;
        self.rest.count(slope, size);
        self.largest = size.greater(self.largest);
    }

    #[inline(always)]
    fn step(&mut self, instruction: Instruction, position: usize) {
        use Instruction::*;
        let adjoint = self.adjoints[position];
        let value = self.values[position];
        match instruction {
            Output(_, root) => self.pass(root, L::splat(1.0)),
            Input(slot) => {
                let slope = &mut self.slopes[self.form.slots[slot as usize] as usize];
                *slope = *slope + adjoint;
                self.rest.count(adjoint, value.magnitude());
            }

            Neg(a) => self.pass(a, -adjoint),
            Add(a, b) => {
                self.pass(a, adjoint);
                self.pass(b, adjoint);
            }
            Sub(a, b) => {
                self.pass(a, adjoint);
                self.pass(b, -adjoint);
            }
            // c·a = h·a − (h − c)·a, where h is the upper end of the constant c.
            Scale(a, factor) => {
                let factor = self.constants[factor as usize].raw();
                self.pass(a, adjoint * L::splat(factor.hi));
                let range = self.values[a as usize].hull(Intervals::splat(Interval::ZERO));
                self.rest.add(adjoint * L::splat(-factor.width()), range);
            }

            // Every lane has the same box.
            Branch(test, a, _) if self.values[test as usize].lane(0).lo() > 0.0 => {
                self.pass(a, adjoint)
            }
            Branch(test, _, b) if self.values[test as usize].lane(0).hi() <= 0.0 => {
                self.pass(b, adjoint)
            }

            Mul(a, b) if !self.is_logarithm_of(a, b) && !self.is_logarithm_of(b, a) => {
                let by_right = self.product(adjoint, a, self.values[b as usize]);
                self.pass(b, by_right);
            }
            Power(a, 2) => {
                let line =
                    self.aim_at(a, adjoint).unrounded_line_for_a_square(self.values[a as usize]);
                self.follow(line, adjoint, a);
                // The terms of the line's error are at most three times the square, and may underflow.
                self.rest
                    .count(adjoint, value.hi.mul_add(L::splat(3.0), L::splat(f64::MIN_POSITIVE)));
            }
            _ => self.curved_step(instruction, adjoint, value),
        }
    }

    #[inline(always)]
    fn curved_step(&mut self, instruction: Instruction, adjoint: L, value: Intervals<L>) {
        use Instruction::*;
        let (curve, operand, adjoint, value) = match instruction {
            // a / b is a times the reciprocal of b.
            Div(a, b) => {
                let reciprocal =
                    L::quotient(Intervals::splat(Interval::point(1.0)), self.values[b as usize]);
                let by_reciprocal = self.product(adjoint, a, reciprocal);
                self.rest.count(by_reciprocal, reciprocal.magnitude());
                self.largest = reciprocal.magnitude().greater(self.largest);
                (Curve::Reciprocal, b, by_reciprocal, reciprocal)
            }
            // One factor is the logarithm of the other.
            Mul(a, b) => {
                (Curve::Entropy, if self.is_logarithm_of(a, b) { b } else { a }, adjoint, value)
            }
            Power(a, exponent) => (Curve::Power(exponent), a, adjoint, value),
            Unary(function, a) if function.definition().curvature.is_some() => {
                (Curve::Function(function), a, adjoint, value)
            }
            // A constant, or a function that only its range encloses.
            _ if instruction.has_value() => return self.rest.add(adjoint, value),
            _ => return,
        };
        let line = self.aim_at(operand, adjoint).line(curve, self.values[operand as usize], value);
        self.follow(line, adjoint, operand);
    }

    /// For an operation on an operand.
    #[inline(always)]
    fn aim_at(&self, operand: Register, adjoint: L) -> Aim<L> {
        match self.anchors.get(operand as usize) {
            Some(&anchor) => {
                self.aim.under(adjoint).anchored(anchor, self.values[operand as usize].lane(0))
            }
            None => self.aim.under(adjoint),
        }
    }

    /// Whether one register is the logarithm of another, or of another occurrence of the same variable.
    #[inline(always)]
    fn is_logarithm_of(&self, logarithm: Register, x: Register) -> bool {
        let at = |register: Register| self.form.evaluate.table.instructions[register as usize];
        let Instruction::Unary(Unary::Ln, operand) = at(logarithm) else { return false };
        match (at(operand), at(x)) {
            (Instruction::Input(a), Instruction::Input(b)) => {
                self.form.slots[a as usize] == self.form.slots[b as usize]
            }
            _ => operand == x,
        }
    }

    /// Replaces a function of one operand by a line.
    #[inline(always)]
    fn follow(&mut self, line: Line<L>, adjoint: L, operand: Register) {
        self.rest.add(adjoint, line.error);
        self.pass(operand, adjoint * line.slope);
    }

    /// Passes the adjoint of a product on to its left factor, and returns that of the right.
    #[inline(always)]
    fn product(&mut self, adjoint: L, left: Register, right: Intervals<L>) -> L {
        let own = self.values[left as usize];
        let [a, b] = self.aim_at(left, adjoint).corner(own, right);
        let (by_left, by_right) = (adjoint * b, adjoint * a);
        self.pass(left, by_left);

        let offset = by_left * a;
        (self.rest.neg_lo, self.rest.hi) = (self.rest.neg_lo + offset, self.rest.hi - offset);
        self.rest.count(by_left, a.abs());
        self.twist = (adjoint.abs() * own.width()).mul_add(right.width(), self.twist);
        by_right
    }
}
