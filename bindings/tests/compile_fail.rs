//! A mistake in an attribute is reported at the tokens that make it. `TRYBUILD=overwrite` updates
//! the expected messages.

#[test]
#[ignore = "it builds the bindings again; `cargo xtask slow-tests` runs it"]
fn mistakes_are_reported_where_they_are() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
