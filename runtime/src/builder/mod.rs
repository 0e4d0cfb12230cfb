//! Models that a program puts together at run time. The builder only records steps: the compiler
//! checks them, as it does a text.

mod condition;
mod domain;
mod expr;
mod functions;
mod lookup;
mod operators;
mod plain;
mod term;

pub use condition::Condition;
pub use domain::Domain;
pub use expr::Expr;

use crate::error::Error;
use crate::model::{Loader, Model, Untyped};
use boxprune_compiler::{Given, NumberSet, Operation, Site, Source, Step};
use boxprune_kernel::plan::{Quantifier, Sense};
use std::cell::RefCell;
use std::panic::Location;
use term::Term;

/// Builds a model whose size or form is known only at run time.
///
/// Its variables are [`Expr`] values, which have the usual operators and can be copied. No method
/// but [`column`](Self::column) fails: [`build`](Self::build) reports the mistakes, each with the file and line of its call.
///
/// ```
/// use boxprune::{Builder, Expr, Solver};
///
/// let resistances = vec![100.0, 220.0, 470.0];
///
/// // A diode in series with each resistor, and 20 mA through all of them together.
/// let builder = Builder::new();
/// let voltage = builder.var("voltage", 0..=50);
/// let current = builder.vars("current", resistances.len(), 0..=1);
/// for (&current, &resistance) in current.iter().zip(&resistances) {
///     builder.constrain(voltage.equals(resistance * current + 0.026 * (1e12 * current + 1).ln()));
/// }
/// builder.constrain(current.iter().sum::<Expr>().equals(0.02));
///
/// let report = Solver::new().solve(&builder.build()?)?;
/// assert!(report.solutions()[0].of(voltage).unwrap().lo() > 1.7);
/// # Ok::<(), boxprune::Error>(())
/// ```
pub struct Builder {
    steps: RefCell<Vec<Step>>,
    /// For each variable of a box, the step that stands for it. A complex one is there twice.
    variables: RefCell<Vec<usize>>,
    origin: Site,
}

impl Builder {
    /// A model with nothing in it.
    #[must_use]
    #[track_caller]
    pub fn new() -> Self {
        Self {
            steps: RefCell::default(),
            variables: RefCell::default(),
            origin: Location::caller(),
        }
    }

    /// A real unknown, such as `var("x", -1.0..=1.0)`, or `var("x", ..)` for the whole line.
    #[track_caller]
    pub fn var<'b>(&'b self, name: &str, domain: impl Domain<'b>) -> Expr<'b> {
        self.unknowns(name, None, NumberSet::Reals, domain)[0]
    }

    /// An array of real unknowns, which reports call `name[0]`, `name[1]` and so on.
    #[track_caller]
    pub fn vars<'b>(&'b self, name: &str, length: usize, domain: impl Domain<'b>) -> Vec<Expr<'b>> {
        self.unknowns(name, Some(length), NumberSet::Reals, domain)
    }

    /// An integer unknown.
    #[track_caller]
    pub fn int<'b>(&'b self, name: &str, domain: impl Domain<'b>) -> Expr<'b> {
        self.unknowns(name, None, NumberSet::Integers, domain)[0]
    }

    /// An array of integer unknowns.
    #[track_caller]
    pub fn ints<'b>(&'b self, name: &str, length: usize, domain: impl Domain<'b>) -> Vec<Expr<'b>> {
        self.unknowns(name, Some(length), NumberSet::Integers, domain)
    }

    /// A complex unknown, with both parts in the domain.
    #[track_caller]
    pub fn complex<'b>(&'b self, name: &str, domain: impl Domain<'b>) -> Expr<'b> {
        self.unknowns(name, None, NumberSet::Complex, domain)[0]
    }

    /// A param, which the [`loader`](Self::loader) can set again and again with no new compilation.
    #[track_caller]
    pub fn param(&self, name: &str) -> Expr<'_> {
        self.expr(Operation::Param(name.to_owned(), None))
    }

    /// An array of params.
    #[track_caller]
    pub fn params(&self, name: &str, length: usize) -> Vec<Expr<'_>> {
        let steps =
            self.declare(Operation::Param(name.to_owned(), Some(length)), &[], Some(length));
        steps.into_iter().map(|step| Expr(Term::Step(self, step))).collect()
    }

    /// A number, with which further arithmetic is exact: `constant(1) / 3` is one third. An
    /// [`Interval`](crate::Interval) is one uncertain number, however often the result is used.
    #[track_caller]
    pub fn constant<'b>(&'b self, value: impl Into<Expr<'b>>) -> Expr<'b> {
        Expr(Term::Step(self, self.step_of(value.into().0, Location::caller())))
    }

    /// The exact value of a decimal such as `"0.1"`, which no `f64` has.
    #[track_caller]
    pub fn decimal(&self, text: &str) -> Expr<'_> {
        let mistake = || {
            Operation::Mistake(
                format!("{text:?} is not a decimal number"),
                "write it as in \"-1.5e-3\"",
            )
        };
        self.expr(Given::decimal(text).map_or_else(mistake, Operation::Number))
    }

    /// Exactly π.
    #[track_caller]
    pub fn pi(&self) -> Expr<'_> {
        self.expr(Operation::Pi)
    }

    /// The imaginary unit.
    #[track_caller]
    pub fn i(&self) -> Expr<'_> {
        self.expr(Operation::ImaginaryUnit)
    }

    /// Makes a condition hold at every solution.
    #[track_caller]
    pub fn constrain(&self, condition: Condition<'_>) {
        self.record(Operation::Require(None), &[condition.0], Location::caller());
    }

    /// The same, with a label that messages and profiles show.
    #[track_caller]
    pub fn constrain_as(&self, label: &str, condition: Condition<'_>) {
        self.record(Operation::Require(Some(label.to_owned())), &[condition.0], Location::caller());
    }

    /// Makes the constraints that `body` adds hold for every value of a variable in a range. Calls nest.
    ///
    /// ```
    /// use boxprune::{Builder, Solver};
    ///
    /// let builder = Builder::new();
    /// let x = builder.var("x", -9..=9);
    /// builder.forall("t", 0..=1, |t| builder.constrain((x - t).abs().at_most(2)));
    /// assert!(Solver::new().solve(&builder.build()?)?.volume().contains(3.0));
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    #[track_caller]
    pub fn forall<'b>(&'b self, name: &str, range: impl Domain<'b>, body: impl FnOnce(Expr<'b>)) {
        self.quantified(Quantifier::ForAll, name, range.bounds(), body);
    }

    /// The same, for at least one value.
    #[track_caller]
    pub fn exists<'b>(&'b self, name: &str, range: impl Domain<'b>, body: impl FnOnce(Expr<'b>)) {
        self.quantified(Quantifier::Exists, name, range.bounds(), body);
    }

    /// Makes the least value of an expression the goal, for [`Solver::optimize`](crate::Solver::optimize).
    #[track_caller]
    pub fn minimize(&self, objective: Expr<'_>) {
        self.record(Operation::Objective(Sense::Minimize), &[objective.0], Location::caller());
    }

    /// The same, for its greatest value.
    #[track_caller]
    pub fn maximize(&self, objective: Expr<'_>) {
        self.record(Operation::Objective(Sense::Maximize), &[objective.0], Location::caller());
    }

    /// Checks and compiles the model as it is now. The builder may go on afterwards.
    ///
    /// # Errors
    /// Every mistake in the model. One with params needs the [`loader`](Self::loader) instead.
    pub fn build(&self) -> Result<Model<Untyped>, Error> {
        self.loader().load()
    }

    /// The model as it is now, for setting its params, reading its warnings or printing it.
    pub fn loader(&self) -> Loader {
        Loader::new(Ok(Source::Recipe { steps: self.steps.borrow().clone(), origin: self.origin }))
    }

    #[track_caller]
    fn quantified<'b>(
        &'b self,
        quantifier: Quantifier,
        name: &str,
        ends: [Expr<'b>; 2],
        body: impl FnOnce(Expr<'b>),
    ) {
        let site = Location::caller();
        let variable =
            self.record(Operation::Bind(quantifier, name.to_owned()), &ends.map(|end| end.0), site);
        body(Expr(Term::Step(self, variable)));
        self.record(Operation::End, &[], site);
    }

    #[track_caller]
    fn unknowns<'b>(
        &'b self,
        name: &str,
        length: Option<usize>,
        set: NumberSet,
        domain: impl Domain<'b>,
    ) -> Vec<Expr<'b>> {
        let bounds = domain.bounds().map(|bound| bound.0);
        let steps =
            self.declare(Operation::Variable(name.to_owned(), length, set), &bounds, length);
        let parts = if set == NumberSet::Complex { 2 } else { 1 };
        self.variables
            .borrow_mut()
            .extend(steps.iter().flat_map(|&step| std::iter::repeat_n(step, parts)));
        steps.into_iter().map(|step| Expr(Term::Step(self, step))).collect()
    }

    /// The step of a single value, or one for each element of an array. An empty array is not declared.
    #[track_caller]
    fn declare(
        &self,
        declaration: Operation,
        bounds: &[Term<'_>],
        length: Option<usize>,
    ) -> Vec<usize> {
        if length == Some(0) {
            return Vec::new();
        }
        let site = Location::caller();
        let whole = self.record(declaration, bounds, site);
        let element =
            |index: usize| self.record(Operation::Element(index), &[Term::Step(self, whole)], site);
        length.map_or_else(|| vec![whole], |length| (0..length).map(element).collect())
    }

    #[track_caller]
    fn expr(&self, operation: Operation) -> Expr<'_> {
        Expr(Term::Step(self, self.record(operation, &[], Location::caller())))
    }
}

impl Default for Builder {
    #[track_caller]
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Builder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Builder")
            .field("variables", &self.variables.borrow().len())
            .finish_non_exhaustive()
    }
}
