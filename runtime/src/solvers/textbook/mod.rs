//! Methods of the textbooks for models with constraints. Each does what its name says, and can show
//! its steps.

pub(crate) mod ellipsoid;
#[cfg(feature = "nonlinear")]
pub(crate) mod feasible_directions;
pub(crate) mod integer;
pub(crate) mod tableau;

/// A number as a step shows it.
fn to_six_places(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}
