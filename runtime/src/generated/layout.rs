//! Which columns and rows each statement of a `model!` made, and their names.

use std::ops::Range;

use crate::model::keys::Labels;
use crate::problem::{Names, hash_of};
use crate::stated::kinks::{Kink, Piece};

/// How the members of a statement are told apart.
#[derive(Clone, Copy, Debug, Hash)]
pub enum Indexing {
    Single,
    /// By the key set at this place in the model's catalog.
    Keyed(usize),
    Numbered,
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct Block {
    pub name: &'static str,
    /// The text of a constraint without a name of its own.
    pub source: Option<&'static str>,
    pub indexing: Indexing,
    pub span: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub(crate) variables: Vec<Block>,
    pub(crate) constraints: Vec<Block>,
    /// Their rows follow those of the constraints, one per argument.
    pub(crate) pieces: Vec<Piece>,
}

pub struct LayoutNames<'a> {
    layout: &'a Layout,
    key_sets: Vec<&'a dyn Labels>,
}

impl Layout {
    pub fn names<'a>(&'a self, key_sets: &[&'a dyn Labels]) -> Box<dyn Names + 'a> {
        Box::new(LayoutNames {
            layout: self,
            key_sets: key_sets.to_vec(),
        })
    }
}

fn block_of(blocks: &[Block], index: usize) -> Option<&Block> {
    blocks
        .get(blocks.partition_point(|block| block.span.end <= index))
        .filter(|block| block.span.contains(&index))
}

impl LayoutNames<'_> {
    fn member(&self, block: &Block, index: usize) -> String {
        let name = block.name;
        let offset = index - block.span.start;
        match block.indexing {
            Indexing::Single => name.to_owned(),
            Indexing::Keyed(set) => format!("{name}[{}]", self.key_sets[set].label(offset)),
            Indexing::Numbered => format!("{name}[{offset}]"),
        }
    }
}

impl Names for LayoutNames<'_> {
    fn fingerprint(&self) -> Option<u64> {
        let keys: Vec<u64> = self.key_sets.iter().map(|set| set.fingerprint()).collect();
        Some(hash_of((
            &self.layout.variables,
            &self.layout.constraints,
            self.layout.pieces.len(),
            keys,
        )))
    }

    fn column(&self, index: usize) -> String {
        if let Some(block) = block_of(&self.layout.variables, index) {
            return self.member(block, index);
        }
        let number = self
            .layout
            .pieces
            .partition_point(|piece| piece.column <= index);
        match number
            .checked_sub(1)
            .map(|k| &self.layout.pieces[k])
            .map(|piece| (piece.kink, index - piece.column))
        {
            Some((Kink::Abs, part @ (0 | 1))) => format!("abs{number}_{}", ["plus", "minus"][part]),
            Some((kink, 0)) => format!("{}{number}", kink.name()),
            _ => format!("choice{index}"),
        }
    }

    fn row(&self, index: usize) -> String {
        if let Some(block) = block_of(&self.layout.constraints, index) {
            return self.member(block, index);
        }
        let argument = index
            - self
                .layout
                .constraints
                .last()
                .map_or(0, |block| block.span.end);
        if self
            .layout
            .pieces
            .last()
            .is_none_or(|piece| argument >= piece.arguments.end)
        {
            return format!("choice_row{index}");
        }
        let number = self
            .layout
            .pieces
            .partition_point(|piece| piece.arguments.start <= argument);
        let piece = &self.layout.pieces[number - 1];
        format!(
            "{}{number}_argument[{}]",
            piece.kink.name(),
            argument - piece.arguments.start
        )
    }

    fn describe_row(&self, index: usize) -> String {
        match block_of(&self.layout.constraints, index).and_then(|block| block.source) {
            Some(source) => format!("{} (`{source}`)", self.row(index)),
            None => self.row(index),
        }
    }

    fn is_declared_column(&self, index: usize) -> bool {
        block_of(&self.layout.variables, index).is_some()
    }

    fn is_declared_row(&self, index: usize) -> bool {
        block_of(&self.layout.constraints, index).is_some()
    }
}
