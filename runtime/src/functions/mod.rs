//! The user's own functions in a model: generic Rust code, tables and simulators.

mod external;
mod real;
mod spline;
pub(crate) mod traced;

pub use external::External;
pub use real::{Arguments, Real};
pub use spline::Spline;
pub use traced::Traced;
