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

#[inline]
fn parts_in<K: KeyTuple>(mask: usize) -> impl Iterator<Item = usize> {
    (0..K::PARTS).filter(move |part| mask >> part & 1 == 1)
}

/// The fingerprint of a lone part is kept as it is.
#[inline]
fn combined<K: KeyTuple>(mask: usize, fingerprint: impl Fn(usize) -> u64) -> u64 {
    parts_in::<K>(mask).fold(0, |hash, part| scramble(hash) ^ fingerprint(part))
}

impl Slices {
    pub fn new<K: KeyTuple>() -> Self {
        Self((0..1 << K::PARTS).map(|_| OnceLock::new()).collect())
    }

    /// The positions of the keys that match the probe in the parts of the mask, in rising order.
    #[inline]
    pub fn matching<K: KeyTuple>(
        &self,
        keys: &Keys<K>,
        mask: usize,
        probe: impl Probe<K>,
    ) -> impl Iterator<Item = usize> {
        let buckets = self.0[mask].get_or_init(|| {
            let of_key = |position| {
                combined::<K>(mask, |part| keys.source(position, part).fingerprint(part))
            };
            Buckets::new(&Vec::from_iter((0..keys.len()).map(of_key)))
        });
        let candidates = buckets.candidates(combined::<K>(mask, |part| probe.fingerprint(part)));
        let matches = move |&position: &usize| {
            parts_in::<K>(mask).all(|part| probe.matches(keys.source(position, part), part))
        };
        candidates
            .iter()
            .map(|&position| position as usize)
            .filter(matches)
    }
}
