//! A list of keys, with the way to find each.
//!
//! What is generic over the key is compiled in the user's crate, again after each edit. So all but
//! the lookups is written once, over [`Listed`].

use super::KeyTuple;
use super::locator::Locator;
use crate::linalg::scramble;

pub(super) struct Axis<K> {
    pub keys: Vec<K>,
    pub locator: Locator,
}

/// Keys, whatever their type.
pub(super) trait Listed {
    fn count(&self) -> usize;
    fn parts(&self) -> usize;
    fn fingerprint(&self, key: usize, part: usize) -> u64;
    fn same(&self, a: usize, b: usize, part: usize) -> bool;
    fn show(&self, key: usize, part: usize) -> String;
}

impl<K: KeyTuple> Listed for Vec<K> {
    fn count(&self) -> usize {
        self.len()
    }

    fn parts(&self) -> usize {
        K::PARTS
    }

    fn fingerprint(&self, key: usize, part: usize) -> u64 {
        self[key].fingerprint(part)
    }

    fn same(&self, a: usize, b: usize, part: usize) -> bool {
        self[a].same(&self[b], part)
    }

    fn show(&self, key: usize, part: usize) -> String {
        self[key].show(part)
    }
}

/// Locates keys by one part, or by all. A repeated key is a `fault`.
pub(super) fn locator(
    keys: &dyn Listed,
    only: Option<usize>,
    fault: &mut Option<String>,
) -> Locator {
    let parts = only.map_or(0..keys.parts(), |part| part..part + 1);
    let (locator, repeated) = Locator::new(
        keys.count(),
        parts.len(),
        &|key, part| keys.fingerprint(key, parts.start + part),
        &|a, b| parts.clone().all(|part| keys.same(a, b, part)),
    );
    if let Some(key) = repeated {
        let shown = in_brackets(keys.parts(), &|part| keys.show(key, part));
        *fault = Some(format!("the key {shown} is repeated"));
    }
    locator
}

/// Mixes all the keys into a hash.
pub(super) fn mixed(mut hash: u64, keys: &dyn Listed) -> u64 {
    hash ^= keys.count() as u64;
    for key in 0..keys.count() {
        for part in 0..keys.parts() {
            hash = scramble(hash ^ keys.fingerprint(key, part)) ^ 1;
        }
    }
    hash
}

pub(super) fn joined(parts: usize, show: &dyn Fn(usize) -> String) -> String {
    (0..parts).map(show).collect::<Vec<_>>().join(", ")
}

/// A key as a Rust value: `3` or `("a", 3)`.
pub(crate) fn in_brackets(parts: usize, show: &dyn Fn(usize) -> String) -> String {
    if parts == 1 {
        show(0)
    } else {
        format!("({})", joined(parts, show))
    }
}
