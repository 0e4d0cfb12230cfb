//! Lowers expressions to straight-line programs, and shares them between equal shapes.

mod checks;
mod formula;
mod forward;
mod gradient;
mod project;
mod tables;

use crate::check::{System, Variable};
use crate::graph::{Condition, Graph, Id, Node, Number};
use crate::occurrences::{self, Occurrences};
use crate::rewrite::{Cost, Fit, Reduction, Rewritten, Term};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::{
    self, Case, Constraint, Monomial, Objective, Param, Plan, PlannedForm, Relation, Setup, Shape,
    Trend, Written,
};
use boxprune_kernel::program::{Instruction, Program, Register};
use forward::{Deferred, Forward, Source};
use std::collections::HashMap;
use tables::Tables;

/// The most instructions of all the constraints as written, beside their rewritten forms.
const WRITTEN_BUDGET: usize = 20_000;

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

    /// The program whose output 0 is an expression's value.
    fn evaluating(forward: &[Instruction]) -> Program {
        let mut builder = Self::checked(forward);
        builder.push(Instruction::Output(0, forward.len() as Register - 1));
        builder.finish()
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
        Power(..) | Unary(..) | Binary(..) | Branch(..) | Lookup(..) => false,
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
    tables: Tables,
}

pub fn lower(system: &System, rewritten: &Rewritten) -> Plan {
    let variables = &system.variables;
    let indices = |is_chosen: fn(&Variable) -> bool| {
        (0..)
            .zip(variables)
            .filter(|(_, variable)| is_chosen(variable))
            .map(|(index, _)| index)
            .collect()
    };
    let plan = Plan {
        variables: variables.iter().map(|variable| variable.name.clone()).collect(),
        integers: indices(|variable| variable.is_integer),
        fixed: indices(|variable| {
            !variable.is_integer && matches!(variable.bounds, [Some(lo), Some(hi)] if lo == hi)
        }),
        auxiliaries: rewritten.auxiliaries.len() as u32,
        initial_values: system
            .initial_values
            .iter()
            .map(|&(variable, value)| (variable, Interval::point(value)))
            .collect(),
        params: system
            .params
            .iter()
            .map(|field| Param {
                name: field.name.text.clone(),
                dimensions: field.dimensions.clone(),
            })
            .collect(),
        choices: rewritten.choices.clone(),
        fingerprint: system.fingerprint,
        has_hidden_whole_exponent: system.graph.has_hidden_whole_exponent,
        has_rigid_equations: system.has_rigid_equations,
        ..Plan::default()
    };
    let mut lowering = Lowering {
        graph: &system.graph,
        plan,
        shapes: HashMap::new(),
        forms: HashMap::new(),
        deferred: Vec::new(),
        domains: Vec::new(),
        tables: Tables::default(),
    };

    // The domains come first, since the signs of derivatives depend on them.
    for variable in variables {
        lowering.domain(variable.bounds);
    }
    lowering.domains.resize(variables.len() + rewritten.auxiliaries.len(), Interval::ENTIRE);

    // A form for each constraint, for each reduction, and for each distributed constraint.
    for (index, (constraint, &expr)) in
        system.constraints.iter().zip(&rewritten.constraints).enumerate()
    {
        let form = lowering.form(expr, constraint.relation, Some(index));
        let name = system.constraint_name(index);
        let is_redundant = rewritten.redundant[index];
        lowering.plan.constraints.push(Constraint {
            name,
            form,
            distributed: None,
            written: None,
            monomials: Vec::new(),
            is_redundant,
            implicit_equation: rewritten.implicit_equations[index],
        });
    }
    for reduction in &rewritten.reductions {
        let form = lowering.form(reduction.expr, reduction.relation, reduction.constraint);
        lowering.plan.reductions.push(form);
        lowering.plan.definitions.push(defined_by(reduction, system));
    }
    for (index, expr) in rewritten.distributed.iter().enumerate() {
        let form =
            expr.map(|expr| lowering.form(expr, system.constraints[index].relation, Some(index)));
        lowering.plan.constraints[index].distributed = form;
    }

    for case in &rewritten.cases {
        let case = lowering.case(case);
        lowering.plan.cases.push(case);
    }

    lowering.plan.bound = system.bound.iter().map(|own| lowering.bound_variable(own)).collect();
    let formulas = rewritten.formulas.iter().zip(&system.findings);
    lowering.plan.formulas =
        formulas.map(|(own, findings)| lowering.formula(own, findings)).collect();
    lowering.plan.objective = rewritten.cost.as_ref().map(|cost| lowering.objective(cost));

    // What holds exactly as written may not be seen to in another form.
    let mut budget = WRITTEN_BUDGET;
    for (index, constraint) in system.constraints.iter().enumerate() {
        if constraint.expr != rewritten.constraints[index] && budget > 0 {
            let written = lowering.written(constraint.expr);
            budget = budget.saturating_sub(written.program.instructions.len());
            lowering.plan.constraints[index].written = Some(written);
        }
    }

    for (index, terms) in rewritten.polynomials.iter().enumerate() {
        let monomials: Option<Vec<_>> = terms.iter().map(|term| lowering.monomial(term)).collect();
        lowering.plan.constraints[index].monomials = monomials.unwrap_or_default();
    }

    // The constants of the outputs and of a fit come last, since they say nothing of how uncertain the model is.
    lowering.plan.outputs = lowering.outputs(&system.outputs);
    let fit =
        rewritten.cost.as_ref().and_then(|cost| cost.fit.as_ref()).map(|fit| lowering.fit(fit));
    if let Some(objective) = &mut lowering.plan.objective {
        objective.fit = fit;
    }

    // Last, the program for the constants that those left to run time, and the tables that any of them use.
    let deferred = std::mem::take(&mut lowering.deferred);
    lowering.plan.setup = lowering.setup(&deferred, &needed_constants(system, rewritten));
    lowering.plan.tables = lowering.planned_tables();
    lowering.plan
}

/// The auxiliary that an equation subtracts last, if it has that nowhere else.
fn defined_by(reduction: &Reduction, system: &System) -> Option<u32> {
    let graph = &system.graph;
    let Node::Sum(_, terms) = &graph[reduction.expr] else { return None };
    let ((factor, last), others) = terms.split_last()?;
    let Node::Variable(auxiliary) = graph[*last] else { return None };
    let is_one = reduction.relation == Relation::Equal
        && *factor == Number::MINUS_ONE
        && auxiliary as usize >= system.variables.len()
        && !others.iter().any(|term| system.variables_of(term.1).contains(&(auxiliary as usize)));
    is_one.then_some(auxiliary)
}

/// The constants that every solution needs to be defined, and that may not be. They are taken from the model as it was
/// written, so that nothing which is derived from it can make it undefined.
fn needed_constants(system: &System, rewritten: &Rewritten) -> Vec<Id> {
    // The cuts of an objective are derived, and are the last constraints.
    let cuts = rewritten.cost.iter().flat_map(|cost| &cost.cuts);
    let written = system.constraints.len() - cuts.map(|cuts| cuts.count as usize).sum::<usize>();
    let constraints = system.constraints[..written].iter().map(|constraint| constraint.expr);
    let bounds = system.variables.iter().flat_map(|variable| variable.bounds).flatten();
    let objective = system.objective.map(|(_, expr)| expr);
    let roots: Vec<Id> = constraints.chain(bounds).chain(objective).collect();

    let graph = &system.graph;
    let mut partial = graph.below(&roots, |id| graph.facts(id).is_partial);
    partial.retain(|&id| !graph.facts(id).has_variables && !matches!(graph[id], Node::List(_)));
    partial
}

impl Lowering<'_> {
    /// Adds the two ends of an interval as constants. An infinite end is enclosed by all that lies beyond the floats.
    fn ends(&mut self, [lo, hi]: [Option<Id>; 2]) {
        let beyond = Interval::new(f64::MAX, f64::INFINITY);
        for (bound, infinite) in [(lo, -beyond), (hi, beyond)] {
            self.constant(
                bound.map_or(Source::Known(infinite, None), |id| Source::of(self.graph, id)),
            );
        }
    }

    fn domain(&mut self, bounds: [Option<Id>; 2]) {
        let first = self.plan.constants.len();
        self.ends(bounds);
        self.domains.push(Interval::new(
            self.plan.constants[first].lo(),
            self.plan.constants[first + 1].hi(),
        ));
    }

    fn constant(&mut self, source: Source) {
        source.add_to(&mut self.plan.constants, &mut self.plan.fractions, &mut self.deferred);
    }

    fn form(&mut self, expr: Id, relation: Relation, constraint: Option<usize>) -> PlannedForm {
        if !self.forms.contains_key(&expr) {
            let mut form = self.new_form(expr);
            form.trends = occurrences::trends(&self.plan, &form, &self.domains);
            self.forms.insert(expr, form);
        }
        PlannedForm {
            relation,
            constraint: constraint.map(|index| index as u32),
            ..self.forms[&expr].clone()
        }
    }

    fn objective(&mut self, cost: &Cost) -> Objective {
        let mut form = |expr: Id| self.form(expr, Relation::AtMost, None);
        Objective {
            sense: cost.sense,
            written: form(cost.written),
            substituted: form(cost.substituted),
            carrier: cost.carrier,
            independent: cost.independent.iter().map(|&(expr, own)| (form(expr), own)).collect(),
            groups: cost.groups,
            slacks: cost.slacks,
            cuts: cost.cuts.clone(),
            is_whole: cost.is_whole,
            fit: None,
        }
    }

    fn fit(&mut self, fit: &Fit) -> plan::Fit {
        let together = fit.are_shared.then(|| self.with_an_output_for_each(&fit.residuals));
        let mut form = |expr: &Id| self.form(*expr, Relation::Equal, None);
        plan::Fit {
            residuals: fit.residuals.iter().filter(|_| !fit.are_shared).map(&mut form).collect(),
            together,
            constant: form(&fit.constant),
            is_a_norm: fit.is_a_norm,
            linear: fit.linear.clone(),
            samples: fit.samples.iter().map(|sample| sample.map(&mut form)).collect(),
        }
    }

    /// It has no checks.
    fn with_an_output_for_each(&mut self, exprs: &[Id]) -> Written {
        let mut forward = Forward::new(self.graph, &mut self.tables, false);
        for (index, &expr) in (0..).zip(exprs) {
            let root = forward.root(expr);
            forward.builder.push(Instruction::Output(index, root));
        }
        let Forward { builder, slots, constants, .. } = forward;
        let first = self.plan.constants.len() as u32;
        constants.into_iter().for_each(|source| self.constant(source));
        Written { program: builder.finish(), slots, constants: first }
    }

    fn case(&mut self, condition: &Condition) -> Case {
        let mut all =
            |parts: &[Condition]| parts.iter().map(|part| self.case(part)).collect::<Vec<_>>();
        match *condition {
            Condition::Known(true) => Case::All(Vec::new()),
            Condition::Known(false) => Case::Any(Vec::new()),
            Condition::All(ref parts) => Case::All(all(parts)),
            Condition::Any(ref parts) => Case::Any(all(parts)),
            Condition::Atom(expr, relation) => Case::Form(self.form(expr, relation, None)),
        }
    }

    /// An expression's forward pass, the variable of each slot, and where its constants now start.
    fn forward(&mut self, expr: Id) -> (Vec<Instruction>, Vec<u32>, u32) {
        let mut forward = Forward::new(self.graph, &mut self.tables, false);
        forward.root(expr);
        let Forward { builder, slots, constants, .. } = forward;
        let first = self.plan.constants.len() as u32;
        constants.into_iter().for_each(|source| self.constant(source));
        (builder.instructions, slots, first)
    }

    /// `None` if its factor is beyond the floats.
    fn monomial(&mut self, term: &Term) -> Option<Monomial> {
        let enclosure = term.factor.enclosure();
        let head = Some(enclosure.lo()).filter(|_| enclosure.is_bounded())?;
        let tail = if enclosure.width() == 0.0 {
            Interval::ZERO
        } else {
            (&term.factor + &Number::from_float(-head)?).enclosure()
        };
        let constant =
            (!self.graph.as_number(term.constant).is_some_and(Number::is_one)).then(|| {
                self.constant(Source::of(self.graph, term.constant));
                self.plan.constants.len() as u32 - 1
            });
        Some(Monomial { head, tail, constant, powers: term.powers.clone() })
    }

    fn written(&mut self, expr: Id) -> Written {
        let (instructions, slots, constants) = self.forward(expr);
        Written { program: Builder::evaluating(&instructions), slots, constants }
    }

    fn new_form(&mut self, expr: Id) -> PlannedForm {
        let (instructions, slots, constants) = self.forward(expr);
        let Occurrences { variables, slot_variables } = Occurrences::of(&slots);
        let key = (instructions, slot_variables);
        let shape = self.shapes.get(&key).copied().unwrap_or_else(|| {
            let shape = self.new_shape(&key.0, &key.1);
            self.shapes.insert(key, shape);
            shape
        });
        let trends = vec![Trend::Unknown; variables.len()];
        PlannedForm {
            shape,
            variables,
            trends,
            constants,
            relation: Relation::Equal,
            constraint: None,
        }
    }

    fn new_shape(&mut self, forward: &[Instruction], slot_variables: &[u32]) -> u32 {
        let repeated_slots = occurrences::repeated_slots(slot_variables);
        let first = self.plan.programs.len() as u32;
        let gradient = gradient::gradient(forward, slot_variables, &repeated_slots);
        self.plan.programs.extend([
            Builder::evaluating(forward),
            gradient,
            project::project(forward),
        ]);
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

    fn setup(&mut self, deferred: &[(Deferred, u32)], needed: &[Id]) -> Setup {
        let mut forward = Forward::new(self.graph, &mut self.tables, true);
        let results = deferred.iter().map(|(value, index)| (forward.deferred(value), *index));
        let results = results.collect();
        let needed = needed.iter().map(|&constant| forward.root(constant)).collect();
        let known = |source: &Source| {
            if let Source::Known(value, _) = source { *value } else { Interval::ENTIRE }
        };
        Setup {
            constants: forward.constants.iter().map(known).collect(),
            program: forward.builder.finish(),
            results,
            needed,
        }
    }
}
