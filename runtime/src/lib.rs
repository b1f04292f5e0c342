//! Write an optimization model as on paper, and solve it in pure Rust.
//!
//! A chair earns 4 and a table 2. Each takes wood and labour, of which a workshop has only so much.
//! How many of each should it make?
//!
//! ```
//! use optiform::model;
//!
//! fn main() -> Result<(), optiform::Error> {
//!     let plan = model! {
//!         var chairs, tables >= 0;
//!         maximize 4 * chairs + 2 * tables;
//!         wood: 3 * chairs + 2 * tables <= 600;
//!         labour: 4 * chairs + tables <= 400;
//!     }
//!     .solve()?;
//!     assert_eq!((plan.chairs.round(), plan.tables.round()), (40.0, 240.0));
//!     Ok(())
//! }
//! ```
//!
//! The macro checks the model at compile time, and derives the derivatives of any formula in it.
//! `solve()` picks a solver, and checks its answer against the model as you wrote it. The solution has
//! a field for each variable.
//!
//! | To | Read |
//! |---|---|
//! | Learn by building one application | [The tutorial](guide::tutorial) |
//! | Find the page for a task | [The manual](guide) |
//! | See what a model can say | [`model!`] |
//! | Set limits, solve, explain or write a model | [`Model`] |
//! | Read a result | [`Summary`], [`Family`], [`Error`] |
//! | Solve again with new numbers | [`Session`] |
//! | Build a model at run time, or read a file | [`LinearProgram`] |
//! | Minimize a plain function | [`closure`] |
//! | Name a method | [`solvers`] |
//! | Turn on more, or speed up a debug build | [Features and builds](guide::features) |

// The parts of an engine whose feature is off are unreachable, and so are never turned into code.
#![cfg_attr(
    not(all(feature = "cli", feature = "uncertainty")),
    allow(dead_code, unused_imports)
)]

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

// The manual's code is tested in `tests/manual`, together with what it prints.
#[cfg(all(doc, not(doctest)))]
pub mod guide;

#[doc(hidden)]
pub mod __private {
    pub use optiform_macros::model;

    pub use crate::generated::*;
    #[cfg(feature = "cli")]
    pub use crate::io::nl::Stub;
    #[cfg(feature = "pivoting")]
    pub use crate::linalg::kkt::trial::NewtonMatrix;
}

pub use explain::point::{PointAnalysis, PointKind};
pub use explain::ranging::OtherOptima;
pub use explain::{
    Audit, Certified, Conflict, Convexity, DualityCheck, Evaluator, Hessian, KktAnalysis,
    Relaxation, SecondOrder, Sensitivity,
};
#[cfg(feature = "uncertainty")]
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

/// Builds an optimization [`Model`] from its statements. Its solution has a field for each variable.
///
/// This page shows each part of the language once. [The reference](guide::language) has every rule.
///
/// # Variables, an objective, constraints
///
/// `var` declares variables, which are real and free unless you say otherwise. A constraint may have
/// a name, by which its dual and its activity are found.
///
/// ```
/// let plan = optiform::model! {
///     var x >= 0;
///     var 0 <= y <= 3;
///     maximize x + 2 * y;
///     room: x + y <= 4;
/// }
/// .solve()?;
/// assert_eq!((plan.x, plan.y, plan.objective()), (1.0, 3.0, 7.0));
/// assert_eq!(plan.duals().unwrap().room, 1.0);
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Families and data
///
/// A name with brackets is a *family*, with one member per key. Any name that the model does not
/// declare is borrowed from the Rust code around it. A `_` stands for every member that matches, and
/// `let` names an expression.
///
/// ```
/// let cost = [[4.0, 6.0], [5.0, 3.0]];
/// let (supply, demand) = ([30, 30], [40, 10]);
/// let plan = optiform::model! {
///     var ship[p in 0..2, m in 0..2] >= 0;
///     let freight = sum(cost[p][m] * ship[p, m] for p in 0..2, m in 0..2);
///     minimize freight;
///     leave[p in 0..2]: sum(ship[p, _]) <= supply[p];
///     sum(ship[_, m]) >= demand[m] for m in 0..2;
/// }
/// .solve()?;
/// assert_eq!((plan.ship[(1, 0)], plan.expressions().freight), (10.0, 200.0));
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Integers and logic
///
/// `int` and `bool` variables have fields of type `i64` and `bool`. Binaries and relations combine
/// with `!`, `&&`, `||` and `=>`, and need no bounds for that.
///
/// ```
/// let plan = optiform::model! {
///     var trucks: int >= 0;
///     var train: bool;
///     var by_rail >= 0;
///     minimize 30 * trucks + 70 * train;
///     10 * trucks + by_rail >= 65;
///     by_rail <= 50;
///     !train => by_rail == 0;
/// }
/// .solve()?;
/// assert_eq!((plan.trucks, plan.train), (2, true));
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Formulas
///
/// `^` is a power, and the usual functions are built in. The macro derives their derivatives. A
/// nonlinear solver begins at each variable's `start`. `require convex;` or `require linear;` makes it
/// an error to leave that class.
///
/// ```
/// let best = optiform::model! {
///     var price >= 1, start = 2;
///     maximize (price - 1) * 400 * exp(-price / 2);
/// }
/// .solve()?;
/// assert!((best.price - 3.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Vectors, and your own functions
///
/// A family's bare name is a vector. A Rust function that is generic over [`Real`] can take variables.
///
/// ```
/// fn spring<T: optiform::Real>(stretch: T, stiffness: f64) -> T {
///     stretch * stretch * (stiffness / 2.0)
/// }
///
/// let load = [2.0, 6.0];
/// let rest = optiform::model! {
///     var x[i in 0..2];
///     minimize spring(x[0], 4.0) + spring(x[1] - x[0], 3.0) - dot(load, x);
/// }
/// .solve()?;
/// assert!((rest.x[1] - 4.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Soft constraints and priorities
///
/// A `soft` constraint may be broken, by its `violation`. Each `then` adds an objective that only
/// chooses among the optima of those before it.
///
/// ```
/// let plan = optiform::model! {
///     var own, bought >= 0;
///     own <= 5;
///     own + bought <= 8;
///     soft need: own + bought >= 10;
///     minimize violation(need);
///     then minimize bought;
/// }
/// .solve()?;
/// assert_eq!(plan.objectives(), [2.0, 3.0]);
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Parameters
///
/// A `param` is a number that can change without a new model. A [`Session`] then solves again from
/// what it has found out.
///
/// ```
/// let mut session = optiform::model! { param stock = 4; var sold <= stock; maximize sold; }.session();
/// assert_eq!(session.solve()?.sold, 4.0);
/// session.params_mut().stock = 6.0;
/// assert_eq!(session.solve()?.sold, 6.0);
/// # Ok::<(), optiform::Error>(())
/// ```
///
/// # Functions and blocks
///
/// Written as a `fn`, a model takes arguments, and its solution has a type that you can name. A
/// `block` is a part that other models `use`.
///
/// ```
/// optiform::model! {
///     block Plant(most: f64, price: f64) {
///         var output >= 0, <= most;
///         let cost = price * output;
///     }
/// }
///
/// optiform::model! {
///     fn dispatch(load: f64) -> Model<Dispatch> {
///         use cheap = Plant(50.0, 10.0);
///         use dear = Plant(80.0, 30.0);
///         minimize cheap.cost + dear.cost;
///         cheap.output + dear.output == load;
///     }
/// }
///
/// fn main() -> Result<(), optiform::Error> {
///     let plan: Dispatch = dispatch(70.0).solve()?;
///     assert_eq!(plan.dear.output, 20.0);
///     Ok(())
/// }
/// ```
///
/// # Mistakes
///
/// A mistake in the text is a compile error on the token that caused it. One in the data, such as a
/// missing key or a NaN, is an [`Error::InvalidModel`] from `solve()` that names its place.
///
/// ```compile_fail
/// let model = optiform::model! { var chairs >= 0; maximize chiars; };
/// ```
#[macro_export]
macro_rules! model {
    ($($tokens:tt)*) => {
        $crate::__private::model! { $crate $($tokens)* }
    };
}
