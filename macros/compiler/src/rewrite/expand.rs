//! Reads an expression as a polynomial, with like terms collected.

use super::budget::Budget;
use super::polynomial::{Polynomial, weight};
use crate::graph::{Graph, Id, Node, Number};
use std::collections::{BTreeSet, HashMap};

/// The most terms that multiplying out may give.
const MOST_TERMS: usize = 200;
/// The most factors of a monomial.
const MOST_FACTORS: usize = 200;

/// A polynomial, and the atoms met on the way that may be undefined. If one of those cancels, the
/// result must still depend on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Expansion {
    pub polynomial: Polynomial,
    pub partial: BTreeSet<Id>,
}

impl Expansion {
    /// The multiple whose leading coefficient is one. It has the same domain and the same roots.
    pub fn monic(&self) -> Self {
        Self { polynomial: self.polynomial.monic(), partial: self.partial.clone() }
    }
}

/// The sums that are multiplied out where they are factors. The others are atoms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Distribution<'a> {
    None,
    /// All, but these nodes are atoms wherever they stand, in order. They are the parts that an expression uses twice, as z in
    /// z·(1 − z). A factor also cancels against the same divisor then, as in a·(b/a − c).
    AllBut(&'a [Id]),
    All,
}

pub struct Expander<'a> {
    pub graph: &'a mut Graph,
    /// The form to use for a node that becomes an atom.
    pub forms: &'a HashMap<Id, Id>,
    pub distribution: Distribution<'a>,
    /// The work that is left. Without any, nothing is rewritten.
    pub budget: &'a mut Budget,
}

impl Expander<'_> {
    /// `None` if the result would be too large.
    pub fn expand(&mut self, id: Id) -> Option<Expansion> {
        let mut partial = BTreeSet::new();
        let polynomial = self.polynomial(id, &mut partial)?;
        let cancels = matches!(self.distribution, Distribution::AllBut(_));
        Some(Expansion {
            polynomial: if cancels { self.cancelled(polynomial) } else { polynomial },
            partial,
        })
    }

    fn atom(&mut self, id: Id, partial: &mut BTreeSet<Id>) -> Polynomial {
        let (factor, id) = self.graph.as_term(self.forms.get(&id).copied().unwrap_or(id));
        if let Some(number) = self.graph.as_number(id) {
            return Polynomial::constant(&factor * number);
        }
        if self.graph.facts(id).is_partial {
            partial.insert(id);
        }
        Polynomial::term(vec![(id, 1)], factor)
    }

    /// An operand of a product or a power.
    fn factor(&mut self, id: Id, partial: &mut BTreeSet<Id>) -> Option<Polynomial> {
        let is_sum = matches!(self.graph[self.graph.as_term(id).1], Node::Sum(..));
        let is_an_atom = is_sum && self.distribution == Distribution::None;
        if is_an_atom { Some(self.atom(id, partial)) } else { self.polynomial(id, partial) }
    }

    /// Takes each atom that a term has along with its reciprocal out of both.
    fn cancelled(&self, polynomial: Polynomial) -> Polynomial {
        let mut shorter = Polynomial::default();
        for (mut monomial, factor) in polynomial.0 {
            for below in 0..monomial.len() {
                let Node::Quotient(one, divisor) = self.graph[monomial[below].0] else { continue };
                let above = monomial.iter().position(|own| own.0 == divisor);
                if let Some(above) =
                    above.filter(|_| self.graph.as_number(one).is_some_and(Number::is_one))
                {
                    let common = monomial[above].1.min(monomial[below].1);
                    monomial[above].1 -= common;
                    monomial[below].1 -= common;
                }
            }
            monomial.retain(|own| own.1 > 0);
            shorter.add_term(monomial, factor);
        }
        shorter
    }

    fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        (a.len() * b.len() <= 4 * MOST_TERMS).then_some(())?;
        self.budget.spend((a.weight() * b.len()).max(a.len() * b.weight()))?;
        Some(a.times(b)).filter(|product| {
            product.len() <= MOST_TERMS.max(a.len()).max(b.len()) && product.is_tame()
        })
    }

    fn polynomial(&mut self, id: Id, partial: &mut BTreeSet<Id>) -> Option<Polynomial> {
        self.budget.spend(1)?;
        let is_shared = matches!(self.distribution, Distribution::AllBut(shared) if shared.binary_search(&id).is_ok());
        if !self.graph.facts(id).has_variables || is_shared || self.graph.kept_whole.contains(&id) {
            return Some(self.atom(id, partial));
        }
        match *self.graph.shared(id) {
            Node::Sum(ref constant, ref terms) => {
                let mut sum = Polynomial::constant(constant.clone());
                for (factor, term) in terms {
                    let term = self.polynomial(*term, partial)?;
                    self.budget.spend(term.weight().max(term.len() * weight(factor)))?;
                    sum = sum.plus(factor, &term);
                }
                Some(sum).filter(Polynomial::is_tame)
            }
            Node::Product(ref factors) if factors.len() <= MOST_FACTORS => {
                factors.iter().try_fold(Polynomial::constant(Number::ONE), |product, &factor| {
                    let factor = self.factor(factor, partial)?;
                    self.product(&product, &factor)
                })
            }
            Node::Power(base, exponent) => {
                let base = self.factor(base, partial)?;
                (0..exponent.ilog2()).rev().try_fold(base.clone(), |power, bit| {
                    let square = self.product(&power, &power)?;
                    if exponent >> bit & 1 == 1 {
                        self.product(&square, &base)
                    } else {
                        Some(square)
                    }
                })
            }
            // As a product with 1/divisor, so that terms over one divisor can be gathered.
            Node::Quotient(dividend, divisor) => {
                let one = self.graph.number(Number::ONE);
                let divisor = self.forms.get(&divisor).copied().unwrap_or(divisor);
                // 1/(c·rᵏ) is a power of 1/r, so that the terms of one pole can be gathered too.
                let (factor, power) = self.graph.as_term(divisor);
                let (factor, divisor, exponent) = match self.graph[power] {
                    Node::Power(base, exponent) if !factor.is_zero() => {
                        (factor.reciprocal(), base, exponent)
                    }
                    _ => (Number::ONE, divisor, 1),
                };
                let reciprocal = self.graph.quotient(one, divisor);
                if self.graph.facts(reciprocal).is_partial {
                    partial.insert(reciprocal);
                }
                let reciprocal = self
                    .graph
                    .as_number(reciprocal)
                    .cloned()
                    .filter(|_| exponent == 1)
                    .map_or_else(
                        || Polynomial::term(vec![(reciprocal, exponent)], factor),
                        Polynomial::constant,
                    );
                let dividend = self.factor(dividend, partial)?;
                self.product(&dividend, &reciprocal)
            }
            _ => Some(self.atom(id, partial)),
        }
    }
}
