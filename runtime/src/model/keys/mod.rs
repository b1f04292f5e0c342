//! The keys of a family, and the position of each.

mod locator;
mod set;
mod slices;
mod tuple;

pub use set::{KeyList, Keys, Labels};
pub(crate) use slices::Slices;
pub use slices::Wildcard;
pub use tuple::{FamilyKey, Key, KeyTuple, Lookup, Probe};
