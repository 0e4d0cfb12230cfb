//! A constraint as a function of one variable, with the others fixed at their domains.
//!
//! This is Monfroy's pre-evaluation (section 5.1): what does not depend on the variable is computed
//! once. A distributed polynomial becomes a univariate one with interval coefficients. Any other
//! expression keeps its registers, and only the instructions that depend on the variable run again.

use super::options::Extension;
use crate::contract::Context;
use crate::model::Form;
use boxprune_kernel::program::{Instruction, Program};
use boxprune_kernel::{Arithmetic, Interval, Intervals, Lanes};
use std::collections::HashMap;

/// One more than the highest degree that is kept as a polynomial.
const TERMS: usize = 9;

/// Coefficients, the lowest first, and how many there are.
type Polynomial = ([Interval; TERMS], usize);

/// What one evaluation tells of the function on an interval.
pub(super) struct Sample {
    pub image: Interval,
    /// The value at a point, and the derivative on the interval if the mean value theorem holds.
    pub at_point: Interval,
    pub slope: Option<Interval>,
}

enum Mode {
    /// A polynomial in the offset from this point.
    Polynomial(f64),
    /// The instructions that depend on the variable.
    Partial,
    Whole,
}

pub(super) struct Univariate<L> {
    mode: Mode,
    polynomial: Polynomial,
    /// The polynomial of each register, while one is worked out.
    polynomials: Vec<Polynomial>,
    /// The form's variables, at their indices.
    domains: Vec<Intervals<L>>,
    /// For each gradient program and variable position, the instructions to run again.
    dependents: HashMap<(usize, usize), Vec<u32>>,
    positions: Vec<u32>,
}

impl<L: Lanes> Univariate<L> {
    pub fn new() -> Self {
        Self {
            mode: Mode::Whole,
            polynomial: constant(Interval::ZERO),
            polynomials: Vec::new(),
            domains: Vec::new(),
            dependents: HashMap::new(),
            positions: Vec::new(),
        }
    }

    /// Fixes the other variables at their domains in one lane of `boxes`.
    pub fn prepare(
        &mut self,
        (form, position): (&Form, usize),
        (extension, pre_evaluates): (Extension, bool),
        (boxes, lane): (&[Intervals<L>], usize),
        context: &mut Context<'_, L>,
    ) {
        self.domains.resize(context.structure.size(), Intervals::splat(Interval::ENTIRE));
        for &variable in &form.variables {
            self.domains[variable as usize] = Intervals::splat(boxes[variable as usize].lane(lane));
        }
        let polynomial = match extension {
            Extension::Taylor => self.taylor(form, position, context),
            Extension::Distributed if pre_evaluates => {
                self.expand(form, position, context).map(|polynomial| (polynomial, 0.0))
            }
            _ => None,
        };
        self.mode = if let Some((polynomial, origin)) = polynomial {
            self.polynomial = polynomial;
            Mode::Polynomial(origin)
        } else if pre_evaluates {
            let table = &form.gradient.table;
            let dependents =
                self.dependents.entry((std::sync::Arc::as_ptr(table) as usize, position));
            self.positions.clone_from(
                dependents.or_insert_with(|| dependent_instructions(table, form, position)),
            );
            let (mut frame, registers) =
                context.machine.frame(form.call(&form.gradient), &mut self.domains, 1);
            table.run(&mut frame, registers);
            Mode::Partial
        } else {
            Mode::Whole
        };
    }

    /// The first-order Taylor form on the box, as a line through the variable's centre.
    fn taylor(
        &mut self,
        form: &Form,
        position: usize,
        context: &mut Context<'_, L>,
    ) -> Option<(Polynomial, f64)> {
        for &variable in &form.variables {
            let domain = &mut self.domains[variable as usize];
            domain.set_lane(1, Interval::point(domain.lane(0).mid()));
        }
        let faults = context.machine.run(form.call(&form.gradient), &mut self.domains, 0b11);
        let (mut line, mut origin) = (constant(context.machine.outputs[0].lane(1)), 0.0);
        for (at, &variable) in form.variables.iter().enumerate() {
            let (domain, slope) =
                (self.domains[variable as usize].lane(0), context.machine.outputs[1 + at].lane(0));
            self.domains[variable as usize] = Intervals::splat(domain);
            if at == position {
                (line.0[1], line.1, origin) = (slope, 2, domain.mid());
            } else {
                line.0[0] = line.0[0] + slope * (domain - domain.mid());
            }
        }
        (faults.non_lipschitz & 0b11 == 0).then_some((line, origin))
    }

    /// The form as a polynomial in one variable, if it is one of low degree that is surely defined.
    fn expand(
        &mut self,
        form: &Form,
        position: usize,
        context: &Context<'_, L>,
    ) -> Option<Polynomial> {
        use Instruction::*;
        let constants = &context.machine.constants[form.constants..];
        self.polynomials.clear();
        for &instruction in &form.evaluate.table.instructions {
            let at = |register: u32| &self.polynomials[register as usize];
            let fixed = |register: u32| (at(register).1 == 1).then(|| at(register).0[0]);
            let next = match instruction {
                Input(slot) if form.slots[slot as usize] == form.variables[position] => {
                    monomial(Interval::point(1.0), 1)?
                }
                Input(slot) => constant(self.domains[form.slots[slot as usize] as usize].lane(0)),
                Constant(index) => constant(constants[index as usize]),
                Neg(a) => combine(&constant(Interval::ZERO), at(a), |a, b| a - b),
                Add(a, b) => combine(at(a), at(b), |a, b| a + b),
                Sub(a, b) => combine(at(a), at(b), |a, b| a - b),
                Mul(a, b) => product(at(a), at(b))?,
                Scale(a, index) => product(at(a), &constant(constants[index as usize]))?,
                Power(a, exponent) if at(a).1 == 1 => constant(at(a).0[0].powi(exponent as i32)),
                Power(a, exponent) => {
                    (1..exponent).try_fold(*at(a), |power, _| product(&power, at(a)))?
                }
                Unary(function, a) if function.is_smooth() => constant(fixed(a)?.unary(function)),
                Output(_, root) => return Some(*at(root)),
                _ => return None,
            };
            self.polynomials.push(next);
        }
        None
    }

    /// Evaluates on an interval and at `point`, which is a small interval inside it.
    pub fn sample(
        &mut self,
        (form, position): (&Form, usize),
        domain: Interval,
        point: Interval,
        context: &mut Context<'_, L>,
    ) -> Sample {
        let mut x = Intervals::<L>::splat(domain);
        x.set_lane(1, point);
        let (value, slope, faults) = if let Mode::Polynomial(origin) = self.mode {
            context.meter.spend(4 * self.polynomial.1);
            let (value, slope) = evaluate(&self.polynomial, x, origin);
            (value, slope, Default::default())
        } else {
            self.domains[form.variables[position] as usize] = x;
            let table = &form.gradient.table;
            let faults = if let Mode::Partial = self.mode {
                context.meter.spend(self.positions.len());
                let (mut frame, registers) =
                    context.machine.frame(form.call(&form.gradient), &mut self.domains, 0b11);
                table.rerun(&self.positions, &mut frame, registers);
                frame.faults
            } else {
                context.meter.spend(table.instructions.len());
                context.machine.run(form.call(&form.gradient), &mut self.domains, 0b11)
            };
            (context.machine.outputs[0], context.machine.outputs[1 + position], faults)
        };
        let lane = |lane: usize| {
            if faults.dead >> lane & 1 == 0 { value.lane(lane) } else { Interval::EMPTY }
        };
        Sample {
            image: lane(0),
            at_point: lane(1),
            slope: (faults.non_lipschitz & 0b11 == 0).then(|| slope.lane(0)),
        }
    }
}

/// The positions of the checks, and of what both depends on a variable and leads to the value or
/// to the derivative by it.
fn dependent_instructions(table: &Program, form: &Form, position: usize) -> Vec<u32> {
    use Instruction::*;
    let instructions = &table.instructions;
    let mut varies = Vec::new();
    for instruction in instructions {
        let is_own = matches!(*instruction, Input(slot) if form.slots[slot as usize] == form.variables[position]);
        varies.push(is_own || instruction.operands().any(|operand| varies[operand as usize]));
    }
    let mut is_needed = vec![false; instructions.len()];
    for (at, instruction) in instructions.iter().enumerate().rev() {
        is_needed[at] |= match *instruction {
            Output(index, _) => index == 0 || index as usize == 1 + position,
            CheckDivisor(_) | CheckUnary(..) | CheckBinary(..) => true,
            _ => false,
        };
        let operands = instruction.operands().filter(|&operand| varies[operand as usize]);
        if is_needed[at] {
            operands.for_each(|operand| is_needed[operand as usize] = true);
        }
    }
    (0..instructions.len() as u32).filter(|&at| is_needed[at as usize]).collect()
}

fn constant(value: Interval) -> Polynomial {
    let mut coefficients = [Interval::ZERO; TERMS];
    coefficients[0] = value;
    (coefficients, 1)
}

fn monomial(coefficient: Interval, degree: usize) -> Option<Polynomial> {
    let mut coefficients = [Interval::ZERO; TERMS];
    *coefficients.get_mut(degree)? = coefficient;
    Some((coefficients, degree + 1))
}

fn combine(
    a: &Polynomial,
    b: &Polynomial,
    operation: impl Fn(Interval, Interval) -> Interval,
) -> Polynomial {
    let count = a.1.max(b.1);
    (
        std::array::from_fn(|degree| {
            if degree < count { operation(a.0[degree], b.0[degree]) } else { Interval::ZERO }
        }),
        count,
    )
}

fn product(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    let mut result = monomial(Interval::ZERO, a.1 + b.1 - 2)?;
    for (i, j) in (0..a.1).flat_map(|i| (0..b.1).map(move |j| (i, j))) {
        result.0[i + j] = result.0[i + j] + a.0[i] * b.0[j];
    }
    Some(result)
}

/// The value and the derivative, as sums of powers.
fn evaluate<L: Lanes>(
    polynomial: &Polynomial,
    x: Intervals<L>,
    origin: f64,
) -> (Intervals<L>, Intervals<L>) {
    L::vectorized(
        #[inline(always)]
        || {
            let offset = if origin == 0.0 { x } else { x - Intervals::point(L::splat(origin)) };
            let (mut value, mut slope) =
                (Intervals::splat(polynomial.0[0]), Intervals::splat(Interval::ZERO));
            let mut lower_power = Intervals::splat(Interval::point(1.0));
            for (degree, &coefficient) in (1u32..).zip(&polynomial.0[1..polynomial.1]) {
                let (coefficient, power) = (Intervals::splat(coefficient), offset.power(degree));
                value = value + coefficient * power;
                slope = slope + (coefficient * lower_power).times(L::splat(degree.into()));
                lower_power = power;
            }
            (value, slope)
        },
    )
}
