//! The public handles: models and solutions in the user's own names.

pub mod closure;
mod family;
mod handle;
pub(crate) mod hooks;
#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod keys;
mod last_point;
mod options;
mod program;
mod reformulation;
#[cfg(feature = "serde")]
pub(crate) mod serialize;
mod solution;
mod solved;
mod warm_start;

pub use family::{Family, FamilyIter};
pub use handle::Model;
pub use hooks::{Hooks, Observed, Verdict};
pub use keys::{FamilyKey, Key};
pub use program::{Constraint, LinearProgram, Variable};
pub use reformulation::{FormSolution, Reformulation};
pub use solution::Solution;
pub use solved::Solved;
