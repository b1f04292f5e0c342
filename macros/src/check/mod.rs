//! Resolves names, finds mistakes, and classifies the model.

mod class;
mod degree;
mod function;
mod mentions;
pub mod model;
mod resolve;
mod scope;
mod statements;

use degree::Degree;
pub use mentions::mentioned_names;
pub use statements::model;
