//! Methods of the textbooks for models with constraints. Each does what its name says, and can show its steps.

pub(crate) mod ellipsoid;
#[cfg(feature = "nonlinear")]
pub(crate) mod feasible_directions;
pub(crate) mod integer;
pub(crate) mod tableau;
