//! For the classroom: the steps of the tableau methods, matrix games, and the structure of a
//! matrix.

pub mod game;
pub(crate) mod steps;
pub mod structure;
