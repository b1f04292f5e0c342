//! The solvers that [`Model::solve_with`](crate::Model::solve_with) takes. Each runs the
//! method that it is named after. [The manual](crate::guide::solvers) has a table of them by the kind of
//! model.

/// Defines a method that sets one option.
macro_rules! option {
    ($(#[$docs:meta])* $name:ident: $kind:ty) => {
        $(#[$docs])*
        #[must_use]
        pub fn $name(mut self, $name: $kind) -> Self {
            self.$name = $name.into();
            self
        }
    };
}

#[cfg(feature = "nonlinear")]
pub(crate) mod active_set;
#[cfg(feature = "nonlinear")]
pub(crate) mod conic;
pub(crate) mod exact;
pub(crate) mod interior;
#[cfg(feature = "heuristics")]
pub(crate) mod multistart;
#[cfg(feature = "pdhg")]
pub(crate) mod pdhg;
pub(crate) mod portfolio;
pub(crate) mod search;
mod sifting;
pub(crate) mod simplex;
pub(crate) mod smooth;
#[cfg(feature = "nonlinear")]
mod spread;
pub(crate) mod textbook;

#[cfg(feature = "nonlinear")]
pub use conic::Conic;
pub use interior::InteriorPoint;
#[cfg(feature = "heuristics")]
pub use multistart::Multistart;
#[cfg(feature = "pdhg")]
pub use pdhg::Pdhg;
pub use search::BranchAndCut;
#[cfg(feature = "nonlinear")]
pub use search::spatial::Global;
pub use simplex::{Pricing, Simplex};
#[cfg(feature = "heuristics")]
pub use smooth::derivative_free::{CmaEs, NelderMead};
#[cfg(feature = "nonlinear")]
pub use smooth::descent::{
    AcceleratedGradient, BarzilaiBorwein, Bfgs, Broyden, CgFormula, ConjugateDirections,
    ConjugateGradient, Dfp, FirstMatrix, GradientDescent, HessianRule, IdentityShift, Lbfgs,
    LineSearch, Newton, ProximalGradient, SecantStep, Sr1,
};
#[cfg(feature = "nonlinear")]
pub use smooth::least_squares::{GaussNewton, LevenbergMarquardt, LinearRegression};
#[cfg(feature = "nonlinear")]
pub use smooth::roots::{Bisection, Chord, NewtonRaphson, Secant};
pub use smooth::stopping::StopRule;
pub use textbook::ellipsoid::Ellipsoid;
#[cfg(feature = "nonlinear")]
pub use textbook::feasible_directions::{ProjectedGradient, ReducedGradient};
pub use textbook::integer::{
    Balas, BranchAndBound, BranchVariable, GomoryCuts, Knapsack, NodeOrder,
};
pub use textbook::tableau::{PivotRule, Tableau, VertexEnumeration};
