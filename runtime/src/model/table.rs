//! Data by key, for a model to look up.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::ops::Index;

use indexmap::{Equivalent, IndexMap};

use super::keys::{Key, Lookup};

/// A map that keeps its order of insertion, and whose lookups borrow the parts of a key.
///
/// In a formula it is indexed as a family is, and a missing key makes the model invalid. A key that
/// is inserted again keeps its place and takes the new value.
///
/// ```
/// use optiform::Table;
///
/// let rate: Table<(String, String), f64> = [(("lyon".into(), "nice".into()), 2.5)].into_iter().collect();
/// assert_eq!(rate[("lyon", "nice")], 2.5);
/// let plan = optiform::model! {
///     var ship[(p, w) in rate.keys()] <= 4;
///     maximize sum(rate[p, w] * ship[p, w] for (p, w) in rate.keys());
/// }
/// .solve()?;
/// assert_eq!(plan.objective(), 10.0);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone)]
pub struct Table<K, V = f64> {
    entries: IndexMap<K, V>,
}

/// A value that can look up an entry of a [`Table`] whose keys are `K`: a reference to the key, a
/// `&str` for a `String`, or a number or string by value. The parts of a tuple may each be a value,
/// a reference or a `&str`.
#[diagnostic::on_unimplemented(
    message = "this index is `{Self}`, but the table's keys are `{K}`",
    label = "not a `{K}`, nor a reference to one"
)]
pub trait TableKey<K>: Hash + Debug {
    #[doc(hidden)]
    fn is(&self, key: &K) -> bool;
}

macro_rules! whole_keys {
    ($([$($generics:tt)*] $probe:ty => $key:ty;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> TableKey<$key> for $probe {
            fn is(&self, key: &$key) -> bool {
                <Self as Lookup<$key>>::matches(self, key)
            }
        }
    )+};
    ($($key:ty)+) => {
        whole_keys! { $([] $key => $key;)+ }
    };
}

whole_keys! {
    [K: Key] &K => K;
    [K: Key] &&K => K;
    [] &str => String;
    [] &&str => String;
    ['a] &'a str => &'a str;
    [] &String => &str;
}
whole_keys!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize char bool String);

macro_rules! tuple_keys {
    ($($($d:tt $K:ident $Q:ident),+;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($K, $Q: Lookup<$K>),+> TableKey<($($K,)+)> for ($($Q,)+) {
            fn is(&self, key: &($($K,)+)) -> bool {
                $(self.$d.matches(&key.$d))&&+
            }
        }
    )+};
}

tuple_keys! {
    0 A P, 1 B Q;
    0 A P, 1 B Q, 2 C R;
    0 A P, 1 B Q, 2 C R, 3 D S;
    0 A P, 1 B Q, 2 C R, 3 D S, 4 E T;
    0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U;
    0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U, 6 G V;
    0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U, 6 G V, 7 H W;
}

/// Presents a [`TableKey`] to the map.
struct Probe<'a, Q>(&'a Q);

impl<Q: Hash> Hash for Probe<'_, Q> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<K, Q: TableKey<K>> Equivalent<K> for Probe<'_, Q> {
    fn equivalent(&self, key: &K) -> bool {
        self.0.is(key)
    }
}

impl<K, V> Table<K, V> {
    /// An empty table.
    pub fn new() -> Self {
        Self {
            entries: IndexMap::new(),
        }
    }

    /// The keys, in order.
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &K> + DoubleEndedIterator + Clone {
        self.entries.keys()
    }

    /// The values, in order.
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> + DoubleEndedIterator + Clone {
        self.entries.values()
    }

    /// Each key with its value, in order.
    pub fn iter(&self) -> TableIter<'_, K, V> {
        TableIter(self.entries.iter())
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

impl<K: Key, V> Table<K, V> {
    /// Sets the value for a key, and gives the one that it had.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.entries.insert(key, value)
    }

    /// The value for a key, if the table has that key.
    pub fn get(&self, key: impl TableKey<K>) -> Option<&V> {
        self.find(&key)
    }

    /// The value for a key, to change.
    pub fn get_mut(&mut self, key: impl TableKey<K>) -> Option<&mut V> {
        self.entries.get_mut(&Probe(&key))
    }

    /// Whether the table has this key.
    pub fn contains_key(&self, key: impl TableKey<K>) -> bool {
        self.find(&key).is_some()
    }

    #[inline(never)]
    pub(crate) fn find(&self, key: &impl TableKey<K>) -> Option<&V> {
        self.entries.get(&Probe(key))
    }
}

/// Panics if the table lacks the key, as a map does.
impl<K: Key, V, Q: TableKey<K>> Index<Q> for Table<K, V> {
    type Output = V;

    #[track_caller]
    fn index(&self, key: Q) -> &V {
        match self.find(&key) {
            Some(value) => value,
            None => panic!("the table has no key {key:?}"),
        }
    }
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Debug, V: Debug> Debug for Table<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.fmt(f)
    }
}

impl<K: Key, V> FromIterator<(K, V)> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self {
            entries: entries.into_iter().collect(),
        }
    }
}

impl<K: Key, V, const N: usize> From<[(K, V); N]> for Table<K, V> {
    fn from(entries: [(K, V); N]) -> Self {
        entries.into_iter().collect()
    }
}

impl<K: Key, V> Extend<(K, V)> for Table<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        self.entries.extend(entries);
    }
}

/// The keys and values of a [`Table`], in order.
pub struct TableIter<'a, K, V>(indexmap::map::Iter<'a, K, V>);

impl<'a, K, V> Iterator for TableIter<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<K, V> ExactSizeIterator for TableIter<'_, K, V> {}

impl<'a, K, V> IntoIterator for &'a Table<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = TableIter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
