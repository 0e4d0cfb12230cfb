//! The normal forms of functions: roots, powers, exponentials and logarithms by their usual laws, and kinks by the signs of
//! their arguments. Each law need hold only where the function is defined.

use super::algebra::Algebra;
use super::signs::Signs;
use crate::graph::{Id, Node, Number};
use crate::rewrite::{Monomial, Polynomial};
use boxprune_kernel::{Binary, Unary};

/// A larger multiple of an argument, or a root of a higher degree, is an atom of its own.
pub(super) const MOST_MULTIPLE: i64 = 12;
/// Whole numbers are split into these under a root or a logarithm.
const PRIMES: [i64; 6] = [2, 3, 5, 7, 11, 13];

impl Algebra<'_> {
    pub(super) fn unary(&mut self, function: Unary, u: &Polynomial) -> Option<Polynomial> {
        match function {
            Unary::Sqrt => self.rational_power(u, &Number::ratio(1, 2)),
            Unary::Cbrt => self.rational_power(u, &Number::ratio(1, 3)),
            Unary::Exp => self.exponential(u),
            Unary::Ln => self.logarithm(u),
            Unary::Log2 | Unary::Log10 => {
                let base = Number::integer(if function == Unary::Log2 { 2 } else { 10 });
                let (own, of_the_base) =
                    (self.logarithm(u)?, self.logarithm(&Polynomial::constant(base))?);
                self.quotient(&own, &of_the_base)
            }
            Unary::Sinh | Unary::Cosh | Unary::Tanh => {
                let (rising, falling) = (self.exponential(u)?, self.exponential(&u.negated())?);
                let sinh = rising.clone().minus(&falling).scaled(&Number::ratio(1, 2));
                let cosh = rising.minus(&sinh);
                match function {
                    Unary::Sinh => Some(sinh),
                    Unary::Cosh => Some(cosh),
                    _ => self.quotient(&sinh, &cosh),
                }
            }
            Unary::Sin => Some(self.wave(u)?.sin),
            Unary::Cos => Some(self.wave(u)?.cos),
            Unary::Tan => {
                let wave = self.wave(u)?;
                self.quotient(&wave.sin, &wave.cos)
            }
            Unary::Asin | Unary::Atan => self.angle(function, u),
            Unary::Acos => {
                Some(self.times_pi(Number::ratio(1, 2)).minus(&self.angle(Unary::Asin, u)?))
            }
            Unary::Erfc => Some(Polynomial::one().minus(&self.call(Unary::Erf, u))),
            Unary::Abs => Some(match self.signs(u) {
                signs if signs.is_within(Signs::NOT_NEGATIVE) => u.clone(),
                signs if signs.is_within(Signs::NOT_POSITIVE) => u.negated(),
                _ => self.call(function, u),
            }),
            Unary::Sign => Some(match self.signs(u) {
                Signs::POSITIVE => Polynomial::one(),
                Signs::NEGATIVE => Polynomial::one().negated(),
                Signs::ZERO => Polynomial::default(),
                _ => self.call(function, u),
            }),
            _ => Some(self.call(function, u)),
        }
    }

    pub(super) fn binary(
        &mut self,
        function: Binary,
        a: Polynomial,
        b: Polynomial,
    ) -> Option<Polynomial> {
        match function {
            Binary::Min | Binary::Max => {
                let signs = self.signs(&a.clone().minus(&b));
                if signs.is_within(Signs::NOT_NEGATIVE) || signs.is_within(Signs::NOT_POSITIVE) {
                    let a_is_larger = signs.is_within(Signs::NOT_NEGATIVE);
                    return Some(if a_is_larger == (function == Binary::Max) { a } else { b });
                }
            }
            Binary::Pow => {
                if let Some(power) = b.as_constant().and_then(|own| self.rational_power(&a, &own)) {
                    return Some(power);
                } else if self.signs(&a) == Signs::POSITIVE {
                    let logarithm = self.logarithm(&a)?;
                    let exponent = self.times(&b, &logarithm)?;
                    return self.exponential(&exponent);
                } else if a == Polynomial::default() {
                    return Some(a);
                }
            }
            Binary::Atan2 => {}
        }
        let (a, b) = (self.written(&a), self.written(&b));
        let node = self.graph.binary(function, a, b);
        self.form_of_a_new(node)
    }

    pub(super) fn branch(
        &mut self,
        [test, then, otherwise]: [Polynomial; 3],
    ) -> Option<Polynomial> {
        match self.signs(&test) {
            Signs::POSITIVE => Some(then),
            signs if signs.is_within(Signs::NOT_POSITIVE) => Some(otherwise),
            _ => {
                let [test, then, otherwise] = [test, then, otherwise].map(|own| self.written(&own));
                let node = self.graph.branch_on_sign(test, then, otherwise);
                self.form_of_a_new(node)
            }
        }
    }

    /// The graph may have simplified a new choice to one of its operands, which need be no atom.
    fn form_of_a_new(&mut self, id: Id) -> Option<Polynomial> {
        match self.graph[id] {
            Node::Binary(..) | Node::Branch(..) => Some(Polynomial::atom(id)),
            _ => self.form(id),
        }
    }

    /// A function as an atom.
    pub(super) fn call(&mut self, function: Unary, argument: &Polynomial) -> Polynomial {
        let argument = self.written(argument);
        let node = self.graph.unary(function, argument);
        self.atom(node)
    }

    /// The argument of a monomial that is one call of a function.
    pub(super) fn argument_of(&self, function: Unary, monomial: &Monomial) -> Option<Id> {
        match monomial[..] {
            [(atom, 1)] => match self.graph[atom] {
                Node::Unary(own, argument) if own == function => Some(argument),
                _ => None,
            },
            _ => None,
        }
    }

    /// A term of a function's argument, as a multiple of the argument of an atom.
    pub(super) fn as_a_multiple(
        &mut self,
        function: Unary,
        monomial: &Monomial,
        coefficient: &Number,
    ) -> (i64, Polynomial) {
        let key = (function, monomial.clone());
        let mut unit = self.units.get(&key).cloned().unwrap_or_else(|| coefficient.abs());
        let ratio = (coefficient * &unit.reciprocal()).to_ratio();
        let is_small = |&(multiple, parts): &(i64, i64)| {
            multiple.abs() <= MOST_MULTIPLE
                && parts <= if self.is_choosing_units { MOST_MULTIPLE } else { 1 }
        };
        let Some((multiple, parts)) = ratio.filter(is_small) else {
            let sign = if coefficient.is_negative() { -1 } else { 1 };
            return (sign, Polynomial::term(monomial.clone(), coefficient.abs()));
        };
        if self.is_choosing_units {
            unit = &unit * &Number::ratio(1, parts);
            self.units.insert(key, unit.clone());
        }
        (multiple, Polynomial::term(monomial.clone(), unit))
    }

    fn exponential(&mut self, u: &Polynomial) -> Option<Polynomial> {
        let mut product = Polynomial::one();
        for (monomial, coefficient) in &u.0 {
            let base = self.argument_of(Unary::Ln, monomial).and_then(|base| self.form(base));
            let factor = match base.and_then(|base| self.rational_power(&base, coefficient)) {
                Some(power) => power,
                None => {
                    let (multiple, unit) = self.as_a_multiple(Unary::Exp, monomial, coefficient);
                    let atom = self.call(Unary::Exp, &unit);
                    self.power(&atom, multiple)?
                }
            };
            product = self.times(&product, &factor)?;
        }
        Some(product)
    }

    fn logarithm(&mut self, u: &Polynomial) -> Option<Polynomial> {
        let mut sum = Polynomial::default();
        for (factor, exponent) in self.factors(u)? {
            let logarithm =
                match factor.as_monomial().and_then(|own| self.argument_of(Unary::Exp, own)) {
                    Some(argument) => self.form(argument)?,
                    None => self.call(Unary::Ln, &factor),
                };
            sum = sum.plus(&Number::integer(exponent), &logarithm);
        }
        Some(sum)
    }

    /// The base may be negative only under a cube root.
    pub(super) fn rational_power(
        &mut self,
        base: &Polynomial,
        exponent: &Number,
    ) -> Option<Polynomial> {
        let is_small = |&(power, degree): &(i64, i64)| {
            degree <= MOST_MULTIPLE && power.abs() <= MOST_MULTIPLE.pow(2)
        };
        let (power, degree) = exponent.to_ratio().filter(is_small)?;
        if let Some(root) = base.as_constant().and_then(|own| own.root(degree as u32)) {
            return self.power(&Polynomial::constant(root), power);
        }
        let mut product = Polynomial::one();
        for (factor, own) in self.factors(base)? {
            let whole = self.power(&factor, (own * power).div_euclid(degree))?;
            product = self.times(&product, &whole)?;
            let rest = (own * power).rem_euclid(degree);
            if rest > 0 {
                let root = self.root(&factor, degree);
                let root = self.power(&root, rest)?;
                product = self.times(&product, &root)?;
            }
        }
        Some(product)
    }

    fn root(&mut self, radicand: &Polynomial, degree: i64) -> Polynomial {
        let written = self.written(radicand);
        let node = match degree {
            2 => self.graph.unary(Unary::Sqrt, written),
            3 => self.graph.unary(Unary::Cbrt, written),
            _ => {
                let exponent = self.graph.number(Number::ratio(1, degree));
                self.graph.binary(Binary::Pow, written, exponent)
            }
        };
        self.powers.insert(node, (vec![(node, degree as u32)], radicand.clone()));
        self.atom(node)
    }

    /// A polynomial as a product of powers. If there are several, no base is negative.
    fn factors(&mut self, u: &Polynomial) -> Option<Vec<(Polynomial, i64)>> {
        let is_split = u.len() == 1
            && u.atoms().all(|atom| self.signs_by_intervals(atom).is_within(Signs::NOT_NEGATIVE));
        let term =
            u.0.first_key_value().filter(|(_, coefficient)| is_split && !coefficient.is_negative());
        let Some((monomial, (numerator, denominator))) =
            term.and_then(|(own, coefficient)| Some((own, coefficient.to_ratio()?)))
        else {
            return Some(vec![(u.clone(), 1)]);
        };

        let mut factors = Vec::new();
        let whole = |number: i64| Polynomial::constant(Number::integer(number));
        for (mut rest, sign) in [(numerator, 1), (denominator, -1)] {
            for prime in PRIMES {
                let mut exponent = 0;
                while rest % prime == 0 {
                    rest /= prime;
                    exponent += sign;
                }
                factors.extend((exponent != 0).then(|| (whole(prime), exponent)));
            }
            factors.extend((rest > 1).then(|| (whole(rest), sign)));
        }
        for &(atom, exponent) in monomial {
            factors.push(match self.graph[atom] {
                Node::Quotient(_, divisor) => (self.form(divisor)?, -i64::from(exponent)),
                _ => (Polynomial::atom(atom), exponent.into()),
            });
        }
        Some(factors)
    }
}
