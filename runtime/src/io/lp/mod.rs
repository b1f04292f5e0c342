//! The CPLEX LP format. `docs/formats.md` states the conventions.

mod columns;
mod expression;
mod headers;
mod lists;
mod objectives;
mod reader;
mod relation;
mod tokens;
mod writer;

pub(super) use reader::{read, starts_like_lp};
pub(super) use writer::{legal, write};

/// The characters, beside letters and digits, that a name may hold.
const NAME_MARKS: &str = "!\"#$%&()/,.;?@_`'{}|~";

fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}
