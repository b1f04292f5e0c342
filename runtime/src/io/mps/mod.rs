//! The MPS format. `docs/files.md` states the conventions.

mod fields;
mod reader;
mod writer;

pub(super) use reader::read;
pub(super) use writer::write;

/// Bounds and right-hand sides of this size or more stand for infinity.
const INFINITE: f64 = 1e20;
