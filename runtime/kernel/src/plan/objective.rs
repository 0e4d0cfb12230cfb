//! What a plan optimises.

use super::{PlannedForm, Written};

/// Whether the least or the greatest value of an objective is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sense {
    /// `minimize`
    Minimize,
    /// `maximize`
    Maximize,
}

impl Sense {
    /// The keyword in a model, and the name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Minimize => "minimize",
            Self::Maximize => "maximize",
        }
    }
}

/// What a model optimises. Each form is of the *cost*, which is minimised: the objective, or for
/// `maximize` its negative. The first auxiliary stands for the cost.
#[derive(Clone, Debug)]
pub struct Objective {
    /// Which way it was written.
    pub sense: Sense,
    /// In the variables that it was written in.
    pub written: PlannedForm,
    /// The same, with the carrier substituted.
    pub substituted: PlannedForm,
    /// A variable that only carries the objective, and the equation that gives its value.
    pub carrier: Option<(u32, u32)>,
    /// The terms of the cost whose variables occur nowhere else, each with its auxiliary.
    pub independent: Vec<(PlannedForm, u32)>,
    /// So many further auxiliaries stand for groups of the cost's terms.
    pub groups: u32,
    /// Each equation f = 0 is compiled as f = ε, with a *slack* ε of its own: a number within the
    /// tolerance on equations. So many follow the params, as inputs of the [`Setup`](super::Setup).
    pub slacks: u32,
    /// They are the last constraints, in this order. Their params come before the slacks.
    pub cuts: Vec<Cuts>,
    /// Whether the cost of each solution is an integer.
    pub is_whole: bool,
    /// What the cost is made of, if it is a fit.
    pub fit: Option<Fit>,
}

/// A cost that is a sum of squares of *residuals*, more of them than it has variables, and of a constant.
#[derive(Clone, Debug)]
pub struct Fit {
    /// Each on its own, unless they share most of their parts.
    pub residuals: Vec<PlannedForm>,
    /// If they do, one program with an output for each.
    pub together: Option<Written>,
    /// What is added to the sum, or to its root.
    pub constant: PlannedForm,
    /// The cost has the square root of the sum.
    pub is_a_norm: bool,
    /// The variables in which all residuals are linear together.
    pub linear: Vec<u32>,
    /// Some residuals, taken apart by those variables.
    pub samples: Vec<FitSample>,
}

/// A residual as its weight times a sum: of its offset, and of each linear variable times its *column*. None of those has a linear variable.
#[derive(Clone, Debug)]
pub struct FitSample<Form = PlannedForm> {
    /// It has no variable.
    pub weight: Form,
    /// The sum where all linear variables are zero.
    pub offset: Form,
    /// For each linear variable.
    pub columns: Vec<Form>,
    /// For each column, what that of the sample before must be multiplied by to give it, wherever this is defined.
    pub ratios: Vec<Form>,
}

impl<Form> FitSample<Form> {
    /// The same, with each form in another type.
    pub fn map<New>(&self, mut convert: impl FnMut(&Form) -> New) -> FitSample<New> {
        FitSample {
            weight: convert(&self.weight),
            offset: convert(&self.offset),
            columns: self.columns.iter().map(&mut convert).collect(),
            ratios: self.ratios.iter().map(convert).collect(),
        }
    }
}

/// Constraints that follow from a `forall` over one inequality. Each is that inequality at one value of the bound
/// variables, which the search may move. It has a param in [0, 1] for each variable's place in its range, and then
/// one for a margin by which it is tightened.
#[derive(Clone, Copy, Debug)]
pub struct Cuts {
    /// Its index in [`Plan::formulas`](super::Plan::formulas).
    pub formula: u32,
    /// The number of constraints.
    pub count: u32,
    /// The params of each.
    pub params: u32,
}

impl Cuts {
    /// The number of params of them all.
    pub fn params_of(all: &[Self]) -> usize {
        all.iter().map(|cuts| (cuts.count * cuts.params) as usize).sum()
    }
}
