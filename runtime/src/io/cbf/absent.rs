//! Stands in for the reader and the writer when the feature `formats` is off.

use crate::io::Mistake;
use crate::model::{LinearProgram, Model, Solved};
use crate::outcome::{Error, needs_feature};

fn refusal() -> String {
    needs_feature("the CBF format", "formats")
}

pub(in crate::io) fn read(_: &str) -> Result<LinearProgram, Mistake> {
    Err(Mistake::on(1, refusal()))
}

impl<S: Solved, H> Model<S, H> {
    /// The model as the text of a CBF file.
    ///
    /// # Errors
    /// Always, since the feature `formats` is off.
    pub fn to_cbf(&self) -> Result<String, Error> {
        Err(Error::unsupported(refusal()))
    }
}
