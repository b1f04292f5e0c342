//! The presolve of nonlinear models: rows of one variable become bounds, and bounds are tightened
//! through every formula.

mod singletons;
mod tightening;

pub(crate) use singletons::Singletons;
pub(crate) use tightening::implied_bounds;
