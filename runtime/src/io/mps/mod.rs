//! The MPS format. `docs/formats.md` states the conventions.

mod columns;
mod fields;
mod reader;
mod rows;
mod sets;
mod writer;

pub(super) use reader::read;
pub(super) use writer::{legal, write};

type Parsed<T = ()> = Result<T, String>;

/// The first set of right-hand sides, ranges or bounds that a section names. Others are
/// alternatives, and are passed over.
#[derive(Default)]
struct FirstSet<'a>(Option<&'a str>);

impl<'a> FirstSet<'a> {
    fn admits(&mut self, set: Option<&'a str>) -> bool {
        set.is_none_or(|set| *self.0.get_or_insert(set) == set)
    }
}
