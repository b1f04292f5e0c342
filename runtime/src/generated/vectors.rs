//! Vectors, which are taken member by member in a loop over their positions.

use super::{Builder, Indexed, Number};
use crate::model::keys::{KeyTuple, Probe, Slices};

/// The members of a family that a vector stands for.
#[derive(Default)]
pub struct Members {
    name: &'static str,
    /// The columns or the named expressions.
    indices: Vec<usize>,
    /// For each member, the fingerprints of the parts of its key that are `_`.
    keys: Vec<u64>,
}

impl Members {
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

#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a number nor a vector of numbers",
    label = "beside a vector, data is a number, a slice, an array or a `Vec`"
)]
pub trait Data {
    /// `None` for one number, which stands for every member.
    fn length(&self) -> Option<usize>;
    fn member(&self, position: usize) -> f64;
}

macro_rules! scalars {
    ($($number:ty)+) => {$(
        #[diagnostic::do_not_recommend]
        impl Data for $number {
            fn length(&self) -> Option<usize> {
                None
            }

            fn member(&self, _: usize) -> f64 {
                self.real()
            }
        }
    )+};
}

scalars!(f64 f32 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize bool);

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Number, $($generics)*> Data for $list {
            fn length(&self) -> Option<usize> {
                Some(self.len())
            }

            fn member(&self, position: usize) -> f64 {
                self.get(position).map_or(0.0, Number::real)
            }
        }
    )+};
}

lists!([] [T], [const N: usize] [T; N], [] Vec<T>);

#[diagnostic::do_not_recommend]
impl<T: Data + ?Sized> Data for &T {
    fn length(&self) -> Option<usize> {
        T::length(self)
    }

    fn member(&self, position: usize) -> f64 {
        T::member(self, position)
    }
}

/// A datum's member at one position.
pub struct Datum {
    length: Option<usize>,
    value: f64,
}

impl Datum {
    pub fn of(data: &(impl Data + ?Sized), position: usize) -> Self {
        Self {
            length: data.length(),
            value: data.member(position),
        }
    }
}

impl Builder {
    /// The length that these families and lists must all have.
    pub fn common_length(&mut self, families: &[&Members], lists: &[usize]) -> usize {
        let mut lengths = families
            .iter()
            .map(|members| (members.name, members.indices.len()))
            .chain(lists.iter().map(|&length| ("a list", length)));
        let first = lengths.next().map_or(0, |first| first.1);
        for (name, length) in lengths {
            self.same_length(first, name, length);
        }
        for pair in families.windows(2) {
            if pair[0].keys != pair[1].keys && !(pair[0].counts_up() && pair[1].counts_up()) {
                self.reject(&format!(
                    "the keys of {} and {} differ, or are in another order; name the index, to pair them by key",
                    pair[0].name, pair[1].name
                ));
            }
        }
        first
    }

    pub(super) fn same_length(&mut self, expected: usize, name: &str, length: usize) {
        if length != expected {
            self.reject(&format!("the lengths of vectors differ: {name} has {length} members, and another has {expected}"));
        }
    }

    /// The datum's value, in a vector of this length.
    pub fn datum(&mut self, name: &str, datum: &Datum, length: usize) -> f64 {
        self.same_length(length, name, datum.length.unwrap_or(length));
        datum.value
    }
}
