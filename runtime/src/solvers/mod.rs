//! The solvers that [`Model::solve_with`](crate::Model::solve_with) takes. Each runs the
//! method that it is named after.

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
pub(crate) mod beale;
#[cfg(feature = "nonlinear")]
pub(crate) mod constrained;
#[cfg(feature = "nonlinear")]
pub(crate) mod descent;
pub(crate) mod ellipsoid;
pub(crate) mod exact;
pub(crate) mod integer;
pub(crate) mod interior;
#[cfg(feature = "nonlinear")]
pub(crate) mod least_squares;
pub(crate) mod portfolio;
#[cfg(feature = "nonlinear")]
pub(crate) mod roots;
mod sifting;
pub(crate) mod simplex;
pub(crate) mod stopping;
pub(crate) mod tableau;

#[cfg(feature = "nonlinear")]
pub use constrained::{ProjectedGradient, ReducedGradient};
#[cfg(feature = "nonlinear")]
pub use descent::{
    AcceleratedGradient, BarzilaiBorwein, Bfgs, Broyden, CgFormula, ConjugateGradient, Dfp, GradientDescent,
    HessianRule, Lbfgs, LineSearch, Newton, ProximalGradient, SecantStep, Sr1,
};
pub use ellipsoid::Ellipsoid;
pub use integer::{Balas, BranchAndBound, BranchAndCut, GomoryCuts, Knapsack, NodeOrder};
pub use interior::InteriorPoint;
#[cfg(feature = "nonlinear")]
pub use least_squares::{GaussNewton, LevenbergMarquardt, LinearRegression};
#[cfg(feature = "nonlinear")]
pub use roots::{Bisection, Chord, NewtonRaphson, Secant};
pub use simplex::{Pricing, Simplex};
pub use stopping::StopRule;
pub use tableau::{PivotRule, Tableau, VertexEnumeration};
