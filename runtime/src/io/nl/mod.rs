//! AMPL's `.nl` format (Gay, "Writing .nl files", 2005).
//!
//! Ten lines of counts are followed by *segments*, each opened by a letter, as text or in binary.
//! Formulas are in prefix order. The names are in two files beside it.

#[cfg(feature = "formats")]
mod cursor;
#[cfg(feature = "formats")]
mod formula_reader;
#[cfg(feature = "formats")]
mod formula_writer;
#[cfg(feature = "formats")]
mod header;
#[cfg(feature = "formats")]
mod names;
#[cfg(feature = "formats")]
mod operators;
#[cfg_attr(not(feature = "formats"), path = "program_absent.rs")]
mod program;
#[cfg(feature = "formats")]
mod reader;
#[cfg(feature = "formats")]
mod sink;
#[cfg(feature = "cli")]
mod stub;
#[cfg(feature = "formats")]
mod writer;

use std::path::Path;

use crate::model::{Model, Solved};
use crate::outcome::Error;
pub(super) use program::read_program;
#[cfg(feature = "cli")]
pub use stub::Stub;

pub(super) fn starts_like_nl(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    matches!(bytes, [b'g' | b'b', b'0'..=b'9', ..])
}

impl<S: Solved, H> Model<S, H> {
    /// The model as the text of an `.nl` file. The format has its own order of variables and
    /// constraints, and no names; [`write`](Self::write) puts those beside the file.
    ///
    /// # Errors
    /// If the model is invalid, or has something that the format cannot hold. Also without the
    /// feature `formats`.
    pub fn to_nl(&self) -> Result<String, Error> {
        program::text(self.valid()?, &*self.names())
    }

    pub(super) fn write_nl(&self, path: &Path) -> Result<(), Error> {
        program::save(self.valid()?, &*self.names(), self.options.encoding, path)
    }
}
