//! The conditions of a builder.

use super::Expr;
use super::term::Term;
use boxprune_compiler::{Operation, Operator};
use std::ops::{BitAnd, BitOr, Not};

/// A comparison of two [`Expr`]s, or several joined with `&`, `|` and `!`.
///
/// ```
/// use boxprune::{Builder, Solver};
///
/// let builder = Builder::new();
/// let x = builder.var("x", -9..=9);
/// let value = x.above(0).if_else(x.ln(), x + 2);
/// builder.constrain(value.equals(1) | x.equals(5));
/// assert_eq!(Solver::new().solve(&builder.build()?)?.solutions().len(), 3);
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use = "a condition does nothing until `Builder::constrain` gets it"]
pub struct Condition<'b>(pub(super) Term<'b>);

impl<'b> Condition<'b> {
    /// `then` where it holds, and `otherwise` elsewhere. Only the one that is taken must be defined.
    #[track_caller]
    pub fn if_else(self, then: impl Into<Expr<'b>>, otherwise: impl Into<Expr<'b>>) -> Expr<'b> {
        Expr(Term::apply(Operation::If, &[self.0, then.into().0, otherwise.into().0]))
    }
}

impl BitAnd for Condition<'_> {
    type Output = Self;

    #[track_caller]
    fn bitand(self, other: Self) -> Self {
        Self(Term::apply(Operation::Infix(Operator::And), &[self.0, other.0]))
    }
}

impl BitOr for Condition<'_> {
    type Output = Self;

    #[track_caller]
    fn bitor(self, other: Self) -> Self {
        Self(Term::apply(Operation::Infix(Operator::Or), &[self.0, other.0]))
    }
}

impl Not for Condition<'_> {
    type Output = Self;

    #[track_caller]
    fn not(self) -> Self {
        Self(Term::apply(Operation::Not, &[self.0]))
    }
}
