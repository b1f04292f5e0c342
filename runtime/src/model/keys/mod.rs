//! The keys of a family, and the position of each.

mod locator;
mod set;
mod tuple;

pub use set::{KeyList, Keys, Labels};
pub use tuple::{FamilyKey, Key, KeyTuple, Probe};
