//! Checks and explanations of results. Nothing here shares code with a solver.

pub(crate) mod certificate;
pub(crate) mod verify;
