//! What a solve gives: a summary of the solution, or the reason why there is none.

pub(crate) mod error;
pub(crate) mod fit;
pub(crate) mod subsystem;
pub(crate) mod summary;

pub(crate) use error::{Effort, Ray, in_words, needs_feature};
pub use error::{Error, Explanation, FileError, Infeasibility, NonConvergence, Unboundedness};
pub(crate) use subsystem::Subsystem;
pub(crate) use summary::Prices;
pub use summary::{Status, Summary, WarmStart};
