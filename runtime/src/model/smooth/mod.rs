//! Solves models whose only constraints are bounds, and systems of equations.

mod automatic;
mod judge;
mod methods;
mod setup;

pub(super) use automatic::automatically;
pub(super) use methods::minimize;
pub(super) use setup::{Goal, undefined_start};
