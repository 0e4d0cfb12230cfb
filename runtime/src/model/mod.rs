//! A model: compiled constraints, and the values of their params.

mod abscissa;
mod bare;
mod blocks;
mod complex;
mod exact;
mod form;
mod formula;
mod formula_box;
mod instance;
#[cfg(feature = "load")]
mod load;
mod machine;
#[cfg(feature = "nalgebra")]
mod nalgebra_params;
mod objective;
mod on_lanes;
mod ordering;
mod outputs;
mod param;
mod sampler;
mod schur;
#[cfg(feature = "load")]
mod setting;
mod setup;
mod shared;
mod structure;
mod subset;
mod variables;

pub use complex::Complex;
#[cfg(feature = "load")]
pub use load::{Loader, Untyped};
pub use param::Param;
pub use variables::Variables;

pub(crate) use bare::BareModel;
pub(crate) use blocks::Block;
pub(crate) use exact::{EXACT_WORK, Exact, ExactCall, ExactMachine};
pub(crate) use form::{Case, Form, Repeated, Routine, SingleRoutine};
pub(crate) use formula::{Clause, Disjunct, Formula, Scope};
pub(crate) use formula_box::FormulaBox;
pub(crate) use instance::{Instance, THIN};
pub(crate) use machine::{BoxMachine, Call, Machine, RunOnBox};
pub(crate) use objective::{Fit, Objective};
pub(crate) use on_lanes::OnLanes;
pub(crate) use sampler::{Sample, Sampler, Value};
#[cfg(feature = "inari")]
pub(crate) use setup::Constants;
pub(crate) use structure::{Class, Structure};

use crate::error::{Error, check_arithmetic};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::{Plan, Sense};
use boxprune_kernel::program::Code;
use boxprune_kernel::single::RevisionCode;
use param::Values;
use shared::SharedStructure;
use std::marker::PhantomData;
use std::sync::OnceLock;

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
    pub(crate) bare: BareModel,
    variables: PhantomData<fn() -> V>,
}

impl<V> Model<V> {
    fn new(bare: BareModel) -> Self {
        Self { bare, variables: PhantomData }
    }

    /// Whether quantifiers bind all its variables, so that it is for [`Solver::prove`](crate::Solver::prove).
    pub fn is_a_theorem(&self) -> bool {
        self.bare.is_a_theorem()
    }

    /// The names of the variables, in declared order and with arrays flattened. Every box has its
    /// intervals in this order.
    pub fn variables(&self) -> &[String] {
        &self.bare.structure.plan.variables
    }

    /// The names of the outputs, in declared order and with arrays flattened.
    pub fn outputs(&self) -> &[String] {
        &self.bare.structure.plan.outputs.names
    }

    /// The names of the constraints, in order: each one's label, or `#1`, `#2` and so on. Those
    /// under a quantifier are not among them.
    pub fn constraints(&self) -> Vec<&str> {
        let plan = &self.bare.structure.plan;
        let written = &plan.constraints[..plan.written_constraints()];
        written.iter().map(|constraint| constraint.name.as_str()).collect()
    }

    /// Whether it has an objective, and so is for [`Solver::optimize`](crate::Solver::optimize).
    pub fn sense(&self) -> Option<Sense> {
        self.bare.structure.objective.as_ref().map(|objective| objective.sense)
    }

    /// The declared domains, rounded outward.
    ///
    /// # Errors
    /// If a param is bad.
    pub fn domains(&self) -> Result<Vec<Interval>, Error> {
        Ok(self.bare.instance()?.outer.clone())
    }

    /// What the compiler made of the model. For each constraint that is its rewritten form, the
    /// occurrences of each variable before and after, the variables known to be monotonic, and its
    /// shape. The text is for people, and may change between releases.
    pub fn explain(&self) -> &str {
        &self.bare.structure.plan.explanation
    }
}

impl<V> Clone for Model<V> {
    fn clone(&self) -> Self {
        Self::new(self.bare.clone())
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

/// Generated revisions in single precision, each with the index of its shape.
pub type RevisionTable = &'static [(u32, fn() -> RevisionCode)];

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
    revisions: RevisionTable,
    structure: OnceLock<SharedStructure>,
}

impl Embedded {
    /// From an encoded plan, and the code for some of its programs and shapes.
    pub const fn new(plan: &'static [u8], code: CodeTable, revisions: RevisionTable) -> Self {
        Self { plan, code, revisions, structure: OnceLock::new() }
    }

    fn with_params(&self, params: &[&dyn Param]) -> BareModel {
        let decode = || {
            SharedStructure::new(Structure::new(Plan::decode(self.plan), self.code, self.revisions))
        };
        // What a deviant arithmetic makes of the tables must not serve later values of the model.
        let structure = match check_arithmetic() {
            Ok(()) => self.structure.get_or_init(decode).clone(),
            Err(_) => decode(),
        };
        BareModel::new(
            structure,
            &params.iter().map(|param| Values::of(*param)).collect::<Vec<_>>(),
        )
    }
}

/// Makes a model value. The tables are decoded once, so new params cost little.
pub fn model<V: Generated>(_: PhantomData<V>, params: &[&dyn Param]) -> Model<V> {
    Model::new(V::embedded().with_params(params))
}
