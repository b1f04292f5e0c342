//! The tree: take the open node with the best bound, and plunge from it.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::branching::{Branch, Choice};
use super::cuts::NodeBasis;
use super::domains::Empty;
use super::open::Ranked;
use super::root::Root;
use super::search::{Reals, Search, SearchOutcome};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::simplex::Relaxed;

/// A plunge goes on while its bound is within this share of the gap, for so many closed nodes.
const PLUNGE_SHARE: f64 = 0.5;
const MOST_DEAD_ENDS: usize = 30;

/// A node whose relaxation is whole needs no branching once the best solution is within this share of its bound.
const ATTAINED: f64 = 5e-8;

/// The search may still restart within this many nodes, if this share of its integers is fixed.
const EARLY_NODES: u64 = 1000;
const EARLY_RESTART_SHARE: f64 = 0.4;

#[derive(Clone)]
pub(super) struct Node {
    bound: f64,
    depth: usize,
    decisions: Vec<(usize, Bounds)>,
    basis: Arc<NodeBasis>,
    branch: Option<Branch>,
}

impl Node {
    /// Leaves one decision per column. A wide integer is branched on again and again, and each decision is replayed.
    fn merge_decisions(&mut self) {
        self.decisions.sort_by_key(|decision| decision.0);
        self.decisions
            .dedup_by(|(column, bounds), (kept_column, kept)| {
                if column == kept_column {
                    *kept = kept.intersect(*bounds);
                }
                column == kept_column
            });
    }

    fn ranked(self, serial: u64) -> Ranked<Self> {
        Ranked {
            rank: self.bound,
            serial,
            item: self,
        }
    }
}

/// What is left of the tree.
pub(super) struct Frontier {
    pub open: BinaryHeap<Ranked<Node>>,
    /// The least bound of the nodes that were closed without a proof.
    pub closed_bound: f64,
    /// The least bound of the nodes that other threads hold.
    pub lent_bound: f64,
    /// The best objective when the root's reduced costs were last applied.
    priced_for: f64,
}

impl Frontier {
    pub fn new(priced_for: f64) -> Self {
        Self {
            open: BinaryHeap::new(),
            closed_bound: f64::INFINITY,
            lent_bound: f64::INFINITY,
            priced_for,
        }
    }
}

pub(super) enum Turn {
    Plunge,
    /// Other threads hold all that is worth a visit.
    Wait,
    /// With the bound so far.
    Restart(f64),
    End(SearchOutcome),
}

enum Visit {
    /// Nothing better lies below, or nothing that beats this bound.
    Closed(f64),
    Split([Branch; 2]),
}

impl Search<'_, '_> {
    /// The work of a node beside its simplex iterations, in such iterations.
    pub const NODE_WORK: u64 = 8;

    pub fn explore(&mut self, root: Root, monitor: &mut Monitor) -> SearchOutcome {
        let mut frontier = Frontier::new(self.budget.best);
        let basis = self.node_basis();
        frontier.open.push(
            Node {
                bound: root.bound,
                depth: 0,
                decisions: Vec::new(),
                basis,
                branch: None,
            }
            .ranked(0),
        );
        let alone_until = self.work_at(monitor) + self.round_work();
        let may_share = self.budget.depth == 0 && self.hooks.separate.is_none();
        loop {
            let shares = may_share
                && self.work_at(monitor) > alone_until
                && frontier.open.len() > 1
                && monitor.threads() > 1;
            let turn = if shares {
                self.explore_together(&mut frontier, &root, monitor)
            } else {
                self.next_turn(&mut frontier, &root, monitor)
            };
            match turn {
                Turn::Plunge | Turn::Wait => {
                    // The plunge pauses where other threads could join.
                    let pause = if may_share && self.work_at(monitor) <= alone_until {
                        alone_until + 1
                    } else {
                        u64::MAX
                    };
                    self.plunge(&mut frontier, pause, monitor);
                }
                Turn::Restart(bound) => return self.restart(bound, monitor),
                Turn::End(outcome) => return outcome,
            }
        }
    }

    pub fn work_at(&self, monitor: &Monitor) -> u64 {
        monitor.iterations() + Self::NODE_WORK * self.nodes
    }

    /// Goes back to the root, and applies there what a better solution allows.
    pub fn next_turn(
        &mut self,
        frontier: &mut Frontier,
        root: &Root,
        monitor: &mut Monitor,
    ) -> Turn {
        let elsewhere = frontier.closed_bound.min(frontier.lent_bound);
        let best = frontier.open.peek().map(|best| &best.item);
        let bound = best.map_or(elsewhere, |node| node.bound.min(elsewhere));
        let node_bytes = self.problem.columns.len()
            + self.problem.rows.len()
            + 24 * best.map_or(0, |node| node.decisions.len())
            + 200;
        let is_lost = best.is_some_and(|node| {
            self.budget
                .is_lost(self.nodes, node.depth, self.integers.len())
        });
        if is_lost
            || self.must_stop(monitor)
            || (frontier.open.len() * node_bytes) as u64 > self.budget.bytes
        {
            return Turn::End(self.outcome(bound));
        }
        if best.is_none_or(|node| self.is_settled(node.bound)) {
            let is_over =
                frontier.lent_bound == f64::INFINITY || self.is_settled(frontier.lent_bound);
            return if is_over {
                Turn::End(self.outcome(bound))
            } else {
                Turn::Wait
            };
        }
        self.domains.undo(0);
        if std::mem::replace(&mut frontier.priced_for, self.budget.best) > self.budget.best
            || self.domains.has_news()
        {
            if self.tighten_root(root).is_err() {
                frontier.open.clear();
                return Turn::End(self.outcome(frontier.closed_bound));
            }
            if self.nodes < EARLY_NODES
                && self.is_worth_restarting(EARLY_RESTART_SHARE)
                && !monitor.is_helper()
            {
                return Turn::Restart(bound);
            }
        }
        self.report(bound, monitor);
        Turn::Plunge
    }

    fn must_stop(&self, monitor: &Monitor) -> bool {
        self.nodes >= self.budget.nodes
            || self.work_at(monitor) >= self.last_work
            || monitor.limit().is_some()
    }

    /// Goes down from the best open node, and back to the nearest siblings for as long as they look as good.
    pub fn plunge(&mut self, frontier: &mut Frontier, pause: u64, monitor: &mut Monitor) {
        let Some(Ranked {
            item: mut first, ..
        }) = frontier.open.pop()
        else {
            return;
        };
        if first.decisions.len() > 2 * self.integers.len() {
            first.merge_decisions();
        }
        if first
            .decisions
            .iter()
            .try_for_each(|&(j, bounds)| self.assume(j, bounds))
            .is_err()
        {
            return;
        }
        let least = first.bound;
        let first_node = self.nodes;
        // Each node with its parent's mark, and how many of its decisions that had.
        let mut waiting = vec![(self.domains.mark(), first.decisions.len(), first)];
        let mut basis = None;
        let mut dead_ends = 0;
        while let Some((mark, known, mut node)) = waiting.pop() {
            let least = frontier.open.peek().map_or(least, |best| {
                best.rank
                    .min(waiting.first().map_or(node.bound, |oldest| oldest.2.bound))
            });
            // The cap on nodes keeps an unbounded integer from leading the search away for ever.
            let is_spent = dead_ends > MOST_DEAD_ENDS
                || self.nodes - first_node > 100 + self.integers.len() as u64;
            let is_poor = node.bound - least > PLUNGE_SHARE * (self.cutoff() - least)
                || self.is_settled(node.bound);
            if self.nodes > first_node
                && (is_spent
                    || is_poor
                    || self.work_at(monitor) >= pause
                    || self.must_stop(monitor))
            {
                if node.bound <= self.cutoff() {
                    frontier
                        .open
                        .push(node.ranked(2 * self.nodes + waiting.len() as u64));
                }
                continue;
            }
            self.domains.undo(mark);
            if node.decisions[known..]
                .iter()
                .try_for_each(|&(j, bounds)| self.assume(j, bounds))
                .is_err()
            {
                continue;
            }
            if !basis
                .replace(Arc::clone(&node.basis))
                .is_some_and(|last| Arc::ptr_eq(&last, &node.basis))
            {
                self.load(&node.basis);
            }
            self.nodes += 1;
            monitor.count_work(Self::NODE_WORK);
            match self.visit(&mut node, self.nodes == first_node + 1, monitor) {
                Visit::Closed(bound) => {
                    frontier.closed_bound = frontier.closed_bound.min(bound);
                    dead_ends = dead_ends + 1;
                }
                Visit::Split([near, far]) => {
                    node.basis = Arc::clone(basis.insert(self.node_basis()));
                    waiting.extend([far, near].map(|branch| {
                        (
                            self.domains.mark(),
                            node.decisions.len(),
                            self.child(&node, branch),
                        )
                    }));
                }
            }
        }
    }

    /// If any twin of the variable is up, then so might as well the variable be. So down holds for all of them.
    fn child(&self, parent: &Node, branch: Branch) -> Node {
        let columns = if branch.distance < 0.0 {
            self.symmetry.orbit(branch.column, &parent.decisions)
        } else {
            vec![branch.column]
        };
        let decisions = parent
            .decisions
            .iter()
            .copied()
            .chain(columns.into_iter().map(|j| (j, branch.bounds)))
            .collect();
        Node {
            bound: parent.bound,
            depth: parent.depth + 1,
            decisions,
            basis: Arc::clone(&parent.basis),
            branch: Some(branch),
        }
    }

    /// Applies a branch whose other side holds nothing better, to the variable and its twins.
    fn force(&mut self, node: &mut Node, branch: Branch) -> Result<(), Empty> {
        self.symmetry
            .orbit(branch.column, &node.decisions)
            .into_iter()
            .try_for_each(|j| {
                node.decisions.push((j, branch.bounds));
                self.assume(j, branch.bounds)
            })
    }

    fn visit(
        &mut self,
        node: &mut Node,
        mut with_heuristics: bool,
        monitor: &mut Monitor,
    ) -> Visit {
        loop {
            let Ok(relaxed) = self.propagate().map(|()| self.relax_with_proof(monitor)) else {
                return Visit::Closed(f64::INFINITY);
            };
            let bound = match relaxed {
                Relaxed::Optimal(value) => value,
                ending @ (Relaxed::Infeasible | Relaxed::Cutoff) => {
                    self.learn_from(ending);
                    return Visit::Closed(f64::INFINITY);
                }
                _ => return Visit::Closed(node.bound),
            };
            if let Some(branch) = node.branch.take() {
                self.pseudo_costs.record(&branch, bound - node.bound);
            }
            node.bound = node.bound.max(bound);
            let x = self.lp.point();
            let priced = self.priced_root(bound);
            let bound = node.bound;
            if self.fractional(&x).next().is_none() {
                self.offer_integral(x.clone(), monitor);
            } else if !self.is_settled(bound) {
                self.round(&x, monitor);
                if with_heuristics && self.nodes > 1 && self.cut_if_due(monitor) {
                    continue;
                }
                if std::mem::take(&mut with_heuristics) {
                    self.node_heuristics(&x, monitor);
                }
            }
            if self.is_settled(bound)
                || (self.fractional(&x).next().is_none()
                    && self.budget.best <= bound + ATTAINED * bound.abs())
            {
                return Visit::Closed(if bound > self.cutoff() {
                    f64::INFINITY
                } else {
                    bound
                });
            }
            if self.fix_by_reduced_costs(&priced).is_err() {
                return Visit::Closed(f64::INFINITY);
            }
            match self.choose_branch(&x, bound, monitor) {
                Choice::Branches(branches) => return Visit::Split(branches),
                Choice::Forced(branch) if self.force(node, branch).is_ok() => {}
                Choice::Forced(_) => return Visit::Closed(f64::INFINITY),
                Choice::Stale => {}
                // The original model has the last word on the real variables.
                Choice::AllFixed if self.offer(x, Reals::Optimal, monitor) => {
                    return Visit::Closed(f64::INFINITY);
                }
                Choice::AllFixed => return Visit::Closed(node.bound),
            }
        }
    }
}
