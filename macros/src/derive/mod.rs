//! Symbolic derivatives of a formula in a few inputs.

mod differentiate;
mod graph;

pub use graph::{Graph, Id, Op};
