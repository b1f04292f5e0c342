//! Arithmetic without rounding.

pub(crate) mod basis_reduction;
pub(crate) mod elimination;
pub(crate) mod lifting;
mod modular;
mod rational;
mod scalar;

pub use rational::Rational;
pub use scalar::Scalar;
pub(crate) use scalar::sealed::Sealed as Arithmetic;
