//! A compiled expression, with its programs.

use boxprune_kernel::Interval;
use boxprune_kernel::plan::{self, Relation, Trend};
use boxprune_kernel::program::{Code, Program};
use boxprune_kernel::single::{Revision, RevisionCode};
use std::collections::BTreeSet;
use std::sync::Arc;

/// A program, as a table and perhaps as generated code.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub table: Arc<Program>,
    pub code: Option<Code>,
    /// The cost of one run, in the meter's units.
    pub work: usize,
}

impl From<Program> for Routine {
    fn from(table: Program) -> Self {
        let work =
            10 + table.instructions.iter().map(|instruction| instruction.work()).sum::<usize>();
        Self { table: Arc::new(table), code: None, work }
    }
}

/// HC4-Revise of a shape in single precision, as a table and perhaps as generated code.
#[derive(Debug)]
pub(crate) struct SingleRoutine {
    pub table: Revision,
    pub code: Option<RevisionCode>,
    /// The cost of one run, in the meter's units.
    pub work: usize,
}

impl From<Revision> for SingleRoutine {
    fn from(table: Revision) -> Self {
        Self { work: table.work(), table, code: None }
    }
}

/// An expression that is compared with zero. [`plan::Shape`] describes its programs.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub project: Routine,
    pub gradient: Routine,
    pub evaluate: Routine,
    /// The variable of each input slot.
    pub slots: Vec<u32>,
    /// Its variables, each once.
    pub variables: Vec<u32>,
    /// Where its constants start.
    pub constants: usize,
    pub relation: Relation,
    /// The variables that occur more than once.
    pub repeated: Vec<Repeated>,
    pub makes_gaps: bool,
    pub is_linear: bool,
    /// The constraint that it stands for, if it stands for one.
    pub constraint: Option<usize>,
}

/// See [`plan::Case`].
#[derive(Debug)]
pub(crate) enum Case {
    Form(Box<Form>),
    All(Vec<Self>),
    /// The alternatives, and their variables, each once.
    Any(Vec<Self>, Vec<u32>),
}

impl Case {
    pub(super) fn new(case: &plan::Case, form: &dyn Fn(&plan::PlannedForm) -> Form) -> Self {
        let all = |parts: &[plan::Case]| {
            parts.iter().map(|part| Self::new(part, form)).collect::<Vec<_>>()
        };
        match case {
            plan::Case::Form(planned) => Self::Form(Box::new(form(planned))),
            plan::Case::All(parts) => Self::All(all(parts)),
            plan::Case::Any(parts) => {
                let parts = all(parts);
                let mut variables = Vec::new();
                for part in &parts {
                    part.add_variables(&mut variables);
                }
                Self::Any(parts, Vec::from_iter(BTreeSet::from_iter(variables)))
            }
        }
    }

    fn add_variables(&self, all: &mut Vec<u32>) {
        match self {
            Self::Form(form) => all.extend(&form.variables),
            Self::All(parts) => {
                for part in parts {
                    part.add_variables(all);
                }
            }
            Self::Any(_, variables) => all.extend(variables),
        }
    }
}

/// A variable with several occurrences in a form.
#[derive(Clone, Debug)]
pub(crate) struct Repeated {
    /// Its position in the form's variables.
    pub position: usize,
    /// Its input slots.
    pub slots: Vec<u32>,
    /// The gradient's output for the first of those. The others follow it.
    pub first_output: usize,
    pub trend: Trend,
}

impl Form {
    /// Values of an inequality, with the sign that makes those positive that violate it.
    pub fn violations(&self, values: Interval) -> Interval {
        if self.relation.closed() == Relation::AtLeast { -values } else { values }
    }

    pub(super) fn new(form: &plan::PlannedForm, shape: &plan::Shape, routines: &[Routine]) -> Self {
        let position = |slot: u32| shape.slot_variables[slot as usize] as usize;
        let mut next_output = 1 + form.variables.len();
        let repeated =
            shape.repeated_slots.chunk_by(|&a, &b| position(a) == position(b)).map(|slots| {
                let position = position(slots[0]);
                let first_output = next_output;
                next_output += slots.len();
                Repeated {
                    position,
                    slots: slots.to_vec(),
                    first_output,
                    trend: form.trends[position],
                }
            });

        Self {
            project: routines[shape.project as usize].clone(),
            gradient: routines[shape.gradient as usize].clone(),
            evaluate: routines[shape.evaluate as usize].clone(),
            slots: shape
                .slot_variables
                .iter()
                .map(|&position| form.variables[position as usize])
                .collect(),
            variables: form.variables.clone(),
            constants: form.constants as usize,
            relation: form.relation,
            repeated: repeated.collect(),
            makes_gaps: shape.makes_gaps,
            is_linear: shape.is_linear,
            constraint: form.constraint.map(|index| index as usize),
        }
    }
}
