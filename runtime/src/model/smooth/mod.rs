//! Solves models whose only constraints are bounds, and systems of equations.

mod automatic;
mod judge;
mod methods;
mod setup;

pub(super) use automatic::automatically;
