//! Answers to "why?" and "what if?" about a model.

pub(crate) mod audit;
mod certify;
mod conflict;
mod convexity;
mod duality;
mod evaluator;
pub(crate) mod kkt;
pub(crate) mod point;
pub(crate) mod ranging;
mod relaxation;
mod sensitivity;
#[cfg(feature = "uncertainty")]
mod uncertainty;

pub use audit::Audit;
pub use certify::Certified;
pub use conflict::Conflict;
pub use convexity::Convexity;
pub use duality::DualityCheck;
pub use evaluator::{Evaluator, Hessian};
pub use kkt::{KktAnalysis, SecondOrder};
pub use relaxation::Relaxation;
pub(crate) use sensitivity::Ranged;
pub use sensitivity::Sensitivity;

#[cfg(feature = "uncertainty")]
pub use uncertainty::{Noise, Uncertainty};
