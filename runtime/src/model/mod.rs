//! Models and solutions in the user's own names.

mod automatic;
mod checked;
pub mod class;
mod classic_solve;
pub mod closure;
#[cfg(feature = "nonlinear")]
mod constrained;
mod content;
mod error;
mod evaluator;
pub(crate) mod explain;
mod family;
pub mod game;
pub mod generated;
mod handle;
mod hooks;
mod integer;
mod interior_solve;
#[allow(missing_docs, reason = "public only for generated code")]
mod keys;
#[allow(missing_docs, reason = "public only for generated code")]
mod layout;
#[allow(missing_docs, reason = "public only for generated code")]
mod lazy;
mod linear_result;
mod linear_solve;
mod logic;
#[cfg_attr(not(feature = "nonlinear"), path = "nonlinear_absent.rs")]
mod nonlinear;
mod options;
#[allow(missing_docs, reason = "public only for generated code")]
mod piecewise;
mod program;
#[cfg(feature = "serde")]
mod serialize;
#[cfg(feature = "nonlinear")]
mod smooth;
mod solution;
mod solver;
pub(crate) mod steps;
pub mod structure;
mod summary;
mod tableau_solve;

pub use error::{Error, Explanation, FileError, Infeasibility, NonConvergence, Unboundedness};
pub use evaluator::{Evaluator, Hessian};
pub use family::{Family, FamilyIter};
pub use handle::Model;
pub use hooks::{Hooks, Observed, Verdict};
pub use keys::{FamilyKey, Key};
pub(crate) use linear_result::describe;
pub use program::{Constraint, LinearProgram, Variable};
pub use solution::Solution;
pub use solver::Solver;
pub use summary::{Solved, Status, Summary};
