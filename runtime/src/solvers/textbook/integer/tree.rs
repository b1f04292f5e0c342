//! The tree that the three branching methods share. It minimizes.

use std::collections::BinaryHeap;

use super::NodeOrder;
use crate::monitor::{Fate, Monitor, Progress, Subject, TreeNode};
use crate::problem::{Bounds, Domain, LinearProblem, Names, declared};
use crate::solvers::search::open::Ranked;
use crate::solvers::search::{Budget, Offer, Reals, SearchOutcome};
use crate::solvers::textbook::to_six_places;

/// A classic method gives up after this many nodes.
const MOST_NODES: u64 = 2_000_000;

/// A node is pruned if its bound is within this share of the best solution.
const SAME_OBJECTIVE: f64 = 1e-9;

/// A checked solution closes its node if it is within this share of the node's bound.
const ATTAINED: f64 = 1e-7;

/// A bound may be too high by this share of its terms, so it is lowered by that before rounding.
const BOUND_ERROR: f64 = 1e-6;

/// The notes of deeper nodes are indented no further.
const DEEPEST_INDENT: usize = 40;

/// What a method finds out about a node.
pub(crate) enum Finding {
    Infeasible,
    Bounded {
        bound: f64,
        /// It attains the bound.
        point: Vec<f64>,
        /// A column to branch on and the floor to branch at, if the point is no solution.
        split: Option<(usize, f64)>,
    },
    Unknown,
}

pub(crate) type Bounding<'a> = &'a mut dyn FnMut(&[Bounds], &mut Monitor) -> Finding;

#[derive(Clone, Copy, Default)]
pub(crate) struct Rules {
    pub order: NodeOrder,
    pub round_bounds: bool,
}

struct Node {
    bound: f64,
    /// Each column at most once.
    narrowed: Vec<(usize, Bounds)>,
    depth: usize,
    decision: Option<(usize, Bounds)>,
    parent: Option<usize>,
}

/// What the visit of a node showed.
struct Visit {
    fate: Fate,
    /// Its bound before rounding, or the objective of its solution.
    value: Option<f64>,
    rounded: Option<f64>,
    point: Vec<f64>,
}

pub(crate) struct Tree<'a> {
    problem: &'a LinearProblem,
    names: &'a dyn Names,
    order: NodeOrder,
    rounds_bounds: bool,
    open: BinaryHeap<Ranked<Node>>,
    /// What the open nodes' bounds take.
    bytes: usize,
    /// Its bound is the least of the nodes that were left undecided.
    outcome: SearchOutcome,
}

impl<'a> Tree<'a> {
    pub fn new(problem: &'a LinearProblem, names: &'a dyn Names, rules: Rules) -> Self {
        let root = Node {
            bound: f64::NEG_INFINITY,
            narrowed: Vec::new(),
            depth: 0,
            decision: None,
            parent: None,
        };
        let is_whole = |(&cost, &domain): (&f64, &Domain)| {
            cost == 0.0 || (domain == Domain::Integer && cost.fract() == 0.0)
        };
        Self {
            problem,
            names,
            order: rules.order,
            rounds_bounds: rules.round_bounds
                && problem.cost.iter().zip(&problem.domains).all(is_whole),
            open: BinaryHeap::from([Ranked {
                rank: 0.0,
                serial: 0,
                item: root,
            }]),
            bytes: 0,
            outcome: SearchOutcome {
                best: f64::INFINITY,
                bound: f64::INFINITY,
                nodes: 0,
            },
        }
    }

    pub fn search(
        mut self,
        budget: Budget,
        bounding: Bounding,
        offer: &mut Offer,
        monitor: &mut Monitor,
    ) -> SearchOutcome {
        while monitor.limit().is_none()
            && self.outcome.nodes < budget.nodes.min(MOST_NODES)
            && (self.bytes as u64) < budget.bytes
        {
            let Some(Ranked { item: node, .. }) = self.open.pop() else {
                break;
            };
            self.bytes -= size_of_val(&*node.narrowed);
            self.outcome.nodes += 1;
            let visit = self.visit(&node, bounding, offer, monitor);
            let sign = monitor.objective_sign;
            monitor.report(|| self.progress(&node, &visit, sign));
        }
        let closed = self.outcome.bound.min(self.outcome.best);
        SearchOutcome {
            bound: self
                .open
                .iter()
                .fold(closed, |least, node| least.min(node.item.bound)),
            ..self.outcome
        }
    }

    fn visit(
        &mut self,
        node: &Node,
        bounding: Bounding,
        offer: &mut Offer,
        monitor: &mut Monitor,
    ) -> Visit {
        let mut bounds = self.problem.columns.clone();
        for &(j, range) in &node.narrowed {
            bounds[j] = bounds[j].intersect(range);
        }
        let found = if bounds.iter().any(|range| range.is_empty()) {
            Finding::Infeasible
        } else {
            bounding(&bounds, monitor)
        };
        let without_point = |fate| Visit {
            fate,
            value: None,
            rounded: None,
            point: Vec::new(),
        };
        let (mut value, point, split) = match found {
            Finding::Bounded {
                bound,
                point,
                split,
            } => (bound, point, split),
            Finding::Infeasible => return without_point(Fate::Infeasible),
            Finding::Unknown => {
                self.outcome.bound = self.outcome.bound.min(node.bound);
                return without_point(Fate::Undecided);
            }
        };
        let rounded = self.rounds_bounds.then(|| self.rounded(value, &point));
        let bound = rounded.unwrap_or(value);
        let is_attained = |found: &f64| *found <= bound + ATTAINED * bound.abs().max(1.0);
        let fate = if bound >= self.outcome.best - SAME_OBJECTIVE * bound.abs() {
            Fate::Pruned
        } else if let Some((column, floor)) = split {
            self.branch(node, bound, column, bounds[column], floor);
            Fate::Branched
        } else if let Some(found) = offer(&point, Reals::AsGiven, monitor).filter(is_attained) {
            self.outcome.best = self.outcome.best.min(found);
            value = found;
            Fate::Solution
        } else {
            self.outcome.bound = self.outcome.bound.min(bound);
            Fate::Undecided
        };
        Visit {
            fate,
            value: Some(value),
            rounded,
            point,
        }
    }

    /// The least value from `bound` on that a whole point can have.
    fn rounded(&self, bound: f64, point: &[f64]) -> f64 {
        let offset = self.problem.offset;
        let terms: f64 = self
            .problem
            .cost
            .iter()
            .zip(point)
            .map(|(c, x)| (c * x).abs())
            .sum();
        let error = BOUND_ERROR * (1.0 + terms + offset.abs());
        bound.max(offset + (bound - offset - error).ceil())
    }

    /// Opens the two children of the node that was visited last. The column has `range` there.
    fn branch(&mut self, node: &Node, bound: f64, column: usize, range: Bounds, floor: f64) {
        let sides = [
            Bounds::new(f64::NEG_INFINITY, floor),
            Bounds::new(floor + 1.0, f64::INFINITY),
        ];
        for (serial, side) in (2 * self.outcome.nodes..).zip(sides) {
            let others = node
                .narrowed
                .iter()
                .copied()
                .filter(|other| other.0 != column);
            let narrowed: Vec<_> = others.chain([(column, range.intersect(side))]).collect();
            self.bytes += size_of_val(&*narrowed);
            let item = Node {
                bound,
                narrowed,
                depth: node.depth + 1,
                decision: Some((column, side)),
                parent: Some(self.outcome.nodes as usize - 1),
            };
            // Among equal ranks the latest serial comes first, so its complement puts the oldest first.
            let (rank, serial) = match self.order {
                NodeOrder::DepthFirst => (0.0, serial),
                NodeOrder::BreadthFirst => (0.0, !serial),
                NodeOrder::BestFirst => (bound, !serial),
            };
            self.open.push(Ranked { rank, serial, item });
        }
    }

    /// `sign` turns an objective into the user's.
    fn progress(&self, node: &Node, visit: &Visit, sign: f64) -> Progress {
        let decision = match node.decision {
            None => "root".to_owned(),
            Some((j, side)) if side.upper.is_finite() => {
                format!("{} <= {}", self.names.column(j), side.upper + 0.0)
            }
            Some((j, side)) => format!("{} >= {}", self.names.column(j), side.lower),
        };
        let value = visit.value.map(|value| sign * value);
        let note = format!(
            "{}{decision}: {}{}",
            "  ".repeat(node.depth.min(DEEPEST_INDENT)),
            value.map_or(String::new(), |value| format!("{}, ", to_six_places(value))),
            visit.fate.word()
        );
        let best = Some(sign * self.outcome.best).filter(|best| best.is_finite());
        let node = TreeNode {
            parent: node.parent,
            decision,
            fate: visit.fate,
        };
        Progress::of_node(self.outcome.best, node)
            .at(&declared(self.names, &visit.point))
            .noting(note)
            .showing(Subject::Value, "bound", value)
            .showing(
                Subject::Value,
                "rounded",
                visit.rounded.map(|bound| sign * bound),
            )
            .showing(Subject::Value, "best", best)
    }
}
