//! Which columns and rows each statement of a `model!` made, and their names.

use std::ops::Range;

use crate::model::keys::Labels;
use crate::problem::{Kink, Names, hash_of};
use crate::stated::kinks::KinkTerm;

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
    /// Their spans are among the named values.
    pub(crate) named_values: Vec<Block>,
    pub(crate) kinks: Vec<KinkTerm>,
}

pub struct LayoutNames<'a> {
    layout: &'a Layout,
    key_sets: Vec<&'a dyn Labels>,
}

impl Layout {
    pub fn columns_of(&self, block: usize) -> Range<usize> {
        self.variables[block].span.clone()
    }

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
            self.layout.kinks.len(),
            keys,
        )))
    }

    fn column(&self, index: usize) -> String {
        if let Some(block) = block_of(&self.layout.variables, index) {
            return self.member(block, index);
        }
        let number = self
            .layout
            .kinks
            .partition_point(|term| term.column <= index);
        let Some(term) = self.layout.kinks[..number]
            .last()
            .filter(|term| term.columns().contains(&index))
        else {
            return format!("column{index}");
        };
        match term.kink {
            Kink::Abs => format!("abs{number}_{}", ["plus", "minus"][index - term.column]),
            Kink::Max | Kink::Min | Kink::Product(_) | Kink::Piecewise(_) => {
                format!("{}{number}", term.kink.name())
            }
        }
    }

    fn row(&self, index: usize) -> String {
        match block_of(&self.layout.constraints, index) {
            Some(block) => self.member(block, index),
            None => format!("row{index}"),
        }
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
}
