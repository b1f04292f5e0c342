//! The keys of one family, in declaration order.
//!
//! A family over a product of sets stores one axis per set, and never the product.
//! Any other family stores one axis that lists every key.

use std::sync::Arc;

use super::axis::{Axis, joined, locator, mixed};
use super::locator::Locator;
use super::{FamilyKey, KeyTuple, Probe};

/// Collects keys while a family's loops run.
pub struct KeyList<K> {
    /// Their locators are made last.
    axes: Vec<Axis<K>>,
    count: usize,
}

impl<K> KeyList<K> {
    pub fn with_axes(count: usize) -> Self {
        let mut axes = Vec::with_capacity(count);
        while axes.len() < count {
            axes.push(Axis {
                keys: Vec::new(),
                locator: Locator::Run(0),
            });
        }
        Self { axes, count: 0 }
    }

    /// Makes room for as many keys as there are in `like`, which has the same axes.
    pub(crate) fn reserve_like(&mut self, like: &Keys<K>) {
        for (axis, other) in self.axes.iter_mut().zip(&*like.axes) {
            axis.keys.reserve_exact(other.keys.len());
        }
    }

    pub(crate) fn is_same_as(&self, other: &Keys<K>) -> bool
    where
        K: KeyTuple,
    {
        let same_key = |(a, b): (&K, &K)| (0..K::PARTS).all(|part| a.same(b, part));
        let same_axis = |(a, b): (&Axis<K>, &Axis<K>)| {
            a.keys.len() == b.keys.len() && a.keys.iter().zip(&b.keys).all(same_key)
        };
        self.count == other.len() && self.axes.iter().zip(&*other.axes).all(same_axis)
    }

    #[inline]
    pub fn push(&mut self, key: K) {
        self.axes[0].keys.push(key);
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
                axis.keys.push(key.clone());
            }
        }
    }

    /// The keys, and what is wrong with them, if anything.
    pub(crate) fn finish(mut self) -> (Keys<K>, Option<String>)
    where
        K: KeyTuple,
    {
        let is_product = self.axes.len() > 1;
        let mut fault = None;
        let mut count = 1;
        for d in 0..self.axes.len() {
            let axis = &mut self.axes[d];
            count *= axis.keys.len();
            axis.keys.shrink_to_fit();
            axis.locator = locator(&axis.keys, is_product.then_some(d), &mut fault);
        }
        if count != self.count {
            fault = Some("a set changed while the family was being built".to_owned());
        }
        let keys = Keys {
            axes: self.axes.into(),
        };
        (keys, fault)
    }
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
        self.stride(0)
    }

    /// How many keys the axes from this one on make together.
    #[inline]
    fn stride(&self, first: usize) -> usize {
        let mut count = 1;
        for axis in &self.axes[first..] {
            count *= axis.keys.len();
        }
        count
    }

    /// Keys that own memory, such as strings, take so long to hash that a call costs nothing more.
    #[inline(always)]
    pub(crate) fn find(&self, probe: impl Probe<K>) -> Option<usize> {
        if const { std::mem::needs_drop::<K>() } {
            self.find_apart(probe)
        } else {
            self.find_in_place(probe)
        }
    }

    #[inline(never)]
    fn find_apart(&self, probe: impl Probe<K>) -> Option<usize> {
        let parts = if self.axes.len() == 1 { K::PARTS } else { 1 };
        let mut position = 0;
        for d in 0..self.axes.len() {
            let Axis { keys, locator } = &self.axes[d];
            let is_at = |k: usize| k < keys.len() && probe.matches_in(&keys[k], d..d + parts);
            position = position * keys.len()
                + locator.find_any(parts, &|part| probe.fingerprint(d + part), &is_at)?;
        }
        Some(position)
    }

    #[inline(always)]
    fn find_in_place(&self, probe: impl Probe<K>) -> Option<usize> {
        if let [axis] = &*self.axes {
            let is_at = |k: usize| {
                axis.keys
                    .get(k)
                    .is_some_and(|key| probe.matches_in(key, 0..K::PARTS))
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

    /// A stored key that has the given part of the key at `position`.
    #[inline]
    pub fn source(&self, position: usize, part: usize) -> &K {
        if let [axis] = &*self.axes {
            return &axis.keys[position];
        }
        let d = part.min(self.axes.len() - 1);

        &self.axes[d].keys[position / self.stride(d + 1) % self.axes[d].keys.len()]
    }

    /// As `source`, where the size of the user's program counts for more than the time of a call.
    #[inline(never)]
    pub(crate) fn source_apart(&self, position: usize, part: usize) -> &K {
        self.source(position, part)
    }

    pub fn key(&self, position: usize) -> K::Plain {
        K::gather(|part| self.source(position, part))
    }
}

/// Keys as text, whatever their type.
pub trait Labels {
    fn label(&self, position: usize) -> String;
    fn fingerprint(&self) -> u64;

    /// That of one part of a key. For an integer, it is the value.
    fn fingerprint_of(&self, _position: usize, _part: usize) -> u64 {
        0
    }

    /// For the keys of blocks, a key set of the instance at a position.
    fn inner(&self, _position: usize, _set: usize) -> Option<&dyn Labels> {
        None
    }
}

impl<K: KeyTuple> Labels for Keys<K> {
    fn fingerprint(&self) -> u64 {
        let mut hash = 0;
        for axis in &*self.axes {
            hash = mixed(hash, &axis.keys);
        }
        hash
    }

    fn fingerprint_of(&self, position: usize, part: usize) -> u64 {
        self.source_apart(position, part).fingerprint(part)
    }

    fn label(&self, position: usize) -> String {
        if position < self.len() {
            joined(K::PARTS, &|part| {
                self.source_apart(position, part).show(part)
            })
        } else {
            "?".to_owned()
        }
    }
}
