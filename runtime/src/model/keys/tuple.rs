//! Keys as tuples of one part per binder, and the values that can stand for them.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Range;

use super::locator::fingerprint;
use super::{Keys, Wildcard};

/// A type that can index a family.
pub trait Key: Hash + Eq + Clone + Debug {}

impl<T: Hash + Eq + Clone + Debug> Key for T {}

/// Stands for one part of a key, and hashes as that part does.
#[diagnostic::on_unimplemented(
    message = "this index is `{Self}`, but the family's keys are `{K}`",
    label = "not a `{K}`"
)]
pub trait Lookup<K>: Hash + Debug {
    fn matches(&self, key: &K) -> bool;
}

macro_rules! lookups {
    ($([$($generics:tt)*] $probe:ty => $key:ty: |$a:ident, $b:ident| $same:expr;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Lookup<$key> for $probe {
            #[inline]
            fn matches(&self, key: &$key) -> bool {
                let ($a, $b) = (self, key);
                $same
            }
        }
    )+};
}

lookups! {
    [K: Key] K => K: |a, b| a == b;
    [K: Key] &K => K: |a, b| *a == b;
    [K: Key] &&K => K: |a, b| **a == b;
    [K] Wildcard => K: |_a, _b| true;
    [] &str => String: |a, b| a == b;
    [] &&str => String: |a, b| *a == b;
    [] String => &str: |a, b| a == b;
    [] &String => &str: |a, b| *a == b;
}

/// References to one value for each part of a key.
pub trait Probe<K>: Copy {
    fn fingerprint(self, part: usize) -> u64;
    fn matches(self, key: &K, part: usize) -> bool;
    fn show(self, part: usize) -> String;

    #[inline(always)]
    fn matches_in(self, key: &K, parts: Range<usize>) -> bool {
        for part in parts {
            if !self.matches(key, part) {
                return false;
            }
        }
        true
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of a family",
    label = "the family's keys come from here",
    note = "each part of a key is `Hash + Eq + Clone + Debug`; for floats, loop over their indices"
)]
pub trait KeyTuple: Clone {
    const PARTS: usize;
    /// The key as users see it: a lone part is not wrapped in a tuple.
    type Plain: Debug;

    fn fingerprint(&self, part: usize) -> u64;
    fn same(&self, other: &Self, part: usize) -> bool;
    fn show(&self, part: usize) -> String;
    /// Takes each part from the key that `source` gives for it.
    fn gather<'a>(source: impl Fn(usize) -> &'a Self) -> Self::Plain
    where
        Self: 'a;
}

/// A value that can look up a member of a [`Family`](crate::Family) whose keys are `K`:
/// the key, a reference to it, or a `&str` for a `String`. Several parts go in a tuple.
pub trait FamilyKey<K>: Debug {
    #[doc(hidden)]
    fn position(&self, keys: &Keys<K>) -> Option<usize>;
}

impl<K: Key, Q: Lookup<K>> FamilyKey<(K,)> for Q {
    fn position(&self, keys: &Keys<(K,)>) -> Option<usize> {
        keys.find((self,))
    }
}

#[inline(never)]
fn shown(part: &dyn Debug) -> String {
    format!("{part:?}")
}

macro_rules! tuples {
    ($parts:literal: $($d:tt $K:ident $Q:ident),+) => {
        #[allow(unused_parens)]
        #[diagnostic::do_not_recommend]
        impl<$($K: Key),+> KeyTuple for ($($K,)+) {
            const PARTS: usize = $parts;
            type Plain = ($($K),+);

            #[inline]
            fn fingerprint(&self, part: usize) -> u64 {
                match part { $($d => fingerprint(&self.$d),)+ _ => 0 }
            }

            fn same(&self, other: &Self, part: usize) -> bool {
                match part { $($d => self.$d == other.$d,)+ _ => true }
            }

            fn show(&self, part: usize) -> String {
                match part { $($d => shown(&self.$d),)+ _ => String::new() }
            }

            fn gather<'a>(source: impl Fn(usize) -> &'a Self) -> Self::Plain where Self: 'a {
                ($(source($d).$d.clone()),+)
            }
        }

        impl<$($K, $Q: Lookup<$K>),+> Probe<($($K,)+)> for ($(&$Q,)+) {
            #[inline(always)]
            fn fingerprint(self, part: usize) -> u64 {
                match part { $($d => fingerprint(self.$d),)+ _ => 0 }
            }

            #[inline(always)]
            fn matches(self, key: &($($K,)+), part: usize) -> bool {
                match part { $($d => self.$d.matches(&key.$d),)+ _ => true }
            }

            fn show(self, part: usize) -> String {
                match part { $($d => shown(&self.$d),)+ _ => String::new() }
            }
        }
    };
}

macro_rules! long_tuples {
    ($($parts:literal: $($d:tt $K:ident $Q:ident),+;)+) => {$(
        tuples!($parts: $($d $K $Q),+);

        impl<$($K: Key, $Q: Lookup<$K>),+> FamilyKey<($($K,)+)> for ($($Q,)+) {
            fn position(&self, keys: &Keys<($($K,)+)>) -> Option<usize> {
                keys.find(($(&self.$d,)+))
            }
        }

        impl<$($K: Key, $Q: Lookup<$K>),+> FamilyKey<($($K,)+)> for &($($Q,)+) {
            fn position(&self, keys: &Keys<($($K,)+)>) -> Option<usize> {
                keys.find(($(&self.$d,)+))
            }
        }
    )+};
}

tuples!(1: 0 A P);
long_tuples! {
    2: 0 A P, 1 B Q;
    3: 0 A P, 1 B Q, 2 C R;
    4: 0 A P, 1 B Q, 2 C R, 3 D S;
    5: 0 A P, 1 B Q, 2 C R, 3 D S, 4 E T;
    6: 0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U;
    7: 0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U, 6 G V;
    8: 0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 F U, 6 G V, 7 H W;
}
