//! Stands in for the derivatives of a solution when the feature `nonlinear` is off.

use super::driver::Request;
use crate::outcome::{Error, Summary, needs_feature};

pub(crate) fn along(_: &Request, _: &Summary, _: &[f64]) -> Result<Vec<f64>, Error> {
    Err(Error::unsupported(needs_feature(
        "`derivative`",
        "nonlinear",
    )))
}
