//! A model without the type of its variables.
//!
//! What takes this is compiled once, in this crate. What takes a `Model<V>` is compiled again in
//! each build of a user's program.

use super::param::Values;
use super::{Instance, Objective, SharedStructure};
use crate::error::{Error, ErrorKind, check_arithmetic};
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A model that is compiled when it is first needed.
type Deferred = Arc<dyn Deref<Target = Result<BareModel, Error>> + Send + Sync + RefUnwindSafe>;

#[derive(Clone)]
pub(crate) struct BareModel {
    pub structure: SharedStructure,
    /// A bad param is reported when the model is used.
    instance: Result<Arc<Instance>, Error>,
    /// A constant objective in an `.nl` file counts as none, but such a model can still be optimised, as this one.
    pub(super) with_its_objective: Option<Deferred>,
}

impl BareModel {
    pub(super) fn new(structure: SharedStructure, params: &[Values]) -> Self {
        Self {
            instance: Instance::new(&structure, params).map(Arc::new),
            structure,
            with_its_objective: None,
        }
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
        self.require_a_system_for("solve")
    }

    pub fn require_a_system_for(&self, call: &str) -> Result<(), Error> {
        if self.structure.objective.is_none() && !self.is_a_theorem() {
            Ok(())
        } else {
            Err(self.is_not_for(call))
        }
    }

    pub fn require_a_theorem(&self) -> Result<(), Error> {
        if self.is_a_theorem() { Ok(()) } else { Err(self.is_not_for("prove")) }
    }

    /// The model that an optimisation works on.
    pub fn to_optimize(&self) -> Result<&Self, Error> {
        let Some(deferred) = &self.with_its_objective else { return Ok(self) };
        // This error is the thread's, so it must not be kept as the model's.
        check_arithmetic()?;
        deferred.deref().deref().as_ref().map_err(Error::clone)
    }

    pub fn objective(&self) -> Result<&Objective, Error> {
        self.structure.objective.as_ref().ok_or_else(|| self.is_not_for("optimize"))
    }
}
