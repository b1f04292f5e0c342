//! Solvers for systems of equations (Kelley 2003).

mod bisection;
mod broyden;
mod iteration;
mod methods;

pub use bisection::Bisection;
pub(crate) use iteration::RootFinder;
pub use methods::{Chord, NewtonRaphson, Secant};
