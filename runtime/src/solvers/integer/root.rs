//! The root node: probing, rounds of cuts, heuristics, and a restart if many variables were fixed.

use super::cuts::Separator;
use super::domains::Empty;
use super::search::{Budget, Hooks, Search, SearchOutcome, solve};
use crate::problem::{Bounds, Monitor};
use crate::solvers::simplex::Relaxed;

/// The search starts again, with presolve, once this share of its integers is fixed.
const RESTART_SHARE: f64 = 0.1;
const MOST_RESTARTS: usize = 6;

/// The root's relaxation, whose reduced costs fix more variables with each better solution.
pub(super) struct Root {
    pub bound: f64,
    /// `(column, value, reduced cost)`.
    priced: Vec<(usize, f64, f64)>,
}

impl Search<'_, '_> {
    /// `Err` if the search is over.
    pub fn process_root(&mut self, monitor: &mut Monitor) -> Result<Root, SearchOutcome> {
        let done = |search: &Self| search.outcome(f64::INFINITY);
        self.domains.propagate().and_then(|()| self.probe(monitor)).map_err(|Empty| done(self))?;
        self.make_global();
        if self.is_worth_restarting() {
            return Err(self.restart(f64::NEG_INFINITY, monitor));
        }
        if self.budget.best.is_infinite() {
            self.jump(monitor);
        }
        let mut bound = self.solve_root(f64::NEG_INFINITY, monitor)?;
        let (first, mut separator, mut idle) = (bound, Separator::new(&self.problem), 0);
        for round in 0..if self.budget.depth == 0 { 50 } else { 5 } {
            self.round(&self.lp.point(), monitor);
            if idle >= 3 || monitor.limit().is_some() || !separator.add_cuts(self, round, monitor) {
                break;
            }
            let before = bound;
            bound = self.solve_root(bound, monitor)?;
            idle = if bound - before > 0.005 * (bound - first) + 1e-7 * bound.abs() { 0 } else { idle + 1 };
        }
        separator.drop_slack_cuts(self, 0);
        bound = self.solve_root(bound, monitor)?;
        let root = self.priced_root(bound);
        self.root_heuristics(monitor);
        self.fix_by_reduced_costs(&root).map_err(|Empty| done(self))?;
        self.make_global();
        match () {
            () if self.is_settled(bound) => Err(self.outcome(bound)),
            () if self.is_worth_restarting() => Err(self.restart(bound, monitor)),
            () => Ok(root),
        }
    }

    fn solve_root(&mut self, bound: f64, monitor: &mut Monitor) -> Result<f64, SearchOutcome> {
        match self.relax_fully(monitor) {
            Relaxed::Optimal(value) => {
                self.report(value, monitor);
                if self.is_settled(value) { Err(self.outcome(value)) } else { Ok(value) }
            }
            Relaxed::Cutoff | Relaxed::Infeasible => Err(self.outcome(f64::INFINITY)),
            Relaxed::Unbounded => Err(SearchOutcome { is_unbounded: true, ..self.outcome(bound) }),
            Relaxed::Unfinished(_) | Relaxed::Failed => Err(self.outcome(bound)),
        }
    }

    /// The relaxation must be solved, with this objective.
    pub fn priced_root(&self, bound: f64) -> Root {
        let priced = self.integers.iter().map(|&j| (j, self.lp.reduced_cost(j))).filter(|entry| entry.1.abs() > 1e-7);
        Root { bound, priced: priced.map(|(j, rate)| (j, self.lp.bounds()[j].cheapest(rate), rate)).collect() }
    }

    /// A variable cannot move further than its reduced cost lets the objective rise.
    pub fn fix_by_reduced_costs(&mut self, root: &Root) -> Result<(), Empty> {
        let room = (self.cutoff() - root.bound).max(0.0) + 1e-9 * root.bound.abs() + 1e-7;
        for &(j, value, rate) in root.priced.iter().filter(|_| room.is_finite()) {
            self.domains.restrict(j, Bounds::new(f64::NEG_INFINITY, room).over(rate).plus(value))?;
        }
        self.domains.propagate()
    }

    /// Makes the current domains hold at every node.
    pub fn make_global(&mut self) {
        self.domains.trail.clear();
        self.integers.iter().for_each(|&j| self.problem.columns[j] = self.domains.bounds[j]);
    }

    /// Tries both values of each binary, and keeps what follows from either.
    fn probe(&mut self, monitor: &Monitor) -> Result<(), Empty> {
        let allowance = if self.budget.depth == 0 { 200_000 + 20 * self.problem.matrix.nonzeros() } else { 0 };
        let mut last = self.domains.work + allowance;
        for k in 0..self.integers.len() {
            let j = self.integers[k];
            if !self.domains.is_binary(j) || self.domains.work >= last || monitor.out_of_time() {
                continue;
            }
            match [0.0, 1.0].map(|value| self.domains.probe(j, value)) {
                [Some(down), Some(up)] => {
                    for (column, a) in down {
                        if let Ok(at) = up.binary_search_by_key(&column, |change| change.0) {
                            self.domains.assume(
                                column,
                                Bounds::new(a.lower.min(up[at].1.lower), a.upper.max(up[at].1.upper)),
                            )?;
                        }
                    }
                }
                [down, _] => {
                    last += allowance / 20;
                    self.domains.assume(j, Bounds::fixed(f64::from(down.is_none())))?;
                }
            }
        }
        Ok(())
    }

    pub fn is_worth_restarting(&self) -> bool {
        let fixed = self.integers.iter().filter(|&&j| self.problem.columns[j].is_fixed()).count();
        self.hooks.separate.is_none()
            && self.budget.restarts < MOST_RESTARTS
            && fixed as f64 > RESTART_SHARE * self.integers.len() as f64
    }

    pub fn restart(&mut self, bound: f64, monitor: &mut Monitor) -> SearchOutcome {
        let budget = Budget {
            restarts: self.budget.restarts + 1,
            nodes: self.budget.nodes.saturating_sub(self.nodes),
            ..self.budget
        };
        let outcome = solve(&self.problem, budget, Hooks { offer: self.hooks.offer, separate: None }, monitor);
        SearchOutcome {
            nodes: outcome.nodes + self.nodes,
            bound: outcome.bound.max(bound).min(outcome.best),
            ..outcome
        }
    }
}
