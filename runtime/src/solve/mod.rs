//! From a model to a checked solution.

pub(crate) mod automatic;
pub(crate) mod checked;
pub mod class;
#[cfg(feature = "nonlinear")]
mod constrained;
pub(crate) mod integer;
mod interior;
pub(crate) mod job;
#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod lazy;
mod linear;
pub(crate) mod linear_result;
#[cfg_attr(not(feature = "nonlinear"), path = "nonlinear_absent.rs")]
mod nonlinear;
mod options;
#[cfg(feature = "nonlinear")]
mod smooth;
pub(crate) mod tableau;
mod textbook_integer;

pub use job::Solver;
pub(crate) use linear_result::describe;
pub(crate) use options::{Log, Options};
