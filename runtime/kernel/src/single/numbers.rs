//! A form's constants, converted for the steps of its revision.

use super::sum::{factor_and_reciprocal, padded_constant};
use super::{Bounds, LARGEST, Operation, Revision};
use crate::Interval;

impl Revision {
    /// Appends the *numbers* of a form: its constants, as the steps read them. `None` if one is out of range, or if a factor is
    /// uncertain.
    pub fn numbers(&self, constants: &[Interval], numbers: &mut Vec<f32>) -> Option<()> {
        for &index in &self.constants {
            let constant = Some(constants[index as usize])
                .filter(|own| own.magnitude() <= f64::from(LARGEST))?;
            let Bounds { neg_lo, hi } = Bounds::around(constant);
            numbers.extend([neg_lo, hi]);
        }
        for step in &self.steps {
            let Operation::Sum { constant, ref terms, .. } = step.operation else { continue };
            let constant = match constant {
                Some((index, true)) => -constants[index as usize],
                Some((index, false)) => constants[index as usize],
                None => Interval::ZERO,
            };
            let Bounds { neg_lo, hi } = padded_constant(constant, terms.len())?;
            numbers.extend([neg_lo, hi]);
            for term in self.terms_of(terms) {
                numbers.extend(term.factor.map_or(Some([1.0; 2]), |index| {
                    factor_and_reciprocal(constants[index as usize])
                })?);
            }
        }
        Some(())
    }
}
