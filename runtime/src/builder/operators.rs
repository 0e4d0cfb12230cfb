//! Rust's arithmetic operators on a builder's expressions.

use super::Expr;
use super::term::Term;
use boxprune_compiler::{Operation, Operator};
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::panic::Location;

/// `$left ∘ $right`, by way of `Expr ∘ Expr`.
macro_rules! converted {
    ($trait:ident $method:ident: $([$($generics:tt)*] $left:ty, $right:ty;)*) => {$(
        impl<'b, $($generics)*> $trait<$right> for $left {
            type Output = Expr<'b>;

            #[track_caller]
            fn $method(self, other: $right) -> Expr<'b> {
                Expr::from(self).$method(other)
            }
        }
    )*};
}

macro_rules! operators {
    ($($trait:ident $method:ident, $assign:ident $assign_method:ident => $operator:ident;)*) => {$(
        impl<'b, T: Into<Expr<'b>>> $trait<T> for Expr<'b> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: T) -> Self {
                Self(Term::apply(Operation::Infix(Operator::$operator), &[self.0, other.into().0]))
            }
        }

        impl<'b, T: Into<Expr<'b>>> $assign<T> for Expr<'b> {
            #[track_caller]
            fn $assign_method(&mut self, other: T) {
                *self = (*self).$method(other);
            }
        }

        // With one type of float and one of integer on the left, Rust can infer that of a literal.
        converted! { $trait $method:
            [T: Into<Expr<'b>>] &Expr<'b>, T;
            [] f64, Expr<'b>;
            [] f64, &Expr<'b>;
            [] &f64, Expr<'b>;
            [] &f64, &Expr<'b>;
            [] i32, Expr<'b>;
            [] i32, &Expr<'b>;
        }
    )*};
}

operators! {
    Add add, AddAssign add_assign => Add;
    Sub sub, SubAssign sub_assign => Subtract;
    Mul mul, MulAssign mul_assign => Multiply;
    Div div, DivAssign div_assign => Divide;
}

impl Neg for Expr<'_> {
    type Output = Self;

    #[track_caller]
    fn neg(self) -> Self {
        Self(Term::apply(Operation::Negate, &[self.0]))
    }
}

impl<'b> Neg for &Expr<'b> {
    type Output = Expr<'b>;

    #[track_caller]
    fn neg(self) -> Expr<'b> {
        -*self
    }
}

fn folded<'b>(operator: Operator, items: impl Iterator<Item = Expr<'b>>) -> Option<Expr<'b>> {
    // The caller is the standard library, so an operand's call is the better place for a message.
    items.reduce(|so_far, next| {
        let site = next.0.site().or(so_far.0.site()).unwrap_or(Location::caller());
        Expr(Term::apply_at(Operation::Infix(operator), &[so_far.0, next.0], site))
    })
}

impl<'b, T: Into<Expr<'b>>> Sum<T> for Expr<'b> {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        folded(Operator::Add, terms.map(T::into)).unwrap_or(0.into())
    }
}

impl<'b, T: Into<Expr<'b>>> Product<T> for Expr<'b> {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        folded(Operator::Multiply, factors.map(T::into)).unwrap_or(1.into())
    }
}
