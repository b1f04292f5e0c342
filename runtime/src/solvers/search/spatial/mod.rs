//! Spatial branch and bound (Tawarmalani and Sahinidis 2005; Belotti et al. 2009).
//!
//! A node is a box of the network's columns. [`bounding`] narrows it and proves a bound on it,
//! [`heuristics`] looks for solutions near the optimum of its relaxation, and [`splitting`] halves it
//! where that relaxation is most wrong. As boxes shrink, their relaxations close in on the model.

mod bounding;
mod envelopes;
mod heuristics;
mod propagation;
mod relaxation;
mod separation;
mod splitting;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use super::domains::Empty;
use super::standing::Standing;
use super::tree::{Arrival, Explorer, Frontier, Node, Turn, Visit};
use super::{Budget, SearchOutcome};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::reformulate::network::Network;
use bounding::{Bounder, Cell};
use heuristics::Heuristics;
pub(crate) use heuristics::Solutions;
use splitting::{Cause, Choice, Splitter};

const ROOT_ROUNDS: usize = 30;
const NODE_ROUNDS: usize = 2;

/// At the root, the operands are pushed again for as long as their ranges shrink by this share.
const USEFUL_SHRINKAGE: f64 = 0.05;
const MOST_PASSES: usize = 12;

/// That starts anew when a solution has improved by this share of the gap that is left.
const USEFUL_IMPROVEMENT: f64 = 0.1;

/// Pushing them may take this many iterations, and this share of the search's.
const PUSH_ALLOWANCE: u64 = 20_000;
const PUSH_SHARE: f64 = 0.2;

/// The root has this many starts that are spread over its box, and gives branch and cut this many
/// nodes on its relaxation.
const SPREAD_STARTS: usize = 2;
const RELAXATION_NODES: u64 = 200;

/// A product with a binary is exact in the relaxation if its other factor is at most this in size.
const LARGEST_EXACT: f64 = 1e6;

/// A node is solved again at most so often after trials have narrowed it.
const MOST_RETRIES: usize = 20;

/// A point is nearly feasible if no relation is off by more than this share.
const NEARLY_FEASIBLE: f64 = 1e-4;

/// Points are cut off that gain less than this share of the gap that was asked for.
const GAP_SHARE: f64 = 0.95;

/// Spatial branch and bound, which proves a global optimum of a model that is not convex. It takes real
/// and integer variables.
///
/// The variables in nonlinear terms need bounds, given or implied. The work can grow exponentially with
/// their number, so set a [`time_limit`](crate::Model::time_limit): the result is then
/// [`Stopped`](crate::Status::Stopped), with the best point and a [`bound`](crate::Summary::bound).
///
/// Use it where `solve()` gives only a local optimum, and tens of variables at most stand in the
/// terms that are not convex.
///
/// See Tawarmalani and Sahinidis, *A polyhedral branch-and-cut approach to global optimization*
/// (2005).
///
/// ```
/// use optiform::{Status, model, solvers::Global};
///
/// let valleys = model! { var -3 <= x <= 3, start = 2; minimize x^4 - 8 * x^2 + 3 * x; };
/// assert!(valleys.solve()?.x > 0.0);
/// let best = valleys.solve_with(Global::default())?;
/// assert_eq!(best.status(), Status::Optimal);
/// assert!(best.x < 0.0);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Global {}

pub(crate) struct SpatialOutcome {
    pub search: SearchOutcome,
    /// A relation that had no bound in some box which could not be split.
    pub unbounded: Option<usize>,
    /// What the model implies for each column.
    pub implied: Vec<Bounds>,
}

/// What a node leaves to its children.
#[derive(Clone, Default)]
struct Parent {
    cell: Cell,
    cause: Cause,
    /// The gap that a child's rise in the bound is a share of.
    gap: f64,
}

struct Search<'a> {
    network: &'a Network,
    bounder: Bounder<'a>,
    splitter: Splitter<'a>,
    heuristics: Heuristics<'a>,
    standing: Standing,
    root: Cell,
    /// The best objective when the root was last narrowed.
    root_narrowed_for: f64,
    parent: Rc<Parent>,
    push_iterations: u64,
    unbounded: Option<usize>,
}

/// `start` has a value for each variable.
pub(crate) fn solve(
    network: &Network,
    start: &[f64],
    budget: Budget,
    solutions: &mut dyn Solutions,
    monitor: &mut Monitor,
) -> SpatialOutcome {
    let mut bounder = Bounder::new(network);
    let mut implied = network.linear.columns.clone();
    bounder.propagator.note_everything();
    if implied.iter().any(|bounds| bounds.is_empty()) || bounder.narrow(&mut implied, []).is_err() {
        return SpatialOutcome {
            search: Standing::new(budget).outcome(f64::INFINITY),
            unbounded: None,
            implied,
        };
    }
    let mut search = Search {
        network,
        bounder,
        splitter: Splitter::new(network),
        heuristics: Heuristics::new(network, solutions, implied.clone(), budget.best),
        standing: Standing::new(budget),
        root: Cell {
            bounds: implied.clone(),
            bound: f64::NEG_INFINITY,
            ..Cell::default()
        },
        root_narrowed_for: f64::INFINITY,
        parent: Rc::default(),
        push_iterations: 0,
        unbounded: None,
    };
    let outcome = match search.process_root(start, monitor) {
        Ok(()) => search.explore(monitor),
        Err(Empty) => search.standing.outcome(search.bounder.cutoff),
    };
    // What was cut off may hold points down to the cutoff.
    let bound = outcome.bound.min(search.bounder.cutoff);
    SpatialOutcome {
        search: SearchOutcome { bound, ..outcome },
        unbounded: search.unbounded,
        implied,
    }
}

impl Search<'_> {
    fn take_best(&mut self) {
        let best = self.heuristics.best;
        let Budget {
            gap, resolution, ..
        } = *self.standing.budget();
        self.standing.set_best(best);
        if best.is_finite() {
            self.bounder.cutoff = best - GAP_SHARE * (gap * best.abs()).max(resolution);
        }
    }

    fn process_root(&mut self, start: &[f64], monitor: &mut Monitor) -> Result<(), Empty> {
        self.heuristics.descend(start, monitor);
        self.relax_root(monitor)?;
        if let Some(x) = self.root.point.clone() {
            self.heuristics.descend(&x, monitor);
        }
        if self.heuristics.integer_count() > 0 {
            self.search_relaxation(monitor);
        } else {
            for _ in 0..SPREAD_STARTS {
                self.heuristics
                    .descend_from_anywhere(&self.root.bounds, start, monitor);
            }
        }
        self.narrow_root(monitor)
    }

    fn relax_root(&mut self, monitor: &mut Monitor) -> Result<(), Empty> {
        self.take_best();
        self.bounder.narrow(&mut self.root.bounds, [])?;
        self.bounder.relax(&mut self.root, ROOT_ROUNDS, monitor)?;
        self.standing.report(self.root.bound, monitor);
        Ok(())
    }

    /// Where binaries settle every relation, this is the whole search.
    fn search_relaxation(&mut self, monitor: &mut Monitor) {
        self.take_best();
        if self.root.point.is_none() || self.standing.is_settled(self.root.bound) {
            return;
        }
        let network = self.network;
        let is_bounded = |j: usize| {
            self.root.bounds[j].magnitude() <= LARGEST_EXACT
                && self.root.bounds[j].width().is_finite()
        };
        let is_exact = network.conditions.is_empty()
            && network
                .relations
                .iter()
                .all(|&it| network.is_settled_by_binaries(it) && it.operands().all(is_bounded));
        let own = *self.standing.budget();
        let budget = if is_exact {
            own
        } else {
            Budget {
                best: self.bounder.cutoff,
                ..Budget::nested(own.gap, own.nodes.min(RELAXATION_NODES))
            }
        };
        let outcome = self
            .heuristics
            .search_relaxation(&self.root, budget, is_exact, monitor);
        self.standing
            .count_nodes(if is_exact { outcome.nodes } else { 0 });
        self.root.bound = self.root.bound.max(outcome.bound);
    }

    /// The count of iterations up to which operands may be pushed.
    fn last_push_iteration(&self, monitor: &Monitor) -> u64 {
        let allowed = PUSH_ALLOWANCE + (PUSH_SHARE * monitor.iterations() as f64) as u64;
        monitor.iterations() + allowed.saturating_sub(self.push_iterations)
    }

    fn narrow_root(&mut self, monitor: &mut Monitor) -> Result<(), Empty> {
        self.relax_root(monitor)?;
        self.root_narrowed_for = self.standing.best();
        for _ in 0..MOST_PASSES {
            if self.standing.is_settled(self.root.bound) || self.standing.must_stop(monitor) {
                break;
            }
            let before = monitor.iterations();
            let last = self.last_push_iteration(monitor);
            let shrinkage = self
                .bounder
                .optimize_bounds(&mut self.root, last, monitor)?;
            self.push_iterations += monitor.iterations() - before;
            self.relax_root(monitor)?;
            if shrinkage < USEFUL_SHRINKAGE {
                break;
            }
        }
        Ok(())
    }

    fn explore(&mut self, monitor: &mut Monitor) -> SearchOutcome {
        let first = Rc::new(Parent {
            cell: self.root.clone(),
            ..Parent::default()
        });
        let mut frontier = Frontier::of_root(self.root.bound, first, None);
        loop {
            let best = self.standing.best();
            if self.root_narrowed_for - best > USEFUL_IMPROVEMENT * (best - self.root.bound)
                && self.narrow_root(monitor).is_err()
            {
                return self.standing.outcome(f64::INFINITY);
            }
            match frontier.next_turn(self, monitor) {
                Turn::End(outcome) => return outcome,
                Turn::Plunge | Turn::Wait | Turn::Restart(_) => {
                    frontier.plunge(self, u64::MAX, monitor)
                }
            }
        }
    }

    fn is_nearly_feasible(&self, x: &[f64]) -> bool {
        self.network.relations.iter().all(|it| {
            (it.value(x) - x[it.result()]).abs() <= NEARLY_FEASIBLE * x[it.result()].abs().max(1.0)
        })
    }

    /// The node's cell, with its relaxation solved.
    fn enter(&mut self, node: &Node<Rc<Parent>>, monitor: &mut Monitor) -> Result<Cell, Empty> {
        let parent = Rc::clone(&self.parent);
        let mut cell = parent.cell.clone();
        let of_root = self.root.bounds.iter().copied().enumerate();
        let outcome = self
            .bounder
            .narrow(
                &mut cell.bounds,
                of_root.chain(node.decisions.last().copied()),
            )
            .and_then(|()| self.bounder.relax(&mut cell, NODE_ROUNDS, monitor));
        if let Some(branch) = &node.branch {
            let share = outcome
                .as_ref()
                .map_or(1.0, |()| (cell.bound - parent.cell.bound) / parent.gap);
            self.splitter.record(parent.cause, branch, share);
        }
        outcome.map(|()| cell)
    }

    fn split(
        &mut self,
        node: &mut Node<Rc<Parent>>,
        mut cell: Cell,
        monitor: &mut Monitor,
    ) -> Result<Visit, Empty> {
        for retry in 0.. {
            if let Some(x) = &cell.point {
                let is_near = self.is_nearly_feasible(x);
                let work = self.standing.work(monitor);
                self.heuristics.at_node(x, is_near, work, monitor);
                self.take_best();
            }
            node.bound = node.bound.max(cell.bound);
            if self.standing.is_settled(node.bound) {
                break;
            }
            let gap = self.bounder.gap_from(cell.bound);
            let may_try = retry < MOST_RETRIES;
            match self.splitter.choose(
                &mut cell,
                &self.root.bounds,
                may_try,
                &mut self.bounder,
                monitor,
            )? {
                Choice::Narrowed => {}
                Choice::Stuck(relation) => {
                    self.give_up(node.bound, relation);
                    break;
                }
                Choice::Split(split) => {
                    let [down, up] = split.branches;
                    let is_up_nearer = cell.point.as_ref().is_some_and(|x| {
                        up.bounds.violation(x[up.column]) <= down.bounds.violation(x[up.column])
                    });
                    node.bound = node.bound.max(cell.bound);
                    // The cell holds all the decisions so far.
                    node.decisions.clear();
                    self.parent = Rc::new(Parent {
                        cell: Cell {
                            point: None,
                            ..cell
                        },
                        cause: split.cause,
                        gap,
                    });
                    return Ok(Visit::Split(if is_up_nearer {
                        [up, down]
                    } else {
                        [down, up]
                    }));
                }
            }
        }
        Ok(Visit::Closed(node.bound))
    }

    /// Without any bound on one box, the rest of the tree can prove nothing.
    fn give_up(&mut self, bound: f64, relation: Option<usize>) {
        self.unbounded = self.unbounded.or(relation);
        if bound == f64::NEG_INFINITY {
            self.standing.stop_at_work(0);
        }
    }
}

impl Explorer for Search<'_> {
    type Start = Rc<Parent>;

    fn visit(&mut self, node: &mut Node<Rc<Parent>>, _: Arrival, monitor: &mut Monitor) -> Visit {
        let visit = self
            .enter(node, monitor)
            .and_then(|cell| self.split(node, cell, monitor));
        visit.unwrap_or(Visit::Closed(f64::INFINITY))
    }

    fn standing(&self) -> &Standing {
        &self.standing
    }

    fn count_node(&mut self) {
        self.standing.count_nodes(1);
    }

    fn integer_count(&self) -> usize {
        self.bounder.operands.len() + self.heuristics.integer_count()
    }

    /// Two siblings share a parent, which has the bounds and a basis.
    fn start_bytes(&self) -> usize {
        (size_of_val(&*self.root.bounds)
            + self.network.linear.rows.len()
            + 8 * self.network.relations.len())
            / 2
    }

    /// A node's cell comes from its parent, so there is nothing to take back.
    fn mark(&self) -> usize {
        0
    }

    fn undo(&mut self, _: usize) {}

    fn assume(&mut self, _: usize, _: Bounds) -> Result<(), Empty> {
        Ok(())
    }

    fn load(&mut self, parent: &Rc<Parent>) {
        self.parent = Rc::clone(parent);
    }

    fn save(&self) -> Rc<Parent> {
        Rc::clone(&self.parent)
    }
}
