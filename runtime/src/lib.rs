//! Write an optimization model as on paper, and solve it in pure Rust.
//!
//! ```
//! use optiform::model;
//!
//! let plan = model! {
//!     var chairs, tables >= 0;
//!     maximize 4 * chairs + 2 * tables;
//!     wood:   3 * chairs + 2 * tables <= 600;
//!     labour: 4 * chairs + tables <= 400;
//! }
//! .solve()?;
//! assert!((plan.chairs - 40.0).abs() < 1e-9);
//! # Ok::<(), optiform::Error>(())
//! ```
//!
//! [`model!`] gives a [`Model`]. A [`LinearProgram`] is one that is built at run
//! time or read from a file.

// Without that feature, the nonlinear solvers' parts are unreachable, and so are never turned into code.
#![cfg_attr(not(feature = "nonlinear"), allow(dead_code, unused_imports))]

// Each module imports only from those above it.
mod linalg;

mod problem;

mod forms;

pub mod solvers;

mod analysis;

mod model;

mod io;

#[cfg(feature = "plot")]
pub mod plot;

mod report;

pub mod testing;

pub use analysis::fit::Fit;
pub use analysis::point::{PointAnalysis, PointKind};
pub use analysis::ranging::OtherOptima;
pub use forms::textbook::Form;
pub use linalg::SparseMatrix;
pub use linalg::exact::elimination::Elimination;
pub use linalg::exact::{Rational, Scalar};
pub use model::explain::{Certified, Conflict, DualityCheck, KktAnalysis, Relaxation, SecondOrder, Sensitivity};
#[doc(hidden)]
pub use model::generated as __private;
pub use model::steps::{BasicSolution, Run, RunEnd, Step};
pub use model::{
    Constraint, Error, Evaluator, Explanation, Family, FamilyIter, FamilyKey, FileError, Hessian, Hooks, Infeasibility,
    Key, LinearProgram, Model, NonConvergence, Observed, Solution, Solved, Solver, Status, Summary, Unboundedness,
    Variable, Verdict, class, closure,
};
pub use model::{game, structure};
pub use nalgebra;
pub use optiform_macros::model;
pub use problem::{Cancel, Domain, Limit, Progress, Sense, Trace};
pub use report::inspection::Inspection;
pub use report::page::Report;
pub use report::steps::Style;
