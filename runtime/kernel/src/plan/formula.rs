//! The constraints of a plan that have quantifiers.

use super::PlannedForm;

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
}
