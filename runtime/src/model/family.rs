//! The values of an indexed variable or constraint.

use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::ops::{Index, IndexMut};

use nalgebra::{DMatrix, DVector};

use super::keys::{FamilyKey, Key, KeyTuple, Keys};

/// One value per key. `K` is a tuple with one type per binder.
///
/// ```
/// let names = vec!["ann".to_string(), "bo".to_string()];
/// let best = optiform::model! {
///     var hours[n in names, day in 0..2] <= 8;
///     maximize sum(hours[n, day] for n in names, day in 0..2);
/// }
/// .solve()?;
/// assert_eq!(best.hours[("bo", 1)], 8.0);
/// assert_eq!(best.hours.get(("cy", 1)), None);
/// assert_eq!(best.hours.iter().next(), Some((("ann".to_string(), 0), 8.0)));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone)]
pub struct Family<K, V = f64> {
    pub(crate) keys: Keys<K>,
    pub(crate) values: Vec<V>,
}

/// A [`Family`] whose key has one part, such as `Series<usize>` for `stock[t in 0..n]`.
pub type Series<K, V = f64> = Family<(K,), V>;

impl<K: KeyTuple, V: Copy> Family<K, V> {
    /// The value for a key, if the family has that key.
    pub fn get(&self, key: impl FamilyKey<K>) -> Option<V> {
        key.position(&self.keys)
            .map(|position| self.values[position])
    }

    /// Each key with its value, in declaration order.
    pub fn iter(&self) -> FamilyIter<'_, K, V> {
        FamilyIter {
            family: self,
            positions: 0..self.len(),
        }
    }

    /// The keys in declaration order.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = K::Plain> + Clone {
        self.keys.iter()
    }

    /// The values in declaration order.
    pub fn as_slice(&self) -> &[V] {
        &self.values
    }

    /// The values in declaration order, to change, as for a family of parameters.
    pub fn as_mut_slice(&mut self) -> &mut [V] {
        &mut self.values
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }
}

impl<K> Family<K> {
    /// The values in declaration order, as a nalgebra vector.
    pub fn to_vector(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.values)
    }
}

impl<A: Key, B: Key> Family<(A, B)> {
    /// The values as a nalgebra matrix, with a row for each first key and a column for each
    /// second key, in the order in which they first appear. Pairs that the family lacks are zero.
    pub fn to_matrix(&self) -> DMatrix<f64> {
        fn place<T: Key>(places: &mut HashMap<T, usize>, key: T) -> usize {
            let next = places.len();
            *places.entry(key).or_insert(next)
        }
        let mut rows = HashMap::new();
        let mut columns = HashMap::new();
        let entries: Vec<_> = self
            .iter()
            .map(|((a, b), value)| ((place(&mut rows, a), place(&mut columns, b)), value))
            .collect();
        let mut matrix = DMatrix::zeros(rows.len(), columns.len());
        for (at, value) in entries {
            matrix[at] = value;
        }
        matrix
    }
}

/// Panics if the family lacks the key, as a map does.
impl<K: KeyTuple, V, Q: FamilyKey<K>> Index<Q> for Family<K, V> {
    type Output = V;

    #[track_caller]
    fn index(&self, key: Q) -> &V {
        &self.values[self.keys.expect(&key)]
    }
}

impl<K: KeyTuple, V, Q: FamilyKey<K>> IndexMut<Q> for Family<K, V> {
    #[track_caller]
    fn index_mut(&mut self, key: Q) -> &mut V {
        &mut self.values[self.keys.expect(&key)]
    }
}

impl<K: KeyTuple, V: Copy + Debug> Debug for Family<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

/// The keys and values of a [`Family`], in declaration order.
pub struct FamilyIter<'a, K, V> {
    family: &'a Family<K, V>,
    positions: std::ops::Range<usize>,
}

impl<K: KeyTuple, V: Copy> Iterator for FamilyIter<'_, K, V> {
    type Item = (K::Plain, V);

    fn next(&mut self) -> Option<Self::Item> {
        self.positions
            .next()
            .map(|position| (self.family.keys.key(position), self.family.values[position]))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl<K: KeyTuple, V: Copy> ExactSizeIterator for FamilyIter<'_, K, V> {}

impl<'a, K: KeyTuple, V: Copy> IntoIterator for &'a Family<K, V> {
    type Item = (K::Plain, V);
    type IntoIter = FamilyIter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
