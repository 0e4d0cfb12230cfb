//! What a model optimises.

use super::form::Form;
use boxprune_kernel::plan::{self, Sense};

/// See [`plan::Objective`]. The *cost* is the objective, or for `maximize` its negative.
#[derive(Debug)]
pub(crate) struct Objective {
    pub sense: Sense,
    pub written: Form,
    pub substituted: Form,
    pub carrier: Option<Carrier>,
    pub independent: Vec<(Form, usize)>,
    pub groups: usize,
    pub is_whole: bool,
}

/// A variable that only carries the objective, and the constraint that gives its value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Carrier {
    pub variable: usize,
    pub constraint: usize,
}

impl Objective {
    pub(super) fn new(
        planned: &plan::Objective,
        form: &dyn Fn(&plan::PlannedForm) -> Form,
    ) -> Self {
        let part = |(part, auxiliary): &(plan::PlannedForm, u32)| (form(part), *auxiliary as usize);
        Self {
            sense: planned.sense,
            written: form(&planned.written),
            substituted: form(&planned.substituted),
            carrier: planned.carrier.map(|(variable, constraint)| Carrier {
                variable: variable as usize,
                constraint: constraint as usize,
            }),
            groups: planned.groups as usize,
            is_whole: planned.is_whole,
            independent: planned.independent.iter().map(part).collect(),
        }
    }

    pub fn is_carried_by(&self, variable: usize) -> bool {
        self.carrier.is_some_and(|carrier| carrier.variable == variable)
    }

    pub fn is_carried_through(&self, constraint: usize) -> bool {
        self.carrier.is_some_and(|carrier| carrier.constraint == constraint)
    }
}
