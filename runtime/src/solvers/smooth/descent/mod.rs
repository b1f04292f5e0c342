//! Minimizers of smooth functions within bounds (Nocedal and Wright 2006).
//!
//! Bounds are kept by projection: a search follows the projected path, and variables that
//! a bound holds are left out of the direction.

mod by_hand;
mod conjugate;
mod conjugate_directions;
pub(crate) mod driver;
mod first_matrix;
mod gradient;
mod lbfgs;
mod line_search;
mod newton;
mod proximal;
mod quasi_newton;
mod ray;
mod truncated_newton;

pub use conjugate::{CgFormula, ConjugateGradient};
pub use conjugate_directions::ConjugateDirections;
pub(crate) use driver::Minimizer;
pub use first_matrix::FirstMatrix;
pub use gradient::{BarzilaiBorwein, GradientDescent, SecantStep};
pub use lbfgs::Lbfgs;
pub use line_search::LineSearch;
pub use newton::{HessianRule, IdentityShift, Newton};
pub use proximal::{AcceleratedGradient, ProximalGradient};
pub use quasi_newton::{Bfgs, Broyden, Dfp, Sr1};
