//! Takes the dominant power of s = 1/t out of an expression. All of it holds for 0 < t ≤ 1.

use crate::graph::{Graph, Id, Node, Number, Points, Term};
use boxprune_kernel::{Binary, Interpolation, Interval, Part, Unary};
use std::collections::{BTreeSet, HashMap};

/// A constraint of a higher degree is left out.
const MOST_DEGREE: i64 = 1_000;
/// So is one with a sum of more exponentials.
const MOST_RATES: usize = 8;

/// The value `factor · s^degree · exp(rate · s)`.
#[derive(Clone, Copy)]
struct Scaled {
    factor: Id,
    degree: i64,
    rate: Option<Id>,
}

fn power_of_s(factor: Id, degree: i64) -> Scaled {
    Scaled { factor, degree, rate: None }
}

pub struct Scaler<'a> {
    graph: &'a mut Graph,
    scaled: &'a [u32],
    t: Id,
    done: HashMap<Id, Option<Scaled>>,
}

impl<'a> Scaler<'a> {
    /// t is the variable of this index.
    pub fn new(graph: &'a mut Graph, scaled: &'a [u32], t: usize) -> Self {
        Self { t: graph.variable(t), graph, scaled, done: HashMap::new() }
    }

    /// An expression with the sign of this one, wherever that is defined.
    pub fn constraint(&mut self, id: Id) -> Option<Id> {
        Some(self.node(id)?.factor)
    }

    fn node(&mut self, id: Id) -> Option<Scaled> {
        if !self.graph.facts(id).has_variables {
            return Some(power_of_s(id, 0));
        }
        if let Some(&done) = self.done.get(&id) {
            return done;
        }
        let scaled = self.operation(id).filter(|scaled| scaled.degree.abs() <= MOST_DEGREE);
        self.done.insert(id, scaled);
        scaled
    }

    fn operation(&mut self, id: Id) -> Option<Scaled> {
        match *self.graph.shared(id) {
            Node::Variable(index) => Some(power_of_s(id, self.scaled.contains(&index).into())),
            Node::Sum(ref constant, ref terms) => {
                let constant = (constant.clone(), self.graph.number(Number::ONE));
                let terms = terms.iter().chain([&constant]).filter(|(factor, _)| !factor.is_zero());
                let terms = terms.map(|(factor, id)| Some((factor.clone(), self.node(*id)?)));
                let terms = terms.collect::<Option<Vec<_>>>()?;
                self.sum(terms)
            }
            Node::Product(ref factors) => {
                let factors =
                    factors.iter().map(|&id| self.node(id)).collect::<Option<Vec<_>>>()?;
                let factor = self.graph.product(Number::ONE, factors.iter().map(|own| own.factor));
                Some(
                    self.combined(factor, &factors.iter().map(|&own| (1, own)).collect::<Vec<_>>()),
                )
            }
            Node::Quotient(a, b) => {
                let (a, b) = (self.node(a)?, self.node(b)?);
                let factor = self.graph.quotient(a.factor, b.factor);
                Some(self.combined(factor, &[(1, a), (-1, b)]))
            }
            Node::Power(a, exponent) => {
                let a = self.node(a)?;
                let factor = self.graph.power(a.factor, exponent.into());
                Some(self.combined(factor, &[(exponent.into(), a)]))
            }
            Node::Unary(function, a) => {
                let a = self.node(a)?;
                self.unary(function, a)
            }
            Node::Binary(function, a, b) => self.binary(function, a, b),
            Node::Lookup(points, part, a) => {
                let is_a_line =
                    (points.interpolation, part) == (Interpolation::Linear, Part::Derivative(0));
                let argument = self.node(a)?;
                if is_a_line && let Some(enclosure) = self.two_lines_and_a_rest(points, a) {
                    return self.node(enclosure);
                }
                let argument = self.over(argument, 0)?;
                Some(power_of_s(self.graph.lookup(points, part, argument), 0))
            }
            Node::List(_) => None,
            // A factor has the sign of its value.
            Node::Branch(test, a, b) => {
                let test = self.node(test)?;
                let a = self.node(a)?;
                let b = self.node(b)?;
                let degree = a.degree.max(b.degree);
                let (a, b) = (self.over(a, degree)?, self.over(b, degree)?);
                Some(power_of_s(self.graph.branch_on_sign(test.factor, a, b), degree))
            }
            Node::Number(_) | Node::Pi | Node::Uncertain(..) | Node::Param(_) => {
                Some(power_of_s(id, 0))
            }
        }
    }

    /// A broken line is its last slope times max(a, 0), its first times min(a, 0), and a rest that is bounded. The rest is
    /// extreme at a knot or at zero.
    fn two_lines_and_a_rest(&mut self, points: Points, a: Id) -> Option<Id> {
        let graph = &*self.graph;
        let numbers = |list: Id| {
            graph.list(list).iter().map(|&id| graph.as_number(id)).collect::<Option<Vec<_>>>()
        };
        let (knots, values) = (numbers(points.knots)?, numbers(points.values)?);
        let slope = |at: usize| {
            &(values[at + 1] + &-values[at]) * &(knots[at + 1] + &-knots[at]).reciprocal()
        };
        let (first, last) = (&slope(0), &slope(knots.len() - 2));
        let rests = knots.iter().zip(&values).map(|(&knot, &value)| {
            (value + &-&(knot * if knot.is_negative() { first } else { last })).enclosure()
        });
        let at_zero = graph.interpolant(points, Part::Derivative(0))?.range(Interval::ZERO);
        let rest = rests.fold(at_zero, Interval::hull);
        let ends = [rest.lo(), rest.hi()]
            .map(|end| Number::from_float(end).map(|end| self.graph.number(end)));
        let rest = self.graph.uncertain(ends)?;

        let zero = self.graph.number(Number::ZERO);
        let [above, below] =
            [Binary::Max, Binary::Min].map(|side| self.graph.binary(side, a, zero));
        Some(self.graph.sum(
            Number::ZERO,
            [(last.clone(), above), (first.clone(), below), (Number::ONE, rest)],
        ))
    }

    /// A factor, with the degree and the rate of a product of powers.
    fn combined(&mut self, factor: Id, powers: &[(i64, Scaled)]) -> Scaled {
        let rates: Vec<Term> = powers
            .iter()
            .filter_map(|(exponent, own)| Some((Number::integer(*exponent), own.rate?)))
            .collect();
        Scaled {
            factor,
            degree: powers.iter().map(|(exponent, own)| exponent * own.degree).sum(),
            rate: (!rates.is_empty()).then(|| self.graph.sum(Number::ZERO, rates)),
        }
    }

    /// The terms with an exponential are added first, with the largest taken out. The others then set
    /// the degree, since an exponential outgrows any power or falls below it.
    fn sum(&mut self, terms: Vec<(Number, Scaled)>) -> Option<Scaled> {
        let (mut exponentials, mut terms): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|(_, term)| term.rate.is_some());
        let rates = Vec::from_iter(BTreeSet::from_iter(
            exponentials.iter().filter_map(|(_, term)| term.rate),
        ));
        (rates.len() <= MOST_RATES).then_some(())?;
        if let Some(largest) =
            rates.iter().copied().reduce(|a, b| self.graph.binary(Binary::Max, a, b))
        {
            for (_, term) in &mut exponentials {
                term.rate = term.rate.and_then(|own| self.below_the_largest(own, &rates));
            }
            let together =
                Scaled { rate: Some(largest), ..self.over_the_highest_power(exponentials)? };
            if terms.is_empty() {
                return Some(together);
            }
            terms.push((Number::ONE, together));
        }
        self.over_the_highest_power(terms)
    }

    /// own − max(rates), unless that is the only one. Written as a minimum with zero, it is exactly zero
    /// where it should be, which matters once it is divided by t.
    fn below_the_largest(&mut self, own: Id, rates: &[Id]) -> Option<Id> {
        let mut least = self.graph.number(Number::ZERO);
        for &other in rates.iter().filter(|&&other| other != own) {
            let difference = self.graph.difference(own, other);
            least = self.graph.binary(Binary::Min, least, difference);
        }
        (rates.len() > 1).then_some(least)
    }

    fn over_the_highest_power(&mut self, terms: Vec<(Number, Scaled)>) -> Option<Scaled> {
        let degrees =
            terms.iter().filter(|(_, term)| term.rate.is_none()).map(|(_, term)| term.degree);
        let degree = degrees.max().unwrap_or(0);
        let terms =
            terms.into_iter().map(|(factor, term)| Some((factor, self.over(term, degree)?)));
        let terms = terms.collect::<Option<Vec<_>>>()?;
        Some(power_of_s(self.graph.sum(Number::ZERO, terms), degree))
    }

    /// The value divided by s to this degree.
    fn over(&mut self, value: Scaled, degree: i64) -> Option<Id> {
        let excess = value.degree - degree;
        let rest = match value.rate {
            None => self.graph.power(self.t, -excess),
            // s^excess · exp(rate · s) = exp((rate + excess · t·ln s) / t)
            Some(rate) => {
                let terms = [(Number::ONE, rate), (Number::integer(excess), self.t_ln_s()?)];
                let rate = self.graph.sum(Number::ZERO, terms);
                let exponent = self.graph.quotient(rate, self.t);
                self.graph.unary(Unary::Exp, exponent)
            }
        };
        Some(self.graph.product(Number::ONE, [value.factor, rest]))
    }

    /// t·ln s = θ·√t for some θ in [0, 1], since 0 ≤ ln s ≤ √s. That has no 0 · ∞ near t = 0.
    fn t_ln_s(&mut self) -> Option<Id> {
        let ends = [Number::ZERO, Number::ONE].map(|end| Some(self.graph.number(end)));
        let factors = [self.graph.uncertain(ends)?, self.graph.unary(Unary::Sqrt, self.t)];
        Some(self.graph.product(Number::ONE, factors))
    }

    fn exp(&mut self, exponent: Scaled) -> Option<Scaled> {
        if exponent.degree <= 0 || exponent.rate.is_some() {
            let exponent = self.over(exponent, 0)?;
            return Some(power_of_s(self.graph.unary(Unary::Exp, exponent), 0));
        }
        Some(Scaled {
            factor: self.graph.number(Number::ONE),
            degree: 0,
            rate: Some(self.over(exponent, 1)?),
        })
    }

    /// ln(factor · s^degree · exp(rate · s)) = (t·ln factor + degree · t·ln s + rate) · s
    fn ln(&mut self, value: Scaled) -> Option<Scaled> {
        let own = self.graph.unary(Unary::Ln, value.factor);
        if value.degree == 0 && value.rate.is_none() {
            return Some(power_of_s(own, 0));
        }
        let own = self.graph.product(Number::ONE, [self.t, own]);
        let terms = [(Number::ONE, own), (Number::integer(value.degree), self.t_ln_s()?)];
        let terms = terms.into_iter().chain(value.rate.map(|rate| (Number::ONE, rate)));
        Some(power_of_s(self.graph.sum(Number::ZERO, terms), 1))
    }

    /// The value to a rational power, given its factor to that power.
    fn real_power(&mut self, value: Scaled, factor: Id, exponent: &Number) -> Option<Scaled> {
        let exact = &Number::integer(value.degree) * exponent;
        let degree = -&(-&exact).floor();
        let missing = self.graph.number(&degree + &-&exact);
        let rest = match exact.is_integer() {
            true => self.graph.number(Number::ONE),
            false => self.graph.binary(Binary::Pow, self.t, missing),
        };
        Some(Scaled {
            factor: self.graph.product(Number::ONE, [factor, rest]),
            degree: degree.to_integer()?,
            rate: value.rate.map(|rate| self.graph.scaled(exponent.clone(), rate)),
        })
    }

    fn unary(&mut self, function: Unary, a: Scaled) -> Option<Scaled> {
        let of_the_factor = self.graph.unary(function, a.factor);
        let half = Number::integer(2).reciprocal();
        match function {
            Unary::Abs => Some(Scaled { factor: of_the_factor, ..a }),
            Unary::Sqrt => self.real_power(a, of_the_factor, &half),
            Unary::Cbrt => self.real_power(a, of_the_factor, &Number::integer(3).reciprocal()),
            Unary::Exp => self.exp(a),
            Unary::Ln => self.ln(a),
            Unary::Cosh | Unary::Sinh if a.degree > 0 => {
                let negated =
                    Scaled { factor: self.graph.scaled(Number::MINUS_ONE, a.factor), ..a };
                let sign = if function == Unary::Cosh { half.clone() } else { -&half };
                let terms = vec![(half, self.exp(a)?), (sign, self.exp(negated)?)];
                self.sum(terms)
            }
            // This is right for any function, and enough for a bounded one.
            _ => {
                let operand = self.over(a, 0)?;
                Some(power_of_s(self.graph.unary(function, operand), 0))
            }
        }
    }

    fn binary(&mut self, function: Binary, left: Id, right: Id) -> Option<Scaled> {
        let (a, b) = (self.node(left)?, self.node(right)?);
        let is_positive = self.graph.facts(left).enclosure.is_some_and(|base| base.lo() > 0.0);
        match (function, self.graph.as_number(right).cloned()) {
            (Binary::Pow, Some(exponent)) => {
                let factor = self.graph.binary(function, a.factor, right);
                self.real_power(a, factor, &exponent)
            }
            (Binary::Pow, None) if is_positive => {
                let logarithm = self.graph.unary(Unary::Ln, left);
                let factor = self.graph.product(Number::ONE, [logarithm, b.factor]);
                self.exp(Scaled { factor, ..b })
            }
            _ => {
                let degree = if matches!(function, Binary::Min | Binary::Max) {
                    a.degree.max(b.degree)
                } else {
                    0
                };
                let (a, b) = (self.over(a, degree)?, self.over(b, degree)?);
                Some(power_of_s(self.graph.binary(function, a, b), degree))
            }
        }
    }
}
