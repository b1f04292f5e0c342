//! Which columns and rows each statement of a `model!` made.

use std::ops::Range;

use crate::stated::kinks::KinkTerm;

/// How the members of a statement are told apart.
#[derive(Clone, Copy, Debug, Hash)]
pub enum Indexing {
    Single,
    /// By the key set at this place among those of its model or block.
    Keyed(usize),
    Numbered,
}

/// What the members of a statement are.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Columns,
    Rows,
    NamedValues,
    Parameters,
}

const KINDS: usize = 4;

/// The number of an instance of a block, or `None` for the model itself.
pub(super) type Owner = Option<u32>;

#[derive(Clone, Debug, Hash)]
pub(super) struct Statement {
    pub name: &'static str,
    /// The text of a constraint without a name of its own, or the binders of a variable.
    pub source: Option<&'static str>,
    pub indexing: Indexing,
    pub span: Range<usize>,
    pub owner: Owner,
}

/// Where an instance of a block comes from.
#[derive(Clone, Debug, Hash)]
pub(super) struct Origin {
    /// The name of the `use`, whose that is, and its place among the key sets there.
    pub name: &'static str,
    pub owner: Owner,
    pub set: usize,
    /// The place of the instance in its family, if it has one.
    pub position: Option<usize>,
}

/// Where the statements of one instance begin, for each kind. The default is the model's own.
#[derive(Clone, Copy, Default)]
pub struct Place {
    depth: usize,
    first: [usize; KINDS],
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The statements of each kind, by depth: the model's own, those of its blocks, and so on. So
    /// the statements of one instance are neighbours, whatever blocks it uses in between.
    pub(super) levels: Vec<[Vec<Statement>; KINDS]>,
    pub(super) origins: Vec<Origin>,
    pub(super) kinks: Vec<KinkTerm>,
}

impl Layout {
    /// The columns of a statement, by its number among the variables at a place.
    pub fn columns_of(&self, place: Place, statement: usize) -> Range<usize> {
        self.statements(place, Kind::Columns)[statement]
            .span
            .clone()
    }

    /// The statements from a place on.
    pub(super) fn statements(&self, place: Place, kind: Kind) -> &[Statement] {
        self.levels.get(place.depth).map_or(&[], |level| {
            &level[kind as usize][place.first[kind as usize]..]
        })
    }

    pub(super) fn statements_mut(&mut self, depth: usize, kind: Kind) -> &mut Vec<Statement> {
        if self.levels.len() <= depth {
            self.levels.resize_with(depth + 1, Default::default);
        }
        &mut self.levels[depth][kind as usize]
    }

    /// Where the next statements at a depth will go.
    pub(super) fn next_place(&self, depth: usize) -> Place {
        let lengths = |level: &[Vec<Statement>; KINDS]| level.each_ref().map(Vec::len);
        Place {
            depth,
            first: self.levels.get(depth).map_or([0; KINDS], lengths),
        }
    }

    /// The statements of a kind, depth by depth.
    pub(super) fn by_depth(&self, kind: Kind) -> impl Iterator<Item = &[Statement]> {
        self.levels.iter().map(move |level| &*level[kind as usize])
    }

    /// The statement that made a column or a row.
    pub(super) fn statement_of(&self, kind: Kind, index: usize) -> Option<&Statement> {
        self.by_depth(kind).find_map(|statements| {
            statements
                .get(statements.partition_point(|statement| statement.span.end <= index))
                .filter(|statement| statement.span.contains(&index))
        })
    }
}
