//! Branch and cut, with a second opinion wherever it ends without a proved solution.
//!
//! A claim of infeasibility is replayed on the original model, and so is a search that rounding has left without a
//! conclusion. The replay is the exact tree, where the model is small enough, and else a search without presolve. A
//! small model with wide integers also takes turns with the exact tree, which knows better directions to branch in.

use std::cell::RefCell;

use dashu_ratio::RBig;

use super::incumbents::Incumbents;
use super::search_end::{Closure, Unconfirmed};
use crate::analysis::proof::{ProofChecker, Theorem};
use crate::problem::{LinearProblem, Monitor};
use crate::solvers::integer::exact::{Ending, Prover, may_have_directions};
use crate::solvers::integer::{self, Budget, Hooks, Presolve, Reals, SearchOutcome};

/// Where they take turns, branch and cut first gets this many nodes, and each later turn is this many times longer.
const FIRST_TURN: u64 = 500;
const TURN_GROWTH: u64 = 8;

/// A replay gets as many nodes as the search had, and this many more divided among the matrix's entries.
const REPLAY_WORK: u64 = 2_000_000;
const LEAST_ENTRIES: u64 = 1000;

/// Beyond this many rows, one relaxation in fractions can take longer than the whole search.
const MOST_EXACT_ROWS: usize = 500;

/// The exact tree aims at this share of the gap, so that rounding cannot leave its result just outside.
const GAP_SHARE: f64 = 0.99;

pub(super) struct Review<'a, 'b> {
    pub incumbents: &'a RefCell<Incumbents<'b>>,
    pub has_lazy_rows: bool,
    pub budget: Budget,
    pub closure: Closure,
}

impl Review<'_, '_> {
    /// Searches until there is a conclusion, a limit, or nothing left to try.
    pub fn search(&self, problem: &LinearProblem, monitor: &mut Monitor) -> SearchOutcome {
        let mut outcome = SearchOutcome { best: self.budget.best, bound: f64::NEG_INFINITY, nodes: 0 };
        let mut turn = if may_have_directions(problem) && !self.has_lazy_rows { FIRST_TURN } else { u64::MAX };
        loop {
            let nodes = turn.min(self.nodes_left(&outcome));
            let part = self.branch_and_cut(problem, nodes, Presolve::On, monitor);
            outcome = outcome.followed_by(part);
            if self.is_over(&outcome, monitor) {
                return outcome;
            }
            if part.nodes < nodes {
                return self.replay(outcome, self.nodes_left(&outcome), monitor);
            }
            outcome = outcome.followed_by(self.exact_tree((turn / 2).min(self.nodes_left(&outcome)), monitor));
            if self.is_over(&outcome, monitor) {
                return outcome;
            }
            turn = turn.saturating_mul(TURN_GROWTH);
        }
    }

    /// Replays a search that found no solution. If the replay finds one, its outcome takes the search's place.
    pub fn second_opinion(&self, claim: &mut SearchOutcome, monitor: &mut Monitor) -> Option<Unconfirmed> {
        let replayed = self.replay(SearchOutcome { bound: f64::NEG_INFINITY, ..*claim }, u64::MAX, monitor);
        if replayed.best.is_finite() {
            *claim = replayed;
            if !self.is_over(claim, monitor) {
                let known = self.incumbents.borrow().known.clone();
                *claim = claim.followed_by(self.branch_and_cut(&known, self.nodes_left(claim), Presolve::Off, monitor));
            }
        }
        (replayed.bound < f64::INFINITY).then_some(Unconfirmed)
    }

    fn nodes_left(&self, outcome: &SearchOutcome) -> u64 {
        self.budget.nodes.saturating_sub(outcome.nodes)
    }

    fn is_concluded(&self, outcome: &SearchOutcome) -> bool {
        let incumbents = self.incumbents.borrow();
        match &incumbents.best {
            None => outcome.bound == f64::INFINITY,
            Some(best) => self.closure.is_closed(incumbents.known.accurate_objective(&best.point), outcome.bound),
        }
    }

    fn is_over(&self, outcome: &SearchOutcome, monitor: &Monitor) -> bool {
        self.is_concluded(outcome) || self.nodes_left(outcome) == 0 || monitor.limit().is_some()
    }

    fn replay(&self, mut outcome: SearchOutcome, most_nodes: u64, monitor: &mut Monitor) -> SearchOutcome {
        let known = self.incumbents.borrow().known.clone();
        let entries = LEAST_ENTRIES.max(known.matrix.nonzeros() as u64);
        let nodes = (outcome.nodes + 1 + REPLAY_WORK / entries).min(most_nodes / 2);
        if known.rows.len() <= MOST_EXACT_ROWS {
            outcome = outcome.followed_by(self.exact_tree(nodes, monitor));
        }
        if !self.is_concluded(&outcome) && monitor.limit().is_none() {
            outcome = outcome.followed_by(self.branch_and_cut(&known, nodes, Presolve::Off, monitor));
        }
        outcome
    }

    fn branch_and_cut(
        &self,
        problem: &LinearProblem,
        nodes: u64,
        presolve: Presolve,
        monitor: &mut Monitor,
    ) -> SearchOutcome {
        let budget = Budget { nodes, presolve, best: self.incumbents.borrow().best_value(), ..self.budget };
        let offer =
            &mut |x: &[f64], reals, monitor: &mut Monitor| self.incumbents.borrow_mut().offer(x, reals, monitor);
        let separate = &mut |x: &[f64], rows: &mut LinearProblem| self.incumbents.borrow_mut().separate(x, rows);
        integer::solve(problem, budget, Hooks { offer, separate: self.has_lazy_rows.then_some(separate as _) }, monitor)
    }

    fn exact_tree(&self, nodes: u64, monitor: &mut Monitor) -> SearchOutcome {
        let problem = self.incumbents.borrow().with_room_in_computed_rows();
        let target = |value: f64| value - GAP_SHARE * (self.budget.gap * value.abs()).max(self.budget.resolution);
        let on_solution = &mut |point: &[RBig], monitor: &mut Monitor| {
            let x: Vec<f64> = point.iter().map(|value| value.to_f64().value()).collect();
            self.incumbents.borrow_mut().offer(&x, Reals::AsGiven, monitor).map(target)
        };
        let mut checker = ProofChecker::new(&problem);
        let mut prover = Prover::new(&problem, &mut checker, on_solution);
        prover.lower_target(target(self.incumbents.borrow().best_value()));
        let ending = prover.run(nodes, monitor);
        let nodes = prover.nodes();
        let bound = match checker.theorem().filter(|_| ending == Ending::Complete) {
            Some(Theorem::Infeasible) => f64::INFINITY,
            Some(Theorem::Bound(objective) | Theorem::Optimum { objective, .. }) => objective.to_f64().value(),
            None => f64::NEG_INFINITY,
        };
        SearchOutcome { best: self.incumbents.borrow().best_value(), bound, nodes }
    }
}
