//! The instances of a block, by key.

use std::fmt::{self, Debug};
use std::ops::{Index, IndexMut};

use super::keys::{FamilyKey, KeyTuple, Keys};

/// What a `use` with binders becomes in a solution: one `B` per key, with a field per variable of
/// the block. Duals, expressions and bounds come in the same shape. `K` is a tuple with one type
/// per binder. Indexing panics if there is no such key, as a map does.
///
/// ```
/// optiform::model! {
///     block Tank(size: f64) { var 0 <= level <= size; }
/// }
/// let sizes = [3.0, 5.0];
/// let full = optiform::model! {
///     use tank[i in 0..2] = Tank(sizes[i]);
///     maximize sum(tank[_].level);
/// }
/// .solve()?;
/// let last: &Tank = &full.tank[1];
/// assert_eq!(last.level, 5.0);
/// assert_eq!(full.tank.iter().map(|(_, tank)| tank.level).sum::<f64>(), 8.0);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone)]
pub struct Blocks<K, B> {
    pub(crate) keys: Keys<K>,
    pub(crate) members: Vec<B>,
}

impl<K: KeyTuple, B> Blocks<K, B> {
    /// The instance for a key, if there is that key.
    pub fn get(&self, key: impl FamilyKey<K>) -> Option<&B> {
        Some(&self.members[key.position(&self.keys)?])
    }

    /// As [`get`](Self::get), to edit.
    pub fn get_mut(&mut self, key: impl FamilyKey<K>) -> Option<&mut B> {
        Some(&mut self.members[key.position(&self.keys)?])
    }

    /// Each key with its instance, in declaration order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (K::Plain, &B)> + Clone {
        self.keys().zip(&self.members)
    }

    /// As [`iter`](Self::iter), to edit.
    pub fn iter_mut(&mut self) -> impl ExactSizeIterator<Item = (K::Plain, &mut B)> {
        self.keys.iter().zip(&mut self.members)
    }

    /// The keys in declaration order.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = K::Plain> + Clone {
        self.keys.iter()
    }

    /// The instances in declaration order.
    pub fn as_slice(&self) -> &[B] {
        &self.members
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }
}

impl<K: KeyTuple, B, Q: FamilyKey<K>> Index<Q> for Blocks<K, B> {
    type Output = B;

    #[track_caller]
    fn index(&self, key: Q) -> &B {
        &self.members[self.keys.expect(&key)]
    }
}

impl<K: KeyTuple, B, Q: FamilyKey<K>> IndexMut<Q> for Blocks<K, B> {
    #[track_caller]
    fn index_mut(&mut self, key: Q) -> &mut B {
        &mut self.members[self.keys.expect(&key)]
    }
}

impl<K: KeyTuple, B: Debug> Debug for Blocks<K, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl<'a, K: KeyTuple, B> IntoIterator for &'a Blocks<K, B> {
    type Item = (K::Plain, &'a B);
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        Vec::from_iter(self.iter()).into_iter()
    }
}
