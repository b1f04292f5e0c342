//! Methods for smooth functions under bounds alone: minima, least squares and roots.

#[cfg(feature = "heuristics")]
pub(crate) mod derivative_free;
#[cfg(feature = "nonlinear")]
pub(crate) mod descent;
#[cfg(feature = "nonlinear")]
pub(crate) mod least_squares;
#[cfg(feature = "nonlinear")]
pub(crate) mod roots;
pub(crate) mod stopping;
