use super::TURNS_PER_RADIAN;
use crate::ops::tests::Real;

#[test]
fn the_words_of_turns_per_radian_are_the_bits_of_one_over_two_pi() {
    // Two spare words keep the rounding of the quotient out of the table.
    let bits = 64 * (TURNS_PER_RADIAN.len() + 2);
    let mut rest = Real::ONE / (Real::pi(bits) << 1);
    for (index, &word) in TURNS_PER_RADIAN.iter().enumerate() {
        let derived = u64::try_from(rest.floor().to_int().value()).unwrap();
        assert_eq!(word, derived, "word {index} is {derived:#018X}");
        rest = (rest - Real::from(derived)) << 64;
    }
}
