//! The keys of one family, in declaration order.
//!
//! A family over a product of sets stores one axis per set, and never the product.
//! Any other family stores one axis that lists every key.

use std::sync::Arc;

use super::locator::Locator;
use super::{FamilyKey, KeyTuple, Probe};
use crate::linalg::scramble;

/// Collects keys while a family's loops run.
pub struct KeyList<K> {
    axes: Vec<Vec<K>>,
    count: usize,
}

impl<K> KeyList<K> {
    pub fn with_axes(axes: usize) -> Self {
        Self {
            axes: (0..axes).map(|_| Vec::new()).collect(),
            count: 0,
        }
    }

    /// Makes room for as many keys as there are in `like`, which has the same axes.
    pub(crate) fn reserve_like(&mut self, like: &Keys<K>) {
        for (axis, other) in self.axes.iter_mut().zip(&*like.axes) {
            axis.reserve_exact(other.keys.len());
        }
    }

    pub(crate) fn is_same_as(&self, other: &Keys<K>) -> bool
    where
        K: KeyTuple,
    {
        let same_key = |(a, b): (&K, &K)| (0..K::PARTS).all(|part| a.same(b, part));
        let same_axis = |(a, b): (&Vec<K>, &Axis<K>)| {
            a.len() == b.keys.len() && a.iter().zip(&b.keys).all(same_key)
        };
        self.count == other.len() && self.axes.iter().zip(&*other.axes).all(same_axis)
    }

    #[inline]
    pub fn push(&mut self, key: K) {
        self.axes[0].push(key);
        self.count += 1;
    }

    /// Adds the key at these places in the sets of a product. An axis keeps the whole
    /// keys along its edge of the product, and reads its own part of them.
    #[inline]
    pub fn push_at<const N: usize>(&mut self, places: [usize; N], key: impl FnOnce() -> K)
    where
        K: Clone,
    {
        self.count += 1;
        let moved = places.iter().filter(|&&place| place != 0).count();
        if moved <= 1 {
            let key = key();
            let edges = self
                .axes
                .iter_mut()
                .zip(places)
                .filter(|(_, place)| moved == 0 || *place != 0);
            for (axis, _) in edges {
                axis.push(key.clone());
            }
        }
    }

    /// The keys, and what is wrong with them, if anything.
    pub(crate) fn finish(self) -> (Keys<K>, Option<String>)
    where
        K: KeyTuple,
    {
        let listed = self.axes.len() == 1;
        let mut fault = None;
        let index = |(d, mut keys): (usize, Vec<K>)| {
            keys.shrink_to_fit();
            let parts = if listed { 0..K::PARTS } else { d..d + 1 };
            let same = |a: usize, b: usize| parts.clone().all(|part| keys[a].same(&keys[b], part));
            let (locator, repeated) = Locator::new(
                keys.len(),
                parts.len(),
                &|k, part| keys[k].fingerprint(d + part),
                &same,
            );
            if let Some(k) = repeated {
                fault = Some(format!(
                    "the key {} is repeated",
                    in_brackets(K::PARTS, |part| keys[k].show(part))
                ));
            }
            Axis { keys, locator }
        };
        let keys = Keys {
            axes: self.axes.into_iter().enumerate().map(index).collect(),
        };
        if keys.len() != self.count {
            fault = Some("a set changed while the family was being built".to_owned());
        }
        (keys, fault)
    }
}

fn joined(parts: usize, show: impl Fn(usize) -> String) -> String {
    (0..parts).map(show).collect::<Vec<_>>().join(", ")
}

/// A key as a Rust value: `3` or `("a", 3)`.
pub(crate) fn in_brackets(parts: usize, show: impl Fn(usize) -> String) -> String {
    if parts == 1 {
        show(0)
    } else {
        format!("({})", joined(parts, show))
    }
}

struct Axis<K> {
    keys: Vec<K>,
    locator: Locator,
}

pub struct Keys<K> {
    axes: Arc<[Axis<K>]>,
}

impl<K> Clone for Keys<K> {
    fn clone(&self) -> Self {
        Self {
            axes: Arc::clone(&self.axes),
        }
    }
}

impl<K: KeyTuple> Keys<K> {
    #[allow(
        clippy::len_without_is_empty,
        reason = "public only for generated code"
    )]
    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.keys.len()).product()
    }

    #[inline(always)]
    pub(crate) fn find(&self, probe: impl Probe<K>) -> Option<usize> {
        if let [axis] = &*self.axes {
            let is_at = |k: usize| {
                axis.keys
                    .get(k)
                    .is_some_and(|key| (0..K::PARTS).all(|d| probe.matches(key, d)))
            };
            return axis.locator.find(K::PARTS, |d| probe.fingerprint(d), is_at);
        }
        let mut position = 0;
        for d in 0..K::PARTS {
            let axis = &self.axes[d];
            let is_at = |k: usize| axis.keys.get(k).is_some_and(|key| probe.matches(key, d));
            position = position * axis.keys.len()
                + axis.locator.find(1, |_| probe.fingerprint(d), is_at)?;
        }
        Some(position)
    }

    /// The position of a key that a user indexes with.
    #[track_caller]
    pub(crate) fn expect(&self, key: &impl FamilyKey<K>) -> usize {
        match key.position(self) {
            Some(position) => position,
            None => panic!("the family has no key {key:?}"),
        }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = K::Plain> + Clone {
        (0..self.len()).map(|position| self.key(position))
    }

    pub(crate) fn describe_missing(probe: impl Probe<K>) -> String {
        in_brackets(K::PARTS, |part| probe.show(part))
    }

    /// A stored key that has the given part of the key at `position`.
    #[inline]
    pub fn source(&self, position: usize, part: usize) -> &K {
        if let [axis] = &*self.axes {
            return &axis.keys[position];
        }
        let d = part.min(self.axes.len() - 1);
        let stride: usize = self.axes[d + 1..]
            .iter()
            .map(|axis| axis.keys.len())
            .product();
        &self.axes[d].keys[position / stride % self.axes[d].keys.len()]
    }

    pub fn key(&self, position: usize) -> K::Plain {
        K::gather(|part| self.source(position, part))
    }
}

/// Keys as text, whatever their type.
pub trait Labels {
    fn label(&self, position: usize) -> String;
    fn fingerprint(&self) -> u64;

    /// For the keys of blocks, a key set of the instance at a position.
    fn inner(&self, _position: usize, _set: usize) -> Option<&dyn Labels> {
        None
    }
}

impl<K: KeyTuple> Labels for Keys<K> {
    fn fingerprint(&self) -> u64 {
        let mix = |hash: u64, key: &K| {
            (0..K::PARTS).fold(hash, |hash, part| {
                scramble(hash ^ key.fingerprint(part)) ^ 1
            })
        };
        self.axes.iter().fold(0, |hash, axis| {
            axis.keys.iter().fold(hash ^ axis.keys.len() as u64, mix)
        })
    }

    fn label(&self, position: usize) -> String {
        if position < self.len() {
            joined(K::PARTS, |part| self.source(position, part).show(part))
        } else {
            "?".to_owned()
        }
    }
}
