//! Solves models whose only constraints are bounds, and systems of equations.

mod automatic;
mod judge;
mod methods;
mod setup;

pub(crate) use automatic::automatically;
pub(crate) use methods::minimize;
