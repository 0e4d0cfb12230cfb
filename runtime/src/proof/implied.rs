//! Linear constraints that follow from solved ones. At a degenerate vertex more of them meet than Newton's test can solve, and no box
//! around it lies inside the others.
//!
//! **Theorem.** Where some linear forms are zero, another has the value of its difference from any combination of them. The
//! combination is found in exact fractions, so what cancels is gone.

use super::evaluation::Truth;
use crate::model::{Exact, Form, Instance, Structure};
use boxprune_kernel::program::{Instruction, Register};
use boxprune_kernel::{Faults, Fraction, Interval};
use std::collections::BTreeMap;

/// A form with more variables is not read.
const MOST_VARIABLES: usize = 1_000;

/// Σ factor · variable + constant
#[derive(Clone)]
pub(super) struct Linear {
    terms: BTreeMap<usize, Fraction>,
    constant: Exact,
}

impl Linear {
    fn constant(constant: Exact) -> Self {
        Self { terms: BTreeMap::new(), constant }
    }

    /// A form in which the `settled` variables have their values. `None` unless it is linear then, with small fractions.
    pub fn of(
        form: &Form,
        settled: &dyn Fn(usize) -> Option<Exact>,
        structure: &Structure,
        instance: &Instance,
    ) -> Option<Self> {
        use Instruction::*;
        (form.variables.len() <= MOST_VARIABLES).then_some(())?;
        let one = Fraction::in_lowest_terms(1, 1);
        let zero = || Self::constant(Interval::ZERO.into());
        let constant = |index: u32| {
            Self::constant(Exact::constant(form.constants + index as usize, structure, instance))
        };
        let mut values: Vec<Self> = Vec::new();
        for &instruction in &form.evaluate.table.instructions {
            let at = |register: Register| &values[register as usize];
            let value = match instruction {
                Input(slot) => {
                    let variable = form.slots[slot as usize] as usize;
                    settled(variable).map_or_else(
                        || Self { terms: [(variable, one)].into(), ..zero() },
                        Self::constant,
                    )
                }
                Constant(index) => constant(index),
                Neg(a) => zero().plus(one.negated(), at(a))?,
                Add(a, b) => at(a).clone().plus(one, at(b))?,
                Sub(a, b) => at(a).clone().plus(one.negated(), at(b))?,
                Scale(a, index) => at(a).times(&constant(index))?,
                Mul(a, b) => at(a).times(at(b))?,
                Power(a, exponent) if at(a).terms.is_empty() => {
                    Self::constant(at(a).constant.power(exponent as i32))
                }
                Output(_, root) => return Some(values.swap_remove(root as usize)),
                _ => return None,
            };
            values.push(value);
        }
        None
    }

    /// `self + factor · other`
    fn plus(mut self, factor: Fraction, other: &Self) -> Option<Self> {
        for (&variable, &own) in &other.terms {
            let added = own.times(factor)?;
            let sum = self.terms.remove(&variable).map_or(Some(added), |old| old.plus(added))?;
            self.terms.extend((sum.numerator() != 0).then_some((variable, sum)));
        }
        self.constant = self.constant.plus(other.constant.times(factor.into()));
        Some(self)
    }

    fn times(&self, other: &Self) -> Option<Self> {
        match (self.terms.is_empty(), other.terms.is_empty()) {
            (true, true) => Some(Self::constant(self.constant.times(other.constant))),
            (true, false) => {
                Self::constant(Interval::ZERO.into()).plus(self.constant.fraction?, other)
            }
            (false, true) => other.times(self),
            (false, false) => None,
        }
    }
}

/// Forms that are zero at a root, each with a variable that no later one has.
pub(super) struct Solved(Vec<(usize, Linear)>);

impl Solved {
    /// One whose fractions grow too long is left out.
    pub fn new<'a>(
        forms: impl Iterator<Item = &'a Linear>,
        is_unknown: impl Fn(usize) -> bool,
    ) -> Self {
        let mut forms: Vec<_> = forms.collect();
        forms.sort_by_key(|form| form.terms.len());
        let mut solved = Self(Vec::new());
        for form in forms {
            let Some(rest) = solved.reduced(form) else { continue };
            let pivot = rest.terms.keys().copied().find(|&variable| is_unknown(variable));
            solved.0.extend(pivot.map(|variable| (variable, rest)));
        }
        solved
    }

    fn reduced(&self, form: &Linear) -> Option<Linear> {
        self.0.iter().try_fold(form.clone(), |rest, (pivot, own)| match rest.terms.get(pivot) {
            Some(factor) => {
                let multiple = factor.times(own.terms[pivot].reciprocal()?)?;
                rest.plus(multiple.negated(), own)
            }
            None => Some(rest),
        })
    }

    /// Whether a constraint holds at every point of a box at which these are zero.
    pub fn imply(&self, form: &Form, linear: &Linear, bounds: &[Interval]) -> bool {
        let Some(rest) = self.reduced(linear) else { return false };
        let add = |sum: Exact, (&variable, &factor): (&usize, &Fraction)| {
            sum.plus(Exact::from(bounds[variable]).times(factor.into()))
        };
        let value = rest.terms.iter().fold(rest.constant, add);
        Truth::of(form.relation, value.enclosure, Faults::default()) == Truth::Always
    }
}
