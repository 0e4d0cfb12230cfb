//! A model with only some of its constraints.

use super::{Instance, Structure};
use boxprune_kernel::plan::{Constraint, Plan, PlannedForm};
use boxprune_kernel::program::Instruction;
use boxprune_kernel::{Interval, Unary};

impl Structure {
    /// The same variables and formulas, with only some constraints and with no objective. Nothing that the compiler has derived is
    /// kept, since it may rest on the others. Unless `needs_all_variables`, one that is no longer used is fixed.
    pub fn subset(
        &self,
        kept: &[usize],
        instance: &Instance,
        needs_all_variables: bool,
    ) -> (Self, Instance) {
        let constraint = |(position, &index): (u32, &usize)| {
            let own = &self.plan.constraints[index];
            let form = PlannedForm { constraint: Some(position), ..own.form.clone() };
            Constraint {
                form,
                distributed: None,
                is_redundant: false,
                implicit_equation: None,
                ..own.clone()
            }
        };
        let constraints: Vec<_> = (0..).zip(kept).map(constraint).collect();
        let forms = constraints.iter().map(|own| &own.form);
        let reductions: Vec<_> = forms.clone().chain(self.integrality()).cloned().collect();

        let mut is_used = vec![needs_all_variables; self.variables()];
        let in_formulas = self.plan.formulas.iter().flat_map(|formula| &formula.free);
        for &variable in forms.flat_map(|form| &form.variables).chain(in_formulas) {
            is_used[variable as usize] = true;
        }
        let mut instance = instance.clone();
        let mut fixed = self.plan.fixed.clone();
        for variable in (0..self.variables()).filter(|&own| !is_used[own]) {
            let domain = instance.inner[variable];
            let nearest = 0f64.max(domain.lo()).min(domain.hi());
            let value = if self.is_integer[variable] {
                nearest.abs().ceil().copysign(nearest)
            } else {
                nearest
            };
            if domain.contains(value) && !fixed.contains(&(variable as u32)) {
                instance.inner[variable] = Interval::point(value);
                instance.outer[variable] = Interval::point(value);
                fixed.extend((!self.is_integer[variable]).then_some(variable as u32));
            }
        }

        let plan = Plan {
            variables: self.plan.variables.clone(),
            integers: self.plan.integers.clone(),
            fixed,
            constants: self.plan.constants.clone(),
            fractions: self.plan.fractions.clone(),
            programs: self.programs.iter().map(|program| (**program).clone()).collect(),
            tables: self.plan.tables.clone(),
            shapes: self.plan.shapes.clone(),
            formulas: self.plan.formulas.clone(),
            bound: self.plan.bound.clone(),
            definitions: vec![None; reductions.len()],
            constraints,
            reductions,
            ..Plan::default()
        };
        (Self::new(plan, &[], &[]), instance)
    }

    /// The reductions that keep the model's integers whole.
    fn integrality(&self) -> impl Iterator<Item = &PlannedForm> + Clone {
        let keeps_whole =
            |instruction: &Instruction| matches!(instruction, Instruction::Unary(Unary::Whole, _));
        self.plan.reductions.iter().filter(move |form| {
            let evaluate = &self.programs[self.plan.shapes[form.shape as usize].evaluate as usize];
            matches!(form.variables[..], [only] if (only as usize) < self.variables())
                && evaluate.instructions.iter().any(keeps_whole)
        })
    }
}
