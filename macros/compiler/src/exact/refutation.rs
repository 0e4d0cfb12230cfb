//! Proves that a condition holds nowhere on the ranges.
//!
//! It goes through the alternatives, and gives each conjunction a *certificate*: products of its inequalities, each times a
//! number that is not negative or a sum of squares, that add up to 0, though one of them is positive. With numbers alone that is
//! Farkas's lemma, and Handelman's (1988). With squares it is Stengle's Positivstellensatz, as Parrilo (2003) searches it.

use super::algebra::Algebra;
use super::conditions::conjuncts;
use super::premises::{Inequality, Premises};
use super::squares::sum_with_squares;
use super::tableau::have_a_contradiction;
use crate::graph::Condition;

/// The most products in a linear program, and the most that get a sum of squares.
const MOST_PRODUCTS: usize = 300;
const MOST_WITH_SQUARES: usize = 80;

/// Which certificates are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Certificates {
    /// Only weighted sums of the inequalities themselves.
    Linear,
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Multipliers {
    Numbers,
    Squares,
}

impl Algebra<'_> {
    pub fn refutes(&mut self, condition: &Condition, certificates: Certificates) -> bool {
        if self.budget.spend(condition.size() as usize).is_none() {
            return false;
        }
        let mut parts = match self.simplified(condition) {
            Condition::Known(holds) => return !holds,
            other => conjuncts(other),
        };
        let comparison = |part: &Condition| match *part {
            Condition::Atom(expr, relation) => Some((expr, relation)),
            _ => None,
        };
        let comparisons: Vec<_> = parts.iter().filter_map(comparison).collect();
        let Some(premises) = Premises::new(self, &comparisons) else { return false };
        let all = [&premises.essential[..], &premises.further].concat();
        if self.contradict(&premises, all.clone()) {
            return true;
        }

        let choices = (0..parts.len()).filter(|&at| matches!(parts[at], Condition::Any(_)));
        let Some(Condition::Any(alternatives)) =
            choices.min_by_key(|&at| parts[at].size()).map(|at| parts.remove(at))
        else {
            return certificates == Certificates::All && self.have_a_certificate(&premises, &all);
        };
        alternatives.into_iter().all(|own| {
            self.refutes(&Condition::all(parts.iter().cloned().chain([own])), certificates)
        })
    }

    /// Tries the cheap kinds first, and the low degrees. No try but the last may take more than half of the budget that is left.
    fn have_a_certificate(&mut self, premises: &Premises, all: &[Inequality]) -> bool {
        let even = premises.degree.max(1).next_multiple_of(2);
        let mut tries = vec![
            (Multipliers::Numbers, all, premises.degree),
            (Multipliers::Squares, &premises.essential, even),
            (Multipliers::Squares, all, even),
            (Multipliers::Numbers, all, premises.degree + 1),
            (Multipliers::Squares, &premises.essential, even + 2),
            (Multipliers::Squares, all, even + 2),
        ];
        tries.dedup_by_key(|(multipliers, inequalities, degree)| {
            (*multipliers, inequalities.len(), *degree)
        });
        let last = tries.len() - 1;
        tries.into_iter().enumerate().any(|(at, (multipliers, inequalities, degree))| {
            let saved = if at == last { 0 } else { self.budget.0 / 2 };
            self.budget.0 -= saved;
            let derived = match multipliers {
                Multipliers::Numbers => {
                    premises.products(self, inequalities, degree, MOST_PRODUCTS)
                }
                Multipliers::Squares => premises
                    .products(self, inequalities, degree, MOST_WITH_SQUARES)
                    .and_then(|products| sum_with_squares(self, &premises.rules, products, degree))
                    .map(|sum| [all, &[sum]].concat()),
            };
            let is_refuted = derived.is_some_and(|own| self.contradict(premises, own));
            self.budget.0 += saved;
            is_refuted
        })
    }

    /// Whether some inequalities that follow from the premises have a linear certificate, with the signs of their monomials.
    fn contradict(&mut self, premises: &Premises, mut inequalities: Vec<Inequality>) -> bool {
        inequalities.extend(premises.monomials.iter().cloned());
        inequalities
            .extend(premises.signed_monomials(inequalities.iter().map(|own| &own.polynomial)));
        have_a_contradiction(&inequalities, &mut self.budget).is_some()
    }
}
