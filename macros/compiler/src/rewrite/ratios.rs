//! Removes a variable that several equations have as a factor of all but their constant.
//!
//! From x·f = a and x·g = b, with numbers a and b that are not zero, x is not zero either. So b·f = a·g,
//! which has a lower degree. That is what substituting x = a/f would give, without the division.

use super::polynomial::{Monomial, Polynomial, divide};
use crate::graph::{Id, Number};

/// The equations must be polynomials in the variables.
pub fn ratios(equations: &[&Polynomial]) -> Vec<Polynomial> {
    let mut reciprocals: Vec<_> = equations.iter().flat_map(|equation| solved(equation)).collect();
    reciprocals.sort_by_key(|(variable, reciprocal)| (*variable, reciprocal.len()));

    let mut found = Vec::new();
    for alike in reciprocals.chunk_by(|a, b| a.0 == b.0) {
        for (_, other) in &alike[1..] {
            found.push(other.clone().plus(&Number::MINUS_ONE, &alike[0].1));
        }
    }
    found.truncate(equations.len());
    found
}

/// Each variable x and polynomial r for which the equation is a multiple of x·r − 1.
fn solved(equation: &Polynomial) -> Vec<(Id, Polynomial)> {
    let Some(constant) = equation.0.get(&Monomial::new()) else { return Vec::new() };
    let scale = -&constant.reciprocal();
    let terms = equation.0.iter().filter(|(monomial, _)| !monomial.is_empty());
    let solved_for = |&(variable, _): &(Id, u32)| {
        let divided = |(monomial, coefficient): (&Monomial, &Number)| {
            Some((divide(monomial, &vec![(variable, 1)])?, coefficient * &scale))
        };
        Some((variable, Polynomial::of(terms.clone().map(divided).collect::<Option<Vec<_>>>()?)))
    };
    terms.clone().take(1).flat_map(|(first, _)| first).filter_map(solved_for).collect()
}
