use super::{AT_INTEGERS, hankel_coefficient};
use crate::ops::series::U;
use crate::ops::tests::{Real, bessel, factorial, nearest, power, real, sign, whole};

#[test]
fn the_values_at_the_integers_are_the_rounded_power_series() {
    for (x, &values) in AT_INTEGERS.iter().enumerate() {
        assert_eq!(values, [0, 1].map(|order| nearest(&bessel(order, x as f64))), "at {x}");
    }
}

/// Coefficient k is (−1)^⌊k/2⌋ · Π (4n² − (2i − 1)²)/(k! · 8ᵏ), over i from 1 to k.
#[test]
fn hankels_coefficients_have_two_roundings_for_each_factor_at_most() {
    for order in [0, 1] {
        for k in 0..24 {
            let factor = |i: usize| whole(4 * order * order) - whole((2 * i - 1).pow(2));
            let product: Real = (1..=k).map(factor).product();
            let exact = sign(k / 2) * product / (factorial(k) * power(&whole(8), k));
            let error = (real(hankel_coefficient(order, k)) - &exact) / exact;
            assert!(nearest(&error).abs() <= 2.0 * k as f64 * U, "coefficient {k} of J{order}");
        }
    }
}
