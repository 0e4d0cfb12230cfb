use super::{RECIPROCAL, STIRLING};
use crate::ops::tests::{Real, bernoulli_numbers, nearest, sign, whole, zeta};

/// The logarithmic derivative of 1/Γ(1 + t) is Σ ζ(k)(−t)ᵏ⁻¹ from k = 1, with γ in place of ζ(1).
/// So its coefficients satisfy n·cₙ = Σ (−1)ᵏ⁻¹ ζ(k) cₙ₋ₖ.
#[test]
fn the_series_of_the_reciprocal_follows_from_the_zeta_function() {
    let table = RECIPROCAL.as_flattened();
    let zetas: Vec<_> = (1..table.len()).map(|k| zeta(k, &whole(1))).collect();
    let mut exact = vec![whole(1)];
    for n in 1..table.len() {
        let sum: Real = (1..=n).map(|k| sign(k - 1) * &zetas[k - 1] * &exact[n - k]).sum();
        exact.push(sum / whole(n));
    }
    assert_eq!(table, exact.iter().map(nearest).collect::<Vec<_>>());
}

#[test]
fn stirlings_series_follows_from_bernoullis_numbers() {
    let table = STIRLING.as_flattened();
    let bernoulli = bernoulli_numbers(2 * table.len());
    for (k, &coefficient) in (1..).zip(table) {
        assert_eq!(coefficient, nearest(&(&bernoulli[2 * k] / whole(2 * k))), "term {k}");
    }
}
