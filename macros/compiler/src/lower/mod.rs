//! Lowers expressions to straight-line programs, and shares them between equal shapes.

mod forward;
mod gradient;
mod project;

use crate::check::System;
use crate::graph::{Graph, Id};
use crate::occurrences::{self, Occurrences};
use crate::rewrite::Rewritten;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::{Constraint, Param, Plan, PlannedForm, Relation, Setup, Shape};
use boxprune_kernel::program::{Instruction, Program, Register};
use forward::{Deferred, Forward, Source};
use std::collections::HashMap;

/// A program under construction.
#[derive(Clone, Default)]
struct Builder {
    instructions: Vec<Instruction>,
}

impl Builder {
    fn push(&mut self, instruction: Instruction) -> Register {
        self.instructions.push(instruction);
        self.instructions.len() as Register - 1
    }

    /// Starts with an expression's forward pass, and the checks of its definedness after it.
    fn checked(forward: &[Instruction]) -> Self {
        let checks = forward.iter().filter_map(|instruction| match *instruction {
            Instruction::Div(_, divisor) => Some(Instruction::CheckDivisor(divisor)),
            Instruction::Unary(function, a) if !function.is_smooth() => {
                Some(Instruction::CheckUnary(function, a))
            }
            Instruction::Binary(function, a, b) if function.is_partial() => {
                Some(Instruction::CheckBinary(function, a, b))
            }
            _ => None,
        });
        Self { instructions: forward.iter().copied().chain(checks).collect() }
    }

    fn finish(self) -> Program {
        Program { instructions: self.instructions }
    }
}

/// For each instruction of a forward pass, whether it depends on an input.
fn varying(forward: &[Instruction]) -> Vec<bool> {
    let mut varies: Vec<bool> = Vec::with_capacity(forward.len());
    for instruction in forward {
        let is_input = matches!(instruction, Instruction::Input(_));
        varies.push(is_input || instruction.operands().any(|operand| varies[operand as usize]));
    }
    varies
}

fn is_linear(forward: &[Instruction]) -> bool {
    use Instruction::*;
    let varies = varying(forward);
    forward.iter().all(|instruction| match *instruction {
        Mul(a, b) => !(varies[a as usize] && varies[b as usize]),
        Div(_, divisor) => !varies[divisor as usize],
        Power(..) | Unary(..) | Binary(..) => false,
        _ => true,
    })
}

struct Lowering<'a> {
    graph: &'a Graph,
    plan: Plan,
    shapes: HashMap<(Vec<Instruction>, Vec<u32>), u32>,
    forms: HashMap<Id, PlannedForm>,
    /// The constants that wait for the params, and their places in the plan.
    deferred: Vec<(Deferred, u32)>,
    domains: Vec<Interval>,
}

pub fn lower(system: &System, rewritten: &Rewritten) -> Plan {
    let variables = &system.variables;
    let plan = Plan {
        variables: variables.iter().map(|variable| variable.name.clone()).collect(),
        integers: (0..)
            .zip(variables)
            .filter(|(_, variable)| variable.is_integer)
            .map(|(index, _)| index)
            .collect(),
        auxiliaries: rewritten.auxiliaries.len() as u32,
        params: system
            .params
            .iter()
            .map(|field| Param {
                name: field.name.text.clone(),
                dimensions: field.dimensions.clone(),
            })
            .collect(),
        fingerprint: system.fingerprint,
        has_hidden_whole_exponent: system.graph.has_hidden_whole_exponent,
        ..Plan::default()
    };
    let mut lowering = Lowering {
        graph: &system.graph,
        plan,
        shapes: HashMap::new(),
        forms: HashMap::new(),
        deferred: Vec::new(),
        domains: Vec::new(),
    };

    // The domains come first, since the signs of derivatives depend on them.
    variables.iter().for_each(|variable| lowering.domain(variable.bounds));
    lowering.domains.resize(variables.len() + rewritten.auxiliaries.len(), Interval::ENTIRE);

    // A form for each constraint, for each reduction, and for each distributed constraint.
    for (index, (constraint, &expr)) in
        system.constraints.iter().zip(&rewritten.constraints).enumerate()
    {
        let form = lowering.form(expr, constraint.relation, Some(index));
        let (name, is_repeat) = (system.constraint_name(index), rewritten.repeats[index]);
        lowering.plan.constraints.push(Constraint { name, form, distributed: None, is_repeat });
    }
    for reduction in &rewritten.reductions {
        let form = lowering.form(reduction.expr, reduction.relation, reduction.constraint);
        lowering.plan.reductions.push(form);
    }
    for (index, expr) in rewritten.distributed.iter().enumerate() {
        let form =
            expr.map(|expr| lowering.form(expr, system.constraints[index].relation, Some(index)));
        lowering.plan.constraints[index].distributed = form;
    }

    // Last, the program for the constants that those left to run time.
    lowering.plan.setup = lowering.setup();
    lowering.plan
}

impl Lowering<'_> {
    fn domain(&mut self, [lo, hi]: [Option<Id>; 2]) {
        let beyond = Interval::new(f64::MAX, f64::INFINITY);
        let first = self.plan.constants.len();
        for (bound, infinite) in [(lo, -beyond), (hi, beyond)] {
            self.constant(bound.map_or(Source::Known(infinite), |id| Source::of(self.graph, id)));
        }
        self.domains.push(Interval::new(
            self.plan.constants[first].lo(),
            self.plan.constants[first + 1].hi(),
        ));
    }

    /// A constant that waits for the params is the whole line until then.
    fn constant(&mut self, source: Source) {
        let value = match source {
            Source::Known(value) => value,
            Source::Deferred(deferred) => {
                self.deferred.push((deferred, self.plan.constants.len() as u32));
                Interval::ENTIRE
            }
        };
        self.plan.constants.push(value);
    }

    fn form(&mut self, expr: Id, relation: Relation, constraint: Option<usize>) -> PlannedForm {
        if !self.forms.contains_key(&expr) {
            let form = self.new_form(expr);
            self.forms.insert(expr, form);
        }
        PlannedForm {
            relation,
            constraint: constraint.map(|index| index as u32),
            ..self.forms[&expr].clone()
        }
    }

    fn new_form(&mut self, expr: Id) -> PlannedForm {
        let mut forward = Forward::new(self.graph, false);
        forward.root(expr);
        let constants = self.plan.constants.len();
        forward.constants.into_iter().for_each(|source| self.constant(source));
        let Occurrences { variables, slot_variables } = Occurrences::of(&forward.slots);
        let key = (forward.builder.instructions, slot_variables);
        let shape = self.shapes.get(&key).copied().unwrap_or_else(|| {
            let shape = self.new_shape(&key.0, &key.1);
            self.shapes.insert(key, shape);
            shape
        });
        let mut form = PlannedForm {
            shape,
            variables,
            trends: Vec::new(),
            constants: constants as u32,
            relation: Relation::Equal,
            constraint: None,
        };
        form.trends = occurrences::trends(&self.plan, &form, &self.domains);
        form
    }

    fn new_shape(&mut self, forward: &[Instruction], slot_variables: &[u32]) -> u32 {
        let repeated_slots = occurrences::repeated_slots(slot_variables);
        let mut evaluate = Builder::checked(forward);
        evaluate.push(Instruction::Output(0, forward.len() as Register - 1));
        let first = self.plan.programs.len() as u32;
        let gradient = gradient::gradient(forward, slot_variables, &repeated_slots);
        self.plan.programs.extend([evaluate.finish(), gradient, project::project(forward)]);
        let slot_variables = slot_variables.to_vec();
        self.plan.shapes.push(Shape {
            slot_variables,
            evaluate: first,
            gradient: first + 1,
            project: first + 2,
            repeated_slots,
            makes_gaps: project::makes_gaps(forward),
            is_linear: is_linear(forward),
        });
        self.plan.shapes.len() as u32 - 1
    }

    fn setup(&self) -> Setup {
        let mut forward = Forward::new(self.graph, true);
        let values: Vec<_> =
            self.deferred.iter().map(|(deferred, _)| forward.deferred(deferred)).collect();
        let mut builder = Builder::checked(&forward.builder.instructions);
        (0..)
            .zip(values)
            .for_each(|(index, value)| _ = builder.push(Instruction::Output(index, value)));
        let known = |source: &Source| {
            if let Source::Known(value) = source { *value } else { Interval::ENTIRE }
        };
        Setup {
            program: builder.finish(),
            constants: forward.constants.iter().map(known).collect(),
            destinations: self.deferred.iter().map(|(_, destination)| *destination).collect(),
        }
    }
}
