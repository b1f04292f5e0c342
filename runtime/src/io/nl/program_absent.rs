//! Stands in for the reader and the writer when the feature `formats` is off.

use std::path::Path;

use crate::model::LinearProgram;
use crate::outcome::{Error, needs_feature};
use crate::problem::Names;
use crate::solve::Encoding;
use crate::stated::Stated;

fn refusal() -> Error {
    Error::unsupported(needs_feature("the NL format", "formats"))
}

pub(crate) fn read_program(_: Option<&Path>, _: &[u8]) -> Result<LinearProgram, Error> {
    Err(refusal())
}

pub(super) fn text(_: &Stated, _: &dyn Names) -> Result<String, Error> {
    Err(refusal())
}

pub(super) fn save(_: &Stated, _: &dyn Names, _: Encoding, _: &Path) -> Result<(), Error> {
    Err(refusal())
}
