//! A compiled model, arranged for solving. It does not depend on the params.

use super::blocks::{Block, share_out, triangular};
use super::form::{Case, Form, Routine, SingleRoutine};
use super::formula::{Formula, Reader};
use super::objective::Objective;
use super::{CodeTable, RevisionTable};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::{self, Plan, Relation};
use boxprune_kernel::program::Program;
use std::sync::Arc;

/// What the solutions of a system are like, going by its counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// As many equations as real unknowns, or more: isolated points.
    Points,
    /// Fewer equations: curves or surfaces.
    Manifold,
    /// No equation.
    Region,
}

#[derive(Debug)]
pub(crate) struct Structure {
    pub plan: Plan,
    /// The names of the variables, for reports to share.
    pub names: Arc<[String]>,
    /// The same, followed by those of the outputs.
    pub columns: Arc<[String]>,
    /// They are taken out of the plan.
    pub(super) programs: Vec<Arc<Program>>,
    pub constraints: Vec<Form>,
    pub distributed: Vec<Option<Form>>,
    pub reductions: Vec<Form>,
    /// For each shape that a reduction has, its revision in single precision, if it can have one.
    revisions: Vec<Option<SingleRoutine>>,
    pub cases: Vec<Case>,
    pub formulas: Vec<Formula>,
    pub objective: Option<Objective>,
    pub is_integer: Vec<bool>,
    /// For each variable, whether its domain is one number, which is taken as given.
    pub is_fixed: Vec<bool>,
    pub fixed: Vec<usize>,
    /// The equations that have an unknown and follow from no others, in all unknowns. An *unknown* is
    /// a real variable that is not fixed.
    pub whole: Block,
    /// The same, cut into square blocks that can be solved in turn.
    pub blocks: Vec<Block>,
    /// The other constraints, which are checked by evaluation.
    pub conditions: Vec<usize>,
    pub class: Class,
    /// The most outputs of any program.
    pub outputs: usize,
    /// See [`Plan::far`].
    pub far: Option<Box<Self>>,
    /// For each formula, its [recast](plan::Findings::recast).
    pub recasts: Vec<Option<Self>>,
}

impl Structure {
    pub fn new(mut plan: Plan, code: CodeTable, revision_code: RevisionTable) -> Self {
        let recast = |formula: &mut plan::Formula| {
            Some(Self::new(*formula.findings.recast.take()?, &[], &[]))
        };
        let recasts = plan.formulas.iter_mut().map(recast).collect();
        let revisions = single_routines(&plan, revision_code);
        let mut routines: Vec<_> = plan.programs.drain(..).map(Routine::from).collect();
        for &(index, code) in code {
            routines[index as usize].code = Some(code());
        }
        let form = |form: &plan::PlannedForm| {
            Form::new(form, &plan.shapes[form.shape as usize], &routines)
        };
        let constraints: Vec<_> =
            plan.constraints.iter().map(|constraint| form(&constraint.form)).collect();
        let mut is_integer = vec![false; plan.variables.len()];
        for &variable in &plan.integers {
            is_integer[variable as usize] = true;
        }

        // A fixed variable is given, unless there are equations enough to solve for it too. That gives
        // the stronger claim.
        let (mut rows, mut conditions, mut is_fixed) =
            partition(&plan, &constraints, &is_integer, &[]);
        if !plan.fixed.is_empty()
            && rows.len() + plan.fixed.len() + plan.integers.len() <= is_integer.len()
        {
            (rows, conditions, is_fixed) = partition(&plan, &constraints, &is_integer, &plan.fixed);
        }
        let is_unknown =
            |&variable: &u32| !is_integer[variable as usize] && !is_fixed[variable as usize];
        let unknowns: Vec<_> = (0..is_integer.len() as u32).filter(is_unknown).collect();

        let class = match rows.len() {
            count if count >= unknowns.len() => Class::Points,
            0 => Class::Region,
            _ => Class::Manifold,
        };
        let whole = Block::new(&constraints, rows, unknowns);
        let mut blocks = triangular(&constraints, &whole);
        share_out(&conditions, &constraints, &mut blocks);
        let outputs = plan
            .shapes
            .iter()
            .map(|shape| 1 + shape.slot_variables.len() + shape.repeated_slots.len());
        let reader = Reader { form: &form, bound: &plan.bound };
        Self {
            names: plan.variables.clone().into(),
            distributed: plan
                .constraints
                .iter()
                .map(|constraint| constraint.distributed.as_ref().map(form))
                .collect(),
            reductions: plan.reductions.iter().map(form).collect(),
            revisions,
            columns: plan.variables.iter().chain(&plan.outputs.names).cloned().collect(),
            programs: routines.iter().map(|routine| Arc::clone(&routine.table)).collect(),
            cases: plan.cases.iter().map(|case| Case::new(case, &form)).collect(),
            formulas: plan.formulas.iter().map(|formula| reader.formula(formula)).collect(),
            objective: plan.objective.as_ref().map(|objective| Objective::new(objective, &form)),
            blocks,
            outputs: outputs.max().unwrap_or(1),
            constraints,
            fixed: (0..is_fixed.len()).filter(|&variable| is_fixed[variable]).collect(),
            is_integer,
            is_fixed,
            whole,
            conditions,
            class,
            recasts,
            far: plan.far.take().map(|far| Box::new(Self::new(*far, &[], &[]))),
            plan,
        }
    }

    /// What revises the reduction of this index in single precision.
    pub fn single_routine(&self, reduction: usize) -> Option<&SingleRoutine> {
        self.revisions[self.plan.reductions[reduction].shape as usize].as_ref()
    }

    /// Whether it has one equation less than unknowns, and at least one.
    pub fn has_curves(&self) -> bool {
        self.class == Class::Manifold && self.whole.unknowns.len() == self.whole.rows.len() + 1
    }

    /// The number of the model's own variables.
    pub fn variables(&self) -> usize {
        self.is_integer.len()
    }

    /// Whether a variable is an integer or fixed, and so no unknown.
    pub fn is_given(&self, variable: u32) -> bool {
        self.is_integer[variable as usize] || self.is_fixed[variable as usize]
    }

    /// The constraint at whose roots this one holds: itself if it is an equation, or the first of its
    /// [`implicit_equation`](plan::Constraint::implicit_equation).
    pub fn equation_of(&self, constraint: usize) -> Option<usize> {
        let planned = &self.plan.constraints[constraint];
        match planned.form.relation {
            Relation::Equal => Some(constraint),
            _ => planned.implicit_equation.map(|first| first as usize),
        }
    }

    /// The number of intervals in a box: the variables, then the auxiliaries.
    pub fn size(&self) -> usize {
        self.variables() + self.plan.auxiliaries as usize
    }

    /// Fills `extended` with a box of the variables, and whole lines for the auxiliaries.
    pub fn extend(&self, bounds: &[Interval], extended: &mut Vec<Interval>) {
        extended.clear();
        extended.extend_from_slice(bounds);
        extended.resize(self.size(), Interval::ENTIRE);
    }
}

fn single_routines(plan: &Plan, code: RevisionTable) -> Vec<Option<SingleRoutine>> {
    let mut routines: Vec<Option<SingleRoutine>> = plan.shapes.iter().map(|_| None).collect();
    for shape in plan.reduction_shapes() {
        routines[shape as usize] = plan.revision(shape).map(SingleRoutine::from);
    }
    for &(shape, code) in code {
        routines[shape as usize].as_mut().expect("the macro has made the same revision").code =
            Some(code());
    }
    routines
}

/// The equations that have an unknown, the other constraints, and for each variable whether it is one
/// of `fixed`. Redundant constraints are in neither list.
fn partition(
    plan: &Plan,
    constraints: &[Form],
    is_integer: &[bool],
    fixed: &[u32],
) -> (Vec<usize>, Vec<usize>, Vec<bool>) {
    let mut is_fixed = vec![false; is_integer.len()];
    for &variable in fixed {
        is_fixed[variable as usize] = true;
    }
    let is_unknown =
        |&variable: &u32| !is_integer[variable as usize] && !is_fixed[variable as usize];
    let needed = (0..constraints.len()).filter(|&index| !plan.constraints[index].is_redundant);
    let (rows, conditions) = needed.partition(|&index| {
        constraints[index].relation == Relation::Equal
            && constraints[index].variables.iter().any(is_unknown)
    });
    (rows, conditions, is_fixed)
}
