//! The MPS format. `docs/files.md` states the conventions.

mod fields;
mod reader;
mod writer;

pub(super) use reader::read;
pub(super) use writer::{legal, write};
