//! From a model to a checked solution.

pub(crate) mod checked;
pub mod class;
pub(crate) mod classify;
#[cfg(feature = "nonlinear")]
mod constrained;
#[cfg(feature = "nonlinear")]
pub(crate) mod convex;
#[cfg_attr(not(feature = "nonlinear"), path = "derivative_absent.rs")]
pub(crate) mod derivative;
pub(crate) mod driver;
#[cfg(feature = "pdhg")]
mod first_order;
pub(crate) mod integer;
mod interior;
pub(crate) mod job;
pub(crate) mod lazy;
mod linear;
pub(crate) mod linear_result;
mod log;
#[cfg(feature = "heuristics")]
mod multistart;
#[cfg_attr(not(feature = "nonlinear"), path = "nonlinear_absent.rs")]
pub(crate) mod nonlinear;
mod options;
mod priorities;
pub(crate) mod requirements;
#[cfg(feature = "nonlinear")]
mod second_try;
pub(crate) mod session;
#[cfg(feature = "nonlinear")]
mod smooth;
pub(crate) mod tableau;
mod textbook_integer;
mod undefined;

pub use job::Solver;
pub(crate) use linear_result::describe;
pub(crate) use log::Log;
pub(crate) use options::{Encoding, Hints, Options, WrittenLogic};
