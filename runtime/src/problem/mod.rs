//! What the engines take and give, as plain data and traits.

#[cfg(test)]
mod debug_solution;
mod digits;
mod found_rows;
mod incentive;
mod indicator;
mod kink;
mod linear;
mod names;
mod outcome;
pub(crate) mod referee;
mod renumbering;
#[cfg(feature = "pdhg")]
mod residuals;
mod rounding;
pub(crate) mod smooth;

#[cfg(test)]
pub(crate) use debug_solution::DebugSolution;
pub(crate) use digits::{rounded, rounded_to};
pub(crate) use found_rows::{FoundRows, RowSource};
pub(crate) use incentive::Incentive;
pub(crate) use indicator::{Enforcement, Indicator, Literal};
pub use kink::Kink;
pub(crate) use kink::KinkColumns;
pub(crate) use linear::{Bounds, LinearProblem};
pub use linear::{Domain, Sense};
pub use names::Names;
pub(crate) use names::{
    ListedNames, UniqueNames, WithAddedRows, declared, family_of, hash_of, printable,
};
pub(crate) use outcome::{Basis, Conclusion, LinearOutcome, Place, PrimalDual};
pub(crate) use renumbering::Renumbering;
#[cfg(feature = "pdhg")]
pub(crate) use residuals::Residuals;
pub(crate) use rounding::FAR;
#[cfg(feature = "nonlinear")]
pub(crate) mod conic;
