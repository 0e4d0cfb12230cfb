//! What a plan optimises.

use super::PlannedForm;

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
