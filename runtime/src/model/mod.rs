//! Models and solutions in the user's own names.

pub mod class;
pub mod closure;
mod content;
mod error;
mod evaluator;
mod family;
pub mod generated;
mod handle;
mod hooks;
#[allow(missing_docs, reason = "public only for generated code")]
mod keys;
#[allow(missing_docs, reason = "public only for generated code")]
mod layout;
mod linear_solve;
mod options;
#[allow(missing_docs, reason = "public only for generated code")]
mod piecewise;
mod program;
mod smooth;
mod solution;
mod solver;
mod summary;

pub use error::{Error, Explanation, FileError, Infeasibility, NonConvergence, Unboundedness};
pub use evaluator::{Evaluator, Hessian};
pub use family::Family;
pub use handle::Model;
pub use hooks::{Observed, Verdict};
pub use keys::{FamilyKey, Key};
pub use program::{Constraint, LinearProgram, Variable};
pub use solution::Solution;
pub use solver::Solver;
pub use summary::{Solved, Status, Summary};
