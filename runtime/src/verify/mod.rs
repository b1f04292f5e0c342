//! Checks of results and certificates. Nothing here shares code with a solver.

pub(crate) mod certificate;
#[cfg(feature = "nonlinear")]
pub(crate) mod conic;
pub(crate) mod kkt;
pub(crate) mod linear;
pub(crate) mod proof;
#[cfg(feature = "nonlinear")]
pub(crate) mod saddle;
pub(crate) mod stated;
pub(crate) mod stationary;
pub(crate) mod whole;
