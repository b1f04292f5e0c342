//! The keys of a family, and the position of each.

mod axis;
mod locator;
mod set;
mod slices;
mod tuple;

pub(crate) use axis::in_brackets;
pub use set::{KeyList, Keys, Labels};
pub(crate) use slices::Slices;
pub use slices::Wildcard;
pub use tuple::{FamilyKey, Key, KeyTuple, Lookup, Probe};
