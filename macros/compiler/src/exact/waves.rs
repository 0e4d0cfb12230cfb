//! The normal forms of sines and cosines, by the addition formulas, and of their inverses.

use super::algebra::Algebra;
use super::functions::MOST_MULTIPLE;
use super::signs::Signs;
use crate::graph::{Node, Number};
use crate::rewrite::{Monomial, Polynomial};
use boxprune_kernel::Unary;

/// The sine and the cosine of one angle.
pub(super) struct Wave {
    pub sin: Polynomial,
    pub cos: Polynomial,
}

impl Wave {
    fn at_zero() -> Self {
        Self { sin: Polynomial::default(), cos: Polynomial::one() }
    }
}

impl Algebra<'_> {
    pub(super) fn times_pi(&mut self, factor: Number) -> Polynomial {
        Polynomial::term(vec![(self.graph.insert(Node::Pi), 1)], factor)
    }

    pub(super) fn wave(&mut self, angle: &Polynomial) -> Option<Wave> {
        let mut wave = Wave::at_zero();
        for (monomial, coefficient) in &angle.0 {
            for (multiple, step) in self.steps(monomial, coefficient)? {
                let sin = if multiple < 0 { step.sin.negated() } else { step.sin };
                for _ in 0..multiple.abs() {
                    wave = Wave {
                        sin: self
                            .times(&wave.sin, &step.cos)?
                            .plus(&Number::ONE, &self.times(&wave.cos, &sin)?),
                        cos: self.times(&wave.cos, &step.cos)?.minus(&self.times(&wave.sin, &sin)?),
                    };
                }
            }
        }
        Some(wave)
    }

    /// One term of an angle, as multiples of angles whose waves are known.
    fn steps(&mut self, monomial: &Monomial, coefficient: &Number) -> Option<Vec<(i64, Wave)>> {
        let half = Number::ratio(1, 2);
        let is_pi = matches!(monomial[..], [(atom, 1)] if self.graph[atom] == Node::Pi);
        if is_pi && let Some(twelfths) = (coefficient * &Number::integer(12)).to_integer() {
            // π/12 = π/3 − π/4
            let mut half_a_root = |of| {
                Some(
                    self.rational_power(&Polynomial::constant(Number::integer(of)), &half)?
                        .scaled(&half),
                )
            };
            let third = Wave { sin: half_a_root(3)?, cos: half_a_root(1)? };
            let quarter = Wave { sin: half_a_root(2)?, cos: half_a_root(2)? };
            return Some(vec![(twelfths % 6, third), (-twelfths % 8, quarter)]);
        }

        let multiple = coefficient.to_integer().filter(|own| own.abs() <= MOST_MULTIPLE);
        if let Some((multiple, sine)) = multiple.zip(self.argument_of(Unary::Asin, monomial)) {
            let sin = self.form(sine)?;
            let square = Polynomial::one().minus(&self.times(&sin, &sin)?);
            return Some(vec![(multiple, Wave { sin, cos: self.rational_power(&square, &half)? })]);
        }
        if let Some((multiple, tangent)) = multiple.zip(self.argument_of(Unary::Atan, monomial)) {
            let tangent = self.form(tangent)?;
            let square = Polynomial::one().plus(&Number::ONE, &self.times(&tangent, &tangent)?);
            let cos = self.rational_power(&square, &-&half)?;
            return Some(vec![(multiple, Wave { sin: self.times(&tangent, &cos)?, cos })]);
        }

        let (multiple, unit) = self.as_a_multiple(Unary::Sin, monomial, coefficient);
        let wave = Wave { sin: self.call(Unary::Sin, &unit), cos: self.call(Unary::Cos, &unit) };
        if let Some(cosine) = wave.cos.atoms().next() {
            let rest = Polynomial::one().minus(&wave.sin.times(&wave.sin));
            self.powers.insert(cosine, (vec![(cosine, 2)], rest));
        }
        Some(vec![(multiple, wave)])
    }

    /// The arcsine or the arctangent. For a constant, floats suggest a multiple of π/12, and its wave confirms it.
    pub(super) fn angle(&mut self, function: Unary, u: &Polynomial) -> Option<Polynomial> {
        let written = self.written(u);
        let value = self.graph.facts(written).enclosure.map(|own| own.unary(function));
        if let Some(value) = value.filter(|own| !own.is_empty()) {
            let twelfths = (value.mid() * 12.0 / std::f64::consts::PI).round() as i64;
            let angle = self.times_pi(Number::ratio(twelfths.clamp(-6, 6), 12));
            let Wave { sin, cos } = self.wave(&angle)?;
            let expected = if function == Unary::Asin { u.clone() } else { self.times(u, &cos)? };
            if self.signs(&sin.minus(&expected)) == Signs::ZERO {
                return Some(angle);
            }
        }
        Some(self.call(function, u))
    }
}
