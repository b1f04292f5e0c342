//! The public handles: models and solutions in the user's own names.

mod blocks;
mod bounds;
pub mod closure;
#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod current;
#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod cutter;
mod discrete;
mod family;
mod fields;
mod handle;
pub(crate) mod hooks;
mod iterates;
#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod keys;
mod matrix;
mod options;
mod program;
mod reformulation;
#[cfg(feature = "serde")]
pub(crate) mod serialize;
mod session;
mod solution;
mod solved;
mod table;
mod warm_start;

pub use blocks::Blocks;
pub use bounds::{FamilyBounds, VariableBounds};
pub use family::{Family, FamilyIter, Series};
pub use fields::Fields;
pub use handle::Model;
pub use hooks::{Hooks, Observed, Verdict};
pub use keys::{FamilyKey, Key};
pub use program::{Condition, Constraint, LinearProgram, Variable};
pub use reformulation::{FormSolution, Reformulation};
pub use session::Session;
pub use solution::Solution;
pub use solved::Solved;
pub use table::{Table, TableIter, TableKey};
