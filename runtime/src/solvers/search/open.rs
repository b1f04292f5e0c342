//! The order of open nodes in a heap.

use std::cmp::Ordering;

/// The least rank comes out first, and among equals the latest.
#[derive(Clone)]
pub(crate) struct Ranked<T> {
    pub rank: f64,
    pub serial: u64,
    pub item: T,
}

impl<T> Ord for Ranked<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other
            .rank
            .total_cmp(&self.rank)
            .then(self.serial.cmp(&other.serial))
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}
