//! AMPL's `.nl` format (Gay, "Writing .nl files", 2005).
//!
//! Ten lines of counts are followed by *segments*, each opened by a letter, as text or in binary.
//! Formulas are in prefix order. The names are in two files beside it.

mod cursor;
mod formula_reader;
mod formula_writer;
mod header;
mod names;
mod operators;
mod reader;
mod sink;
#[cfg(feature = "cli")]
mod stub;
mod writer;

use std::path::Path;

use super::{file, file_error};
use crate::model::{LinearProgram, Model, Solved};
use crate::outcome::Error;
use crate::solve::Encoding;
use header::Header;
pub(super) use header::starts_like_nl;
#[cfg(feature = "cli")]
pub use stub::Stub;

/// The program, and the counts that it came with. `objective` says which one to take.
fn read(
    path: Option<&Path>,
    bytes: &[u8],
    objective: usize,
) -> Result<(LinearProgram, Header), Error> {
    let contents = reader::read(bytes, objective).map_err(|fault| fault.in_file(path, bytes))?;
    let names = names::read(path, &contents.header)?;
    let header = contents.header.clone();
    Ok((contents.into_program(names), header))
}

pub(super) fn read_program(path: Option<&Path>, bytes: &[u8]) -> Result<LinearProgram, Error> {
    read(path, bytes, 0).map(|(program, _)| program)
}

impl<S: Solved, H> Model<S, H> {
    /// The model as the text of an `.nl` file. The format has its own order of variables and
    /// constraints, and no names; [`write`](Self::write) puts those beside the file.
    ///
    /// # Errors
    /// If the model is invalid, or has something that the format cannot hold.
    pub fn to_nl(&self) -> Result<String, Error> {
        let written = writer::write(self.valid()?, &*self.names(), Encoding::Text)?;
        Ok(String::from_utf8_lossy(&written.bytes).into_owned())
    }

    pub(super) fn write_nl(&self, path: &Path) -> Result<(), Error> {
        let written = writer::write(self.valid()?, &*self.names(), self.options.encoding)?;
        file::write_bytes(path, &written.bytes)
            .map_err(|error| file_error(Some(path), None, error))?;
        names::write(path, &written.names)
    }
}
