//! Minimizers of smooth functions within bounds (Nocedal and Wright 2006).
//!
//! Bounds are kept by projection: a search follows the projected path, and variables that
//! a bound holds are left out of the direction.

mod conjugate;
pub(crate) mod driver;
mod gradient;
mod lbfgs;
mod line_search;
mod newton;
mod proximal;
mod quasi_newton;
mod ray;

pub use conjugate::{CgFormula, ConjugateGradient};
pub(crate) use driver::Minimizer;
pub use gradient::{BarzilaiBorwein, GradientDescent, SecantStep};
pub use lbfgs::Lbfgs;
pub use line_search::LineSearch;
pub use newton::{HessianRule, Newton};
pub use proximal::{AcceleratedGradient, ProximalGradient};
pub use quasi_newton::{Bfgs, Broyden, Dfp, Sr1};
