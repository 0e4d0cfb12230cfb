use super::{STEP, WEIGHTS};
use crate::ops::tests::{nearest, power, real, whole};

#[test]
fn the_weights_are_the_rounded_gaussian_at_the_nodes() {
    for (n, weight) in (1..).zip(WEIGHTS) {
        let node = whole(n) * real(STEP);
        assert_eq!(weight, nearest(&(-power(&node, 2)).exp()), "node {n}");
    }
}
