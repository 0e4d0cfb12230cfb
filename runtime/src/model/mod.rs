//! A model: compiled constraints, and the values of their params.

mod blocks;
mod complex;
mod exact;
mod form;
mod formula;
mod instance;
#[cfg(feature = "load")]
mod load;
mod machine;
#[cfg(feature = "nalgebra")]
mod nalgebra_params;
mod objective;
mod ordering;
mod param;
mod sampler;
#[cfg(feature = "load")]
mod setting;
mod structure;
mod variables;

pub use complex::Complex;
#[cfg(feature = "load")]
pub use load::{Loader, Untyped};
pub use param::Param;
pub use variables::Variables;

pub(crate) use blocks::Block;
pub(crate) use exact::{EXACT_WORK, Exact, ExactCall, ExactMachine};
pub(crate) use form::{Case, Form, Repeated, Routine};
pub(crate) use formula::{Clause, Formula, Scope, Way};
pub(crate) use instance::{Instance, THIN};
pub(crate) use machine::{BoxMachine, Call, Machine, RunOnBox};
pub(crate) use objective::Objective;
pub(crate) use sampler::{LaneSampler, Sample, Sampler, Value};
pub(crate) use structure::{Class, Structure};

use crate::error::{Error, ErrorKind, check_arithmetic};
use boxprune_kernel::plan::{Plan, Sense};
use boxprune_kernel::program::Code;
use boxprune_kernel::{CollectVec, Interval};
use param::Values;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

/// A system of constraints, ready to be solved. [`constraints!`](crate::constraints) makes one.
///
/// `V` is the struct that gives a [`Solution`](crate::Solution) a field for each variable.
///
/// ```
/// use boxprune::{Interval, constraints};
///
/// let model = constraints! { var x, y in [0, 4]; y == x^2; };
/// let mut bounds = [Interval::new(1.0, 4.0), Interval::new(0.0, 4.0)];
/// assert!(model.contract(&mut bounds)?);
/// assert!(bounds[0].hi() < 2.001 && bounds[1].lo() > 0.999);
/// # Ok::<(), boxprune::Error>(())
/// ```
pub struct Model<V> {
    pub(crate) structure: Arc<Structure>,
    /// A bad param is reported when the model is used.
    instance: Result<Arc<Instance>, Error>,
    variables: PhantomData<fn() -> V>,
}

impl<V> Model<V> {
    fn new(structure: Arc<Structure>, params: &[Values]) -> Self {
        Self {
            instance: Instance::new(&structure, params).map(Arc::new),
            structure,
            variables: PhantomData,
        }
    }

    /// Every call that computes with a model starts here, so the arithmetic is checked here too.
    pub(crate) fn instance(&self) -> Result<&Arc<Instance>, Error> {
        check_arithmetic()?;
        self.instance.as_ref().map_err(Error::clone)
    }

    /// The error for a call that is not the model's own.
    fn is_not_for(&self, call: &str) -> Error {
        let (has, own) = match self.sense() {
            Some(_) => ("has an objective", "optimize"),
            None if self.is_a_theorem() => ("has no free variable", "prove"),
            None if call == "prove" => ("has free variables", "solve"),
            None => ("has no `minimize` or `maximize`", "solve"),
        };
        Error::new(
            ErrorKind::Argument,
            format!("the model {has}, so it is for `{own}`, and not for `{call}`"),
        )
    }

    pub(crate) fn require_a_system(&self) -> Result<(), Error> {
        if self.sense().is_none() && !self.is_a_theorem() {
            Ok(())
        } else {
            Err(self.is_not_for("solve"))
        }
    }

    pub(crate) fn require_a_theorem(&self) -> Result<(), Error> {
        if self.is_a_theorem() { Ok(()) } else { Err(self.is_not_for("prove")) }
    }

    pub(crate) fn objective(&self) -> Result<&Objective, Error> {
        self.structure.objective.as_ref().ok_or_else(|| self.is_not_for("optimize"))
    }

    /// Whether quantifiers bind all its variables, so that it is for [`Solver::prove`](crate::Solver::prove).
    pub fn is_a_theorem(&self) -> bool {
        self.variables().is_empty()
    }

    /// The names of the variables, in declared order and with arrays flattened. Every box has its
    /// intervals in this order.
    pub fn variables(&self) -> &[String] {
        &self.structure.plan.variables
    }

    /// The names of the constraints, in order: each one's label, or `#1`, `#2` and so on. Those
    /// under a quantifier are not among them.
    pub fn constraints(&self) -> Vec<&str> {
        let plan = &self.structure.plan;
        let written = &plan.constraints[..plan.written_constraints()];
        written.iter().map(|constraint| constraint.name.as_str()).collect_vec()
    }

    /// Whether it has an objective, and so is for [`Solver::optimize`](crate::Solver::optimize).
    pub fn sense(&self) -> Option<Sense> {
        self.structure.objective.as_ref().map(|objective| objective.sense)
    }

    /// The declared domains, rounded outward.
    ///
    /// # Errors
    /// If a param is bad.
    pub fn domains(&self) -> Result<Vec<Interval>, Error> {
        Ok(self.instance()?.outer.clone())
    }

    /// What the compiler made of the model. For each constraint that is its rewritten form, the
    /// occurrences of each variable before and after, the variables known to be monotonic, and its
    /// shape. The text is for people, and may change between releases.
    pub fn explain(&self) -> &str {
        &self.structure.plan.explanation
    }
}

impl<V> Clone for Model<V> {
    fn clone(&self) -> Self {
        Self {
            structure: Arc::clone(&self.structure),
            instance: self.instance.clone(),
            variables: PhantomData,
        }
    }
}

impl<V> std::fmt::Debug for Model<V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Model");
        fields
            .field("variables", &self.variables())
            .field("constraints", &self.constraints())
            .finish_non_exhaustive()
    }
}

/// Generated code, each with the index of its program.
pub type CodeTable = &'static [(u32, fn() -> Code)];

/// The variables of a model that the macro compiled.
pub trait Generated {
    /// That model.
    fn embedded() -> &'static Embedded;
}

/// What the macro stores of a model: its tables, and its generated code.
#[derive(Debug)]
pub struct Embedded {
    plan: &'static [u8],
    code: CodeTable,
    structure: OnceLock<Arc<Structure>>,
}

impl Embedded {
    /// From an encoded plan, and the code for some of its programs.
    pub const fn new(plan: &'static [u8], code: CodeTable) -> Self {
        Self { plan, code, structure: OnceLock::new() }
    }
}

/// Makes a model value. The tables are decoded once, so new params cost little.
pub fn model<V: Generated>(_: PhantomData<V>, params: &[&dyn Param]) -> Model<V> {
    let embedded = V::embedded();
    let decode = || Arc::new(Structure::new(Plan::decode(embedded.plan), embedded.code));
    // What a deviant arithmetic makes of the tables must not serve later values of the model.
    let structure = match check_arithmetic() {
        Ok(()) => Arc::clone(embedded.structure.get_or_init(decode)),
        Err(_) => decode(),
    };
    Model::new(structure, &params.iter().map(|param| Values::of(*param)).collect_vec())
}
