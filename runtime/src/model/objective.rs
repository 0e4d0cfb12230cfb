//! What a model optimises.

use super::form::Form;
use boxprune_kernel::plan::{self, Sense};
use std::collections::BTreeSet;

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
    pub fit: Option<Fit>,
}

/// See [`plan::Fit`].
#[derive(Debug)]
pub(crate) struct Fit {
    /// Those of all residuals, in order.
    pub variables: Vec<u32>,
    pub residuals: Vec<Form>,
    pub together: Option<plan::Written>,
    pub constant: Form,
    pub is_a_norm: bool,
    pub linear: Vec<u32>,
    pub samples: Vec<plan::FitSample<Form>>,
}

impl Fit {
    fn new(planned: &plan::Fit, form: &dyn Fn(&plan::PlannedForm) -> Form) -> Self {
        let apart = planned.residuals.iter().flat_map(|own| &own.variables);
        let variables: BTreeSet<_> =
            apart.chain(planned.together.iter().flat_map(|own| &own.slots)).copied().collect();
        Self {
            variables: variables.into_iter().collect(),
            residuals: planned.residuals.iter().map(form).collect(),
            together: planned.together.clone(),
            constant: form(&planned.constant),
            is_a_norm: planned.is_a_norm,
            linear: planned.linear.clone(),
            samples: planned.samples.iter().map(|sample| sample.map(form)).collect(),
        }
    }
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
            fit: planned.fit.as_ref().map(|fit| Fit::new(fit, form)),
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
