//! The open leaves of an exact tree: take the one with the best bound, and plunge from it.

use std::collections::BinaryHeap;

use crate::solvers::search::open::Ranked;

/// A plunge ends after this many nodes, and one more per column, so that a wide integer cannot lead
/// it away for ever.
const PLUNGE_NODES: usize = 20;

pub(super) struct Frontier<Leaf> {
    open: BinaryHeap<Ranked<Leaf>>,
    /// Where the plunge goes on, if it does.
    next: Option<Ranked<Leaf>>,
    plunged: usize,
    longest_plunge: usize,
    added: u64,
}

impl<Leaf> Frontier<Leaf> {
    pub fn new(root: Leaf, columns: usize) -> Self {
        let next = Some(Ranked {
            rank: f64::NEG_INFINITY,
            serial: u64::MAX,
            item: root,
        });
        Self {
            open: BinaryHeap::new(),
            next,
            plunged: 0,
            longest_plunge: PLUNGE_NODES + columns,
            added: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.open.len()
    }

    /// The least bound of a leaf. Infinite if there is none.
    pub fn bound(&self) -> f64 {
        self.open
            .peek()
            .into_iter()
            .chain(&self.next)
            .fold(f64::INFINITY, |least, leaf| least.min(leaf.rank))
    }

    /// The next leaf, with its bound.
    pub fn pop(&mut self) -> Option<(Leaf, f64)> {
        if self.next.is_none() {
            self.plunged = 0;
        }
        self.next
            .take()
            .or_else(|| self.open.pop())
            .map(|leaf| (leaf.item, leaf.rank))
    }

    /// Adds the children of the last leaf, in the order in which to visit them.
    pub fn push(&mut self, children: [Leaf; 2], bound: f64) {
        // Among equal bounds the oldest comes first, which reaches every leaf in the end.
        let [first, second] = children.map(|item| {
            self.added += 1;
            Ranked {
                rank: bound,
                serial: !self.added,
                item,
            }
        });
        self.open.push(second);
        self.plunged += 1;
        if self.plunged < self.longest_plunge {
            self.next = Some(first);
        } else {
            self.open.push(first);
        }
    }
}
