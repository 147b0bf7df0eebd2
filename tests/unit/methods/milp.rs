#![cfg(any(feature = "highs", feature = "cbc"))]

use super::conformance::assert_conforms;

fn assert_backend_conforms(backend: &str) {
    for options in [
        "formulation=paper",
        "formulation=tight",
        "warm=true",
        "formulation=tight,warm=true",
    ] {
        assert_conforms(&format!("{backend}:{options}"), 250, 7, true);
    }
}

#[cfg(feature = "highs")]
#[test]
fn highs_proves_what_brute_force_finds() {
    assert_backend_conforms("highs");
}

#[cfg(feature = "cbc")]
#[test]
fn cbc_proves_what_brute_force_finds() {
    assert_backend_conforms("cbc");
}
