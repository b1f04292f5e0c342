//! Problems and their results as plain data.

mod linear;
mod monitor;
mod names;
mod outcome;

pub(crate) use linear::{Bounds, LinearProblem};
pub use linear::{Domain, Sense};
pub use monitor::{Limit, Progress};
pub(crate) use monitor::{Limits, Monitor};
pub use names::Names;
pub(crate) use names::{ListedNames, UniqueNames};
pub(crate) use outcome::{Basis, Conclusion, LinearOutcome, Place};
