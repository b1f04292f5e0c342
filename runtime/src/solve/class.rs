//! The classes of model. [`model!`](crate::model!) picks one, and it decides which
//! solvers can be asked for. Bounds on variables never count as constraints.

use super::Solver;
use super::job::Method;
#[allow(clippy::wildcard_imports, reason = "every solver is listed below")]
use crate::solvers::*;

macro_rules! classes {
    ($($(#[$docs:meta])* $name:ident;)+) => {$(
        $(#[$docs])*
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub struct $name;
    )+};
}

classes! {
    /// Linear in real variables. `abs`, `min` and `max` of linear terms count as linear.
    Linear;
    /// A linear objective without constraints.
    LinearObjective;
    /// Linear equations without an objective.
    LinearSystem;
    /// Linear, with integer variables or logic.
    Integer;
    /// A quadratic objective without constraints.
    Quadratic;
    /// A sum of squares of linear terms, without constraints.
    LinearLeastSquares;
    /// A sum of squares without constraints.
    LeastSquares;
    /// Any other objective without constraints.
    Smooth;
    /// Equations without an objective.
    System;
    /// Any other model in real variables.
    Constrained;
    /// Nonlinear, with integer variables or logic.
    NonlinearInteger;
    /// Built at run time, so that a solver can only refuse it then.
    Dynamic;
}

/// Lets each solver on the left take each class on the right.
macro_rules! takes {
    ($($solver:ident),+: $classes:tt) => { $(takes!(@one $solver $classes);)+ };
    (@one $solver:ident [$($class:ident),+]) => {$(
        #[diagnostic::do_not_recommend]
        impl Solver<$class> for $solver {
            fn method(&self) -> &dyn Method {
                self
            }
        }
    )+};
}

takes!(Simplex, Tableau, VertexEnumeration, Ellipsoid: [Linear, LinearObjective, LinearSystem, Dynamic]);
#[cfg(feature = "nonlinear")]
takes!(
    GradientDescent, AcceleratedGradient, BarzilaiBorwein, ProximalGradient, ConjugateGradient, Newton, Sr1, Dfp, Bfgs, Broyden, Lbfgs:
    [LinearObjective, Quadratic, LinearLeastSquares, LeastSquares, Smooth, Dynamic]
);
#[cfg(feature = "heuristics")]
takes!(NelderMead, CmaEs: [LinearObjective, Quadratic, LinearLeastSquares, LeastSquares, Smooth, Dynamic]);
#[cfg(feature = "pdhg")]
takes!(Pdhg: [Linear, LinearObjective, LinearSystem, Dynamic]);
takes!(BranchAndCut, BranchAndBound: [Linear, LinearObjective, LinearSystem, Integer, Dynamic]);
#[cfg(feature = "nonlinear")]
takes!(BranchAndBound: [NonlinearInteger]);
takes!(
    InteriorPoint:
    [Linear, LinearObjective, LinearSystem, Quadratic, LinearLeastSquares, LeastSquares, Smooth, System, Constrained, Dynamic]
);
#[cfg(feature = "nonlinear")]
takes!(
    ProjectedGradient, ReducedGradient:
    [Linear, LinearObjective, Quadratic, LinearLeastSquares, LeastSquares, Smooth, Constrained, Dynamic]
);
#[cfg(feature = "nonlinear")]
takes!(Conic: [Linear, LinearObjective, LinearSystem, Quadratic, LinearLeastSquares, LeastSquares, Smooth, Constrained, Dynamic]);
#[cfg(feature = "nonlinear")]
takes!(
    Global:
    [Linear, LinearObjective, LinearSystem, Integer, Quadratic, LinearLeastSquares, LeastSquares, Smooth, System, Constrained, NonlinearInteger, Dynamic]
);
#[cfg(feature = "heuristics")]
takes!(Multistart: [Quadratic, LinearLeastSquares, LeastSquares, Smooth, System, Constrained, NonlinearInteger, Dynamic]);
takes!(GomoryCuts, Balas, Knapsack: [Integer, Dynamic]);
#[cfg(feature = "nonlinear")]
takes!(LinearRegression: [LinearLeastSquares]);
#[cfg(feature = "nonlinear")]
takes!(ConjugateDirections: [Quadratic, LinearLeastSquares, Dynamic]);
#[cfg(feature = "nonlinear")]
takes!(GaussNewton: [LinearLeastSquares, LeastSquares, Dynamic]);
#[cfg(feature = "nonlinear")]
takes!(LevenbergMarquardt: [LinearLeastSquares, LeastSquares, LinearSystem, System, Dynamic]);
#[cfg(feature = "nonlinear")]
takes!(NewtonRaphson, Chord, Secant, Bisection: [LinearSystem, System, Dynamic]);
#[cfg(feature = "nonlinear")]
takes!(Broyden: [LinearSystem, System]);
