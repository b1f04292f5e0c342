//! Methods that work in fractions, with no tolerance at all.

#[cfg(feature = "nonlinear")]
pub(crate) mod beale;
pub(crate) mod integer;
pub(crate) mod simplex;
