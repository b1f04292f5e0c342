//! Answers to "why?" and "what if?" about a linear model.

mod certify;
mod conflict;
mod duality;
mod kkt;
mod relaxation;
mod sensitivity;
mod subsystem;

pub use certify::Certified;
pub use conflict::Conflict;
pub use duality::DualityCheck;
pub use kkt::{KktAnalysis, SecondOrder};
pub use relaxation::Relaxation;
pub(crate) use sensitivity::Ranged;
pub use sensitivity::Sensitivity;
pub(crate) use subsystem::Subsystem;
