//! What a search is asked for, and what it reports.

use super::lattice::Lattice;
use crate::monitor::MOST_TREE_BYTES;

/// A search seems lost at this many branches per integer.
const LOST_DEPTH: usize = 4;

/// Whether the search may reduce the problem, restart on what is left of it, and use its symmetry.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Presolve {
    On,
    /// Only rules that keep every solution and every column, since more rows are to come.
    RowsOnly,
    Off,
}

#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub presolve: Presolve,
    pub gap: f64,
    /// Objectives that differ by no more than this count as equal, since near zero no relative gap
    /// closes.
    pub resolution: f64,
    pub nodes: u64,
    /// After this many nodes, a search that seems lost gives up.
    pub patience: u64,
    /// The open nodes may take about this much memory. Past it, the search ends without a proof.
    pub bytes: u64,
    /// The objective of the best solution known.
    pub best: f64,
    /// Whether this search serves as a heuristic. It then reports nothing, and spends little on its
    /// root.
    pub is_nested: bool,
    pub restarts: usize,
    pub lattice: Option<Lattice>,
}

impl Budget {
    pub fn new(gap: f64, nodes: u64) -> Self {
        Self {
            presolve: Presolve::On,
            gap,
            resolution: 0.0,
            nodes,
            patience: u64::MAX,
            bytes: MOST_TREE_BYTES as u64,
            best: f64::INFINITY,
            is_nested: false,
            restarts: 0,
            lattice: None,
        }
    }

    pub fn nested(gap: f64, nodes: u64) -> Self {
        Self {
            is_nested: true,
            ..Self::new(gap, nodes)
        }
    }

    /// Whether to give up, where the best open node has this depth. Without a solution, or at many
    /// branches per integer, a search is most likely moving along a thin region.
    pub fn is_lost(&self, nodes: u64, depth: usize, integers: usize) -> bool {
        nodes >= self.patience && (self.best.is_infinite() || depth > LOST_DEPTH * (integers + 1))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SearchOutcome {
    pub best: f64,
    /// No solution is better than this. Infinite if there is none at all.
    pub bound: f64,
    pub nodes: u64,
}

impl SearchOutcome {
    /// The outcome of both searches, where the later one started from this one's best solution.
    pub fn followed_by(self, later: Self) -> Self {
        Self {
            bound: self.bound.max(later.bound).min(later.best),
            nodes: self.nodes + later.nodes,
            ..later
        }
    }
}
