//! The constraints of a plan that have quantifiers.

use super::{Plan, PlannedForm};
use crate::Interval;

/// For how many values of its variables a body must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// `forall`
    ForAll,
    /// `exists`
    Exists,
}

impl Quantifier {
    /// The keyword in a model.
    pub fn name(self) -> &'static str {
        match self {
            Self::ForAll => "forall",
            Self::Exists => "exists",
        }
    }
}

/// A variable of a quantifier.
#[derive(Clone, Debug)]
pub struct BoundVariable {
    /// Its name.
    pub name: String,
    /// Where the enclosures of its range's two ends are in [`Plan::constants`](super::Plan::constants).
    pub ends: u32,
    /// Whether the lower end is known not to be above the upper, whatever the params are.
    pub is_ordered: bool,
    /// The index of a constant that is zero if the params rule its block out. Its range need not exist then.
    pub may_be_reached: u32,
}

/// A part of a [`Formula`].
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Clause {
    /// It is false where it is undefined.
    Atom(PlannedForm),
    All(Vec<Clause>),
    Any(Vec<Clause>),
    /// The number of its first variable, the indices of all in [`Plan::bound`](super::Plan::bound), and its body.
    Quantified(Quantifier, u32, Vec<u32>, Box<Clause>),
}

/// A constraint with quantifiers. It numbers its variables by itself: first the model's, and then those of
/// each quantifier as it is read.
#[derive(Clone, Debug)]
pub struct Formula {
    /// The model's variables that it has.
    pub free: Vec<u32>,
    /// The number of all its variables.
    pub size: u32,
    /// What must hold.
    pub clause: Clause,
    /// What is known of its outermost quantifier.
    pub findings: Findings,
}

/// What the compiler has proved of the *decisive* values of a quantifier: those at which the body is true under `exists`, or false
/// under `forall`. Only a theorem has more than the settled ends.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// For each variable, whether no value at the lower end of its range is decisive, and the same for the upper. It may be empty.
    pub settled_ends: Vec<(bool, bool)>,
    /// It was written as a `forall`, and is now an `exists` over the opposite body. The theorem needs it to be false.
    pub is_negated: bool,
    /// A box that holds a decisive value.
    pub example: Option<Vec<Interval>>,
    /// Boxes that hold none.
    pub holes: Vec<Vec<Interval>>,
    /// A point in no hole at which the sides of a comparison touch. The search is unlikely to get past it.
    pub touching: Option<Vec<Interval>>,
    /// A model in its variables, with the same params, of which each decisive value is a solution.
    pub recast: Option<Box<Plan>>,
}
