//! Turns tokens into a tree with spans.

mod arguments;
mod binder;
mod expression;
mod group;
mod item;
mod logic;
mod lookup;
mod member;
mod operand;
mod statement;
mod tokens;
pub mod tree;
mod variable;

pub use arguments::{CallParts, list_items, split_arguments, without_borrow};
pub use expression::parse_all as expression;
pub use group::{listing, statements};
pub use item::{Heading, Input, Item, input};
pub use lookup::{Lookup, indices};
pub use member::{Segment, segments};
pub use operand::{applied, items_of};
pub use tokens::{Extent, closest, refuse_deep_nesting, source_text};
