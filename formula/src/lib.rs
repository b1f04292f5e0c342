//! Formulas in a few inputs, and their derivatives. Use it through the `optiform` crate: nothing
//! here is promised to stay.
//!
//! A *tape* is a list of [`Op`]s, each of which reads only earlier ones, and whose value is that of
//! the last. The macro turns the tapes of [`Derivatives`] into Rust, and the runtime interprets the
//! same tapes for formulas that it meets only when the program runs.

mod binary;
mod degree;
mod derivatives;
mod differentiate;
mod function;
mod graph;
mod interval;
mod operation;
mod propagate;
mod special;

pub use binary::Binary;
pub use degree::Degree;
pub use derivatives::{Derivatives, Form};
pub use function::{Curvature, Function, Monotony};
pub use graph::Graph;
pub use interval::Interval;
pub use operation::{
    Id, Op, greater, guarded_product, lesser, lower_power, reciprocal_or_zero, sign,
};
pub use propagate::{enclose, enclose_step, narrow, narrow_step};
