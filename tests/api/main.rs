//! Holds the public API against its snapshot. A release may add lines to the snapshot, but not take
//! any away.
//!
//! `.ci/api` makes the JSON that this reads. `UPDATE_SNAPSHOTS=yes` rewrites the snapshot.

#[test]
fn the_public_api_is_as_pinned() {
    let builder = public_api::Builder::from_rustdoc_json("target/api/doc/optiform.json");
    builder
        .omit_blanket_impls(true)
        .omit_auto_trait_impls(true)
        .build()
        .unwrap()
        .assert_eq_or_update("tests/api/snapshot.txt");
}
