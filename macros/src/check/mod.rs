//! Resolves names, finds mistakes, and classifies the model.

mod class;
mod constraints;
mod degree;
mod function;
mod members;
mod mentions;
pub mod model;
mod piecewise;
mod resolve;
mod scope;
mod soft;
mod statements;

use degree::Degree;
pub use mentions::mentioned_names;
pub use statements::model;
