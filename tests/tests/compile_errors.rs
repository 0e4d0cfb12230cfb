//! Each of the compiler's messages, as rustc shows it. `TRYBUILD=overwrite` writes them anew.

#[test]
fn each_mistake_gets_one_message_with_its_place_cause_and_fix() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
