//! Problems and their results, as plain data and traits.

mod cancel;
pub(crate) mod closures;
#[cfg(test)]
mod debug_solution;
#[allow(missing_docs, reason = "public only for generated code")]
pub(crate) mod graph;
mod linear;
mod monitor;
mod names;
mod outcome;
mod pressure;
mod progress;
pub(crate) mod referee;
mod rounding;
pub(crate) mod smooth;

pub use cancel::Cancel;
#[cfg(test)]
pub(crate) use debug_solution::DebugSolution;
pub(crate) use linear::{Bounds, LinearProblem};
pub use linear::{Domain, Sense};
pub use monitor::Limit;
pub(crate) use monitor::{Limits, Monitor};
pub use names::Names;
pub(crate) use names::{ListedNames, UniqueNames, hash_of, printable};
pub(crate) use outcome::{Basis, Conclusion, LinearOutcome, Place, PrimalDual};
pub(crate) use pressure::Pressure;
pub(crate) use progress::{Fate, TreeNode, relative_gap};
pub use progress::{Progress, Trace};
pub(crate) use rounding::FAR;
