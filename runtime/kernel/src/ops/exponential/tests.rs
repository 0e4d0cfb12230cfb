use super::{LN_2_HEAD, LN_2_TAIL};
use crate::ops::tests::{nearest, real, whole};

#[test]
fn the_parts_of_ln_2_are_its_first_32_bits_and_the_rounded_rest() {
    let ln_2 = whole(2).ln();
    let head = (ln_2.clone() << 32).floor() >> 32;
    assert_eq!(LN_2_HEAD, nearest(&head));

    let rest = ln_2 - head;
    assert_eq!(LN_2_TAIL, nearest(&rest));
    assert!(nearest(&(rest - real(LN_2_TAIL))).abs() < 2f64.powi(-86));
}
