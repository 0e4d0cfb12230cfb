use super::{PI_PARTS, REDUCIBLE, asin_coefficient};
use crate::ops::tests::{factorial, nearest, pi, power, real, significant_bits, whole};

#[test]
fn the_parts_of_pi_are_twice_33_bits_and_the_rounded_rest() {
    let mut rest = pi();
    for part in &PI_PARTS[..2] {
        let shift = 32 - nearest(&rest).log2().floor() as isize;
        let first_33_bits = (rest.clone() << shift).floor() >> shift;
        assert_eq!(*part, nearest(&first_33_bits));
        rest -= first_33_bits;
    }
    assert_eq!(PI_PARTS[2], nearest(&rest));
    assert!(nearest(&(rest - real(PI_PARTS[2]))).abs() < 2f64.powi(-121));
}

#[test]
fn the_centre_of_a_reducible_branch_times_a_leading_part_of_pi_is_exact() {
    // A centre is a multiple of ½, so twice the last one is the longest mantissa.
    let last_centre = (REDUCIBLE / std::f64::consts::PI).ceil() as u64 + 1;
    let centre_bits = (2 * last_centre).ilog2() + 1;
    for part in &PI_PARTS[..2] {
        assert!(centre_bits + significant_bits(*part) <= f64::MANTISSA_DIGITS);
    }
}

#[test]
fn each_coefficient_of_asin_is_rounded_once() {
    for j in 0..24 {
        let central_binomial = factorial(2 * j) / power(&factorial(j), 2);
        let exact = central_binomial / (power(&whole(4), j) * whole(2 * j + 1));
        assert_eq!(asin_coefficient(j), nearest(&exact), "coefficient {j}");
    }
}
