//! The *normal form* of an expression: a polynomial with rational coefficients, in *atoms*. An atom is a variable, a param, or
//! a function that cannot be multiplied out, such as sin x or √2. An atom that is a quotient is a *reciprocal*, such as 1/(x + 1).
//!
//! **At each point of the ranges where an expression is defined, so are the atoms of its form, and the two have the same value.**
//! Equal expressions mostly get equal forms, but nothing rests on that. A method returns `None` when its budget has run out.

use super::enclosures::Enclosures;
use super::signs::Signs;
use crate::graph::{AtKinks, Graph, Id, Node, Number};
use crate::rewrite::{Budget, Monomial, Polynomial, divide, weight};
use boxprune_kernel::{Interval, Unary};
use std::collections::{BTreeSet, HashMap};

/// A product of so many terms is not multiplied out, so that one long expression leaves some budget for the others.
const MOST_TERMS: usize = 20_000;

/// A variable, with the ends of its range. `None` is infinite.
#[derive(Clone, Copy)]
pub struct Range {
    pub variable: Id,
    pub ends: [Option<Id>; 2],
}

impl Range {
    /// An interval that holds it.
    pub fn outer(&self, graph: &Graph) -> Interval {
        let enclosure = |end: Option<Id>| graph.facts(end?).enclosure.filter(|own| !own.is_empty());
        let [lo, hi] = self.ends.map(|end| enclosure(end).unwrap_or(Interval::ENTIRE));
        Interval::new(lo.lo(), hi.hi())
    }
}

/// An equation, as a monomial and what takes its place.
pub type Rule = (Monomial, Polynomial);

/// The forms of nodes, with constants in place of some variables.
#[derive(Default)]
pub struct Forms(HashMap<Id, Option<Polynomial>>);

pub struct Algebra<'g> {
    pub graph: &'g mut Graph,
    pub budget: Budget,
    pub ranges: Vec<Range>,
    on_the_ranges: Enclosures,
    forms: Forms,
    /// The rule for a power of an atom, such as cos² x = 1 − sin² x.
    pub(super) powers: HashMap<Id, Rule>,
    /// For the sine and the exponential, and a monomial m: the u for which all their arguments have whole multiples of u·m.
    pub(super) units: HashMap<(Unary, Monomial), Number>,
    /// In a first pass over the expressions, each argument may still make its unit smaller. The forms of that pass are thrown away.
    pub(super) is_choosing_units: bool,
}

impl<'g> Algebra<'g> {
    /// The atoms are chosen to suit `exprs`.
    pub fn new(graph: &'g mut Graph, ranges: Vec<Range>, exprs: &[Id], budget: Budget) -> Self {
        let mut algebra = Self {
            on_the_ranges: Enclosures::on(
                ranges.iter().map(|own| (own.variable, own.outer(graph))),
            ),
            graph,
            budget,
            ranges,
            forms: Forms::default(),
            powers: HashMap::new(),
            units: HashMap::new(),
            is_choosing_units: true,
        };
        for &expr in exprs {
            algebra.form(expr);
        }
        algebra.is_choosing_units = false;
        if !algebra.units.is_empty() {
            algebra.forms = Forms::default();
        }
        algebra
    }

    pub fn form(&mut self, expr: Id) -> Option<Polynomial> {
        if !self.forms.0.contains_key(&expr) {
            let form = self.new_form(expr).filter(Polynomial::is_tame);
            self.forms.0.insert(expr, form);
        }
        let form = self.forms.0[&expr].clone()?;
        self.budget.spend(form.len())?;
        Some(form)
    }

    fn new_form(&mut self, id: Id) -> Option<Polynomial> {
        self.budget.spend(1)?;
        match *self.graph.shared(id) {
            Node::Number(_)
            | Node::Pi
            | Node::Uncertain(..)
            | Node::Param(_)
            | Node::Variable(_) => Some(self.atom(id)),
            Node::Sum(ref constant, ref terms) => {
                let mut terms = terms.iter().filter(|(factor, _)| !factor.is_zero());
                terms.try_fold(Polynomial::constant(constant.clone()), |sum, (factor, term)| {
                    Some(sum.plus(factor, &self.form(*term)?))
                })
            }
            Node::Product(ref factors) => {
                factors.iter().try_fold(Polynomial::one(), |product, &factor| {
                    let factor = self.form(factor)?;
                    self.times(&product, &factor)
                })
            }
            Node::Quotient(a, b) => {
                let (dividend, divisor) = (self.form(a)?, self.form(b)?);
                self.quotient(&dividend, &divisor)
            }
            Node::Power(base, exponent) => {
                let base = self.form(base)?;
                self.power(&base, exponent.into())
            }
            Node::Unary(function, a) => {
                let argument = self.form(a)?;
                self.unary(function, &argument)
            }
            Node::Binary(function, a, b) => {
                let (a, b) = (self.form(a)?, self.form(b)?);
                self.binary(function, a, b)
            }
            Node::Branch(test, a, b) => {
                let operands = [self.form(test)?, self.form(a)?, self.form(b)?];
                self.branch(operands)
            }
            Node::Lookup(points, part, a) => {
                let argument = self.form(a).map(|own| self.written(&own))?;
                let lookup = self.graph.lookup(points, part, argument);
                Some(self.atom(lookup))
            }
            Node::List(_) => None,
        }
    }

    /// Prepares to put constants in place of some variables.
    pub fn forms_with(&mut self, values: impl IntoIterator<Item = (Id, Id)>) -> Forms {
        Forms(values.into_iter().map(|(variable, value)| (variable, self.form(value))).collect())
    }

    /// The form of an expression with those constants.
    pub fn form_at(&mut self, expr: Id, forms: &mut Forms) -> Option<Polynomial> {
        std::mem::swap(&mut self.forms, forms);
        let form = self.form(expr);
        std::mem::swap(&mut self.forms, forms);
        form
    }

    /// The graph may have folded a new node to a number.
    pub(super) fn atom(&self, id: Id) -> Polynomial {
        self.graph.as_number(id).cloned().map_or_else(|| Polynomial::atom(id), Polynomial::constant)
    }

    /// A polynomial as a node. Equal ones give the same.
    pub fn written(&mut self, polynomial: &Polynomial) -> Id {
        let graph = &mut *self.graph;
        let mut terms = Vec::new();
        for (monomial, coefficient) in &polynomial.0 {
            let powers: Vec<_> =
                monomial.iter().map(|&(atom, power)| graph.power(atom, power.into())).collect();
            terms.push((coefficient.clone(), graph.product(Number::ONE, powers)));
        }
        graph.sum(Number::ZERO, terms)
    }

    pub fn times(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        self.times_under(a, b, &[])
    }

    /// The product, at the points where some rules hold.
    pub fn times_under(
        &mut self,
        a: &Polynomial,
        b: &Polynomial,
        rules: &[Rule],
    ) -> Option<Polynomial> {
        if a.len() * b.len() > MOST_TERMS {
            return None;
        }
        self.budget.spend(a.weight() * b.len() + b.weight() * a.len())?;
        let mut open = a.times(b);
        let mut reduced = Polynomial::default();
        while let Some((monomial, coefficient)) = open.0.pop_last() {
            let own = monomial.iter().filter_map(|(atom, _)| self.powers.get(atom));
            match own.chain(rules).find_map(|(lead, rest)| Some((divide(&monomial, lead)?, rest))) {
                Some((quotient, rest)) => {
                    self.budget.spend(1 + rest.weight() + weight(&coefficient) * rest.len())?;
                    open.add_multiple(&coefficient, &quotient, rest);
                }
                None => reduced.add_term(monomial, coefficient),
            }
        }
        reduced.is_tame().then_some(reduced)
    }

    /// With a negative exponent, it holds where the base is not zero.
    pub fn power(&mut self, base: &Polynomial, exponent: i64) -> Option<Polynomial> {
        match exponent {
            ..0 => {
                let reciprocal = self.reciprocal(base)?;
                self.power(&reciprocal, -exponent)
            }
            0 => Some(Polynomial::one()),
            1 => Some(base.clone()),
            _ => {
                let half = self.power(base, exponent / 2)?;
                let square = self.times(&half, &half)?;
                if exponent % 2 == 0 { Some(square) } else { self.times(&square, base) }
            }
        }
    }

    pub(super) fn quotient(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
    ) -> Option<Polynomial> {
        let reciprocal = self.reciprocal(divisor)?;
        self.times(dividend, &reciprocal)
    }

    fn reciprocal(&mut self, divisor: &Polynomial) -> Option<Polynomial> {
        let (monomial, last) = divisor.0.last_key_value()?;
        let factors = match divisor.len() {
            1 => monomial.clone(),
            _ => vec![(self.written(&divisor.monic()), 1)],
        };
        let mut product = Polynomial::constant(last.reciprocal());
        for (factor, exponent) in factors {
            let reciprocal = match self.graph[factor] {
                Node::Quotient(_, inner) => self.form(inner)?,
                _ => {
                    let one = self.graph.number(Number::ONE);
                    let quotient = self.graph.quotient(one, factor);
                    self.atom(quotient)
                }
            };
            let power = self.power(&reciprocal, exponent.into())?;
            product = self.times(&product, &power)?;
        }
        Some(product)
    }

    /// A polynomial with the same sign, and no reciprocal among its atoms.
    pub fn numerator(&mut self, mut polynomial: Polynomial) -> Option<Polynomial> {
        loop {
            // A divisor has only atoms that are older than its reciprocal, so the newest never comes back.
            let divisor_of = |atom: Id| match self.graph[atom] {
                Node::Quotient(_, divisor) => Some((atom, divisor)),
                _ => None,
            };
            let Some((reciprocal, divisor)) = polynomial.atoms().filter_map(divisor_of).max()
            else {
                return Some(polynomial);
            };
            let signs = self.signs_by_intervals(divisor);
            let divisor = self.form(divisor)?;

            // Horner's rule multiplies it by the divisor to its degree in the reciprocal.
            let coefficients = polynomial.coefficients_of(reciprocal);
            polynomial = Polynomial::default();
            for coefficient in &coefficients {
                polynomial = self.times(&polynomial, &divisor)?.plus(&Number::ONE, coefficient);
            }
            let degree = coefficients.len() - 1;
            let is_an_odd_power = degree % 2 == 1;
            if is_an_odd_power && signs.is_within(Signs::NOT_POSITIVE) {
                polynomial = polynomial.negated();
            } else if is_an_odd_power && !signs.is_within(Signs::NOT_NEGATIVE) {
                polynomial = self.times(&polynomial, &divisor)?;
            }
        }
    }

    /// It holds where the polynomial [is smooth](Enclosures::is_smooth).
    pub fn derivative(&mut self, polynomial: &Polynomial, variable: Id) -> Option<Polynomial> {
        let mut derivative = Polynomial::default();
        for atom in BTreeSet::from_iter(polynomial.atoms()) {
            self.budget.spend(4 * self.graph.length(atom))?;
            let slopes =
                self.graph.derivatives(&[atom], &[variable], AtKinks::Ignored, u64::MAX).ok()?;
            let slope = self.form(slopes[0][0])?;
            derivative = derivative
                .plus(&Number::ONE, &self.times(&polynomial.derivative_by(atom), &slope)?);
        }
        Some(derivative)
    }

    pub fn enclosure(&mut self, expr: Id) -> Interval {
        self.on_the_ranges.of(self.graph, expr)
    }

    pub fn signs_by_intervals(&mut self, expr: Id) -> Signs {
        Signs::of_interval(self.enclosure(expr))
    }

    /// The signs that a polynomial may have on the ranges.
    pub fn signs(&mut self, polynomial: &Polynomial) -> Signs {
        let numerator = self.numerator(polynomial.clone());
        let of_one = |own: &Polynomial| match own.as_constant() {
            Some(number) => Signs::of_number(&number),
            None => Signs::of_interval(self.on_the_ranges.of_polynomial(self.graph, own)),
        };
        let different = numerator.as_ref().filter(|own| *own != polynomial);
        different.into_iter().chain([polynomial]).map(of_one).fold(Signs::ANY, |all, own| all & own)
    }

    /// The same for an expression, where it is defined.
    pub fn signs_of(&mut self, expr: Id) -> Signs {
        self.signs_by_intervals(expr) & self.form(expr).map_or(Signs::ANY, |form| self.signs(&form))
    }

    /// The same with constants in place of some variables.
    pub fn signs_at(&mut self, expr: Id, forms: &mut Forms) -> Signs {
        self.signs_by_intervals(expr)
            & self.form_at(expr, forms).map_or(Signs::ANY, |form| self.signs(&form))
    }
}
