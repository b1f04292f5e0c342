//! The solvers that [`Model::solve_with`](crate::Model::solve_with) takes.

pub(crate) mod simplex;

pub use simplex::{Pricing, Simplex};
