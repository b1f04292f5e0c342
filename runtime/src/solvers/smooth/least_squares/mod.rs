//! Solvers for an objective that is a sum of squares.

mod gauss_newton;
mod levenberg_marquardt;
mod linearized;

pub use gauss_newton::{GaussNewton, LinearRegression};
pub use levenberg_marquardt::LevenbergMarquardt;
