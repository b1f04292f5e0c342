//! Finds a key's position from the fingerprints of its parts.
//!
//! An integer's fingerprint is its value. So keys that come from ranges are
//! recognized whatever their type, and found by offset arithmetic.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A grid may have this many cells per key before hashing takes less room.
const CELLS_PER_KEY: usize = 8;

/// One multiplication, since every lookup of a key pays for it. `linalg::scramble` mixes better,
/// for random draws.
#[inline]
pub(super) fn scramble(value: u64) -> u64 {
    let wide = u128::from(value) * u128::from(MULTIPLIER);
    (wide as u64) ^ (wide >> 64) as u64
}

/// Hashes a single integer to itself.
struct Fingerprint(u64);

macro_rules! write_integers {
    ($($method:ident: $integer:ty),+) => {$(
        #[inline]
        fn $method(&mut self, value: $integer) {
            self.0 = scramble(self.0) ^ value as u64;
        }
    )+};
}

impl Hasher for Fingerprint {
    write_integers!(write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64, write_usize: usize);
    write_integers!(write_i8: i8, write_i16: i16, write_i32: i32, write_i64: i64, write_isize: isize);

    /// A call is cheap beside the loop, and keeps the loop out of every lookup in a model.
    #[inline(never)]
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        for word in words {
            self.write_u64(u64::from_le_bytes(*word));
        }
        self.write_u64(
            rest.iter()
                .fold(1, |word, &byte| word << 8 | u64::from(byte)),
        );
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

#[inline]
pub(super) fn fingerprint(value: &(impl Hash + ?Sized)) -> u64 {
    let mut hasher = Fingerprint(0);
    value.hash(&mut hasher);
    hasher.finish()
}

#[inline]
fn combine(parts: usize, part: impl Fn(usize) -> u64) -> u64 {
    (0..parts).fold(0, |hash, d| scramble(hash ^ part(d)))
}

#[derive(Clone)]
pub(super) enum Locator {
    /// Keys of one part, whose fingerprints count up from this one.
    Run(u64),
    Grid(Grid),
    Hashed(HashTable<u32>),
}

#[derive(Clone)]
pub(super) struct Grid {
    /// The least fingerprint of each part, and how many follow it.
    extents: Vec<(u64, u64)>,
    cells: Vec<u32>,
}

impl Grid {
    fn new(count: usize, parts: usize, part: &dyn Fn(usize, usize) -> u64) -> Option<Self> {
        let extent = |d: usize| {
            let values = (0..count).map(|k| part(k, d) as i64);
            let least = values.clone().min()?;
            let most = values.max()?;
            Some((least as u64, most.abs_diff(least).checked_add(1)?))
        };
        let extents: Vec<(u64, u64)> = (0..parts).map(extent).collect::<Option<_>>()?;
        let size = extents
            .iter()
            .try_fold(1u64, |size, extent| size.checked_mul(extent.1))?;
        let size = usize::try_from(size)
            .ok()
            .filter(|&size| size <= CELLS_PER_KEY * (count + 16))?;
        let mut grid = Self {
            extents,
            cells: vec![u32::MAX; size],
        };
        for k in 0..count {
            let cell = grid.cell(|d| part(k, d))?;
            if std::mem::replace(&mut grid.cells[cell], k as u32) != u32::MAX {
                return None;
            }
        }
        Some(grid)
    }

    #[inline]
    fn cell(&self, part: impl Fn(usize) -> u64) -> Option<usize> {
        self.extents
            .iter()
            .enumerate()
            .try_fold(0, |cell, (d, &(least, len))| {
                let offset = part(d).wrapping_sub(least);
                (offset < len).then(|| cell * len as usize + offset as usize)
            })
    }
}

impl Locator {
    /// Also returns the position of a repeated key, if there is one.
    pub fn new(
        count: usize,
        parts: usize,
        part: &dyn Fn(usize, usize) -> u64,
        same: &dyn Fn(usize, usize) -> bool,
    ) -> (Self, Option<usize>) {
        let first = if count == 0 { 0 } else { part(0, 0) };
        if parts == 1 && (0..count).all(|k| part(k, 0) == first.wrapping_add(k as u64)) {
            return (Self::Run(first), None);
        }
        if let Some(grid) = Grid::new(count, parts, part) {
            return (Self::Grid(grid), None);
        }
        let hash = |k: usize| combine(parts, |d| part(k, d));
        let mut table = HashTable::with_capacity(count);
        let mut repeated = None;
        for k in 0..count {
            if table
                .find(hash(k), |&other| same(k, other as usize))
                .is_some()
            {
                repeated = repeated.or(Some(k));
            } else {
                table.insert_unique(hash(k), k as u32, |&other| hash(other as usize));
            }
        }
        (Self::Hashed(table), repeated)
    }

    /// `is_at` says whether the wanted key is at a position, which may be out of range.
    #[inline(always)]
    pub fn find(
        &self,
        parts: usize,
        part: impl Fn(usize) -> u64,
        is_at: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let position = match self {
            Self::Run(first) => part(0).wrapping_sub(*first) as usize,
            _ => return self.search(parts, part, is_at),
        };
        is_at(position).then_some(position)
    }

    /// As `find`, compiled once for all types of key.
    #[inline(never)]
    pub fn find_any(
        &self,
        parts: usize,
        part: &dyn Fn(usize) -> u64,
        is_at: &dyn Fn(usize) -> bool,
    ) -> Option<usize> {
        self.find(parts, part, is_at)
    }

    fn search(
        &self,
        parts: usize,
        part: impl Fn(usize) -> u64,
        is_at: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        match self {
            Self::Run(_) => None,
            Self::Grid(grid) => Some(grid.cells[grid.cell(part)?] as usize).filter(|&k| is_at(k)),
            Self::Hashed(table) => table
                .find(combine(parts, part), |&k| is_at(k as usize))
                .map(|&k| k as usize),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn locate<K: Hash + Eq>(keys: &[K]) -> (Locator, Option<usize>) {
        Locator::new(keys.len(), 1, &|k, _| fingerprint(&keys[k]), &|a, b| {
            keys[a] == keys[b]
        })
    }

    #[test]
    fn ranges_are_never_hashed() {
        assert!(matches!(locate(&[-1, 0, 1]), (Locator::Run(_), None)));
        assert!(matches!(locate(&['a', 'b']), (Locator::Run(_), None)));
        assert!(matches!(locate(&[6, 4, -2]), (Locator::Grid(_), None)));
        assert!(matches!(locate(&[1, 1 << 30]), (Locator::Hashed(_), None)));
    }

    #[test]
    fn a_repeated_key_is_found() {
        assert_eq!(locate(&[3, 4, 3]).1, Some(2));
        assert_eq!(locate(&["a", "b", "b"]).1, Some(2));
    }
}
