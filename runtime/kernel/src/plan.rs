//! What the compiler hands to the runtime: a model as tables.
//!
//! The macro embeds a plan as bytes. Both ends always have the same version, so the encoding is no
//! stored format.

mod formula;
mod layout;
mod objective;
mod relation;

pub use formula::{BoundVariable, Clause, Findings, Formula, Quantifier};
pub use objective::{Cuts, Fit, FitSample, Objective, Sense};
pub use relation::Relation;

use crate::encoding::Encode;
use crate::program::{Program, Register};
use crate::single::Revision;
use crate::{Fraction, Interpolation, Interval};
use std::collections::BTreeSet;

/// A wider domain counts as unbounded: the compiler makes a far model for it, and the search goes from the inside outward.
pub const VERY_WIDE: f64 = 1e10;

/// What is known at build time of a derivative's sign on the declared domains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Trend {
    Increasing,
    Decreasing,
    Unknown,
}

/// The programs of all expressions that differ only in their variables and constants.
///
/// Each occurrence of a variable has an input slot of its own, so the same programs serve HC4,
/// where all occurrences read one domain, and Mohc, where each gets its own value.
#[derive(Clone, Debug)]
pub struct Shape {
    /// For each slot, the position of its variable in [`PlannedForm::variables`].
    pub slot_variables: Vec<u32>,
    /// The program whose output 0 is the value.
    pub evaluate: u32,
    /// The program whose outputs are the value, the derivative by each variable, and then the
    /// derivative by each slot of `repeated_slots`.
    pub gradient: u32,
    /// The program that narrows the slots to what the target allows: HC4-Revise. Its output 0 is
    /// the value before that.
    pub project: u32,
    /// The slots of the variables that occur more than once, grouped by variable.
    pub repeated_slots: Vec<u32>,
    /// Whether a projection can leave a gap inside a domain.
    pub makes_gaps: bool,
    /// Whether it has only sums and constant multiples.
    pub is_linear: bool,
}

/// An expression that is compared with zero.
#[derive(Clone, Debug)]
pub struct PlannedForm {
    /// Its index in [`Plan::shapes`].
    pub shape: u32,
    /// Its variables, each once. The auxiliary ones follow the model's own in numbering.
    pub variables: Vec<u32>,
    /// For each variable, what is known of the derivative by it.
    pub trends: Vec<Trend>,
    /// Where its constants start in [`Plan::constants`].
    pub constants: u32,
    /// The comparison.
    pub relation: Relation,
    /// The constraint that it stands for, if it stands for one.
    pub constraint: Option<u32>,
}

/// Forms that are joined by `&&` and `||`.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Case {
    Form(PlannedForm),
    All(Vec<Case>),
    Any(Vec<Case>),
}

/// An equation that says that a product is zero.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Its index in [`Plan::constraints`].
    pub constraint: u32,
    /// For each factor, the variable or the auxiliary of each of its parts: one, or two if it is complex. At every solution,
    /// all parts of some factor are zero.
    pub factors: Vec<Vec<u32>>,
}

/// A constraint of the model.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// Its label, or its number.
    pub name: String,
    /// Left side minus right side, in the model's own variables.
    pub form: PlannedForm,
    /// The same, multiplied out, where that differs and is not too large.
    pub distributed: Option<PlannedForm>,
    /// The same as it was written, where that differs and is not too large.
    pub written: Option<Written>,
    /// The same as a sum of monomials, if it is a polynomial equation and not too large. Otherwise none.
    pub monomials: Vec<Monomial>,
    /// Whether it follows from the constraints that do not: it repeats one, or is a linear
    /// combination of equations.
    pub is_redundant: bool,
    /// If it is one of some inequalities that amount to an equation, as `e <= 0` and `e >= 0` do, the first of
    /// them. All of them hold at a root of that one. Only a model with an objective has any.
    pub implicit_equation: Option<u32>,
}

/// (`head` + `tail`) · a constant · powers of variables. Its rational factor has about 32 digits.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Monomial {
    pub head: f64,
    pub tail: Interval,
    /// Its index in [`Plan::constants`], unless it is 1.
    pub constant: Option<u32>,
    /// Variables, each with its exponent.
    pub powers: Vec<(u32, u32)>,
}

/// An expression that is only evaluated, and that seldom.
#[derive(Clone, Debug)]
pub struct Written {
    /// Its output 0 is the value.
    pub program: Program,
    /// The variable of each input slot.
    pub slots: Vec<u32>,
    /// Where its constants start in [`Plan::constants`].
    pub constants: u32,
}

/// A value that is given at run time.
#[derive(Clone, Debug)]
pub struct Param {
    /// Its name.
    pub name: String,
    /// Its array lengths, the outermost first.
    pub dimensions: Vec<u32>,
}

/// The constants that depend on params, computed once for each model value.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// A forward pass with no checks. Its inputs are the params, flattened.
    pub program: Program,
    /// The program's own constants.
    pub constants: Vec<Interval>,
    /// The register of each constant that it computes, and its index in [`Plan::constants`]. The indices rise.
    pub results: Vec<(Register, u32)>,
    /// The constants that every solution needs to be defined: those of the domains, and of the constraints and the
    /// objective as they were written. Any other belongs to something that the compiler has derived, such as a
    /// case, and may be undefined in a model that has solutions.
    pub needed: Vec<Register>,
}

/// The points of an [`Interpolant`](crate::Interpolant).
#[derive(Clone, Debug)]
pub struct Table {
    /// How they are joined.
    pub interpolation: Interpolation,
    /// Where its knots start in [`Tables::entries`]. As many values follow them.
    pub first: u32,
    /// Their number.
    pub knots: u32,
    /// How far from the end of an instance's constants its interpolant starts.
    pub distance: u32,
}

/// What the interpolants are made of, once the params are known.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    /// In the order of their distances.
    pub tables: Vec<Table>,
    /// The knots and the values of all.
    pub entries: Vec<Interval>,
    /// As [`Plan::fractions`], for the entries.
    pub fractions: Vec<(u32, Fraction)>,
    /// Fills in the entries that depend on params.
    pub setup: Setup,
}

/// In the slots of outputs, the abscissas of their matrices are numbered from here.
pub const FIRST_ABSCISSA: u32 = 1 << 29;

/// The values that are enclosed on each reported box.
#[derive(Clone, Debug, Default)]
pub struct Outputs {
    /// With arrays flattened.
    pub names: Vec<String>,
    /// For each name.
    pub values: Vec<Written>,
    /// Square matrices, row by row. Each may use the abscissas of those before it.
    pub matrices: Vec<Vec<Written>>,
    /// The constants of the plan from here on are theirs, or a [`Fit`]'s.
    pub first_constant: u32,
}

/// A compiled model.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The names of the variables, with arrays flattened.
    pub variables: Vec<String>,
    /// The variables that are integers.
    pub integers: Vec<u32>,
    /// The real variables whose two bounds are one number.
    pub fixed: Vec<u32>,
    /// How many variables stand for subexpressions that constraints share.
    pub auxiliaries: u32,
    /// Variables, each with a value to start from, as a point. Only an `.nl` file has some.
    pub initial_values: Vec<(u32, Interval)>,
    /// The params, in declared order.
    pub params: Vec<Param>,
    /// Enclosures of each variable's lower and upper bound, then the constants of all forms.
    pub constants: Vec<Interval>,
    /// The exact values of the constants that are small fractions and no floats, by their indices.
    pub fractions: Vec<(u32, Fraction)>,
    /// Fills in the constants that depend on params.
    pub setup: Setup,
    /// Those of `interp` and `spline`.
    pub tables: Tables,
    /// They play no part in a search.
    pub outputs: Outputs,
    /// The programs of all shapes.
    pub programs: Vec<Program>,
    /// The shapes of all forms.
    pub shapes: Vec<Shape>,
    /// What a solution must satisfy. Proofs use these and the formulas alone.
    pub constraints: Vec<Constraint>,
    /// The constraints that have quantifiers. In a model with no variable, all are here.
    pub formulas: Vec<Formula>,
    /// The variables of their quantifiers.
    pub bound: Vec<BoundVariable>,
    /// What is optimised, if anything is.
    pub objective: Option<Objective>,
    /// What propagation works on: consequences of the constraints, which may use auxiliaries.
    pub reductions: Vec<PlannedForm>,
    /// For each reduction, the auxiliary that it defines, if it is an expression less that auxiliary.
    pub definitions: Vec<Option<u32>>,
    /// Consequences of the constraints that list alternatives, for contraction by their hull.
    pub cases: Vec<Case>,
    /// In the order of their constraints.
    pub choices: Vec<Choice>,
    /// The variables that propagation leaves unbounded, or very wide.
    pub scaled: Vec<u32>,
    /// The model far out. With s the largest of those in size, it has x/s in place of each such x, and
    /// 1/s as one more variable. Each solution with s ≥ 1 gives a solution of it.
    pub far: Option<Box<Plan>>,
    /// A hash of the model's tokens, which no rewriting affects.
    pub fingerprint: u128,
    /// Whether the first release took one of its powers for `pow`, though the exponent may be whole.
    pub has_hidden_whole_exponent: bool,
    /// Whether it has an equation that a tolerance cannot relax: the test of an `if`, or one under a quantifier.
    pub has_rigid_equations: bool,
    /// What the compiler made of the model, for people.
    pub explanation: String,
}

impl Plan {
    /// The cuts of an objective, if there is one.
    pub fn cuts(&self) -> &[Cuts] {
        self.objective.as_ref().map_or(&[], |objective| &objective.cuts)
    }

    /// The number of the constraints that are no cuts.
    pub fn written_constraints(&self) -> usize {
        self.constraints.len() - self.cuts().iter().map(|cuts| cuts.count as usize).sum::<usize>()
    }

    /// The shapes of the reductions.
    pub fn reduction_shapes(&self) -> BTreeSet<u32> {
        self.reductions.iter().map(|form| form.shape).collect()
    }

    /// HC4-Revise of a shape in single precision, if it can have one.
    pub fn revision(&self, shape: u32) -> Option<Revision> {
        let shape = &self.shapes[shape as usize];
        Revision::new(&self.programs[shape.evaluate as usize], &shape.slot_variables)
    }

    /// The plan as bytes.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }

    /// The plan that [`Plan::encode`] wrote. It may panic on any other bytes.
    pub fn decode(mut bytes: &[u8]) -> Self {
        Self::read(&mut bytes)
    }
}
