//! The names of the columns and rows of a `model!`, such as `unit[2].cap[5]`.

use foldhash::HashMap;

use super::layout::{Indexing, Kind, Layout, Owner, Statement};
use crate::model::keys::Labels;
use crate::problem::{Kink, Names, hash_of};

struct LayoutNames<'a> {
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

impl LayoutNames<'_> {
    fn key_set(&self, owner: Owner, set: usize) -> Option<&dyn Labels> {
        let Some(instance) = owner else {
            return self.key_sets.get(set).copied();
        };
        let origin = &self.layout.origins[instance as usize];
        self.key_set(origin.owner, origin.set)?
            .inner(origin.position.unwrap_or(0), set)
    }

    fn keyed(&self, owner: Owner, name: &str, set: usize, position: usize) -> String {
        let keys = self.key_set(owner, set);
        let label = keys.map_or_else(String::new, |keys| keys.label(position));
        format!("{}{name}[{label}]", self.prefix(owner))
    }

    fn member(&self, statement: &Statement, index: usize) -> String {
        let Statement { name, owner, .. } = *statement;
        let offset = index - statement.span.start;
        match statement.indexing {
            Indexing::Single => format!("{}{name}", self.prefix(owner)),
            Indexing::Keyed(set) => self.keyed(owner, name, set, offset),
            Indexing::Numbered => format!("{}{name}[{offset}]", self.prefix(owner)),
        }
    }
}

impl Names for LayoutNames<'_> {
    fn fingerprint(&self) -> Option<u64> {
        let keys: Vec<u64> = self.key_sets.iter().map(|set| set.fingerprint()).collect();
        let statements = |kind| Vec::from_iter(self.layout.by_depth(kind));
        Some(hash_of((
            statements(Kind::Columns),
            statements(Kind::Rows),
            &self.layout.origins,
            self.layout.kinks.len(),
            keys,
        )))
    }

    fn column(&self, index: usize) -> String {
        if let Some(statement) = self.layout.statement_of(Kind::Columns, index) {
            return self.member(statement, index);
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
        match self.layout.statement_of(Kind::Rows, index) {
            Some(statement) => self.member(statement, index),
            None => format!("row{index}"),
        }
    }

    fn parameter(&self, index: usize) -> String {
        let statement = self.layout.statement_of(Kind::Parameters, index);
        statement.map_or_else(String::new, |statement| self.member(statement, index))
    }

    fn successors(&self, binder: &str) -> Option<Vec<(usize, usize)>> {
        let mut pairs = None;
        for statement in self.layout.by_depth(Kind::Columns).flatten() {
            let binders: Vec<&str> = statement.source.unwrap_or_default().split(' ').collect();
            let part = binders.iter().position(|&name| name == binder);
            if let (Some(part), Indexing::Keyed(set)) = (part, statement.indexing)
                && let Some(keys) = self.key_set(statement.owner, set)
            {
                let first = statement.span.start;
                let own = successors(keys, statement.span.len(), binders.len(), part);
                let columns = own
                    .into_iter()
                    .map(|(member, next)| (first + member, first + next));
                pairs.get_or_insert_with(Vec::new).extend(columns);
            }
        }
        pairs
    }

    fn describe_row(&self, index: usize) -> String {
        let statement = self.layout.statement_of(Kind::Rows, index);
        match statement.and_then(|statement| statement.source) {
            Some(source) => format!("{} (`{source}`)", self.row(index)),
            None => self.row(index),
        }
    }

    fn is_declared_column(&self, index: usize) -> bool {
        self.layout.statement_of(Kind::Columns, index).is_some()
    }

    fn prefix(&self, owner: Owner) -> String {
        let Some(instance) = owner else {
            return String::new();
        };
        let origin = &self.layout.origins[instance as usize];
        match origin.position {
            Some(position) => self.keyed(origin.owner, origin.name, origin.set, position) + ".",
            None => format!("{}{}.", self.prefix(origin.owner), origin.name),
        }
    }
}

/// Pairs each of `count` keys with the one that is higher by one in a part.
fn successors(keys: &dyn Labels, count: usize, parts: usize, part: usize) -> Vec<(usize, usize)> {
    let key =
        |position: usize| Vec::from_iter((0..parts).map(|d| keys.fingerprint_of(position, d)));
    let positions: HashMap<Vec<u64>, usize> = (0..count)
        .map(|position| (key(position), position))
        .collect();
    let with_next = |position: usize| {
        let mut next = key(position);
        next[part] = next[part].wrapping_add(1);
        Some((position, *positions.get(&next)?))
    };
    (0..count).filter_map(with_next).collect()
}
