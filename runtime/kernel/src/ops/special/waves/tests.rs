use super::bessel_bound;
use crate::Unary;
use crate::ops::tests::{Real, bessel, nearest, pi, real, whole};

/// Wallis's integrals: the mean mₖ of sinᵏ over half a turn is mₖ₋₂ · (k − 1)/k.
#[test]
fn the_bounds_on_the_derivatives_of_j0_are_means_of_powers_of_the_sine_rounded_up() {
    let mut means = vec![whole(1), whole(2) / pi()];
    for k in 2..5 {
        means.push(&means[k - 2] * whole(k - 1) / whole(k));
    }
    for (order, mean) in (0..).zip(&means) {
        let thousandths = (1000.0 * nearest(mean)).ceil();
        assert_eq!(bessel_bound(order, 0.0), thousandths / 1000.0, "order {order}");
    }
}

/// The least value of a function that falls and then rises between two points, by ternary search.
fn least(function: impl Fn(f64) -> Real, mut left: f64, mut right: f64) -> f64 {
    while right - left > 1e-6 {
        let third = (right - left) / 3.0;
        if function(left + third) < function(right - third) {
            right -= third;
        } else {
            left += third;
        }
    }
    nearest(&function(left))
}

#[test]
fn each_range_ends_at_the_first_trough_rounded_outward() {
    let troughs = [
        (Unary::Sinc, least(|x| real(x).sin() / real(x), 4.0, 5.0)),
        (Unary::BesselJ0, least(|x| bessel(0, x), 3.0, 5.0)),
        (Unary::BesselJ1, least(|x| bessel(1, x), -3.0, -1.0)),
    ];
    for (function, trough) in troughs {
        assert_eq!(function.definition().range.lo(), (1e4 * trough).floor() / 1e4, "{function:?}");
    }
    // J₁ is odd.
    let range = Unary::BesselJ1.definition().range;
    assert_eq!(range, -range);
}
