//! Guesses the simple number that a float stands for.

use crate::graph::{Graph, Id, Node, Number};
use boxprune_kernel::{Interval, Unary};

/// The errors that a float from [`guess`](super::gram::guess) may have, the smallest first.
const ERRORS: [f64; 3] = [1e-8, 1e-5, 2e-3];
/// About this share of all floats is within an error e of a fraction whose denominator is at most √(share / e).
const BY_CHANCE: f64 = 0.02;
/// A number that is not rational counts as so many times less simple.
const IRRATIONAL: f64 = 3.0;

/// The convergents of a continued fraction, each as a numerator and a denominator.
fn convergents(value: f64) -> impl Iterator<Item = (f64, f64)> {
    let (mut older, mut last, mut rest) = ((0.0, 1.0), (1.0, 0.0), value);
    let next = move || {
        let whole = rest.round();
        rest = 1.0 / (rest - whole);
        (older, last) = (last, (whole * last.0 + older.0, whole * last.1 + older.1));
        (last.0.abs() < 1e15 && last.1.abs() < 1e15).then_some(last)
    };
    std::iter::from_fn(next)
}

fn as_number((numerator, denominator): (f64, f64)) -> Number {
    Number::ratio(numerator as i64, denominator as i64)
}

/// The first fraction that is too near to a float for that to be chance, or else one that is roughly as large.
pub fn evident_fraction(value: f64) -> Number {
    let within = |error: f64| convergents(value).find(|(p, q)| (p / q - value).abs() <= error);
    let evident =
        ERRORS.iter().find_map(|&error| within(error).filter(|(_, q)| q * q * error <= BY_CHANCE));
    evident.or_else(|| within(ERRORS[1])).map_or(Number::ZERO, as_number)
}

/// How a number is made of a fraction q.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Rational,
    TimesPi,
    /// ±√|q|, with the sign of q.
    Root,
    Exponential,
    Logarithm,
}

impl Family {
    const ALL: [Self; 5] =
        [Self::Rational, Self::TimesPi, Self::Root, Self::Exponential, Self::Logarithm];

    fn value(self, q: f64) -> f64 {
        match self {
            Self::Rational => q,
            Self::TimesPi => q * std::f64::consts::PI,
            Self::Root => q.abs().sqrt().copysign(q),
            Self::Exponential => q.exp(),
            Self::Logarithm => q.ln(),
        }
    }

    fn fraction(self, value: f64) -> f64 {
        match self {
            Self::Rational => value,
            Self::TimesPi => value / std::f64::consts::PI,
            Self::Root => value * value.abs(),
            Self::Exponential => value.ln(),
            Self::Logarithm => value.exp(),
        }
    }

    fn node(self, graph: &mut Graph, q: Number) -> Id {
        let (factor, function, argument) = match self {
            Self::Rational => return graph.number(q),
            Self::TimesPi => {
                let pi = graph.insert(Node::Pi);
                return graph.scaled(q, pi);
            }
            Self::Root if q.is_negative() => (Number::MINUS_ONE, Unary::Sqrt, q.abs()),
            Self::Root => (Number::ONE, Unary::Sqrt, q),
            Self::Exponential => (Number::ONE, Unary::Exp, q),
            Self::Logarithm => (Number::ONE, Unary::Ln, q),
        };
        let argument = graph.number(argument);
        let call = graph.unary(function, argument);
        graph.scaled(factor, call)
    }
}

/// A constant in an interval around a float that is written with few digits.
pub fn simplest_constant(graph: &mut Graph, value: f64, allowed: Interval) -> Option<Id> {
    let first = |family: Family| {
        let (p, q) = convergents(family.fraction(value))
            .find(|(p, q)| allowed.contains(family.value(p / q)))?;
        let length =
            (p.abs() + q.abs()) * if family == Family::Rational { 1.0 } else { IRRATIONAL };
        Some((length, family, (p, q)))
    };
    let (_, family, fraction) =
        Family::ALL.into_iter().filter_map(first).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(family.node(graph, as_number(fraction)))
}
