//! A model without the type of its variables.
//!
//! What takes this is compiled once, in this crate. What takes a `Model<V>` is compiled again in
//! each build of a user's program.

use super::param::Values;
use super::{Instance, Objective, SharedStructure};
use crate::error::{Error, ErrorKind, check_arithmetic};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct BareModel {
    pub structure: SharedStructure,
    /// A bad param is reported when the model is used.
    instance: Result<Arc<Instance>, Error>,
}

impl BareModel {
    pub(super) fn new(structure: SharedStructure, params: &[Values]) -> Self {
        Self { instance: Instance::new(&structure, params).map(Arc::new), structure }
    }

    /// Every call that computes with a model starts here, so the arithmetic is checked here too.
    pub fn instance(&self) -> Result<&Arc<Instance>, Error> {
        check_arithmetic()?;
        self.instance.as_ref().map_err(Error::clone)
    }

    pub fn is_a_theorem(&self) -> bool {
        self.structure.plan.variables.is_empty()
    }

    /// The error for a call that is not the model's own.
    fn is_not_for(&self, call: &str) -> Error {
        let (has, own) = match self.structure.objective {
            Some(_) => ("has an objective", "optimize"),
            None if self.is_a_theorem() => ("has no free variable", "prove"),
            None if call == "prove" => ("has free variables", "solve"),
            None => ("has no objective", "solve"),
        };
        Error::new(
            ErrorKind::Argument,
            format!("the model {has}, so it is for `{own}`, and not for `{call}`"),
        )
    }

    pub fn require_a_system(&self) -> Result<(), Error> {
        if self.structure.objective.is_none() && !self.is_a_theorem() {
            Ok(())
        } else {
            Err(self.is_not_for("solve"))
        }
    }

    pub fn require_a_theorem(&self) -> Result<(), Error> {
        if self.is_a_theorem() { Ok(()) } else { Err(self.is_not_for("prove")) }
    }

    pub fn objective(&self) -> Result<&Objective, Error> {
        self.structure.objective.as_ref().ok_or_else(|| self.is_not_for("optimize"))
    }
}
