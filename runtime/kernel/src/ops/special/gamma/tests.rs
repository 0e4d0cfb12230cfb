use super::LAST_TURN;
use crate::ops::tests::{real, whole, zeta};

#[test]
fn digamma_changes_its_sign_within_one_float_of_the_last_turn() {
    let digamma = |x: f64| -zeta(1, &real(x));
    assert!(digamma(LAST_TURN.next_down()) < whole(0));
    assert!(digamma(LAST_TURN.next_up()) > whole(0));
}
