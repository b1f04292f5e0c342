//! Finds the keys that agree in some of their parts, as `flow[_, v]` asks, in time for those alone.
//!
//! The first such question sorts the positions into buckets, by the fingerprints of those parts.

use std::sync::{Arc, OnceLock};

use super::locator::scramble;
use super::{KeyTuple, Keys, Probe};

/// Stands for any value of a part.
#[derive(Debug, Hash)]
pub struct Wildcard;

/// The buckets for each choice of parts, which is a mask with a bit per part.
#[derive(Clone)]
pub(crate) struct Slices(Arc<[OnceLock<Buckets>]>);

struct Buckets {
    spread: Spread,
    /// Bucket `b` is `positions[starts[b]..starts[b + 1]]`, in rising order.
    starts: Vec<u32>,
    positions: Vec<u32>,
}

/// How fingerprints are spread over `count` buckets. One more, which stays empty, is for those that
/// are out of range.
#[derive(Clone, Copy)]
struct Spread {
    count: u64,
    /// The least fingerprint, if they lie so close that each can have a bucket. Those of small
    /// integers do, and neighbours then stay neighbours in memory.
    least: Option<u64>,
}

impl Spread {
    fn of(fingerprints: &[u64]) -> Self {
        let least = fingerprints.iter().copied().min().unwrap_or(0);
        let width = fingerprints.iter().copied().max().unwrap_or(0) - least;
        let members = fingerprints.len() as u64;
        if width <= members {
            Self {
                count: width + 1,
                least: Some(least),
            }
        } else {
            Self {
                count: members,
                least: None,
            }
        }
    }

    #[inline]
    fn bucket(self, fingerprint: u64) -> usize {
        match self.least {
            Some(least) => fingerprint.wrapping_sub(least).min(self.count) as usize,
            None => (scramble(fingerprint) % self.count) as usize,
        }
    }
}

impl Buckets {
    /// A counting sort.
    fn new(fingerprints: &[u64]) -> Self {
        let spread = Spread::of(fingerprints);
        let mut starts = vec![0; spread.count as usize + 2];
        for &fingerprint in fingerprints {
            starts[spread.bucket(fingerprint)] += 1;
        }
        for bucket in 1..starts.len() {
            starts[bucket] += starts[bucket - 1];
        }
        let mut positions = vec![0; fingerprints.len()];
        for (position, &fingerprint) in fingerprints.iter().enumerate().rev() {
            let start = &mut starts[spread.bucket(fingerprint)];
            *start -= 1;
            positions[*start as usize] = position as u32;
        }
        Self {
            spread,
            starts,
            positions,
        }
    }

    #[inline]
    fn candidates(&self, fingerprint: u64) -> &[u32] {
        let bucket = self.spread.bucket(fingerprint);
        &self.positions[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }
}

/// The fingerprint of a lone part is kept as it is.
fn combined(mask: usize, fingerprint: impl Fn(usize) -> u64) -> u64 {
    let parts = (0..usize::BITS - mask.leading_zeros()).filter(|part| mask >> part & 1 == 1);
    parts.fold(0, |hash, part| scramble(hash) ^ fingerprint(part as usize))
}

impl Slices {
    pub fn new(parts: usize) -> Self {
        Self((0..1 << parts).map(|_| OnceLock::new()).collect())
    }

    /// The positions of the keys that match the probe in the parts of the mask, in rising order.
    #[inline]
    pub fn matching<'a, K: KeyTuple>(
        &'a self,
        keys: &'a Keys<K>,
        mask: usize,
        probe: impl Probe<K>,
    ) -> impl Iterator<Item = usize> {
        let of_key = |position, part| keys.source(position, part).fingerprint(part);
        let candidates =
            self.candidates(mask, keys.len(), &of_key, &|part| probe.fingerprint(part));
        Matches {
            candidates,
            keys,
            mask,
            probe,
        }
    }

    /// The bucket of a probe, by the fingerprints of its parts and of those of `count` keys.
    pub fn candidates(
        &self,
        mask: usize,
        count: usize,
        of_key: &dyn Fn(usize, usize) -> u64,
        of_probe: &dyn Fn(usize) -> u64,
    ) -> &[u32] {
        let buckets = self.0[mask].get_or_init(|| {
            let whole = |position| combined(mask, |part| of_key(position, part));
            Buckets::new(&Vec::from_iter((0..count).map(whole)))
        });
        buckets.candidates(combined(mask, of_probe))
    }
}

struct Matches<'a, K, P> {
    candidates: &'a [u32],
    keys: &'a Keys<K>,
    mask: usize,
    probe: P,
}

impl<K: KeyTuple, P: Probe<K>> Iterator for Matches<'_, K, P> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        'candidates: while let [position, rest @ ..] = self.candidates {
            self.candidates = rest;
            let position = *position as usize;
            for part in 0..K::PARTS {
                let is_fixed = self.mask >> part & 1 == 1;
                if is_fixed && !self.probe.matches(self.keys.source(position, part), part) {
                    continue 'candidates;
                }
            }
            return Some(position);
        }
        None
    }
}
