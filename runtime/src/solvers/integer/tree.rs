//! The tree: take the open node with the best bound, and plunge from it.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::branching::{Branch, Choice};
use super::domains::Empty;
use super::open::Ranked;
use super::root::Root;
use super::search::{Search, SearchOutcome};
use crate::problem::{Basis, Bounds, Monitor};
use crate::solvers::simplex::Relaxed;

/// The open nodes may take about this much memory. Past it, the search ends without a proof.
pub(super) const MOST_BYTES: usize = 4 << 30;

/// A plunge goes on while its bound is within this share of the gap.
const PLUNGE_SHARE: f64 = 0.5;

/// The search may still restart within this many nodes.
const EARLY_NODES: u64 = 1000;

#[derive(Clone)]
pub(super) struct Node {
    bound: f64,
    decisions: Vec<(usize, Bounds)>,
    basis: Arc<Basis>,
    branch: Option<Branch>,
}

impl Node {
    fn ranked(self, serial: u64) -> Ranked<Self> {
        Ranked { rank: self.bound, serial, item: self }
    }
}

/// What is left of the tree.
pub(super) struct Frontier {
    pub open: BinaryHeap<Ranked<Node>>,
    /// The least bound of the nodes that were closed without a proof.
    pub closed_bound: f64,
    /// The best objective when the root's reduced costs were last applied.
    priced_for: f64,
}

impl Frontier {
    pub fn new(priced_for: f64) -> Self {
        Self { open: BinaryHeap::new(), closed_bound: f64::INFINITY, priced_for }
    }
}

pub(super) enum Turn {
    Plunge,
    /// With the bound so far.
    Restart(f64),
    End(SearchOutcome),
}

enum Visit {
    /// Nothing better lies below, or nothing that beats this bound.
    Closed(f64),
    Split(f64, [Branch; 2]),
}

impl Search<'_, '_> {
    /// The work of a node beside its simplex iterations, in such iterations.
    pub const NODE_WORK: u64 = 8;

    pub fn explore(&mut self, root: Root, monitor: &mut Monitor) -> SearchOutcome {
        let (mut frontier, basis) = (Frontier::new(self.budget.best), Arc::new(self.lp.basis()));
        frontier.open.push(Node { bound: root.bound, decisions: Vec::new(), basis, branch: None }.ranked(0));
        let (alone_until, may_share) =
            (self.work_at(monitor) + self.round_work(), self.budget.depth == 0 && self.hooks.separate.is_none());
        loop {
            let shares =
                may_share && self.work_at(monitor) > alone_until && frontier.open.len() > 1 && monitor.threads() > 1;
            let turn = if shares {
                self.explore_together(&mut frontier, &root, monitor)
            } else {
                self.next_turn(&mut frontier, &root, monitor)
            };
            match turn {
                Turn::Plunge => self.plunge(&mut frontier, monitor),
                Turn::Restart(bound) => return self.restart(bound, monitor),
                Turn::End(outcome) => return outcome,
            }
        }
    }

    pub fn work_at(&self, monitor: &Monitor) -> u64 {
        monitor.iterations() + Self::NODE_WORK * self.nodes
    }

    /// Goes back to the root, and applies there what a better solution allows.
    pub fn next_turn(&mut self, frontier: &mut Frontier, root: &Root, monitor: &mut Monitor) -> Turn {
        let Some(Ranked { item: node, .. }) = frontier.open.peek() else {
            return Turn::End(self.outcome(frontier.closed_bound));
        };
        let (size, bound) =
            (self.problem.columns.len() + self.problem.rows.len(), node.bound.min(frontier.closed_bound));
        let bytes = frontier.open.len() * (size + 24 * node.decisions.len() + 200);
        if self.is_settled(node.bound) || self.must_stop(monitor) || bytes > MOST_BYTES {
            return Turn::End(self.outcome(bound));
        }
        self.domains.undo(0);
        if std::mem::replace(&mut frontier.priced_for, self.budget.best) > self.budget.best {
            if self.fix_by_reduced_costs(root).is_err() {
                frontier.open.clear();
                return Turn::End(self.outcome(frontier.closed_bound));
            }
            self.make_global();
            if self.nodes < EARLY_NODES && self.is_worth_restarting() && !monitor.is_helper() {
                return Turn::Restart(bound);
            }
        }
        self.report(bound, monitor);
        Turn::Plunge
    }

    fn must_stop(&self, monitor: &Monitor) -> bool {
        self.nodes >= self.budget.nodes || self.work_at(monitor) >= self.last_work || monitor.limit().is_some()
    }

    pub fn plunge(&mut self, frontier: &mut Frontier, monitor: &mut Monitor) {
        if let Some(Ranked { item: node, .. }) = frontier.open.pop() {
            frontier.closed_bound = frontier.closed_bound.min(self.descend(node, &mut frontier.open, monitor));
        }
    }

    /// Returns the bound of the node at which it ended, if that was closed without a proof.
    fn descend(&mut self, mut node: Node, open: &mut BinaryHeap<Ranked<Node>>, monitor: &mut Monitor) -> f64 {
        if node.decisions.iter().try_for_each(|&(j, bounds)| self.domains.restrict(j, bounds)).is_err() {
            return f64::INFINITY;
        }
        self.lp.load(&node.basis);
        for depth in 0.. {
            self.nodes += 1;
            let (bound, [near, far]) = match self.visit(&mut node, depth == 0, monitor) {
                Visit::Closed(bound) => return bound,
                Visit::Split(bound, branches) => (bound, branches),
            };
            let (basis, serial) = (Arc::new(self.lp.basis()), 2 * self.nodes);
            let child = |branch: Branch| {
                let decisions = node.decisions.iter().copied().chain([(branch.column, branch.bounds)]).collect();
                Node { bound, decisions, basis: Arc::clone(&basis), branch: Some(branch) }
            };
            open.push(child(far).ranked(serial));
            node = child(near);
            let least = open.peek().map_or(bound, |best| best.rank);
            // The cap on depth keeps an unbounded integer from leading the search away for ever.
            if self.must_stop(monitor)
                || bound - least > PLUNGE_SHARE * (self.cutoff() - least)
                || depth > 20 + self.integers.len()
            {
                open.push(node.ranked(serial + 1));
                break;
            }
            if self.domains.restrict(near.column, near.bounds).is_err() {
                break;
            }
        }
        f64::INFINITY
    }

    fn visit(&mut self, node: &mut Node, mut with_heuristics: bool, monitor: &mut Monitor) -> Visit {
        loop {
            if let Err(Empty) = self.domains.propagate().and_then(|()| self.conflicts.propagate(&mut self.domains)) {
                return Visit::Closed(f64::INFINITY);
            }
            let bound = match self.relax_fully(monitor) {
                Relaxed::Optimal(value) => value,
                ending @ (Relaxed::Infeasible | Relaxed::Cutoff) => {
                    let (proof, cutoff) = (self.lp.proof(ending), (ending == Relaxed::Cutoff).then(|| self.cutoff()));
                    self.conflicts.learn(&self.problem, &proof, cutoff, &self.problem.columns, self.lp.bounds());
                    return Visit::Closed(f64::INFINITY);
                }
                _ => return Visit::Closed(node.bound),
            };
            node.branch.take().into_iter().for_each(|branch| self.pseudo_costs.record(&branch, bound - node.bound));
            node.bound = node.bound.max(bound);
            let (x, priced) = (self.lp.point(), self.priced_root(bound));
            if self.fractional(&x).next().is_none() {
                self.offer_integral(x.clone(), monitor);
            } else if !self.is_settled(bound) {
                self.round(&x, monitor);
                if std::mem::take(&mut with_heuristics) {
                    self.node_heuristics(&x, monitor);
                }
            }
            if self.is_settled(bound)
                || (self.fractional(&x).next().is_none() && self.budget.best <= bound + 1e-7 * bound.abs().max(1e-2))
            {
                return Visit::Closed(if bound > self.cutoff() { f64::INFINITY } else { bound });
            }
            if self.fix_by_reduced_costs(&priced).is_err() {
                return Visit::Closed(f64::INFINITY);
            }
            match self.choose_branch(&x, bound, monitor) {
                Choice::Branches(branches) => return Visit::Split(node.bound, branches),
                Choice::Forced(branch) if self.domains.restrict(branch.column, branch.bounds).is_ok() => {
                    node.decisions.push((branch.column, branch.bounds));
                }
                Choice::Forced(_) => return Visit::Closed(f64::INFINITY),
                Choice::Stale => {}
                Choice::Nothing => return Visit::Closed(node.bound),
            }
        }
    }
}
