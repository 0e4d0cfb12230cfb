//! A constraint as a function of one variable, with the others fixed at their domains.
//!
//! This is Monfroy's pre-evaluation (section 5.1): what does not depend on the variable is computed
//! once. A distributed polynomial becomes a univariate one with interval coefficients. Any other
//! expression keeps its registers, and only the instructions that depend on the variable run again.

use super::options::Extension;
use super::polynomial::Polynomial;
use crate::contract::{Batch, Context};
use crate::model::{Form, Instance, Machine, Structure};
use boxprune_kernel::program::Instruction;
use boxprune_kernel::{Faults, Interval, Intervals, LaneSet, Lanes, vectorized};
use std::collections::HashMap;
use std::sync::Arc;

/// One run gives the function on an interval and at a point, in two lanes.
const INTERVAL_LANE: usize = 0;
const POINT_LANE: usize = 1;
const BOTH_LANES: LaneSet = 0b11;

/// A form, and the variable of it that is to be narrowed.
#[derive(Clone, Copy)]
pub(super) struct Projection<'m> {
    pub form: &'m Form,
    /// Among the form's variables.
    pub position: usize,
}

impl Projection<'_> {
    pub fn variable(self) -> usize {
        self.form.variables[self.position] as usize
    }
}

/// What one evaluation tells of the function on an interval.
pub(super) struct Sample {
    pub image: Interval,
    pub at_point: Interval,
    /// The derivative on the interval, if the mean value theorem holds.
    pub slope: Option<Interval>,
}

/// A projection's function, on whatever back end.
pub(super) trait Sampler {
    /// Evaluates on an interval and at `point`, which is a small interval inside it.
    fn sample(
        &mut self,
        projection: Projection<'_>,
        domain: Interval,
        point: Interval,
        context: &mut Context<'_>,
    ) -> Sample;
}

/// What is left to compute for each sample.
enum Remainder {
    /// A polynomial in the offset from a point.
    Polynomial {
        polynomial: Polynomial,
        origin: f64,
    },
    /// The instructions that depend on the variable.
    Dependent,
    Everything,
}

pub(super) struct Univariate<L> {
    pub extension: Extension,
    pre_evaluates: bool,
    machine: Machine<L>,
    /// The form's variables, at their indices.
    domains: Vec<Intervals<L>>,
    remainder: Remainder,
    /// The polynomial of each register, while one is worked out.
    polynomials: Vec<Polynomial>,
    dependents: Dependents,
}

impl<L: Lanes> Univariate<L> {
    pub fn new(structure: &Structure, extension: Extension, pre_evaluates: bool) -> Self {
        Self {
            extension,
            pre_evaluates,
            machine: Machine::new(structure),
            domains: vec![Intervals::splat(Interval::ENTIRE); structure.size()],
            remainder: Remainder::Everything,
            polynomials: Vec::new(),
            dependents: Dependents::default(),
        }
    }

    /// Fixes the other variables at their domains in one lane of a batch.
    pub fn prepare(
        &mut self,
        projection: Projection<'_>,
        batch: &Batch<L>,
        lane: usize,
        instance: &Instance,
    ) {
        let form = projection.form;
        for &variable in &form.variables {
            self.domains[variable as usize] =
                Intervals::splat(batch.domains[variable as usize].lane(lane));
        }

        let polynomial = match self.extension {
            Extension::Taylor => self.taylor(projection, instance),
            Extension::Distributed if self.pre_evaluates => {
                let domain = |variable: u32| {
                    (variable as usize != projection.variable())
                        .then(|| self.domains[variable as usize].lane(0))
                };
                Polynomial::of(form, instance, &domain, &mut self.polynomials)
                    .map(|polynomial| Remainder::Polynomial { polynomial, origin: 0.0 })
            }
            Extension::Distributed | Extension::Natural => None,
        };

        self.remainder = polynomial.unwrap_or(Remainder::Everything);
        if matches!(self.remainder, Remainder::Everything) && self.pre_evaluates {
            // One whole run fills the registers that do not depend on the variable.
            self.dependents.select(projection);
            let (mut frame, registers) =
                self.machine.frame(form.call(&form.gradient), instance, &mut self.domains, 1);
            form.gradient.table.run(&mut frame, registers);
            self.remainder = Remainder::Dependent;
        }
    }

    /// The first-order Taylor form on the box X with centre c, as a line in the variable x:
    ///
    /// f ∈ f(c) + Σ_{y ≠ x} ∂f/∂y(X)·(Y − c_y) + ∂f/∂x(X)·(x − c_x)
    fn taylor(&mut self, projection: Projection<'_>, instance: &Instance) -> Option<Remainder> {
        let Projection { form, position } = projection;
        for &variable in &form.variables {
            let domain = &mut self.domains[variable as usize];
            domain.set_lane(POINT_LANE, Interval::point(domain.lane(INTERVAL_LANE).mid()));
        }
        let faults =
            self.machine.run(form.call(&form.gradient), instance, &mut self.domains, BOTH_LANES);

        let slope = |at: usize| self.machine.outputs[1 + at].lane(INTERVAL_LANE);
        let mut at_origin = self.machine.outputs[0].lane(POINT_LANE);
        for (at, &variable) in form.variables.iter().enumerate() {
            let domain = self.domains[variable as usize].lane(INTERVAL_LANE);
            self.domains[variable as usize] = Intervals::splat(domain);
            if at != position {
                at_origin = at_origin + slope(at) * (domain - domain.mid());
            }
        }
        let polynomial = Polynomial::line(at_origin, slope(position));
        let origin = self.domains[projection.variable()].lane(INTERVAL_LANE).mid();
        (faults.non_lipschitz & BOTH_LANES == 0)
            .then_some(Remainder::Polynomial { polynomial, origin })
    }

    /// Runs what is left of the gradient's program.
    fn run(&mut self, form: &Form, context: &mut Context<'_>) -> Faults {
        let call = form.call(&form.gradient);
        let table = &form.gradient.table;
        if !matches!(self.remainder, Remainder::Dependent) {
            context.meter.spend(table.instructions.len());
            return self.machine.run(call, &context.instance, &mut self.domains, BOTH_LANES);
        }
        context.meter.spend(self.dependents.selected.len());
        let (mut frame, registers) =
            self.machine.frame(call, &context.instance, &mut self.domains, BOTH_LANES);
        L::rerun_table(table, &self.dependents.selected, &mut frame, registers);
        frame.faults
    }
}

impl<L: Lanes> Sampler for Univariate<L> {
    fn sample(
        &mut self,
        projection: Projection<'_>,
        domain: Interval,
        point: Interval,
        context: &mut Context<'_>,
    ) -> Sample {
        let mut x = Intervals::<L>::splat(domain);
        x.set_lane(POINT_LANE, point);
        let ([value, slope], faults) =
            if let Remainder::Polynomial { ref polynomial, origin } = self.remainder {
                const TERM_WORK: usize = 4;
                context.meter.spend(TERM_WORK * polynomial.terms);
                let results = vectorized!(L, || {
                    polynomial.evaluate(if origin == 0.0 {
                        x
                    } else {
                        x - Intervals::point(L::splat(origin))
                    })
                });
                (results, Faults::default())
            } else {
                self.domains[projection.variable()] = x;
                let faults = self.run(projection.form, context);
                ([self.machine.outputs[0], self.machine.outputs[1 + projection.position]], faults)
            };

        let lane = |lane: usize| {
            if faults.dead >> lane & 1 == 0 { value.lane(lane) } else { Interval::EMPTY }
        };
        Sample {
            image: lane(INTERVAL_LANE),
            at_point: lane(POINT_LANE),
            slope: (faults.non_lipschitz & BOTH_LANES == 0).then(|| slope.lane(INTERVAL_LANE)),
        }
    }
}

/// The instructions to run again for each sample.
#[derive(Default)]
struct Dependents {
    /// By the address of a gradient's program, and a variable's position.
    known: HashMap<(usize, usize), Vec<u32>>,
    selected: Vec<u32>,
}

impl Dependents {
    fn select(&mut self, projection: Projection<'_>) {
        let key = (Arc::as_ptr(&projection.form.gradient.table).addr(), projection.position);
        self.selected.clone_from(
            self.known.entry(key).or_insert_with(|| dependent_instructions(projection)),
        );
    }
}

/// The positions of the checks, and of what both depends on a variable and leads to the value or
/// to the derivative by it.
fn dependent_instructions(Projection { form, position }: Projection<'_>) -> Vec<u32> {
    use Instruction::*;
    let instructions = &form.gradient.table.instructions;
    let mut varies = Vec::new();
    for instruction in instructions {
        let is_own = matches!(*instruction, Input(slot) if form.slots[slot as usize] == form.variables[position]);
        varies.push(is_own || instruction.operands().any(|operand| varies[operand as usize]));
    }

    let mut is_needed = vec![false; instructions.len()];
    for (at, instruction) in instructions.iter().enumerate().rev() {
        is_needed[at] |= match *instruction {
            Output(index, _) => index == 0 || index as usize == 1 + position,
            CheckBranch(_) | CheckDivisor(_) | CheckUnary(..) | CheckBinary(..) => true,
            _ => false,
        };
        let operands = instruction.operands().filter(|&operand| varies[operand as usize]);
        if is_needed[at] {
            for operand in operands {
                is_needed[operand as usize] = true;
            }
        }
    }
    (0..instructions.len() as u32).filter(|&at| is_needed[at as usize]).collect()
}
