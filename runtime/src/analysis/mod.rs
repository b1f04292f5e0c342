//! Checks and explanations of results. Nothing here shares code with a solver.

pub(crate) mod certificate;
mod convergence;
pub(crate) mod fit;
pub(crate) mod kkt;
pub(crate) mod point;
pub(crate) mod proof;
pub(crate) mod ranging;
#[cfg(feature = "nonlinear")]
pub(crate) mod saddle;
pub(crate) mod stationary;
pub(crate) mod verify;
pub(crate) mod whole;
