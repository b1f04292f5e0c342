//! Resolves names, finds mistakes, and classifies the model.

mod blocks;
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
pub mod signature;
mod soft;
mod statements;

pub use blocks::block;
use degree::Degree;
pub use mentions::mentioned_names;
pub use scope::Meaning;
pub use statements::model;
