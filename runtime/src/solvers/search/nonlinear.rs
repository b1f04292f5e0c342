//! Branch and bound over nonlinear relaxations (Gupta and Ravindran 1985), with pseudo-costs and plunging.

use std::collections::BinaryHeap;
use std::rc::Rc;

use super::branching::{Branch, PseudoCosts, score};
use super::open::Ranked;
use super::{Budget, SearchOutcome, is_fractional};
use crate::monitor::{Monitor, Progress};
use crate::problem::Bounds;
use crate::solvers::NodeOrder;

/// A plunge ends after this many nodes, and two more per integer.
const PLUNGE_NODES: u64 = 100;

pub(crate) enum Relaxed {
    /// The least objective, and its point.
    Solved(f64, Vec<f64>),
    Infeasible,
    Failed,
}

pub(crate) trait Relaxations {
    /// Solves within these bounds on the integers, from a point of an enclosing node.
    fn solve(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Relaxed;

    /// Solves for the real variables with the integers at these whole values. Gives the objective, if it is checked.
    fn complete(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Option<f64>;
}

struct Node {
    bound: f64,
    depth: usize,
    /// By integer.
    bounds: Vec<Bounds>,
    start: Rc<Vec<f64>>,
    branch: Option<Branch>,
}

pub(crate) struct Tree<'a> {
    pub relaxations: &'a mut dyn Relaxations,
    /// The column of each integer.
    pub integers: &'a [usize],
    pub budget: Budget,
    pub order: Option<NodeOrder>,
    /// The size of objective below which the relaxations are accurate only in absolute terms.
    pub unit: f64,
}

impl Tree<'_> {
    /// Without an order, it plunges from the node with the best bound.
    pub fn search(
        mut self,
        bounds: Vec<Bounds>,
        start: Vec<f64>,
        monitor: &mut Monitor,
    ) -> SearchOutcome {
        let mut costs = PseudoCosts::new(bounds.len());
        let mut open = BinaryHeap::<Ranked<Node>>::new();
        let node_bytes = 16 * bounds.len() + 4 * start.len() + 200;
        let mut next = Some(Node {
            bound: f64::NEG_INFINITY,
            depth: 0,
            bounds,
            start: Rc::new(start),
            branch: None,
        });
        let mut nodes = 0;
        let mut closed_bound = f64::INFINITY;
        // The cap keeps an unbounded integer from leading a plunge away for ever.
        let longest_plunge = PLUNGE_NODES + 2 * self.integers.len() as u64;
        let mut plunge_start = 0;
        loop {
            if next.is_none() {
                plunge_start = nodes;
            }
            let Some(node) = next.take().or_else(|| open.pop().map(|ranked| ranked.item)) else {
                break;
            };
            if nodes >= self.budget.nodes
                || self.budget.is_lost(nodes, node.depth, self.integers.len())
                || monitor.limit().is_some()
                || (open.len() * node_bytes) as u64 > self.budget.bytes
            {
                closed_bound = open
                    .iter()
                    .fold(closed_bound.min(node.bound), |least, other| {
                        least.min(other.item.bound)
                    });
                break;
            }
            nodes += u64::from(!self.is_settled(node.bound));
            let children = match self.visit(node, &mut costs, monitor) {
                Ok(children) => children,
                Err(bound) => {
                    closed_bound = closed_bound.min(bound);
                    continue;
                }
            };
            let bound = children[0].bound;
            for (k, child) in (0..).zip(children) {
                let serial = 2 * nodes + k;
                match self.order {
                    None if k == 1 && nodes - plunge_start < longest_plunge => next = Some(child),
                    None | Some(NodeOrder::BestFirst) => open.push(Ranked {
                        rank: bound,
                        serial,
                        item: child,
                    }),
                    Some(NodeOrder::DepthFirst) => open.push(Ranked {
                        rank: 0.0,
                        serial,
                        item: child,
                    }),
                    Some(NodeOrder::BreadthFirst) => open.push(Ranked {
                        rank: nodes as f64,
                        serial,
                        item: child,
                    }),
                }
            }
            let least = || {
                open.iter().fold(closed_bound.min(bound), |least, other| {
                    least.min(other.item.bound)
                })
            };
            monitor.report(|| Progress::of_search(self.budget.best, least().min(self.budget.best)));
        }
        SearchOutcome {
            best: self.budget.best,
            bound: closed_bound.min(self.budget.best),
            nodes,
        }
    }

    fn is_settled(&self, bound: f64) -> bool {
        let best = self.budget.best;
        best.is_finite()
            && best - bound <= self.budget.gap * best.abs() + 1e-8 * best.abs().max(self.unit)
    }

    /// The children, of which the second is the likelier. Otherwise the bound at which the node was closed.
    fn visit(
        &mut self,
        node: Node,
        costs: &mut PseudoCosts,
        monitor: &mut Monitor,
    ) -> Result<[Node; 2], f64> {
        if self.is_settled(node.bound) {
            return Err(node.bound);
        }
        let (bound, point) = match self.relaxations.solve(&node.bounds, &node.start, monitor) {
            Relaxed::Infeasible => return Err(f64::INFINITY),
            Relaxed::Failed
                if node
                    .bounds
                    .iter()
                    .any(|bounds| bounds.width().is_infinite()) =>
            {
                return Err(node.bound);
            }
            Relaxed::Failed => (node.bound, node.start),
            Relaxed::Solved(value, point) => {
                for branch in node.branch.iter().filter(|_| node.bound.is_finite()) {
                    costs.record(branch, value - node.bound);
                }
                (value, Rc::new(point))
            }
        };
        let values: Vec<f64> = self
            .integers
            .iter()
            .zip(&node.bounds)
            .map(|(&j, bounds)| bounds.nearest(point[j]))
            .collect();
        if !self.is_settled(bound)
            && (node.branch.is_none() || !values.iter().copied().any(is_fractional))
        {
            let rounded: Vec<Bounds> = values
                .iter()
                .map(|value| Bounds::fixed(value.round() + 0.0))
                .collect();
            let value = self.relaxations.complete(&rounded, &point, monitor);
            self.budget.best = self.budget.best.min(value.unwrap_or(f64::INFINITY));
        }
        let rated = |k: usize| {
            let Bounds { lower, upper } = node.bounds[k];
            let pair = Branch::pair(k, values[k], values[k].floor().min(upper - 1.0).max(lower));
            let merit = score(pair.map(|branch| costs.estimate(&branch)));
            (
                if is_fractional(values[k]) {
                    merit
                } else {
                    (values[k] - values[k].round()).abs() - 1.0
                },
                pair,
            )
        };
        let candidates =
            (0..values.len()).filter(|&k| !node.bounds[k].is_fixed() && !self.is_settled(bound));
        let (_, [down, up]) = candidates
            .map(rated)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .ok_or(bound)?;
        Ok(if up.distance < 0.5 {
            [down, up]
        } else {
            [up, down]
        }
        .map(|branch| {
            let mut bounds = node.bounds.clone();
            bounds[branch.column] = bounds[branch.column].intersect(branch.bounds);
            Node {
                bound,
                depth: node.depth + 1,
                bounds,
                start: Rc::clone(&point),
                branch: Some(branch),
            }
        }))
    }
}
