//! Polynomials of low degree in one variable, with interval coefficients.

use crate::model::{Form, Instance};
use boxprune_kernel::program::Instruction;
use boxprune_kernel::{Arithmetic, Interval, Intervals, Lanes};

/// One more than the highest degree.
const MOST_TERMS: usize = 9;

#[derive(Clone, Copy)]
pub(super) struct Polynomial {
    /// The lowest first. Those from `terms` on are zero.
    coefficients: [Interval; MOST_TERMS],
    pub terms: usize,
}

impl Polynomial {
    pub fn constant(value: Interval) -> Self {
        let mut coefficients = [Interval::ZERO; MOST_TERMS];
        coefficients[0] = value;
        Self { coefficients, terms: 1 }
    }

    pub fn line(at_zero: Interval, slope: Interval) -> Self {
        let mut line = Self { terms: 2, ..Self::constant(at_zero) };
        line.coefficients[1] = slope;
        line
    }

    /// A form as a polynomial in the variable for which `domain` gives `None`, if it is one of low
    /// degree that is surely defined. `registers` is scratch space.
    pub fn of(
        form: &Form,
        instance: &Instance,
        domain: &dyn Fn(u32) -> Option<Interval>,
        registers: &mut Vec<Self>,
    ) -> Option<Self> {
        use Instruction::*;
        let constant =
            |index: u32| Self::constant(instance.constants[form.constants + index as usize]);
        registers.clear();
        for &instruction in &form.evaluate.table.instructions {
            let at = |register: u32| &registers[register as usize];
            let next = match instruction {
                Input(slot) => domain(form.slots[slot as usize])
                    .map_or(Self::line(Interval::ZERO, Interval::point(1.0)), Self::constant),
                Constant(index) => constant(index),
                Neg(a) => at(a).negated(),
                Add(a, b) => at(a).plus(at(b)),
                Sub(a, b) => at(a).plus(&at(b).negated()),
                Mul(a, b) => at(a).times(at(b))?,
                Scale(a, index) => at(a).times(&constant(index))?,
                Power(a, exponent) => match at(a).as_constant() {
                    Some(base) => Self::constant(base.powi(exponent as i32)),
                    None => (1..exponent).try_fold(*at(a), |power, _| power.times(at(a)))?,
                },
                Unary(function, a) if function.is_smooth() => {
                    Self::constant(at(a).as_constant()?.unary(function))
                }
                Output(_, root) => return Some(*at(root)),
                _ => return None,
            };
            registers.push(next);
        }
        None
    }

    fn as_constant(&self) -> Option<Interval> {
        (self.terms == 1).then_some(self.coefficients[0])
    }

    fn negated(&self) -> Self {
        Self { coefficients: self.coefficients.map(|coefficient| -coefficient), ..*self }
    }

    fn plus(&self, other: &Self) -> Self {
        let mut sum = Self { terms: self.terms.max(other.terms), ..*self };
        for degree in 0..sum.terms {
            sum.coefficients[degree] = self.coefficients[degree] + other.coefficients[degree];
        }
        sum
    }

    /// `None` if the degree is too high.
    fn times(&self, other: &Self) -> Option<Self> {
        let terms = Some(self.terms + other.terms - 1).filter(|&terms| terms <= MOST_TERMS)?;
        let mut coefficients = [Interval::ZERO; MOST_TERMS];
        for i in 0..self.terms {
            for j in 0..other.terms {
                coefficients[i + j] =
                    coefficients[i + j] + self.coefficients[i] * other.coefficients[j];
            }
        }
        Some(Self { coefficients, terms })
    }

    /// The value Σ cₖ·xᵏ and the derivative Σ k·cₖ·xᵏ⁻¹. Unlike Horner's form, powers know their sign.
    #[inline(always)]
    pub fn evaluate<L: Lanes>(&self, x: Intervals<L>) -> [Intervals<L>; 2] {
        let mut value = Intervals::splat(self.coefficients[0]);
        let mut slope = Intervals::splat(Interval::ZERO);
        let mut lower_power = Intervals::splat(Interval::point(1.0));
        for degree in 1..self.terms {
            let coefficient = Intervals::splat(self.coefficients[degree]);
            let power = x.power(degree as u32);
            value = value + coefficient.mul(power);
            slope = slope + coefficient.mul(lower_power).times(L::splat(degree as f64));
            lower_power = power;
        }
        [value, slope]
    }
}
