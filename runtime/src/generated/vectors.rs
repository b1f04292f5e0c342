//! Vectors, which are taken member by member in a loop over their positions.

use super::{Builder, Indexed};
use crate::model::keys::{KeyTuple, Probe, Slices};

/// The members of a family that a vector stands for.
#[derive(Default)]
pub struct Members {
    name: &'static str,
    /// The columns or the named expressions.
    indices: Vec<usize>,
    /// For each member, the fingerprints of the parts of its key that are `_`.
    keys: Vec<u64>,
    is_absent: bool,
}

impl Members {
    /// Those of a branch that is not taken, which has no say in the length.
    pub fn absent() -> Self {
        Self {
            is_absent: true,
            ..Self::default()
        }
    }

    pub fn length(&self) -> Length<'_> {
        if self.is_absent {
            return Length::ANY;
        }
        Length {
            members: Some(self),
            ..Length::new(self.name, self.indices.len())
        }
    }

    /// `None` past the end, where the lengths differ and that has been reported.
    #[inline]
    pub fn at(&self, position: usize) -> Option<usize> {
        self.indices.get(position).copied()
    }

    /// Whether some part counts up by one from each key to the next, as in ranges.
    fn counts_up(&self) -> bool {
        let parts = self.keys.len() / self.indices.len().max(1);
        let keys = self.keys.chunks(parts.max(1));
        keys.clone()
            .zip(keys.skip(1))
            .all(|(key, next)| key.iter().zip(next).any(|(a, b)| a.wrapping_add(1) == *b))
    }
}

/// A family and a key with `_` in it, whatever their types, so that the search is compiled once.
struct Query<'a> {
    name: &'static str,
    first: usize,
    count: usize,
    parts: usize,
    /// Has a bit for each part that is no `_`.
    fixed: usize,
    slices: &'a Slices,
    /// The fingerprint of a part of the key at a position.
    of_key: &'a dyn Fn(usize, usize) -> u64,
    of_probe: &'a dyn Fn(usize) -> u64,
    /// Whether the key at a position matches in a part.
    matches: &'a dyn Fn(usize, usize) -> bool,
}

impl Query<'_> {
    fn members(&self) -> Members {
        let is_fixed = |part: &usize| self.fixed >> part & 1 == 1;
        let fixed_parts = (0..self.parts).filter(is_fixed);
        let free_parts = (0..self.parts).filter(|part| !is_fixed(part));
        let mut members = Members {
            name: self.name,
            ..Members::default()
        };
        for &position in self
            .slices
            .candidates(self.fixed, self.count, self.of_key, self.of_probe)
        {
            let position = position as usize;
            if fixed_parts
                .clone()
                .all(|part| (self.matches)(position, part))
            {
                members.indices.push(self.first + position);
                let key = free_parts.clone().map(|part| (self.of_key)(position, part));
                members.keys.extend(key);
            }
        }
        members
    }
}

impl<K: KeyTuple> Indexed<K> {
    /// As [`matching`](Self::matching), for a vector.
    #[inline(never)]
    pub fn members(&self, fixed: usize, probe: impl Probe<K>) -> Members {
        let key = |position, part| self.keys.source_apart(position, part);
        let query = Query {
            name: self.name,
            first: self.first,
            count: self.keys.len(),
            parts: K::PARTS,
            fixed,
            slices: &self.slices,
            of_key: &|position, part| key(position, part).fingerprint(part),
            of_probe: &|part| probe.fingerprint(part),
            matches: &|position, part| probe.matches(key(position, part), part),
        };
        query.members()
    }
}

/// How long a vector is.
#[derive(Clone, Copy)]
pub struct Length<'a> {
    name: &'static str,
    count: Option<usize>,
    /// A family whose keys the vector has.
    members: Option<&'a Members>,
}

impl Length<'_> {
    /// That of one number, which stands for every member.
    pub const ANY: Self = Self {
        name: "",
        count: None,
        members: None,
    };

    pub(super) fn new(name: &'static str, count: usize) -> Self {
        Self {
            name,
            count: Some(count),
            members: None,
        }
    }

    pub fn of_list(count: usize) -> Self {
        Self::new("a list", count)
    }

    pub fn count(&self) -> usize {
        self.count.unwrap_or(1)
    }
}

impl Builder {
    /// The length that these vectors must all have.
    pub fn common_length<'a>(&mut self, lengths: &[Length<'a>]) -> Length<'a> {
        let mut common = Length::ANY;
        for length in lengths {
            match (common.count, length.count) {
                (None, _) => common = *length,
                (Some(expected), Some(count)) if count != expected => self.reject(&format!(
                    "the lengths of vectors differ: {} has {count} members, and {} has {expected}",
                    length.name, common.name
                )),
                _ => match (common.members, length.members) {
                    (Some(earlier), Some(members)) => self.same_keys(earlier, members),
                    (earlier, members) => common.members = earlier.or(members),
                },
            }
        }
        common
    }

    fn same_keys(&mut self, a: &Members, b: &Members) {
        if a.keys != b.keys && !(a.counts_up() && b.counts_up()) {
            self.reject(&format!(
                "the keys of {} and {} differ, or are in another order; name the index, to pair them by key",
                a.name, b.name
            ));
        }
    }
}
