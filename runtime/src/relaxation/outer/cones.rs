//! Two convex functions whose last step is concave: the logarithm of a sum of exponentials, and a norm. Each gets a further row, in
//! which every step is convex.

use super::atom::Operation;
use super::curve::Curve;
use super::lifted::Lifter;
use super::polynomial::{Column, Polynomial, integer};
use boxprune_kernel::{Interval, Unary};

const NOT_NEGATIVE: Interval = Interval::new(0.0, f64::INFINITY);

fn is_a_sum_with_positive_factors(sum: &Polynomial) -> bool {
    sum.0.len() > 1 && sum.0.iter().all(|term| term.1.enclosure.lo() > 0.0)
}

impl Lifter {
    /// If w = ln Σ cⱼ·exp(uⱼ), then Σ cⱼ·exp(uⱼ − w) ≤ 1.
    pub fn describe_a_logarithm(&mut self, logarithm: Column, sum: &Polynomial) {
        if !(is_a_sum_with_positive_factors(sum)
            && sum.0.iter().all(|term| self.is_an_exponential(&term.0)))
        {
            return;
        }
        let mut shares = Polynomial::default();
        for (monomial, factor) in &sum.0 {
            let exponent = self.logarithm(monomial).plus(Polynomial::column(logarithm).negated());
            let exponent = self.column(exponent);
            self.narrow(exponent, -factor.enclosure.ln() - NOT_NEGATIVE);
            let share = self.curve(Curve::Function(Unary::Exp), exponent);
            shares = shares.plus(Polynomial::column(share).scaled(*factor));
        }
        let (terms, constant) = self.linear(shares);
        self.lifted.rows.push((terms, 1.0 - NOT_NEGATIVE - constant));
    }

    /// If w = √(Σ cⱼ·uⱼ²), then Σ cⱼ·zⱼ ≤ w and |uⱼ| ≤ √(zⱼ·w), with zⱼ = uⱼ²/w, or zero where w is. So zⱼ ≤ w/cⱼ.
    pub fn describe_a_root(&mut self, root: Polynomial, sum: &Polynomial) {
        let is_a_square = |monomial: &[_]| {
            matches!(monomial, []) || matches!(monomial, [(_, exponent)] if *exponent == integer(2))
        };
        if !(is_a_sum_with_positive_factors(sum) && sum.0.iter().all(|term| is_a_square(&term.0))) {
            return;
        }
        let root = self.column(root);
        let mut terms = vec![(root, Interval::point(-1.0))];
        for (monomial, factor) in &sum.0 {
            let size = match monomial[..] {
                [(base, _)] => self.curve(Curve::Function(Unary::Abs), base),
                _ => self.define(Operation::Sum(Vec::new(), Interval::point(1.0))),
            };
            let share = self.define(Operation::UpTo(root, 1.0 / factor.enclosure));
            let half = Interval::point(0.5);
            self.describe(size, Operation::AtMostAMean(vec![(root, half), (share, half)]));
            terms.push((share, factor.enclosure));
        }
        self.lifted.rows.push((terms, -NOT_NEGATIVE));
    }
}
