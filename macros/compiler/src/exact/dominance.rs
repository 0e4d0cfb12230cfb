//! The sign near zero of a polynomial in h whose coefficients are intervals.
//!
//! Let cᵢ·hᵢ^dᵢ be the lowest power of hᵢ alone, and let all of those be positive. Another term c·h^α has the *weight*
//! w = Σ αᵢ/dᵢ. If w ≥ 1 and |hᵢ| ≤ rᵢ, the inequality of the arithmetic and the geometric mean gives
//!
//! ```text
//! |h^α| ≤ Π rᵢ^(αᵢ·(1 − 1/w)) · Σ αᵢ/(dᵢ·w) · |hᵢ|^dᵢ.
//! ```
//!
//! A variable with no such power adds nothing to the weight, and its whole power is bounded by its radius.
//! So each such term takes a part of the lowest powers. The polynomial is positive if what is left of them is, where the squares
//! and their products count together as a quadratic form.

use super::signs::Signs;
use boxprune_kernel::{Binary, Interval};

/// The exponent of each hᵢ, and the coefficient.
pub type Term = (Vec<u32>, Interval);

/// The values of one hᵢ.
#[derive(Clone, Copy)]
pub struct Offset {
    pub radius: f64,
    pub signs: Signs,
}

/// A multiple of every exponent up to 16.
const COMMON_MULTIPLE: u32 = 720_720;
pub const HIGHEST_ORDER: u32 = 16;

/// The signs that it may have where h is not zero.
pub fn signs_around_zero(terms: &[Term], offsets: &[Offset]) -> Signs {
    let negated: Vec<_> = terms.iter().map(|(exponents, own)| (exponents.clone(), -*own)).collect();
    let from_below = |terms: &[Term]| lower_sign(terms, offsets).unwrap_or(Signs::ANY);
    from_below(terms) & -from_below(&negated)
}

/// Whether it is positive, or not negative.
fn lower_sign(terms: &[Term], offsets: &[Offset]) -> Option<Signs> {
    let is_harmless = |(exponents, coefficient): &Term| {
        let powers =
            exponents.iter().zip(offsets).map(|(&power, offset)| offset.signs.power(power));
        powers
            .fold(Signs::of_interval(*coefficient), |all, own| all * own)
            .is_within(Signs::NOT_NEGATIVE)
    };
    let order = |term: &Term| term.0.iter().sum::<u32>();
    let lowest_power = |at: usize| {
        let alone = terms.iter().filter(|term| term.0[at] > 0 && term.0[at] == order(term));
        alone
            .min_by_key(|term| order(term))
            .filter(|term| is_harmless(term) && !term.1.contains(0.0))
    };
    let lowest: Vec<_> = (0..offsets.len()).map(lowest_power).collect();
    let degrees: Vec<_> = lowest.iter().map(|term| term.map(order)).collect();

    // The diagonal has what is left of each lowest power. A variable without one takes no part.
    let mut matrix = vec![vec![Interval::ZERO; offsets.len()]; offsets.len()];
    for (at, term) in lowest.iter().enumerate() {
        matrix[at][at] = term.map_or(Interval::point(1.0), |own| own.1.abs());
    }
    for term @ (exponents, coefficient) in terms.iter().filter(|term| !is_harmless(term)) {
        let used: Vec<_> = (0..offsets.len()).filter(|&at| exponents[at] > 0).collect();
        if let [i, j] = used[..]
            && order(term) == 2
            && [degrees[i], degrees[j]] == [Some(2); 2]
        {
            matrix[i][j] = *coefficient / 2.0;
            matrix[j][i] = matrix[i][j];
            continue;
        }

        let part =
            |at: usize| degrees[at].map_or(0, |degree| exponents[at] * (COMMON_MULTIPLE / degree));
        let weight = Some(used.iter().map(|&at| part(at)).sum::<u32>())
            .filter(|&own| own >= COMMON_MULTIPLE)?;
        let share = |part: u32| Interval::point(part.into()) / f64::from(weight);
        let mut size = Interval::new(0.0, coefficient.magnitude());
        for &at in &used {
            let spare =
                degrees[at].map_or(Interval::point(1.0), |_| share(weight - COMMON_MULTIPLE));
            size = size
                * Interval::point(offsets[at].radius)
                    .binary(Binary::Pow, spare * f64::from(exponents[at]));
        }
        for at in used.into_iter().filter(|&at| degrees[at].is_some()) {
            matrix[at][at] = matrix[at][at] - size * share(part(at));
        }
    }

    let has_a_constant = terms.iter().any(|term| order(term) == 0 && term.1.lo() > 0.0);
    let is_strict = has_a_constant || degrees.iter().all(Option::is_some);
    is_positive_definite(matrix).then_some(if is_strict {
        Signs::POSITIVE
    } else {
        Signs::NOT_NEGATIVE
    })
}

/// Whether each symmetric matrix in it is, by elimination.
fn is_positive_definite(mut matrix: Vec<Vec<Interval>>) -> bool {
    while let Some(last) = matrix.pop() {
        let pivot = last[matrix.len()];
        if pivot.is_empty() || pivot.lo() <= 0.0 {
            return false;
        }
        for (i, row) in matrix.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate().take(i + 1) {
                let product = if i == j { last[i].powi(2) } else { last[i] * last[j] };
                *entry = *entry - product / pivot;
            }
        }
    }
    true
}
