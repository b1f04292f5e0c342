//! NIST's certified fits.

use crate::nist_problems::{datasets, digits, fit};
use crate::support::data;

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn every_fit_reaches_its_certified_values_from_both_starts() {
    let mut misses = Vec::new();
    for set in datasets(&data("nist")) {
        for (k, start) in set.starts.iter().enumerate() {
            let found = fit(&set, start).map(|(b, errors)| {
                (
                    digits(&b, &set.certified),
                    digits(&errors, &set.standard_errors),
                )
            });
            // The residuals of Lanczos1 are rounding noise, and so are its standard errors.
            if !matches!(found, Ok((6.0.., errors)) if errors >= 4.0 || set.name == "Lanczos1") {
                misses.push(format!("{} from start {}: {found:?}", set.name, k + 1));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
