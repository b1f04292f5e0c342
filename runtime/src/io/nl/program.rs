//! Reads and writes a whole program, with the names beside it.

use std::path::Path;

use super::header::Header;
use super::{names, reader, writer};
use crate::io::{file, file_error};
use crate::model::LinearProgram;
use crate::outcome::Error;
use crate::problem::Names;
use crate::solve::Encoding;
use crate::stated::Stated;

/// The program, and the counts that it came with. `objective` says which one to take.
pub(super) fn read(
    path: Option<&Path>,
    bytes: &[u8],
    objective: usize,
) -> Result<(LinearProgram, Header), Error> {
    let contents = reader::read(bytes, objective).map_err(|fault| fault.in_file(path, bytes))?;
    let names = names::read(path, &contents.header)?;
    let header = contents.header.clone();
    Ok((contents.into_program(names), header))
}

pub(crate) fn read_program(path: Option<&Path>, bytes: &[u8]) -> Result<LinearProgram, Error> {
    read(path, bytes, 0).map(|(program, _)| program)
}

pub(super) fn text(model: &Stated, names: &dyn Names) -> Result<String, Error> {
    let written = writer::write(model, names, Encoding::Text)?;
    Ok(String::from_utf8_lossy(&written.bytes).into_owned())
}

pub(super) fn save(
    model: &Stated,
    names: &dyn Names,
    encoding: Encoding,
    path: &Path,
) -> Result<(), Error> {
    let written = writer::write(model, names, encoding)?;
    file::write_bytes(path, &written.bytes).map_err(|error| file_error(Some(path), None, error))?;
    names::write(path, &written.names)
}
