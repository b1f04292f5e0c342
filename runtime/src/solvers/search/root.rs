//! The root node: probing, rounds of cuts, heuristics, and a restart if many variables were fixed.

use std::sync::Arc;

use super::cuts::{Round, Schedule, Separator};
use super::domains::{Empty, Reason};
use super::search::{Budget, Hooks, Presolve, RestartState, Search, SearchOutcome, solve_after};
use super::symmetry::Symmetry;
use crate::linalg::Estimate;
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::simplex::Relaxed;

/// The search starts again, with presolve, once this share of its integers is fixed.
const RESTART_SHARE: f64 = 0.1;
const MOST_RESTARTS: usize = 6;

/// The most rounds of cuts. They end sooner after three that each add less than `IDLE_SHARE` to their gain.
const ROUNDS: usize = 50;
const ROUNDS_AFTER_RESTART: usize = 20;
const NEIGHBOURHOOD_ROUNDS: usize = 5;
const IDLE_SHARE: f64 = 0.005;

/// A smaller reduced cost would hardly ever fix its variable.
const LEAST_RATE: f64 = 1e-7;

/// The root's relaxation, whose reduced costs fix more variables with each better solution.
pub(super) struct Root {
    pub bound: f64,
    priced: Vec<Priced>,
}

/// The objective is at least the bound, plus `rate` times the distance of this column from `end`.
struct Priced {
    column: usize,
    end: f64,
    rate: f64,
}

impl Search<'_, '_> {
    /// `Err` if the search is over.
    pub fn process_root(&mut self, monitor: &mut Monitor) -> Result<Root, SearchOutcome> {
        let done = |search: &Self| search.outcome(f64::INFINITY);
        if self.budget.depth == 0
            && self.budget.presolve == Presolve::On
            && !self.problem.keeps_every_optimum()
        {
            self.symmetry = Arc::new(Symmetry::of(&self.problem, monitor));
        }
        self.propagate()
            .and_then(|()| self.probe(monitor))
            .and_then(|()| self.make_global())
            .map_err(|Empty| done(self))?;
        if self.is_worth_restarting(RESTART_SHARE) {
            return Err(self.restart(f64::NEG_INFINITY, monitor));
        }
        if self.budget.best.is_infinite() {
            self.jump(None, 30, monitor);
        }
        if self.budget.best.is_infinite() && self.integers.len() == self.problem.columns.len() {
            self.guess(
                None,
                if self.problem.cost.iter().all(|&cost| cost == 0.0) {
                    500
                } else {
                    10
                },
                monitor,
            );
        }
        if self.budget.best.is_finite()
            && self.propagate().and_then(|()| self.make_global()).is_err()
        {
            return Err(done(self));
        }
        let mut bound = self.solve_root(f64::NEG_INFINITY, monitor)?;

        let first = bound;
        let mut separator = Separator::new(&self.problem);
        let mut idle = 0;
        let rounds = match () {
            () if self.budget.depth > 0 => NEIGHBOURHOOD_ROUNDS,
            () if self.own_rows < self.model_rows => ROUNDS_AFTER_RESTART,
            () => ROUNDS,
        };
        for round in 0..rounds {
            self.round(&self.lp.point(), monitor);
            if idle >= 3
                || monitor.limit().is_some()
                || !separator.add_cuts(self, Round::Root(round), monitor)
            {
                break;
            }
            let before = bound;
            bound = self.solve_root(bound, monitor)?;
            idle = if bound - before > IDLE_SHARE * (bound - first) + 1e-7 * bound.abs() {
                0
            } else {
                idle + 1
            };
        }
        separator.drop_slack_cuts(self, 0);
        self.schedule = (self.budget.depth == 0).then(|| Schedule::new(separator));
        bound = self.solve_root(bound, monitor)?;
        let root = self.priced_root(bound);

        self.root_heuristics(monitor);

        self.tighten_root(&root).map_err(|Empty| done(self))?;
        match () {
            () if self.is_settled(bound) => Err(self.outcome(bound)),
            () if self
                .is_worth_restarting(RESTART_SHARE * (1 + self.budget.restarts.min(2)) as f64) =>
            {
                Err(self.restart(bound, monitor))
            }
            () => Ok(root),
        }
    }

    fn solve_root(&mut self, bound: f64, monitor: &mut Monitor) -> Result<f64, SearchOutcome> {
        match self.relax_with_proof(monitor) {
            Relaxed::Optimal(value) => {
                self.report(value, monitor);
                if self.is_settled(value) {
                    Err(self.outcome(value))
                } else {
                    Ok(value)
                }
            }
            Relaxed::Cutoff | Relaxed::Infeasible => Err(self.outcome(f64::INFINITY)),
            Relaxed::Unbounded | Relaxed::Unfinished(_) | Relaxed::Failed => {
                Err(self.outcome(bound))
            }
        }
    }

    /// The relaxation must just have proved this bound.
    pub fn priced_root(&self, bound: f64) -> Root {
        let priced = |&column: &usize| {
            let bounds = self.lp.bounds()[column];
            let weight = self
                .lp
                .proof()
                .weight(column)
                .filter(|_| !bounds.is_fixed())?;
            let least_rate = weight.value.abs() - weight.error;
            let rate = least_rate.copysign(weight.value);
            (least_rate > LEAST_RATE).then_some(Priced {
                column,
                end: bounds.cheapest(rate),
                rate,
            })
        };
        Root {
            bound,
            priced: self.integers.iter().filter_map(priced).collect(),
        }
    }

    /// A variable cannot move further than its reduced cost lets the objective rise.
    pub fn fix_by_reduced_costs(&mut self, root: &Root) -> Result<(), Empty> {
        let room = (Estimate::given(self.cutoff()) - Estimate::given(root.bound))
            .most()
            .max(0.0);
        for &Priced { column, end, rate } in root.priced.iter().filter(|_| room.is_finite()) {
            if room < rate.abs() * self.problem.columns[column].width() {
                let steps = Bounds::new(f64::NEG_INFINITY, room).over(rate).whole();
                self.domains
                    .restrict(column, steps.plus(end), &Reason::Unknown)?;
            }
        }
        self.domains.propagate()
    }

    /// Applies at the root what the best solution and the nogoods allow.
    pub fn tighten_root(&mut self, root: &Root) -> Result<(), Empty> {
        self.domains.take_stock()?;
        self.fix_by_reduced_costs(root)?;
        self.propagate()?;
        self.make_global()
    }

    /// Makes the current domains hold at every node. What holds for a column then holds for its twins.
    fn make_global(&mut self) -> Result<(), Empty> {
        let mut mark = 0;
        while std::mem::replace(&mut mark, self.domains.mark()) < self.domains.mark() {
            for (j, twin) in self.symmetry.pairs() {
                self.domains
                    .restrict(twin, self.domains.bounds[j], &Reason::Unknown)?;
            }
        }
        self.domains.propagate()?;
        if self.domains.mark() > 0 {
            for &j in self.integers.iter() {
                self.problem.columns[j] = self.domains.bounds[j];
            }
        }
        self.domains.make_global();
        Ok(())
    }

    /// Tries both values of each binary, and keeps what follows from either.
    fn probe(&mut self, monitor: &Monitor) -> Result<(), Empty> {
        let allowance = if self.budget.depth == 0 {
            200_000 + 20 * self.problem.matrix.nonzeros()
        } else {
            0
        };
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
                                Bounds::new(
                                    a.lower.min(up[at].1.lower),
                                    a.upper.max(up[at].1.upper),
                                ),
                            )?;
                        }
                    }
                }
                [down, _] => {
                    last += allowance / 20;
                    self.domains
                        .assume(j, Bounds::fixed(f64::from(down.is_none())))?;
                }
            }
            #[cfg(test)]
            self.domains.audit_root("probing");
        }
        Ok(())
    }

    /// Whether this share of the integers is fixed.
    pub fn is_worth_restarting(&self, share: f64) -> bool {
        let fixed = self
            .integers
            .iter()
            .filter(|&&j| self.problem.columns[j].is_fixed())
            .count();
        self.budget.presolve == Presolve::On
            && self.budget.restarts < MOST_RESTARTS
            && fixed as f64 > share * self.integers.len() as f64
    }

    pub fn restart(&mut self, bound: f64, monitor: &mut Monitor) -> SearchOutcome {
        let budget = Budget {
            restarts: self.budget.restarts + 1,
            nodes: self.budget.nodes.saturating_sub(self.nodes),
            patience: self.budget.patience.saturating_sub(self.nodes),
            ..self.budget
        };
        // Cuts would hide the symmetry.
        if 5 * self.symmetry.moved() > self.integers.len() {
            self.problem.rows[self.model_rows..].fill(Bounds::FREE);
        }
        let inherited = RestartState {
            pseudo_costs: &self.pseudo_costs,
            own_rows: self.own_rows,
            last_work: self.last_work,
        };
        let outcome = solve_after(
            Some(inherited),
            &self.problem,
            budget,
            Hooks {
                offer: self.hooks.offer,
                separate: None,
            },
            monitor,
        );
        self.outcome(bound).followed_by(outcome)
    }
}
