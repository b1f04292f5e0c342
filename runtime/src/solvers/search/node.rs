//! Branch and cut at the nodes of the tree: the order in which the parts are called.

use std::sync::Arc;

use super::SearchOutcome;
use super::branching::{self, Branch, BranchingRule, Choice, Observation};
use super::cuts::{Cut, Cuts};
use super::domains::{Empty, SharedNogood};
use super::heuristics::Heuristics;
use super::kernel::{Kernel, NodeBasis};
use super::propagators::ReducedCosts;
use super::root::{self, Root, RootEnd};
use super::standing::Standing;
use super::tree::{Arrival, Decision, Explorer, Frontier, Node, RootState, Turn, Visit};
use super::{Hooks, Reals, parallel};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::simplex::Relaxed;

/// A node whose relaxation is whole needs no branching once the best solution is within this share
/// of its bound.
const ATTAINED: f64 = 5e-8;

/// After this many failed relaxations, branching is taken to be no cure for them.
const MOST_FAILURES: usize = 50;

/// A kernel with its parts.
pub(super) struct Search<'a, 'b> {
    kernel: Kernel<'a, 'b>,
    parts: Parts,
    /// The best objective when the root's reduced costs were last applied.
    root_priced_for: f64,
    /// How many relaxations have failed.
    failures: usize,
}

#[derive(Clone)]
struct Parts {
    root: Arc<Root>,
    cuts: Cuts,
    heuristics: Heuristics,
    branching: Vec<Box<dyn BranchingRule>>,
}

/// What one thread has learnt that holds for all.
#[derive(Clone, Default)]
pub(super) struct Lessons {
    observations: Vec<Observation>,
    nogoods: Vec<SharedNogood>,
    cuts: Vec<Cut>,
}

impl Lessons {
    pub fn extend(&mut self, more: &Self) {
        self.observations.extend_from_slice(&more.observations);
        self.nogoods.extend_from_slice(&more.nogoods);
        self.cuts.extend_from_slice(&more.cuts);
    }
}

fn share_experience(kernel: &mut Kernel, monitor: &mut Monitor) {
    if let Some(experience) = monitor.experience.as_mut().filter(|_| !kernel.is_nested()) {
        kernel.pseudo_costs_mut().exchange(experience);
    }
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn run(mut kernel: Kernel<'a, 'b>, monitor: &mut Monitor) -> SearchOutcome {
        share_experience(&mut kernel, monitor);
        let mut heuristics = Heuristics::default();
        let outcome = match root::process(&mut kernel, &mut heuristics, monitor) {
            Ok((root, cuts)) => {
                let parts = Parts {
                    root: Arc::new(root),
                    cuts,
                    heuristics,
                    branching: branching::rules(),
                };
                let root_priced_for = kernel.standing().best();
                let mut search = Self {
                    kernel,
                    parts,
                    root_priced_for,
                    failures: 0,
                };
                let outcome = search.explore(monitor);
                kernel = search.kernel;
                outcome
            }
            Err(RootEnd(outcome)) => outcome,
        };
        share_experience(&mut kernel, monitor);
        if !kernel.is_nested() {
            monitor
                .statistics
                .merge(std::mem::take(kernel.statistics_mut()));
        }
        outcome
    }

    /// Makes a search in the same state as this one, on another thread.
    pub fn copier(
        &self,
    ) -> impl for<'c, 'd> FnOnce(Hooks<'c, 'd>) -> Search<'c, 'd> + Send + use<> {
        let copy_kernel = self.kernel.copier();
        let parts = self.parts.clone();
        move |hooks| Search {
            kernel: copy_kernel(hooks),
            parts,
            root_priced_for: f64::INFINITY,
            failures: 0,
        }
    }

    pub fn kernel(&mut self) -> &mut Kernel<'a, 'b> {
        &mut self.kernel
    }

    /// Goes back to the root and learns from other threads. From now on it keeps its own lessons.
    pub fn take_in(&mut self, lessons: Lessons) {
        self.undo(0);
        self.kernel.pseudo_costs_mut().take_in(lessons.observations);
        self.kernel.domains_mut().take_in(lessons.nogoods);
        self.parts.cuts.take_in(lessons.cuts);
    }

    pub fn take_lessons(&mut self) -> Lessons {
        Lessons {
            observations: self.kernel.pseudo_costs_mut().take_news(),
            nogoods: self.kernel.domains_mut().take_news(),
            cuts: self.parts.cuts.take_news(),
        }
    }

    /// Other threads join once the tree has proved to be more than a round's work.
    fn explore(&mut self, monitor: &mut Monitor) -> SearchOutcome {
        let root_bound = self.parts.root.bound();
        let mut frontier = Frontier::of_root(root_bound, self.kernel.node_basis(), None);
        let alone_until =
            self.standing().work(monitor) + parallel::round_work(self.kernel.problem());
        let may_share = !self.kernel.is_nested();
        loop {
            let is_early = self.standing().work(monitor) <= alone_until;
            let turn = if may_share && !is_early && frontier.len() > 1 && monitor.threads() > 1 {
                parallel::explore(self, &mut frontier, monitor)
                    .unwrap_or_else(|| Turn::End(self.standing().outcome(root_bound)))
            } else {
                frontier.next_turn(self, monitor)
            };
            match turn {
                Turn::Plunge | Turn::Wait => {
                    let pause = if may_share && is_early {
                        alone_until + 1
                    } else {
                        u64::MAX
                    };
                    frontier.plunge(self, pause, monitor);
                }
                Turn::Restart(bound) => {
                    return self.parts.root.restart(&mut self.kernel, bound, monitor);
                }
                Turn::End(outcome) => return outcome,
            }
        }
    }

    /// Propagates and solves the relaxation. Gives its bound, or `Err` if that ends the visit.
    fn solve_relaxation(
        &mut self,
        node: &mut Node<NodeBasis>,
        monitor: &mut Monitor,
    ) -> Result<f64, Visit> {
        self.kernel
            .propagate()
            .map_err(|Empty| Visit::Closed(f64::INFINITY))?;
        let bound = match self.kernel.relax(monitor) {
            Relaxed::Optimal(bound) => bound,
            ending @ (Relaxed::Infeasible | Relaxed::Cutoff) => {
                self.kernel.learn_from(ending);
                return Err(Visit::Closed(f64::INFINITY));
            }
            Relaxed::Unbounded | Relaxed::Unfinished(_) | Relaxed::Failed => {
                return Err(self
                    .split_unsolved(monitor)
                    .map_or(Visit::Closed(node.bound), Visit::Split));
            }
        };
        if let Some(branch) = node.branch.take() {
            self.kernel
                .pseudo_costs_mut()
                .record(&branch, bound - node.bound);
        }
        node.bound = node.bound.max(bound);
        Ok(bound)
    }

    /// Closing a node whose relaxation has failed would cost the whole search its proof. Its
    /// children keep its bound, and are other linear programs, which most likely solve.
    fn split_unsolved(&mut self, monitor: &Monitor) -> Option<[Branch; 2]> {
        self.failures += 1;
        if self.failures > MOST_FAILURES || monitor.limit().is_some() {
            return None;
        }
        let x = self.kernel.relaxation().point();
        let domains = self.kernel.domains();
        let binaries = self
            .kernel
            .integers()
            .iter()
            .filter(|&&j| domains.is_binary(j));
        let &column =
            binaries.min_by(|&&a, &&b| (x[a] - 0.5).abs().total_cmp(&(x[b] - 0.5).abs()))?;
        Some(Branch::pair(column, 0.5, 0.0))
    }

    /// Applies a branch whose other side holds nothing better, to the variable and its twins.
    fn force(&mut self, node: &mut Node<NodeBasis>, branch: Branch) -> Result<(), Empty> {
        for column in self.twins(branch.column, &node.decisions) {
            node.decisions.push((column, branch.bounds));
            self.kernel.assume(column, branch.bounds)?;
        }
        Ok(())
    }
}

impl Explorer for Search<'_, '_> {
    type Start = NodeBasis;

    /// Cuts and the dearer heuristics are tried only at the first node of a plunge.
    fn visit(
        &mut self,
        node: &mut Node<NodeBasis>,
        arrival: Arrival,
        monitor: &mut Monitor,
    ) -> Visit {
        let mut may_spend = arrival == Arrival::FromFrontier;
        loop {
            let reduced_costs = match self.solve_relaxation(node, monitor) {
                Ok(bound) => ReducedCosts::of(&self.kernel, bound),
                Err(closed) => return closed,
            };
            let Self { kernel, parts, .. } = self;
            let x = kernel.relaxation().point();
            let bound = node.bound;
            let is_whole = kernel.fractional(&x).next().is_none();
            if is_whole {
                parts.heuristics.at_whole_point(kernel, &x, monitor);
            } else if !kernel.standing().is_settled(bound) {
                parts.heuristics.after_relaxation(kernel, &x, monitor);
                if may_spend
                    && kernel.standing().nodes() > 1
                    && parts.cuts.add_if_due(kernel, monitor)
                {
                    continue;
                }
                if std::mem::take(&mut may_spend) {
                    parts.heuristics.at_node(kernel, &x, bound, monitor);
                }
            }

            let standing = kernel.standing();
            if standing.is_settled(bound)
                || (is_whole && standing.best() <= bound + ATTAINED * bound.abs())
            {
                return Visit::Closed(if bound > standing.cutoff() {
                    f64::INFINITY
                } else {
                    bound
                });
            }
            if reduced_costs.fix(kernel).is_err() {
                return Visit::Closed(f64::INFINITY);
            }
            match branching::choose(&mut parts.branching, kernel, &x, bound, monitor) {
                Choice::Branches(branches) => return Visit::Split(branches),
                Choice::Forced(branch) if self.force(node, branch).is_ok() => {}
                Choice::Forced(_) => return Visit::Closed(f64::INFINITY),
                Choice::Stale => {}
                // The original model has the last word on the real variables.
                Choice::AllFixed if self.kernel.offer(x, Reals::Optimal, monitor) => {
                    return Visit::Closed(f64::INFINITY);
                }
                Choice::AllFixed => return Visit::Closed(bound),
            }
        }
    }

    fn revisit_root(&mut self, monitor: &Monitor) -> RootState {
        let best = self.standing().best();
        let has_improved = best < std::mem::replace(&mut self.root_priced_for, best);
        if has_improved || self.kernel.domains().has_news() {
            self.parts.root.revisit(&mut self.kernel, monitor)
        } else {
            RootState::Open
        }
    }

    fn twins(&self, column: usize, decisions: &[Decision]) -> Vec<usize> {
        self.parts.root.symmetry().orbit(column, decisions)
    }

    fn standing(&self) -> &Standing {
        self.kernel.standing()
    }

    fn count_node(&mut self) {
        self.kernel.count_nodes(1);
    }

    fn integer_count(&self) -> usize {
        self.kernel.integers().len()
    }

    fn start_bytes(&self) -> usize {
        self.kernel.problem().columns.len() + self.kernel.problem().rows.len()
    }

    fn mark(&self) -> usize {
        self.kernel.domains().mark()
    }

    fn undo(&mut self, mark: usize) {
        self.kernel.domains_mut().undo(mark);
    }

    fn assume(&mut self, column: usize, to: Bounds) -> Result<(), Empty> {
        self.kernel.assume(column, to)
    }

    fn load(&mut self, basis: &NodeBasis) {
        self.kernel.load(basis);
    }

    fn save(&self) -> NodeBasis {
        self.kernel.node_basis()
    }
}
