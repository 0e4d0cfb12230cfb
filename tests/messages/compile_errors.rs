//! Each of the compiler's messages, as rustc shows it. `TRYBUILD=overwrite` writes them anew.
//!
//! This is a package of its own because trybuild compiles all dependencies of its package a second time.

#[test]
fn each_mistake_gets_one_message_with_its_place_cause_and_fix() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
