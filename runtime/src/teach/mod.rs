//! For the classroom: the steps of the tableau methods and of elimination, matrix games, and the
//! structure of a matrix.

pub(crate) mod elimination;
pub mod game;
pub(crate) mod steps;
pub mod structure;
