//! Turns tokens into a tree with spans.

mod binder;
mod expression;
mod item;
mod operand;
mod statement;
mod tokens;
pub mod tree;
mod variable;

pub use expression::parse_all as expression;
pub use item::{Input, Item, input};
pub use statement::statements;
pub use tokens::{Extent, closest, listing, source_text};
