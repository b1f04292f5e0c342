//! One index or one number per tuple, stored as a rule for as long as one fits.

use std::ops::Range;

use crate::linalg::{prefetch, vectorized};

/// More totals than this do not stay in a processor's cache, so they are asked for ahead. For fewer,
/// asking costs more than it saves.
const MOST_CACHED: usize = 1 << 22;

/// Up to this stride, a block of tuples reaches only a short stretch of the totals.
const SHORT_STRIDE: usize = 8;

#[derive(Clone)]
pub(crate) enum Track {
    /// The stride wraps around if it is negative.
    Regular {
        first: usize,
        stride: usize,
    },
    Listed(Vec<u32>),
}

impl Track {
    pub const EMPTY: Self = Self::Regular {
        first: 0,
        stride: 1,
    };

    pub fn of(len: usize, index: impl Fn(usize) -> usize) -> Self {
        let mut track = Self::EMPTY;
        for i in 0..len {
            track.push(i, index(i));
        }
        track
    }

    /// `len` is how many came before.
    #[inline]
    pub fn push(&mut self, len: usize, index: usize) {
        match self {
            Self::Listed(list) => list.push(index as u32),
            Self::Regular { first, .. } if len == 0 => *first = index,
            Self::Regular { first, stride } if len == 1 => *stride = index.wrapping_sub(*first),
            Self::Regular { .. } => {
                if self.get(len) != index {
                    let indices = (0..len).map(|i| self.get(i)).chain([index]);
                    *self = Self::Listed(indices.map(|i| i as u32).collect());
                }
            }
        }
    }

    #[inline]
    pub fn get(&self, i: usize) -> usize {
        match *self {
            Self::Regular { first, stride } => first.wrapping_add(stride.wrapping_mul(i)),
            Self::Listed(ref list) => list[i] as usize,
        }
    }

    /// The index of tuple `from`, if the indices count up by one.
    #[inline]
    pub(super) fn run(&self, from: usize) -> Option<usize> {
        if let Self::Regular { first, stride: 1 } = self {
            Some(first + from)
        } else {
            None
        }
    }

    pub(super) fn gather(&self, from: usize, source: &[f64], into: &mut [f64]) {
        match *self {
            Self::Regular { first, stride: 0 } => into.fill(source[first]),
            Self::Regular { .. } => {
                for (i, value) in into.iter_mut().enumerate() {
                    *value = source[self.get(from + i)];
                }
            }
            Self::Listed(ref list) => {
                for (value, &k) in into.iter_mut().zip(&list[from..]) {
                    *value = source[k as usize];
                }
            }
        }
    }

    /// Adds `amounts` at the indices of the tuples from `from` on.
    pub(super) fn scatter(&self, from: usize, amounts: &[f64], into: &mut [f64]) {
        match *self {
            Self::Regular { first, stride: 0 } => into[first] += crate::linalg::sum(amounts),
            Self::Regular { first, stride: 1 } => {
                let totals = &mut into[first + from..][..amounts.len()];
                vectorized(
                    #[inline(always)]
                    || {
                        for (total, amount) in totals.iter_mut().zip(amounts) {
                            *total += amount;
                        }
                    },
                );
            }
            Self::Regular { first, stride: 2 }
                if first + 2 * (from + amounts.len()) <= into.len() =>
            {
                let pairs = into[first + 2 * from..]
                    .as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(amounts);
                for ([own, _], amount) in pairs {
                    *own += amount;
                }
            }
            Self::Regular { stride, .. } => {
                let mut at = self.get(from);
                for amount in amounts {
                    into[at] += amount;
                    at = at.wrapping_add(stride);
                }
            }
            Self::Listed(ref list) => {
                for (&k, amount) in list[from..].iter().zip(amounts) {
                    into[k as usize] += amount;
                }
            }
        }
    }

    pub fn shrink(&mut self) {
        if let Self::Listed(list) = self {
            list.shrink_to_fit();
        }
    }
}

#[derive(Clone)]
pub(crate) enum Series {
    Same(f64),
    Listed(Vec<f64>),
}

impl Series {
    #[inline]
    pub fn push(&mut self, len: usize, value: f64) {
        match self {
            Self::Listed(list) => list.push(value),
            Self::Same(same) if len == 0 => *same = value,
            Self::Same(same) if same.to_bits() == value.to_bits() => {}
            Self::Same(same) => {
                *self = Self::Listed(std::iter::repeat_n(*same, len).chain([value]).collect())
            }
        }
    }

    pub fn get(&self, i: usize) -> f64 {
        match self {
            Self::Same(value) => *value,
            Self::Listed(list) => list[i],
        }
    }

    /// One of `len` numbers, to change.
    pub fn get_mut(&mut self, len: usize, i: usize) -> &mut f64 {
        if let Self::Same(same) = *self {
            *self = Self::Listed(vec![same; len]);
        }
        match self {
            Self::Same(same) => same,
            Self::Listed(list) => &mut list[i],
        }
    }

    #[inline]
    pub(super) fn listed(&self, from: usize) -> Option<&[f64]> {
        if let Self::Listed(list) = self {
            Some(&list[from..])
        } else {
            None
        }
    }

    pub fn shrink(&mut self) {
        if let Self::Listed(list) = self {
            list.shrink_to_fit();
        }
    }
}

/// Totals that are set to zero only just before they are needed, while they are then in the cache.
pub(super) struct Totals<'a> {
    values: &'a mut [f64],
    /// How many have been set.
    ready: usize,
}

impl<'a> Totals<'a> {
    pub fn from_zero(values: &'a mut [f64]) -> Self {
        Self { values, ready: 0 }
    }

    pub fn continuing(values: &'a mut [f64]) -> Self {
        Self {
            ready: values.len(),
            values,
        }
    }

    #[inline]
    fn up_to(&mut self, end: usize) -> &mut [f64] {
        if self.ready < end {
            self.values[self.ready..end].fill(0.0);
            self.ready = end;
        }
        &mut self.values[..self.ready]
    }

    pub fn all(&mut self) -> &mut [f64] {
        self.up_to(self.values.len())
    }

    /// These totals, if only the first `overlap` of them are in use. The caller is to write all the
    /// others.
    #[inline]
    pub fn claim(&mut self, range: Range<usize>, overlap: usize) -> Option<&mut [f64]> {
        if !(self.ready <= range.start + overlap && range.end <= self.values.len()) {
            return None;
        }
        self.up_to(range.start + overlap);
        self.ready = range.end;
        let is_beyond_the_cache = self.values.len() > MOST_CACHED;
        let (window, ahead) = self.values[range.start..].split_at_mut(range.len());
        if is_beyond_the_cache {
            prefetch(&ahead[..ahead.len().min(window.len())]);
        }
        Some(window)
    }

    #[inline]
    pub fn add(&mut self, track: &Track, from: usize, amounts: &[f64]) {
        let end = match *track {
            Track::Regular {
                stride: stride @ 1..=SHORT_STRIDE,
                ..
            } => track.get(from) + stride * amounts.len(),
            _ => usize::MAX,
        };
        track.scatter(from, amounts, self.up_to(end.min(self.values.len())));
    }
}
