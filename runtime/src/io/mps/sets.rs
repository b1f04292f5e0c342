//! The ordered sets of an MPS file: in a section `SOS` or `SETS`, or between markers.

use std::collections::HashMap;

use super::Parsed;
use super::columns::Columns;
use crate::io::contents::OrderedSet;
use crate::io::numbers::{legible, set_type};
use crate::io::{coefficient, quoted};
use crate::stated::Sos;

/// A type stands in the first field, which ends here. The name of a column starts after it.
const END_OF_TYPE: usize = 3;

#[derive(Default)]
pub(super) struct Sets<'a> {
    sets: Vec<OrderedSet>,
    places: HashMap<&'a str, usize>,
    /// The first column after a marker `SOSORG`.
    marked_from: Option<usize>,
}

impl<'a> Sets<'a> {
    fn open(&mut self, name: Option<&'a str>, order: Sos, line: usize) -> Parsed {
        self.places.extend(name.map(|name| (name, self.sets.len())));
        let name = name.map(legible).transpose()?;
        self.sets.push(OrderedSet {
            name,
            order,
            members: Vec::new(),
            line,
        });
        Ok(())
    }

    /// `before` are the fields before the word `MARKER`: a name, perhaps after a type.
    pub fn begin_marked(&mut self, before: &[&'a str], first_column: usize, line: usize) -> Parsed {
        let order = before.first().and_then(|word| set_type(word));
        self.marked_from = Some(first_column);
        self.open(before.last().copied(), order.unwrap_or(Sos::One), line)
    }

    pub fn end_marked(&mut self, columns: usize) -> Parsed {
        let (Some(first), Some(set)) = (self.marked_from.take(), self.sets.last_mut()) else {
            return Err("SOSEND has no SOSORG before it".to_owned());
        };
        set.members
            .extend((first..columns).map(|column| (column, column as f64)));
        Ok(())
    }

    /// A line of the section, which starts a set or gives members. A set's priority is passed over.
    pub fn line(
        &mut self,
        fields: &[&'a str],
        indent: usize,
        columns: &Columns,
        line: usize,
    ) -> Parsed {
        let Some((&first, rest)) = fields.split_first() else {
            return Ok(());
        };
        let may_be_name =
            indent >= END_OF_TYPE && (columns.has(first) || self.places.contains_key(first));
        if let Some(order) = set_type(first).filter(|_| !may_be_name) {
            let name = match *rest {
                [word, name, _] if word.eq_ignore_ascii_case("SOS") => Some(name),
                [] | [_] | [_, _] => rest.first().copied(),
                _ => return Err("a set needs a type, and perhaps a name and a priority".to_owned()),
            };
            return self.open(name, order, line);
        }

        let last = self
            .sets
            .len()
            .checked_sub(1)
            .ok_or("a set must start with S1 or S2")?;
        let named = || {
            self.places
                .get(first)
                .copied()
                .ok_or_else(|| format!("there is no set {}", quoted(first)))
        };
        let (set, members) = match *fields {
            [_] => match first.rsplit_once(':').filter(|_| !columns.has(first)) {
                Some((name, weight)) => (last, vec![(name, Some(weight))]),
                None => (last, vec![(first, None)]),
            },
            [_, name] if coefficient(name).is_err() && columns.has(name) => {
                (named()?, vec![(name, None)])
            }
            [_, weight] => (last, vec![(first, Some(weight))]),
            [_, name, weight] => (named()?, vec![(name, Some(weight))]),
            [_, a, of_a, b, of_b] => (named()?, vec![(a, Some(of_a)), (b, Some(of_b))]),
            _ => return Err("a member of a set needs a column and a weight".to_owned()),
        };
        let listed = &mut self.sets[set].members;
        for (name, weight) in members {
            let next = listed.last().map_or(1.0, |member| member.1 + 1.0);
            listed.push((columns.find(name)?, weight.map_or(Ok(next), coefficient)?));
        }
        Ok(())
    }

    pub fn finish(self) -> Parsed<Vec<OrderedSet>> {
        match self.marked_from {
            Some(_) => Err("SOSORG has no SOSEND after it".to_owned()),
            None => Ok(self.sets),
        }
    }
}
