//! Branch and cut, with a second opinion wherever it ends without a proved solution.
//!
//! A claim of infeasibility is replayed on the original model, and so is a search that rounding has
//! left without a conclusion. The replay is the exact tree, where the model is small enough, and
//! else a search without presolve. A small model with wide integers whose search seems lost takes
//! turns with the exact tree, which knows better directions to branch in.

use std::cell::{Cell, RefCell};

use dashu_ratio::RBig;

use super::incumbents::Incumbents;
use super::search_end::Closure;
use crate::monitor::Monitor;
use crate::problem::LinearProblem;
use crate::solvers::exact::integer::{Ending, Prover, may_have_directions};
use crate::solvers::search;
use crate::solvers::search::{Budget, Hooks, Presolve, Reals, SearchOutcome};
use crate::verify::proof::{ProofChecker, Theorem};

/// Where they take turns, branch and cut first has the patience for this many nodes, and the exact
/// tree then gets that many. A node in fractions costs far more, so its turns grow more slowly.
const FIRST_PATIENCE: u64 = 300;
const PATIENCE_GROWTH: u64 = 8;
const FIRST_EXACT_TURN: u64 = 500;
const EXACT_GROWTH: u64 = 3;

/// A replay gets this many nodes divided among the matrix's entries, and one for every few that the
/// search had.
const REPLAY_WORK: u64 = 2_000_000;
const LEAST_ENTRIES: u64 = 1000;
const NODES_PER_REPLAYED_NODE: u64 = 4;

/// Beyond this many rows, one relaxation in fractions can take longer than the whole search.
const MOST_EXACT_ROWS: usize = 500;

/// The exact tree aims at this share of the gap, so that rounding cannot leave its result just
/// outside.
const GAP_SHARE: f64 = 0.99;

/// What a replay makes of a claim that there is no solution.
pub(super) enum Opinion {
    Infeasible,
    /// It ran out of nodes or time.
    Unconfirmed,
    Refuted(SearchOutcome),
}

pub(super) struct Review<'a, 'b> {
    incumbents: &'a RefCell<Incumbents<'b>>,
    has_lazy_rows: bool,
    /// The exact tree sees only a relaxation of such a model.
    has_hidden_rows: bool,
    budget: Budget,
    closure: Closure,
    /// Whether the exact tree has found a point that meets every row of the model.
    has_seen_exact_solution: Cell<bool>,
}

impl<'a, 'b> Review<'a, 'b> {
    pub fn new(incumbents: &'a RefCell<Incumbents<'b>>, budget: Budget, closure: Closure) -> Self {
        let has_lazy_rows = incumbents.borrow().has_lazy_rows();
        Self {
            incumbents,
            has_lazy_rows,
            has_hidden_rows: incumbents.borrow().has_hidden_rows(),
            budget,
            closure,
            has_seen_exact_solution: Cell::new(false),
        }
    }

    /// Searches until there is a conclusion, a limit, or nothing left to try.
    pub fn search(&self, problem: &LinearProblem, monitor: &mut Monitor) -> SearchOutcome {
        let mut outcome = SearchOutcome {
            best: self.budget.best,
            bound: f64::NEG_INFINITY,
            nodes: 0,
        };
        let mut patience = if may_have_directions(problem) && !self.has_hidden_rows {
            FIRST_PATIENCE
        } else {
            u64::MAX
        };
        let mut exact_turn = FIRST_EXACT_TURN;
        loop {
            let budget = Budget {
                nodes: self.nodes_left(&outcome),
                patience,
                ..self.budget
            };
            let part = self.branch_and_cut(problem, budget, monitor);
            outcome = outcome.followed_by(part);
            if self.is_over(&outcome, monitor) {
                return outcome;
            }
            if part.nodes < patience {
                return self.replay(outcome, self.nodes_left(&outcome), monitor);
            }
            outcome = outcome
                .followed_by(self.exact_tree(exact_turn.min(self.nodes_left(&outcome)), monitor));
            if self.is_over(&outcome, monitor) {
                return outcome;
            }
            patience = patience.saturating_mul(PATIENCE_GROWTH);
            exact_turn = exact_turn.saturating_mul(EXACT_GROWTH);
        }
    }

    /// Replays a search that has claimed that there is no solution.
    pub fn second_opinion(&self, claim: SearchOutcome, monitor: &mut Monitor) -> Opinion {
        let replayed = self.replay(
            SearchOutcome {
                bound: f64::NEG_INFINITY,
                ..claim
            },
            u64::MAX,
            monitor,
        );
        if replayed.bound == f64::INFINITY {
            return Opinion::Infeasible;
        }
        if replayed.best.is_infinite() && !self.has_seen_exact_solution.get() {
            return Opinion::Unconfirmed;
        }
        if self.is_over(&replayed, monitor) || replayed.best.is_infinite() {
            return Opinion::Refuted(replayed);
        }
        Opinion::Refuted(
            replayed.followed_by(self.without_presolve(self.nodes_left(&replayed), monitor)),
        )
    }

    fn nodes_left(&self, outcome: &SearchOutcome) -> u64 {
        self.budget.nodes.saturating_sub(outcome.nodes)
    }

    fn is_concluded(&self, outcome: &SearchOutcome) -> bool {
        let incumbents = self.incumbents.borrow();
        match &incumbents.best {
            None => outcome.bound == f64::INFINITY,
            Some(best) => self.closure.is_closed(
                incumbents.known.accurate_objective(&best.point),
                outcome.bound,
            ),
        }
    }

    fn is_over(&self, outcome: &SearchOutcome, monitor: &Monitor) -> bool {
        self.is_concluded(outcome) || self.nodes_left(outcome) == 0 || monitor.limit().is_some()
    }

    fn replay(
        &self,
        mut outcome: SearchOutcome,
        most_nodes: u64,
        monitor: &mut Monitor,
    ) -> SearchOutcome {
        let (rows, entries) = {
            let matrix = &self.incumbents.borrow().known.matrix;
            (matrix.nrows(), LEAST_ENTRIES.max(matrix.nonzeros() as u64))
        };
        let nodes = (1 + REPLAY_WORK / entries + outcome.nodes / NODES_PER_REPLAYED_NODE)
            .min(most_nodes / 2);
        if rows <= MOST_EXACT_ROWS {
            outcome = outcome.followed_by(self.exact_tree(nodes, monitor));
        }
        // If there is a solution that floats cannot hold, a search in floats can only miss it
        // again.
        let is_beyond_floats = outcome.best.is_infinite() && self.has_seen_exact_solution.get();
        if !self.is_concluded(&outcome) && !is_beyond_floats && monitor.limit().is_none() {
            outcome = outcome.followed_by(self.without_presolve(nodes, monitor));
        }
        outcome
    }

    fn without_presolve(&self, nodes: u64, monitor: &mut Monitor) -> SearchOutcome {
        let known = self.incumbents.borrow().known.clone();
        self.branch_and_cut(
            &known,
            Budget {
                nodes,
                presolve: Presolve::Off,
                ..self.budget
            },
            monitor,
        )
    }

    fn branch_and_cut(
        &self,
        problem: &LinearProblem,
        budget: Budget,
        monitor: &mut Monitor,
    ) -> SearchOutcome {
        let budget = Budget {
            best: self.incumbents.borrow().best_value(),
            ..budget
        };
        let offer = &mut |x: &[f64], reals, monitor: &mut Monitor| {
            self.incumbents.borrow_mut().offer(x, reals, monitor)
        };

        search::solve(
            problem,
            budget,
            Hooks {
                offer,
                lazy: self.has_lazy_rows.then_some(self.incumbents),
            },
            monitor,
        )
    }

    fn exact_tree(&self, nodes: u64, monitor: &mut Monitor) -> SearchOutcome {
        let problem = self.incumbents.borrow().with_room_in_computed_rows();
        let target = |value: f64| {
            value - GAP_SHARE * (self.budget.gap * value.abs()).max(self.budget.resolution)
        };
        let on_solution = &mut |point: &[RBig], monitor: &mut Monitor| {
            self.has_seen_exact_solution.set(!self.has_hidden_rows);
            let x: Vec<f64> = point.iter().map(|value| value.to_f64().value()).collect();
            self.incumbents
                .borrow_mut()
                .offer(&x, Reals::AsGiven, monitor)
                .map(target)
        };
        let mut checker = ProofChecker::new(&problem);
        let mut prover = Prover::new(&problem, &mut checker, on_solution);
        prover.lower_target(target(self.incumbents.borrow().best_value()));
        let ending = prover.run(nodes, monitor);
        let nodes = prover.nodes();
        let bound = match checker.theorem().filter(|_| ending == Ending::Complete) {
            Some(Theorem::Infeasible) => f64::INFINITY,
            Some(Theorem::Bound(objective) | Theorem::Optimum { objective, .. }) => {
                objective.to_f64().value()
            }
            None => f64::NEG_INFINITY,
        };
        SearchOutcome {
            best: self.incumbents.borrow().best_value(),
            bound,
            nodes,
        }
    }
}
