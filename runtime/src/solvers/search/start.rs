//! Starts a search: presolves its problem, or gives its logic to a handler.

use super::components;
use super::handlers::{Handlers, Logic};
use super::kernel::{Kernel, RestartState};
use super::lattice::Lattice;
use super::node::Search;
use super::{Budget, Hooks, Offer, Presolve, Reals, SearchOutcome};
use crate::monitor::Monitor;
use crate::problem::LinearProblem;
use crate::reformulate::presolve::{presolve_integer, presolve_rows};

/// Minimizes a problem whose relaxation is bounded. Solutions leave through `hooks.offer`.
pub(crate) fn solve(
    problem: &LinearProblem,
    mut budget: Budget,
    hooks: Hooks,
    monitor: &mut Monitor,
) -> SearchOutcome {
    // Most of presolve argues from the rows that it sees, which lazy or conditional ones would
    // contradict.
    if problem.needs_branching_on_logic() {
        budget.presolve = Presolve::Off;
    } else if hooks.lazy.is_some() && budget.presolve == Presolve::On {
        budget.presolve = Presolve::RowsOnly;
    }
    solve_again(None, problem.clone(), budget, hooks, monitor)
}

/// As `solve`, with what an earlier search of a wider problem has learnt.
pub(super) fn solve_again(
    inherited: Option<RestartState>,
    mut problem: LinearProblem,
    mut budget: Budget,
    hooks: Hooks,
    monitor: &mut Monitor,
) -> SearchOutcome {
    problem.round_integer_bounds();
    let has_all_rows = hooks.lazy.is_none() && !problem.needs_branching_on_logic();
    budget.lattice = budget
        .lattice
        .or_else(|| Lattice::of(&problem, has_all_rows));
    let columns = problem.columns.len();
    let logic = Logic::take_from(&mut problem);
    problem.normalize_rows();
    let hopeless = SearchOutcome {
        best: budget.best,
        bound: budget.best,
        nodes: 0,
    };
    if problem.columns.iter().any(|bounds| bounds.is_empty()) {
        return hopeless;
    }
    if budget.presolve == Presolve::RowsOnly {
        let Some(tightened) = presolve_rows(&problem, monitor) else {
            return hopeless;
        };
        problem = tightened;
    }
    if budget.presolve != Presolve::On {
        // The handler's slacks are no concern of the caller.
        let offer = &mut |x: &[f64], reals, monitor: &mut Monitor| {
            (hooks.offer)(&x[..columns], reals, monitor)
        };
        let hooks = Hooks {
            offer,
            lazy: hooks.lazy,
        };
        let kernel = Kernel::new(problem, Handlers::with(logic), None, budget, hooks, monitor);
        return Search::run(kernel, monitor);
    }

    let Some((reduced, postsolve)) = presolve_integer(&problem, monitor) else {
        return hopeless;
    };
    if monitor.out_of_time() {
        return SearchOutcome {
            bound: f64::NEG_INFINITY,
            ..hopeless
        };
    }
    budget.lattice = budget.lattice.or_else(|| Lattice::of(&reduced, true));
    let inherited = inherited.map(|state| {
        let kept_columns = postsolve.kept_columns();
        let kept_rows = postsolve.kept_rows();
        RestartState {
            pseudo_costs: state.pseudo_costs.of(kept_columns),
            own_rows: kept_rows.partition_point(|&i| i < state.own_rows),
            ..state
        }
    });
    let offer = &mut |x: &[f64], reals: Reals, monitor: &mut Monitor| {
        (hooks.offer)(&postsolve.point(columns, x), reals, monitor)
    };
    let search =
        |monitor: &mut Monitor| solve_presolved(inherited, reduced, budget, offer, monitor);
    if budget.is_nested {
        search(monitor)
    } else {
        monitor.in_columns(postsolve.kept_columns(), search)
    }
}

fn solve_presolved(
    inherited: Option<RestartState>,
    mut reduced: LinearProblem,
    mut budget: Budget,
    offer: &mut Offer,
    monitor: &mut Monitor,
) -> SearchOutcome {
    if !(budget.is_nested || reduced.keeps_every_optimum()) {
        let settled = components::settle(&mut reduced, &budget, monitor);
        if settled.parts > 0 {
            budget.nodes = budget.nodes.saturating_sub(settled.nodes);
            budget.resolution -= settled.doubt.min(0.5 * budget.resolution);
            let rest = solve_again(
                inherited,
                reduced,
                budget,
                Hooks::without_lazy_rows(offer),
                monitor,
            );
            return SearchOutcome {
                bound: rest.bound - settled.doubt,
                nodes: rest.nodes + settled.nodes,
                ..rest
            };
        }
    }
    let kernel = Kernel::new(
        reduced,
        Handlers::default(),
        inherited,
        budget,
        Hooks::without_lazy_rows(offer),
        monitor,
    );
    Search::run(kernel, monitor)
}
