//! Resolves names, finds mistakes, and classifies the model.

mod blocks;
mod calls;
mod class;
mod constraints;
mod curvature;
mod degree;
mod function;
mod members;
mod mentions;
pub mod model;
mod piecewise;
mod recursion;
mod reductions;
mod resolve;
mod scope;
mod sharing;
pub mod signature;
mod soft;
mod statements;
mod unreserved;
mod vectors;

pub use blocks::block;
use degree::Degree;
pub use mentions::mentioned_names;
pub use scope::Meaning;
pub use statements::model;
