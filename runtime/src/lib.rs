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

// Without that feature, the nonlinear solvers' parts are unreachable, and so are never turned into
// code.
#![cfg_attr(not(feature = "nonlinear"), allow(dead_code, unused_imports))]

// Each module imports only from those above it.
mod linalg;

mod monitor;

mod problem;

#[allow(missing_docs, reason = "public only for generated code")]
mod eval;

mod stated;

mod reformulate;

pub mod solvers;

mod verify;

mod outcome;

mod functions;

mod solve;

mod model;

mod generated;

mod explain;

mod teach;

mod io;

#[cfg(feature = "plot")]
pub mod plot;

mod report;

pub mod testing;

#[doc(hidden)]
pub mod __private {
    pub use optiform_macros::model;

    pub use crate::generated::*;
    #[cfg(feature = "cli")]
    pub use crate::io::nl::Stub;
    #[cfg(feature = "nonlinear")]
    pub use crate::linalg::kkt::trial::NewtonMatrix;
}

pub use explain::point::{PointAnalysis, PointKind};
pub use explain::ranging::OtherOptima;
pub use explain::{
    Audit, Certified, Conflict, Convexity, DualityCheck, Evaluator, Hessian, KktAnalysis,
    Relaxation, SecondOrder, Sensitivity,
};
#[cfg(feature = "nonlinear")]
pub use explain::{Noise, Uncertainty};
pub use functions::{Arguments, External, Real, Spline, Traced};
pub use linalg::SparseMatrix;
pub use linalg::exact::elimination::Elimination;
pub use linalg::exact::{Rational, Scalar};
pub use model::{
    Blocks, Condition, Constraint, Family, FamilyBounds, FamilyIter, FamilyKey, Fields,
    FormSolution, Hooks, Key, LinearProgram, Model, Observed, Reformulation, Series, Session,
    Solution, Solved, Table, TableIter, TableKey, Variable, VariableBounds, Verdict, closure,
};
pub use monitor::{Cancel, Limit, Progress, Trace};
pub use nalgebra;
pub use outcome::fit::Fit;
pub use outcome::{
    Error, Explanation, FileError, Infeasibility, NonConvergence, Status, Summary, Unboundedness,
    WarmStart,
};
pub use problem::{Domain, Sense};
pub use reformulate::textbook::Form;
pub use report::inspection::Inspection;
pub use report::page::Report;
pub use report::steps::Style;
pub use solve::{Solver, class};
pub use stated::Cone;
pub use teach::elimination::Inversion;
pub use teach::steps::{BasicSolution, Run, RunEnd, Step};
pub use teach::{game, structure};

/// Builds an optimization model from its statements.
///
/// | Statement | Meaning |
/// |---|---|
/// | `var x, y >= 0;` | Real variables, free unless bounded |
/// | `var ship[p in plants, m in markets] >= 0;` | A family, used as `ship[p, m]` |
/// | `param price[t in 0..n] = forecast[t];` | Data that can change between [solves](Session) |
/// | `let area = w * h;` | A named expression |
/// | `minimize e;` or `maximize e;` | The objective |
/// | `cap: lhs <= rhs;` | A constraint with `<=`, `>=` or `==`; the name is optional |
/// | `need[m in markets]: lhs >= rhs;` | A family of constraints |
/// | `for t in 0..n { ...; }`, `if c { ...; }` | Groups of constraints |
/// | `open && !late => x >= 3;`, `sos1(x[_]);` | Logic, and ordered sets |
/// | `soft need: x >= 5;` | May be broken, by `violation(need)` |
/// | `then minimize e;` | An objective of lower priority |
/// | `use unit[g in 0..n] = Generator(most[g]);` | Instances of a block: `unit[g].output[t]` |
/// | `minimize drag(speed, 2.2);` | A call of a Rust function that is generic over [`Real`] |
/// | `x[t + 1, _] == step(x[t, _]) for t in 0..n;` | Vectors, related member by member |
/// | `minimize dot(x, cov * x);` | `sum`, `norm` and `dot` of vectors; a data matrix times one |
/// | `require linear;`, `require convex;` | A compile error on the first term that is not |
///
/// Any other name is data from the enclosing Rust scope. The result is a `Model`, whose
/// solution has a field for each variable. Wrapping the statements in
/// `fn name(...) -> Model<Plan> { ... }` defines a function, and names the solution type.
/// Wrapping them in `block Name(...) { ... }` defines a part for other models to `use`.
///
/// `docs/language.md` in the repository is the full reference.
#[macro_export]
macro_rules! model {
    ($($tokens:tt)*) => {
        $crate::__private::model! { $crate $($tokens)* }
    };
}
