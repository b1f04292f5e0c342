//! Pins the message and the place of each compile error.

#[test]
fn mistakes_are_reported_on_their_token() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
